"""Problems built in code, statement by statement."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Self, cast

from bseq.core.errors import InputError
from bseq.core.problem import Problem
from bseq.core.words import quoted
from bseq.formats.language.spelling import aligned, block_text, name_text, names_text
from bseq.formats.reading import parse_problem
from bseq.formats.tables.sheet import Unreadable
from bseq.formats.tables.typed import typed_cell
from bseq.formats.values import is_number

Amount = int | float | Fraction | Decimal | str
Time = Amount | date | timedelta
Name = str | int
Names = Name | Iterable[Name]
# For each line an amount, or None where it cannot run there.
ByLine = Mapping[str, Time | None] | Mapping[int, Time | None]


def _value(value: Time) -> str:
    if isinstance(value, timedelta):
        return f"{Decimal(value // timedelta(microseconds=1)) / 10**6:f}s"
    cell = typed_cell(value)
    if isinstance(cell.value, Unreadable):
        raise InputError(*cell.value)
    if not cell.text or not set(cell.text) <= set("0123456789./:-+ Twdhmins"):
        raise InputError(f"{quoted(str(value))} is no number, duration or date")
    return cell.text


def _fields(**fields: Time | None) -> str:
    return "".join(f" {key} {_value(value)}" for key, value in fields.items() if value is not None)


def _with(attributes: Mapping[str, Time | None]) -> str:
    def text(value: Time) -> str:
        if isinstance(value, date | timedelta):
            return _value(value)
        return name_text(value) if isinstance(value, str) else typed_cell(value).text

    pairs = [
        f"{'_'.join(name.split())} = {text(value)}"
        for name, value in attributes.items()
        if value is not None
    ]
    return " with " * bool(pairs) + ", ".join(pairs)


def _is_size(value: object) -> bool:
    text = typed_cell(value).text
    return is_number(text) and bool(text.strip("0."))


def _names(names: Names) -> str:
    return names_text([*map(str, [names] if isinstance(names, str | int) else names)])


def _side(side: Names) -> str:
    return "*" if isinstance(side, str) and side == "*" else _names(side)


def _table(kind: str, rows: Mapping[str, ByLine]) -> Iterator[str]:
    """A line that a row lacks is left to the class's or the job's own fields."""
    cells = {
        name: {str(line): "x" if value is None else _value(value) for line, value in row.items()}
        for name, row in rows.items()
    }
    if lines := list(dict.fromkeys(line for row in cells.values() for line in row)):
        body = ([name_text(n), *(row.get(line, "-") for line in lines)] for n, row in cells.items())
        yield from (f"{kind} {{", *aligned([["", *map(name_text, lines)], *body]), "}")


class ProblemBuilder:
    """Builds a problem in code. Each method adds one statement of the language."""

    def __init__(self, name: str = "") -> None:
        self._statements = [f"problem {name_text(name)}"] if name else []
        self._classes: list[tuple[str, str]] = []
        self._jobs: dict[str, list[str]] = {}
        self._lines: list[str] = []
        # By line, its own statements; by class, its lines.
        self._own: dict[str, list[str]] = {}
        self._on: dict[str, str] = {}
        self._rates: dict[str, ByLine] = {}
        self._times: dict[str, ByLine] = {}

    def add_line(self, name: Name, statements: str = "") -> Self:
        """`statements` hold for this line alone, such as "holds white downtime weekends"."""
        self._lines.append(str(name))
        return self.add(statements, line=name) if statements else self

    def add_class(
        self, name: Name, holding: Amount = 0, **attributes: Time | bool | Names | ByLine
    ) -> Self:
        """Numbers given as `rate` and `lot` are the class's own, besides being attributes.

        `rate` may map lines to rates. Where there are lines, `on` names those that may take it.
        """
        plain: dict[str, Amount] = {}
        for key, value in attributes.items():
            if key == "on" and isinstance(value, Iterable | int):
                self._on[str(name)] = f" on {_names(value)}"
            if key == "rate" and isinstance(value, Mapping):
                self._rates[str(name)] = value
            elif key != "on" or isinstance(value, str) or not isinstance(value, Iterable):
                plain[key] = cast(Amount, value)
        own = {key: plain[key] for key in ("rate", "lot") if _is_size(plain.get(key))}
        fields = _fields(holding=holding, **own)
        self._classes.append((str(name), fields + _with(plain)))
        return self

    def add_job(
        self,
        name: Name,
        job_class: Name,
        time: Time | ByLine | None = None,
        deadline: Time | None = None,
        *,
        due: Time | None = None,
        release: Time | None = None,
        earliness: Amount | None = None,
        tardiness: Amount | None = None,
        penalty: Amount | None = None,
        pausable: bool = False,
        quantity: Amount | None = None,
        rate: Amount | None = None,
        lot: Amount | None = None,
        on: Names | None = None,
        fixed: Time | None = None,
        started: Time | None = None,
        finished: Time | None = None,
        attributes: Mapping[str, Time | None] | None = None,
    ) -> Self:
        """Give a `time`, which may be by line, or a `quantity`. A `penalty` makes it optional."""
        if isinstance(time, Mapping):
            self._times[str(name)], time = time, None
        fields = _fields(time=time, deadline=deadline, due=due, release=release)
        fields += _fields(earliness=earliness, tardiness=tardiness, penalty=penalty)
        fields += _fields(quantity=quantity, rate=rate, lot=lot)
        fields += _fields(fixed=fixed, started=started, finished=finished)
        fields += " optional" * (penalty is not None) + " pausable" * pausable
        fields += "" if on is None else f" on {_names(on)}"
        fields += _with(attributes or {})
        self._jobs.setdefault(str(job_class), []).append(f"  job {name_text(str(name))}{fields}")
        return self

    def add_setup(
        self,
        before: Names,
        after: Names,
        time: Time | None = None,
        cost: Amount | None = None,
        *,
        forbidden: bool = False,
        add: bool = False,
        cleans: bool = False,
        line: Name | None = None,
    ) -> Self:
        """A side is a class, several, "*", "start" or "end". `add` adds to the earlier setups."""
        fields = " add" * add + _fields(time=time, cost=cost) + " forbidden" * forbidden
        fields += " cleans" * cleans
        return self.add(f"setup {_side(before)} -> {_side(after)}{fields}", line=line)

    def add_crew(self, size: int, statements: str = "") -> Self:
        """`statements` give its downtime, such as "downtime 22:00 to 06:00 daily"."""
        return self.add("\n".join(block_text(f"crew {_value(size)}", statements.splitlines())))

    def add_clean(
        self,
        time: Time | None = None,
        cost: Amount | None = None,
        *,
        after: Time | None = None,
        after_jobs: int | None = None,
        line: Name | None = None,
    ) -> Self:
        """It is due `after` a length of run, or else `after_jobs` in number."""
        fields = _fields(time=time, cost=cost, after=after)
        fields += "" if after_jobs is None else f" after {_value(after_jobs)} jobs"
        return self.add(f"clean{fields}", line=line)

    def add(self, statements: str, *, line: Name | None = None) -> Self:
        """Any .bseq text, such as "minimize tardiness". With a `line`, it holds for that alone."""
        (self._statements if line is None else self._own.setdefault(str(line), [])).append(
            statements
        )
        return self

    def text(self) -> str:
        """The problem as a .bseq file."""
        if unknown := self._jobs.keys() - dict(self._classes).keys():
            raise InputError(f"no class is named {quoted(min(unknown))}", "call add_class for it")
        if unknown := self._own.keys() - self._lines:
            raise InputError(f"no line is named {quoted(min(unknown))}", "call add_line for it")
        parts = []
        for name, fields in self._classes:
            # Without lines, a plain `on` is an attribute like any other.
            on = self._on.get(name, "") if self._lines or " on = " not in fields else ""
            parts += [f"class {name_text(name)}{on}{fields} {{", *self._jobs.get(name, ()), "}"]
        for name in self._lines:
            parts += block_text(f"line {name_text(name)}", self._own.get(name, ()))
        parts += (*_table("rate", self._rates), *_table("time", self._times))
        return "\n".join([*parts, *self._statements]) + "\n"

    def build(self) -> Problem:
        return parse_problem(self.text(), "<builder>")

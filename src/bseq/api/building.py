"""Ways to a checked problem: a file, text, code or data frames."""

from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Self

from bseq.core.errors import InputError
from bseq.core.problem import Problem
from bseq.core.words import quoted
from bseq.formats.language.writing import name_text
from bseq.formats.reading import parse_problem, read_problem
from bseq.formats.tables.sheet import Unreadable
from bseq.formats.tables.typed import frame_sheet, typed_cell
from bseq.formats.values import is_number

if TYPE_CHECKING:
    from pandas import DataFrame

Amount = int | float | Fraction | Decimal | str
Time = Amount | date | timedelta
Name = str | int


def load(path: str | PathLike[str], format: str | None = None) -> Problem:
    """Read a .bseq file, with the tables that it names, or a benchmark file.

    `format` is what `--from` takes, such as "cdd:k=1,h=0.2".
    """
    return read_problem(Path(path), format)


def parse(text: str, folder: str | PathLike[str] = ".") -> Problem:
    """Read the text of a .bseq file. Its tables are looked for in `folder`."""
    return parse_problem(text, folder=Path(folder))


def from_dataframe(
    jobs: "DataFrame",
    rules: str = "",
    *,
    classes: "DataFrame | None" = None,
    setup_time: "DataFrame | None" = None,
    setup_cost: "DataFrame | None" = None,
    columns: Mapping[str, str] | None = None,
) -> Problem:
    """The frames are read as tables are. `rules` is the rest of the problem, as .bseq text.

    `columns` maps fields to the jobs' own column names.
    """
    frames = {"setup time": setup_time, "setup cost": setup_cost, "classes": classes, "jobs": jobs}
    sheets, statements = {}, []
    for kind, frame in frames.items():
        if frame is not None:
            # A matrix has its row labels in the index.
            labelled = kind.startswith("setup") and type(frame.index).__name__ != "RangeIndex"
            if labelled and "to" not in frame.columns and frame.index.nlevels == 1:
                frame = frame.rename_axis(" ")
            sheets[f"<{kind}>"] = frame_sheet(frame, f"<{kind}>")
            statements.append(f'{kind} from "<{kind}>"')
    if columns:
        statements.append(
            "columns " + ", ".join(f"{f} = {name_text(c)}" for f, c in columns.items())
        )
    # On one line with the rules' first, so that errors keep their line numbers.
    return parse_problem(" ".join([*statements, rules]), "<rules>", sheets=sheets)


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


def _is_size(value: Amount | None) -> bool:
    text = typed_cell(value).text
    return is_number(text) and bool(text.strip("0."))


def _side(side: Name | Iterable[Name]) -> str:
    if isinstance(side, str | int):
        return "*" if side == "*" else name_text(str(side))
    return "{" + ", ".join(name_text(str(name)) for name in side) + "}"


class ProblemBuilder:
    """Builds a problem in code. Each method adds one statement of the language."""

    def __init__(self, name: str = "") -> None:
        self._statements = [f"problem {name_text(name)}"] if name else []
        self._classes: list[tuple[str, str]] = []
        self._jobs: dict[str, list[str]] = {}

    def add_class(self, name: Name, holding: Amount = 0, **attributes: Amount | bool) -> Self:
        """Numbers given as `rate` and `lot` are the class's own, besides being attributes."""
        pairs = [
            f"{key} = {name_text(value) if isinstance(value, str) else typed_cell(value).text}"
            for key, value in attributes.items()
        ]
        own = {key: attributes[key] for key in ("rate", "lot") if _is_size(attributes.get(key))}
        fields = _fields(holding=holding, **own)
        self._classes.append((str(name), fields + " with " * bool(pairs) + ", ".join(pairs)))
        return self

    def add_job(
        self,
        name: Name,
        job_class: Name,
        time: Time | None = None,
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
    ) -> Self:
        """Give a `time`, or a `quantity`. A `penalty` makes the job optional."""
        fields = _fields(time=time, deadline=deadline, due=due, release=release)
        fields += _fields(earliness=earliness, tardiness=tardiness, penalty=penalty)
        fields += _fields(quantity=quantity, rate=rate, lot=lot)
        fields += " optional" * (penalty is not None) + " pausable" * pausable
        self._jobs.setdefault(str(job_class), []).append(f"  job {name_text(str(name))}{fields}")
        return self

    def add_setup(
        self,
        before: Name | Iterable[Name],
        after: Name | Iterable[Name],
        time: Time | None = None,
        cost: Amount | None = None,
        *,
        forbidden: bool = False,
        add: bool = False,
    ) -> Self:
        """A side is a class, several, "*", "start" or "end". `add` adds to the earlier setups."""
        fields = " add" * add + _fields(time=time, cost=cost) + " forbidden" * forbidden
        return self.add(f"setup {_side(before)} -> {_side(after)}{fields}")

    def add(self, statements: str) -> Self:
        """Any .bseq text, such as "minimize tardiness" or "downtime 16 to 24 every 24"."""
        self._statements.append(statements)
        return self

    def text(self) -> str:
        """The problem as a .bseq file."""
        if unknown := self._jobs.keys() - dict(self._classes).keys():
            raise InputError(f"no class is named {quoted(min(unknown))}", "call add_class for it")
        classes = (
            "\n".join([f"class {name_text(name)}{fields} {{", *self._jobs.get(name, ()), "}"])
            for name, fields in self._classes
        )
        return "\n".join([*classes, *self._statements]) + "\n"

    def build(self) -> Problem:
        return parse_problem(self.text(), "<builder>")

"""Setup rules and tables to one matrix."""

from collections.abc import Callable, Collection, Iterable
from copy import copy
from functools import cache, partial
from typing import NamedTuple

from bseq.core import limits
from bseq.core.clock import Clock
from bseq.core.errors import Location
from bseq.core.numbers import Number, simplest
from bseq.core.setups import END, START, Layer, Origin, SetupMatrix
from bseq.formats import values
from bseq.formats.checking.conditions import Attributes, compile_condition
from bseq.formats.checking.fields import Fields
from bseq.formats.checking.overlaps import Overlaps
from bseq.formats.checking.setup_cells import TableWriter, quiet
from bseq.formats.checking.setup_gaps import (
    Scope,
    check_blanks,
    check_coverage,
    layer_of,
    warn_of_gaps,
)
from bseq.formats.checking.setup_sides import Sides
from bseq.formats.draft import PlainSetups, SetupRule, SetupStatement
from bseq.formats.source import Findings, TextSource, Word

_RULE_FIELDS = ("time", "cost", "forbidden", "allowed", "cleans")


def _gives_setups(statement: SetupStatement) -> bool:
    if isinstance(statement, SetupRule):
        return [field.name.key for field in statement.fields] != ["allowed"]
    return isinstance(statement, PlainSetups) or not statement.is_handed_on


def _added(rule: SetupRule) -> set[str]:
    """`add` holds for the amounts after it, or for all if none follows."""
    keys = [field.name.key for field in rule.fields]
    if "add" not in keys:
        return set()
    amounts = {"time", "cost"}.intersection(keys)
    if not amounts:
        raise rule.at.error("this setup adds nothing", 'write "add time ..." or "add cost ..."')
    return amounts.intersection(keys[keys.index("add") :]) or amounts


def _fill(
    layer: Layer, row: int, columns: list[int], amount: Number, origin: Origin, adds: bool = False
) -> None:
    amounts, origins = layer.values[row], layer.origins[row]
    # Pairs that shared an amount share the sum, which keeps large matrices small.
    added = cache(lambda old: simplest(old + amount)) if adds else None
    for column in columns:
        amounts[column] = added(amounts[column]) if added else amount
        origins[column] = origin


class _Line(NamedTuple):
    """The origin of a plain rule."""

    source: TextSource
    line: int

    def locate(self, after: str) -> Location:
        text = self.source.lines[self.line - 1]
        return self.source.locate(self.line, len(text) - len(text.lstrip()) + 1, len("setup"))


class SetupResolver:
    def __init__(self, classes: Attributes, clock: Clock, findings: Findings) -> None:
        self.classes, self.findings = classes, findings
        self.sides = Sides(classes, findings)
        self.readers: dict[str, Callable[[Word], Number]] = {
            "time": partial(values.duration, clock=clock),
            "cost": values.number,
        }
        self.matrix = SetupMatrix(classes)
        self.overlaps = Overlaps(self.matrix)
        self.tables = TableWriter(self.matrix, self.sides, findings)
        self.assignments = 0
        self.whole = True
        self.gives_setups = self.has_marks = False
        self.last: Word | None = None
        # Each `cleans`, with the rows and columns that it has marked.
        self.marks: list[tuple[Word, list[tuple[int, int]]]] = []

    def apply(self, statements: Iterable[SetupStatement]) -> None:
        for statement in statements:
            self.gives_setups |= _gives_setups(statement)
            with self.findings.collecting():
                if isinstance(statement, PlainSetups):
                    self.apply_plain(statement)
                elif isinstance(statement, SetupRule):
                    self.last = statement.at
                    self.apply_rule(statement)
                else:
                    self.last = statement.kind
                    self.tables.apply(statement, self.readers[statement.kind.key])
        self.overlaps.warn(self.findings)
        for mark, cells in self.marks:
            if cells and not any(self.matrix.cleans[row][column] for row, column in cells):
                message = "these setups get another time further on, and so serve as no clean"
                self.findings.warn(mark, message, "put this rule after the others")

    def followed_by(self, statements: Iterable[SetupStatement]) -> "SetupResolver":
        """A line's own resolver. This one keeps its matrix, and counts the work of both."""
        own = copy(self)
        own.matrix, own.marks = self.matrix.changed({}), []
        own.overlaps = Overlaps(own.matrix)
        own.tables = TableWriter(own.matrix, self.sides, self.findings)
        own.tables.last_tables |= self.tables.last_tables
        own.tables.blanks += self.tables.blanks
        own.apply(statements)
        self.assignments = own.assignments
        return own

    def refuse_marks(self, whose: str) -> None:
        for mark, _ in self.marks:
            message = f"this setup serves as a clean, but {whose} has none"
            self.findings.error(mark, message, 'add one, such as "clean time 2 after 40"')

    def check_gaps(self, scope: Scope, findings: Findings) -> None:
        check_blanks(self.matrix, self.tables.blanks, scope, findings)
        if self.last and self.whole and self.gives_setups:
            check_coverage(self.matrix, self.last, scope, findings)
        for kind in self.tables.last_tables.values():
            warn_of_gaps(self.matrix, kind, scope, findings)

    def apply_rule(self, rule: SetupRule) -> None:
        written = [field for field in rule.fields if field.name.key != "add"]
        fields = Fields(written, _RULE_FIELDS, "a setup", self.findings)
        added = _added(rule)
        time, cost = (fields.read(key, self.readers[key]) for key in ("time", "cost"))
        befores, afters = self.sides.side(rule.before, START), self.sides.side(rule.after, END)
        if not written:
            self.findings.error(rule.at, "this setup says nothing", "add time, cost or forbidden")
        if "forbidden" in fields and "allowed" in fields:
            self.findings.error(rule.at, "this setup is both forbidden and allowed", "keep one")
        if befores == [START] and afters == [END]:
            raise rule.at.error("no setup leads from start to end", "name a class on one side")
        self.assignments += len(befores) * len(afters)
        if self.assignments > limits.SETUP_ASSIGNMENTS:
            message = f"the rules set more than {limits.SETUP_ASSIGNMENTS:,} setups, the limit"
            self.findings.error(rule.at, message, "use fewer rules with *")
            self.findings.raise_errors()

        # A class meets itself only where both sides name it.
        named = rule.before is not None and rule.after is not None
        whole, self.whole = self.whole, False
        tests = [compile_condition(c, self.classes, self.findings) for c in rule.conditions]
        rows = {
            before: [
                after
                for after in afters
                if (named or before != after) and (before != START or after != END)
                if not tests or all(test(before, after) for test in tests)
            ]
            for before in befores
        }
        self.whole = whole
        amounts = {kind: n for kind, n in (("time", time), ("cost", cost)) if n is not None}
        if tests:
            pairs = [(before, after) for before, row in rows.items() for after in row]
            self.overlaps.note(rule, pairs, {k: n for k, n in amounts.items() if k not in added})
        # A broad rule about times must not lift a ban by accident.
        lifts = "allowed" in fields or (named and not tests and not added)
        ban = 1 if "forbidden" in fields else 0 if lifts else None
        self.assign(rule, rows, amounts, added, ban)
        if "cleans" in fields:
            self.has_marks = True
            self.marks.append((fields.word("cleans"), self.mark(rows, cleans=True)))
        elif time is not None and "time" not in added and self.has_marks:
            self.mark(rows, cleans=False)  # A quicker setup is not the wash that was marked.

    def mark(self, rows: dict[str, list[str]], cleans: bool) -> list[tuple[int, int]]:
        index = self.matrix.index
        cells = [(index[a], index[b]) for a, afters in rows.items() if a != START for b in afters]
        for row, column in cells:
            self.matrix.cleans[row][column] = cleans
        return cells

    def assign(
        self,
        rule: SetupRule,
        rows: dict[str, list[str]],
        amounts: dict[str, Number],
        added: Collection[str],
        ban: int | None,
    ) -> None:
        matrix, all_banned = self.matrix, any(rows.values())
        for before, afters in rows.items():
            row, columns = matrix.index[before], [matrix.index[after] for after in afters]
            for column in columns:
                matrix.given[row][column] = 1
            for kind, amount in amounts.items():
                _fill(layer_of(matrix, kind), row, columns, amount, rule, kind in added)
            if ban is not None:
                _fill(matrix.ban, row, columns, ban, rule)
            all_banned = all_banned and all(matrix.ban.values[row][column] for column in columns)
        if all_banned and ban is None:
            message = "every changeover in this rule is forbidden by an earlier one"
            self.findings.warn(rule.at, message, 'add "allowed" to lift the ban')

    def apply_plain(self, plain: PlainSetups) -> None:
        """What `apply_rule` does for each. It leaves to that whichever has anything to report."""
        matrix = self.matrix
        read_time, read_cost = (quiet(self.readers[key], plain.source) for key in ("time", "cost"))
        end = matrix.index[END]
        for line, before, after, time_text, cost_text, ban in plain.entries:
            row, column = matrix.index.get(before, end), matrix.index.get(after, 0)
            time = read_time(time_text) if time_text else 0
            cost = read_cost(cost_text) if cost_text else 0
            is_pair = row != end and column != 0 and (row != 0 or column != end)
            if not is_pair or time is None or cost is None:
                with self.findings.collecting():
                    self.apply_rule(plain.rule(line))
                continue
            origin = _Line(plain.source, line)
            self.assignments += 1
            matrix.given[row][column] = 1
            matrix.ban.values[row][column] = 1 if ban else 0
            if ban:
                matrix.ban.origins[row][column] = origin
            if time_text:
                matrix.time.values[row][column], matrix.time.origins[row][column] = time, origin
                matrix.cleans[row][column] = 0
            if cost_text:
                matrix.cost.values[row][column], matrix.cost.origins[row][column] = cost, origin

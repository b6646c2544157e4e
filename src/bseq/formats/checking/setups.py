"""Setup rules and tables to one matrix."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable
from functools import partial
from itertools import permutations, product

from bseq.core import limits
from bseq.core.clock import Clock
from bseq.core.errors import Location
from bseq.core.numbers import Number, simplest
from bseq.core.problem import END, NO_SETUP, START, Setup
from bseq.core.words import listed, printable, quoted, suggestion
from bseq.formats import values
from bseq.formats.checking.conditions import Attributes, compile_condition
from bseq.formats.checking.fields import Fields
from bseq.formats.checking.overlaps import Overlaps, Pair, origin_of
from bseq.formats.draft import SetupRule, SetupTable
from bseq.formats.source import Findings, Word, loose_name

BLANK_CELLS = ("", "-", "–", "—", "−")
FORBIDDING_CELLS = ("forbidden", "x")
_RULE_FIELDS = ("time", "cost", "forbidden", "allowed")


def resolve_setups(
    statements: list[SetupRule | SetupTable],
    classes: Attributes,
    in_use: Collection[str],
    clock: Clock,
    findings: Findings,
) -> dict[Pair, Setup]:
    """`in_use` are the classes that have jobs."""
    matrix = _Matrix(classes, clock, findings)
    for statement in statements:
        with findings.collecting():
            if isinstance(statement, SetupRule):
                matrix.apply_rule(statement)
            else:
                matrix.apply_table(statement)
    if not all(map(_only_allows, statements)):
        last = statements[-1]
        matrix.check_coverage(last.at if isinstance(last, SetupRule) else last.kind)
    used = [name for name in classes if name in in_use]
    for kind in matrix.tables.values():
        matrix.warn_of_gaps(kind, used)
    matrix.overlaps.warn(findings)
    return matrix.setups


def _only_allows(statement: SetupRule | SetupTable) -> bool:
    fields = statement.fields if isinstance(statement, SetupRule) else []
    return [field.name.key for field in fields] == ["allowed"]


def _added(rule: SetupRule) -> set[str]:
    """`add` holds for the amounts after it, or for all if none follows."""
    keys = [field.name.key for field in rule.fields]
    if "add" not in keys:
        return set()
    amounts = {"time", "cost"}.intersection(keys)
    if not amounts:
        raise rule.at.error("this setup adds nothing", 'write "add time ..." or "add cost ..."')
    return amounts.intersection(keys[keys.index("add") :]) or amounts


def _changed(old: Number, new: Number | None, adds: bool) -> Number:
    return old if new is None else simplest(old + new) if adds else new


class _Matrix:
    def __init__(self, classes: Attributes, clock: Clock, findings: Findings) -> None:
        self.classes = classes
        self.alike: dict[str, list[str]] = {}
        for name in classes:
            self.alike.setdefault(loose_name(name), []).append(name)
        self.findings = findings
        self.readers: dict[str, Callable[[Word], Number]] = {
            "time": partial(values.duration, clock=clock),
            "cost": values.number,
        }
        self.setups: dict[Pair, Setup] = {}
        self.overlaps = Overlaps(self.setups)
        # For time and for cost, the last table that gives it between classes.
        self.tables: dict[str, Word] = {}
        self.blanks: list[tuple[Pair, str, Word]] = []
        self.unknown_labels: set[tuple[int, int, int]] = set()
        self.assignments = 0
        self.whole = True

    def class_named(self, word: Word, own_edge: str) -> str | None:
        """`own_edge` is `start` on the left of a setup and `end` on the right."""
        if word.text in self.classes:
            return word.text
        if word.key == own_edge:
            return own_edge
        if (place := (id(word.source), word.line, word.column)) in self.unknown_labels:
            return None
        self.unknown_labels.add(place)
        if word.key in (START, END):
            message = f"a setup cannot lead {'to' if word.key == START else 'from'} {word.key}"
            self.findings.error(word, message, 'write "start -> A" or "A -> end"')
        else:
            remedy = suggestion(word.text, [*self.classes, own_edge])
            self.findings.error(word, f"no class is named {quoted(word.text)}", remedy)
        return None

    def labelled(self, label: Word, own_edge: str) -> str | None:
        """A table's label may be spelt loosely, if only one class is near it."""
        if label.text in self.classes:
            return label.text
        loose = loose_name(label.text.rstrip(",;:"))
        if loose == own_edge:
            return own_edge
        near = self.alike.get(loose, [])
        return near[0] if len(near) == 1 else self.class_named(label, own_edge)

    def side(self, words: list[Word] | None, own_edge: str) -> list[str]:
        if words is None:
            return [START, *self.classes] if own_edge == START else list(self.classes)
        names = (self.class_named(word, own_edge) for word in words)
        return list(dict.fromkeys(name for name in names if name is not None))

    def apply_rule(self, rule: SetupRule) -> None:
        written = [field for field in rule.fields if field.name.key != "add"]
        fields = Fields(written, _RULE_FIELDS, "a setup", self.findings)
        added = _added(rule)
        time, cost = (fields.read(key, self.readers[key]) for key in ("time", "cost"))
        befores, afters = self.side(rule.before, START), self.side(rule.after, END)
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
        pairs = [
            pair
            for pair in product(befores, afters)
            if (named or pair[0] != pair[1]) and pair != (START, END)
            if not tests or all(test(*pair) for test in tests)
        ]
        self.whole = whole
        # A broad rule about times must not lift a ban by accident.
        lifts = "allowed" in fields or (named and not tests and not added)
        forbidden = True if "forbidden" in fields else False if lifts else None
        origin = rule.at.location
        if tests:
            amounts = {"time": time, "cost": cost}.items()
            sets = {kind: n for kind, n in amounts if n is not None and kind not in added}
            self.overlaps.note(rule, origin, pairs, sets)
        self.assign(pairs, origin, time, cost, forbidden, added)
        if pairs and forbidden is None and all(self.setups[pair].forbidden for pair in pairs):
            message = "every changeover in this rule is forbidden by an earlier one"
            self.findings.warn(rule.at, message, 'add "allowed" to lift the ban')

    def apply_table(self, table: SetupTable) -> None:
        kind = table.kind.key
        seen: set[Pair] = set()
        for cell in table.cells:
            before, after = self.labelled(cell.before, START), self.labelled(cell.after, END)
            if before is None or after is None or (before, after) == (START, END):
                continue
            pair = before, after
            if pair in seen:
                message = f"the table gives {printable(before)} -> {printable(after)} twice"
                self.findings.error(cell.value, message, "remove the repeated row or column")
            seen.add(pair)
            if before != START and after != END and before != after:
                self.tables[kind] = table.kind
            if cell.value.text in BLANK_CELLS or (before == after and cell.value.key == "x"):
                self.blanks.append((pair, kind, cell.value))
            elif cell.value.key in FORBIDDING_CELLS:
                self.assign([pair], cell.value.location, None, None, True)
            else:
                self.setups.setdefault(pair, NO_SETUP)
                with self.findings.collecting():
                    value = self.readers[kind](cell.value)
                    time, cost = (value, None) if kind == "time" else (None, value)
                    self.assign([pair], cell.value.location, time, cost, None)

    def assign(
        self,
        pairs: Iterable[Pair],
        origin: Location,
        time: Number | None,
        cost: Number | None,
        forbidden: bool | None,
        added: Collection[str] = (),
    ) -> None:
        # Pairs that shared a setup share the changed one, which keeps large matrices small.
        changed: dict[int, tuple[Setup, Setup]] = {}
        for pair in pairs:
            old = self.setups.get(pair, NO_SETUP)
            if id(old) not in changed:
                changed[id(old)] = (
                    old,
                    Setup(
                        _changed(old.time, time, "time" in added),
                        _changed(old.cost, cost, "cost" in added),
                        old.forbidden if forbidden is None else forbidden,
                        old.time_origin if time is None else origin,
                        old.cost_origin if cost is None else origin,
                        origin if forbidden else old.ban_origin,
                    ),
                )
            self.setups[pair] = changed[id(old)][1]

    def check_coverage(self, at: Word) -> None:
        for (before, after), kind, cell in self.blanks:
            setup = self.setups.get((before, after))
            if before in (START, after) or after == END or setup is None or setup.forbidden:
                continue
            if origin_of(setup, kind) is None:
                message = f"no setup {kind} is given for {printable(before)} -> {printable(after)}"
                self.findings.error(cell, message, "write 0 if there is none")
        if not self.whole:
            return
        pairs = permutations(self.classes, 2)
        if forgotten := [pair for pair in pairs if pair not in self.setups]:
            remedy = 'add it, or put "setup * -> * time 0" before the other setups'
            self.findings.error(at, f"no setup is given for {_listed(forgotten)}", remedy)

    def warn_of_gaps(self, at: Word, classes: list[str]) -> None:
        """One table can cover a pair and so hide that the other lacks it."""
        kind = at.key
        gaps = [
            pair
            for pair in permutations(classes, 2)
            if (setup := self.setups.get(pair))
            if not setup.forbidden and origin_of(setup, kind) is None
        ]
        if not gaps:
            return
        counts = Counter(name for pair in gaps for name in pair)
        message = f"this table gives no {kind} for {_listed(gaps)}, so it is taken as 0"
        if absent := [quoted(name) for name in classes if counts[name] == 2 * (len(classes) - 1)]:
            message = f"this table lacks {listed(absent)}, whose setup {kind}s are taken as 0"
        remedy = f'fill it in, or put "setup * -> * {kind} 0" before the other setups'
        self.findings.warn(at, message, remedy)


def _listed(pairs: list[Pair]) -> str:
    shown = [printable(" -> ".join(pair)) for pair in pairs[:8]]
    return listed(shown + [""] * (len(pairs) - len(shown)), most=8)

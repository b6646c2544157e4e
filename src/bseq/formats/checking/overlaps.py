"""`where` rules of which one overrides the other, though their author may have meant the sum."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from functools import cached_property

from bseq.core.numbers import Number
from bseq.core.setups import Origin, Pair, SetupMatrix
from bseq.core.words import printable
from bseq.formats.checking.conditions import (
    attributes_in,
    condition_text,
    tests_a_change,
    tests_a_residue,
)
from bseq.formats.checking.setup_gaps import layer_of
from bseq.formats.draft import Combination, SetupRule
from bseq.formats.language.spelling import name_text
from bseq.formats.source import Findings, Word


class _Applied:
    def __init__(self, rule: SetupRule, covered: Collection[Pair]) -> None:
        self.rule, self.covered = rule, covered

    @cached_property
    def pairs(self) -> frozenset[Pair]:
        return frozenset(self.covered)

    @cached_property
    def condition(self) -> Combination:
        return Combination("and", self.rule.conditions)


class Overlaps:
    """Watches the rules as they are applied to `setups`."""

    def __init__(self, setups: SetupMatrix) -> None:
        self.setups = setups
        self._by_origin: dict[int, _Applied] = {}
        # By earlier rule, later rule, kind of amount, and whether that went down.
        self._overridden: dict[tuple[_Applied, _Applied, str, bool], list[Pair]] = defaultdict(list)

    def note(self, rule: SetupRule, pairs: list[Pair], sets: Mapping[str, Number]) -> None:
        """Call this before the rule takes effect. `sets` leaves out the amounts that it adds."""
        later = _Applied(rule, pairs)
        for kind, amount in sets.items() if self._by_origin else ():
            layer, index = layer_of(self.setups, kind), self.setups.index
            for pair in pairs:
                row, column = index[pair[0]], index[pair[1]]
                earlier = self._by_origin.get(id(layer.origins[row][column]))
                if earlier and (replaced := layer.values[row][column]):
                    self._overridden[earlier, later, kind, amount < replaced].append(pair)
        self._by_origin[id(rule)] = later

    def _stands(self, pair: Pair, kind: str, origin: Origin) -> bool:
        row, column = self.setups.index[pair[0]], self.setups.index[pair[1]]
        is_last = layer_of(self.setups, kind).origins[row][column] is origin
        return is_last and not self.setups.ban.values[row][column]

    def warn(self, findings: Findings) -> None:
        warned: set[_Applied] = set()
        for (earlier, later, kind, lowered), pairs in self._overridden.items():
            standing = (pair for pair in pairs if self._stands(pair, kind, later.rule))
            pair = None if later in warned else next(standing, None)
            if pair and _is_doubtful(earlier, later, lowered):
                warned.add(later)
                message = (
                    f"this rule and the one on line {earlier.rule.at.line} both hold for"
                    f" {printable(' -> '.join(pair))}, and only this one's {kind} counts"
                )
                findings.warn(later.rule.at, message, _remedy(earlier, later))


def _is_doubtful(earlier: _Applied, later: _Applied, lowered: bool) -> bool:
    changes = [tests_a_change(applied.condition) for applied in (earlier, later)]
    # A longer clean takes in a shorter one, but any other change may be work of its own.
    if tests_a_residue(later.condition) and not (lowered or any(changes)):
        return False
    first, second = attributes_in(earlier.condition), attributes_in(later.condition)
    if first == second and not (lowered or any(changes)):
        return False  # Steps of one scale, as for darker and for much darker.
    if first <= second or second <= first:
        return not (later.pairs <= earlier.pairs or earlier.pairs <= later.pairs)
    # Rules on different attributes may nest by the accident of which classes there are.
    return not later.pairs < earlier.pairs or (lowered and all(changes))


def _remedy(earlier: _Applied, later: _Applied) -> str:
    rule = later.rule
    amounts = " ".join(f"{name.key} {value.text}" for name, value in rule.fields if value)
    both = condition_text(Combination("and", [*earlier.rule.conditions, *rule.conditions]))
    overlap = f"setup {_side(rule.before)} -> {_side(rule.after)} where {both} {amounts}"
    return printable(f'write "add {amounts}" for the sum, or else follow it with "{overlap}"')


def _side(words: list[Word] | None) -> str:
    return "*" if words is None else "{" + ", ".join(name_text(word.text) for word in words) + "}"

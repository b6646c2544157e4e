"""What is left of a flat model when its order variables may take only a few values each.

CP-SAT would find the same in its presolve, but only after reading the whole model again.
"""

from collections import defaultdict
from collections.abc import Mapping, Set
from math import inf, prod
from operator import eq, le, lt, ne
from typing import Any, NamedTuple

from bseq.backends.flatzinc import ELEMENTS
from bseq.backends.lns.guards import Constraint, Guard, Guarded

Values = Set[int]
_COMPARISONS = {"eq": eq, "ne": ne, "le": le, "lt": lt}
# These are reified without saying so.
_JUNCTIONS = ("array_bool_and", "array_bool_or")
_MOST_COMBINATIONS = 400


class _NoRoomError(Exception):
    """A variable has no value left."""


class Narrowed(NamedTuple):
    """FlatZinc with just the solutions that are allowed, but for the constraints left out.

    Those are the `broken` ones, which no allowed values can keep.
    """

    flat: dict[str, Any]
    broken: int


class Narrower:
    def __init__(self, guarded: Guarded) -> None:
        self.guarded = guarded
        self.inverses = [one.args for one in guarded.constraints if one.name == "bseq_inverse"]
        self.sums_under: defaultdict[Guard, list[int]] = defaultdict(list)
        for place, constraint in enumerate(guarded.constraints):
            for guard in constraint.guarded_terms or ():
                self.sums_under[guard].append(place)

    def narrowed(self, allowed: Mapping[str, Values], most: Mapping[str, int]) -> Narrowed | None:
        """Every order variable must be named. None if some variable has no value left.

        `most` cuts the range of variables that begin at 0.
        """
        try:
            return _Pass(self, allowed, most).narrowed()
        except _NoRoomError:
            return None


class _Pass:
    """One sweep along the definitions. `known` has all values that a variable can still take."""

    def __init__(
        self, narrower: Narrower, allowed: Mapping[str, Values], most: Mapping[str, int]
    ) -> None:
        self.narrower, self.guarded, self.most = narrower, narrower.guarded, most
        self.known: dict[str, Values] = {}
        for name, values in allowed.items():
            self._confine(name, values)
        self.open = {(name, value) for name in allowed for value in self.known[name]}
        self.variables: dict[str, Any] = {}

    def narrowed(self) -> Narrowed:
        for inverse in self.narrower.inverses:
            self._invert(*inverse)
        places, terms = set(self.guarded.always), defaultdict[int, list[tuple[int, str]]](list)
        for guard in sorted(self.open):
            places.update(self.guarded.under.get(guard, ()))
            for place in self.narrower.sums_under.get(guard, ()):
                terms[place] += (self.guarded.constraints[place].guarded_terms or {})[guard]
        left, broken = [], 0
        for place in sorted(places):
            constraint = self.guarded.constraints[place]
            if place in terms:
                constraint = constraint.with_terms(terms[place])
            holds = self._holds(constraint)
            broken += holds is False
            if holds is None:
                left.append(constraint)
        constraints = list(map(self._written, self._without_unread(left)))
        return Narrowed({"constraints": constraints, "variables": self.variables}, broken)

    def _without_unread(self, constraints: list[Constraint]) -> list[Constraint]:
        """A job that stays on its line leaves unread all that is about its times on the others."""
        kept, read = [], set[str]()
        for one in reversed(constraints):
            is_free = one.defines and len(self._values(one.defines) or (0, 1)) == 2
            if one.defines in read or not (is_free and self.guarded.can_go(one)):
                kept.append(one)
                read.update(one.variables())
        return kept[::-1]

    def _holds(self, constraint: Constraint) -> bool | None:
        """None if that is for the solver to decide."""
        name, args, defines, _ = constraint
        if name.endswith("_imp") and self._values(args[-1]) == {0}:
            return True
        # The compiler says that a clause defines the Boolean which implies it.
        if defines is None or name == "bool_clause":
            is_plain = name not in _JUNCTIONS and not name.endswith(("_reif", "_imp"))
            return self._truth(name, args) if is_plain else None
        if (values := self._results(constraint)) is None:
            return None
        self._confine(defines, values)
        return len(values) == 1 or None

    def _values(self, operand: str | int) -> Values | None:
        if isinstance(operand, int):
            return {operand}
        closed = self.guarded.when_closed.get(operand)
        return {closed[1]} if closed and closed[0] not in self.open else self.known.get(operand)

    def _confine(self, name: str | int, values: Values) -> None:
        if name in self.most:
            values = {value for value in values if value <= self.most[str(name)]}
        if (before := self._values(name)) is not None:
            values = values & before
        elif isinstance(name, str) and (ranges := self.guarded.declared[name].get("domain")):
            values = {v for v in values if any(low <= v <= high for low, high in ranges)}
        if not values:
            raise _NoRoomError
        if isinstance(name, str):
            self.known[name] = values

    def _invert(self, forth: list[Any], back: list[Any], forth_first: int, back_first: int) -> None:
        for given, other, first, other_first in (
            (forth, back, forth_first, back_first),
            (back, forth, back_first, forth_first),
        ):
            if None not in (domains := list(map(self._values, given))):
                takers = defaultdict(set)
                for place, values in enumerate(domains, first):
                    for value in values or ():
                        takers[value].add(place)
                for value, variable in enumerate(other, other_first):
                    self._confine(variable, takers[value])
                return

    def _results(self, constraint: Constraint) -> Values | None:
        name, args, defines, _ = constraint
        if name == "int_lin_eq" and args[1].count(defines) == 1:
            rates, terms, total = args
            place = terms.index(defines)
            if abs(rates[place]) != 1:
                return None
            sums = self._sums(
                rates[:place] + rates[place + 1 :], terms[:place] + terms[place + 1 :]
            )
            return sums and {(total - one) * rates[place] for one in sums}
        if defines != args[-1]:
            return None
        if name in ELEMENTS:
            return self._elements(*args[:2])
        if name == "bool2int":
            return self._values(args[0])
        if name == "bool_not":
            return (values := self._values(args[0])) and {1 - value for value in values}
        stem = name.removesuffix("_reif").removesuffix("_imp")
        # A Boolean that only implies the relation loses nothing by being true along with it.
        truth = self._truth(stem, args) if stem != name or stem in _JUNCTIONS else None
        return None if truth is None else {int(truth)}

    def _truth(self, name: str, args: list[Any]) -> bool | None:
        """Of a relation, if it is the same whatever is decided."""
        if name == "int_le" and (truth := self._is_in_reach(*args[:2])) is not None:
            return truth
        match name.split("_"):
            case ["int", "lin", kind]:
                sums, limit = self._sums(args[0], args[1]), args[2]
            case ["int" | "bool", kind] if kind in _COMPARISONS:
                sums, limit = self._sums([1, -1], args[:2]), 0
            case ["bool", "clause"]:
                return self._any(*args[:2])
            case ["array", "bool", "or"]:
                return self._any(args[0], [])
            case ["array", "bool", "and"]:
                return None if (fails := self._any([], args[0])) is None else not fails
            case _:
                return None
        truths = {_COMPARISONS[kind](one, limit) for one in sums or ()}
        return truths.pop() if len(truths) == 1 else None

    def _is_in_reach(self, low: str | int, high: str | int) -> bool | None:
        """Whether low <= high, where `most` alone decides that."""
        if type(low) is str and type(high) is int and self.most.get(low, inf) <= high:
            return True
        if type(low) is int and type(high) is str and self.most.get(high, inf) < low:
            return False
        return None

    def _any(self, true: list[Any], false: list[Any]) -> bool | None:
        literals = [
            *((self._values(one), 1) for one in true),
            *((self._values(one), 0) for one in false),
        ]
        if any(values == {wanted} for values, wanted in literals):
            return True
        return False if all(values == {1 - wanted} for values, wanted in literals) else None

    def _sums(self, rates: list[int], terms: list[Any]) -> Values | None:
        domains = []
        for term in terms:
            if (values := self._values(term)) is None:
                return None
            domains.append(values)
        if prod(map(len, domains)) > _MOST_COMBINATIONS:
            return None
        sums = {0}
        for rate, values in zip(rates, domains, strict=True):
            sums = {one + rate * value for one in sums for value in values}
        return sums

    def _elements(self, index: str | int, array: list[Any]) -> Values | None:
        places, results = self._values(index), set[int]()
        if places is None:
            return None
        for place in places:
            if not 1 <= place <= len(array) or (values := self._values(array[place - 1])) is None:
                return None
            results |= values
        return results

    def _written(self, constraint: Constraint) -> dict[str, Any]:
        name, args = constraint.name, constraint.args
        if name in ELEMENTS and (places := self._values(args[0])):
            index, array, result = args
            if len(places) == 1 and 1 <= min(places) <= len(array):
                name, args = "int_eq", [array[min(places) - 1], result]
            else:
                reached = [0] * len(array)
                for place in sorted(places):
                    if 1 <= place <= len(array):
                        reached[place - 1] = self._operand(array[place - 1])
                return {"id": name, "args": [self._operand(index), reached, self._operand(result)]}
        return {"id": name, "args": list(map(self._operand, args))}

    def _operand(self, arg: Any) -> Any:
        if type(arg) is list:
            return list(map(self._operand, arg))
        if type(arg) is not str or arg in self.variables:
            return arg
        if (values := self._values(arg)) is None:
            declared = self.guarded.declared[arg]
            self.variables[arg] = {key: declared[key] for key in declared if key != "rhs"}
            if arg in self.most:
                self.variables[arg]["domain"] = [[0, self.most[arg]]]
        elif len(values) == 1:
            return min(values)
        else:
            self.variables[arg] = {"type": "int", "domain": [[v, v] for v in sorted(values)]}
        return arg

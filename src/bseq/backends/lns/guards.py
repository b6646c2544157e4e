"""Which constraints of a flat model matter only while an order variable may take some value.

Most of a model of successors is about pairs of jobs that a neighbourhood keeps apart. Sorting that
out once lets each neighbourhood skip it unread.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from graphlib import CycleError, TopologicalSorter
from math import inf
from typing import Any, NamedTuple

# An order variable and one of its values. It is closed if the neighbourhood forbids that value.
Guard = tuple[str, int]
# Whatever their operands are, these give their Boolean a value, so an unread one can go.
_TOTAL = ("bool2int", "array_bool_and", "array_bool_or", "bool_and", "bool_or", "bool_not")
_TESTS = {"int_eq_reif": 0, "int_eq_imp": 0, "int_ne_reif": 1, "int_ne_imp": 1}
_SUMS = ("int_lin_eq", "int_lin_le")
_MOST_GUARDS = 16


class Constraint(NamedTuple):
    """Arrays are written out. A sum's terms that are 0 under a closed guard are kept apart."""

    name: str
    args: list[Any]
    defines: str | None
    guarded_terms: dict[Guard, list[tuple[int, str]]] | None = None

    def variables(self) -> Iterator[str]:
        for arg in self.args:
            yield from (one for one in (arg if type(arg) is list else [arg]) if type(one) is str)

    def with_terms(self, more: list[tuple[int, str]]) -> "Constraint":
        (rates, terms, total), (more_rates, more_terms) = self.args, zip(*more, strict=True)
        return self._replace(args=[[*rates, *more_rates], [*terms, *more_terms], total])


class Guarded:
    """`constraints` has each definition before its uses. The other lists hold places in it."""

    def __init__(
        self, declared: dict[str, Any], constraints: list[Constraint], order: Collection[str]
    ) -> None:
        self.declared = declared
        self.constraints = _definitions_first(constraints)
        # The value that a variable has, or may as well have, while its guard is closed.
        self.when_closed: dict[str, tuple[Guard, int]] = {}
        self._find_tests(order)
        self.tests = set(self.when_closed)
        self._find_choices(order)
        self._follow_copies()
        self.always: list[int] = []
        self.under: defaultdict[Guard, list[int]] = defaultdict(list)
        self._sort_out()

    def bounds(self, name: str) -> tuple[float, float]:
        if self.declared[name]["type"] == "bool":
            return 0, 1
        ranges = self.declared[name].get("domain")
        return (ranges[0][0], ranges[-1][1]) if ranges else (-inf, inf)

    def _find_tests(self, order: Collection[str]) -> None:
        for name, args, defines, _ in self.constraints:
            if name in _TESTS and defines and defines == args[2]:
                variable, value = args[:2] if type(args[0]) is str else args[1::-1]
                if variable in order and type(value) is int:
                    self.when_closed[defines] = (variable, value), _TESTS[name]

    def _find_choices(self, order: Collection[str]) -> None:
        """A MIP model writes its successor as the sum of j times y[j], where one y[j] is 1."""
        sums = [one.args for one in self.constraints if one.name == "int_lin_eq"]
        one_of = {frozenset(terms) for by, terms, total in sums if {*by, total} in ({1}, {-1})}
        for by, terms, total in sums:
            rates = dict(zip(terms, by, strict=True))
            chosen = [one for one in terms if one in order]
            if len(chosen) != 1 or total or abs(sign := rates.pop(chosen[0])) != 1:
                continue
            if frozenset(rates) in one_of and all(self.bounds(one) == (0, 1) for one in rates):
                for term, rate in rates.items():
                    self.when_closed.setdefault(term, ((chosen[0], -rate * sign), 0))

    def _follow_copies(self) -> None:
        closed = self.when_closed
        for name, args, defines, _ in self.constraints:
            copies = name == "bool2int" and defines and self.bounds(defines) == (0, 1)
            if copies and (known := closed.get(args[0]) or closed.get(args[1])):
                closed[args[0]] = closed[args[1]] = known

    def _sort_out(self) -> None:
        # For each variable, the guards under which it is read. None stands for always.
        read: defaultdict[str, set[Guard | None]] = defaultdict(set)
        places = range(len(self.constraints))
        definitions = [place for place in places if self.can_go(self.constraints[place])]
        # Readers come first, so that a definition is wanted whenever one of them is.
        for place in [*sorted({*places}.difference(definitions)), *reversed(definitions)]:
            constraint = self.constraints[place]
            guards: set[Guard | None]
            if self.can_go(constraint) and constraint.defines:
                guards = self._guards_of_definition(constraint, read[constraint.defines])
            else:
                guards = {self._guard_of(constraint)}
            if None in guards or len(guards) > _MOST_GUARDS:
                guards = {None}
                self.constraints[place] = self._with_terms_apart(constraint)
            for guard in guards:
                (self.under[guard] if guard else self.always).append(place)
            for variable in constraint.variables():
                if variable != constraint.defines:
                    read[variable] |= guards

    def _guards_of_definition(self, one: Constraint, read: set[Guard | None]) -> set[Guard | None]:
        if (closed := self.when_closed.get(one.defines or "")) is None:
            return read
        # If something else closes its Boolean, the definition becomes a demand on its operands.
        return {closed[0] if one.name == "bool2int" or one.defines in self.tests else None}

    def can_go(self, constraint: Constraint) -> bool:
        name, args, defines, _ = constraint
        total = name in _TOTAL or name.endswith(("_reif", "_imp"))
        return total and defines is not None and defines == args[-1] and self._is_open(defines)

    def _is_open(self, name: str) -> bool:
        return self.bounds(name) == (0, 1) and "rhs" not in self.declared[name]

    def _guard_of(self, constraint: Constraint) -> Guard | None:
        """One that makes the constraint true by being closed."""
        name, args, closed = constraint.name, constraint.args, self.when_closed
        if name == "bool_clause":
            for literals, true in zip(args, (1, 0), strict=True):
                for one in literals:
                    if one in closed and closed[one][1] == true:
                        return closed[one][0]
        elif name == "int_lin_le":
            terms = list(zip(*args[:2], strict=True))
            if len(switches := [term for term in terms if term[1] in closed]) == 1:
                (rate, switch), others = switches[0], (t for t in terms if t[1] not in closed)
                most = sum(self._most(*term) for term in others) + rate * closed[switch][1]
                return closed[switch][0] if most <= args[2] else None
        return None

    def _most(self, rate: int, term: str | int) -> float:
        return max(rate * end for end in ([term] if isinstance(term, int) else self.bounds(term)))

    def _with_terms_apart(self, constraint: Constraint) -> Constraint:
        if constraint.name not in _SUMS:
            return constraint
        rates, terms, apart = [], [], defaultdict(list)
        for rate, term in zip(*constraint.args[:2], strict=True):
            if (closed := self.when_closed.get(term)) and closed[1] == 0:
                apart[closed[0]].append((rate, term))
            else:
                rates.append(rate)
                terms.append(term)
        args = [rates, terms, constraint.args[2]]
        return constraint._replace(args=args, guarded_terms=dict(apart) or None)


def written_out(flat: dict[str, Any]) -> list[Constraint]:
    def plain(arg: Any) -> Any:
        if type(arg) is list:
            return [int(one) if type(one) is bool else one for one in arg]
        return arrays.get(arg, arg) if type(arg) is str else int(arg) if type(arg) is bool else arg

    arrays = {name: plain(array["a"]) for name, array in flat.get("arrays", {}).items()}
    aliases = ((name, one["rhs"]) for name, one in flat["variables"].items() if "rhs" in one)
    return [Constraint("int_eq", [name, plain(other)], None) for name, other in aliases] + [
        Constraint(one["id"], list(map(plain, one["args"])), one.get("defines"))
        for one in flat["constraints"]
    ]


def _definitions_first(constraints: list[Constraint]) -> list[Constraint]:
    """A constraint that is a variable's second definition, or part of a circle, defines nothing."""
    while True:
        defining = {one.defines: place for place, one in enumerate(constraints) if one.defines}
        needs = {
            place: {defining[v] for v in constraints[place].variables() if v in defining} - {place}
            for place in defining.values()
        }
        try:
            ordered = list(TopologicalSorter(needs).static_order())
        except CycleError as error:
            for place in error.args[1]:
                constraints[place] = constraints[place]._replace(defines=None)
        else:
            rest = (one for place, one in enumerate(constraints) if place not in needs)
            plain = (one._replace(defines=None) if one.defines else one for one in rest)
            return [*map(constraints.__getitem__, ordered), *plain]

"""FlatZinc, as JSON, to a CP-SAT model."""

from collections.abc import Callable
from typing import Any

from ortools.sat.python.cp_model import INT_MAX, INT_MIN, CpModel, Domain, LinearExpr

from bseq.backends.protocol import Failed, FailureError

ANSWER, POSITIONS = "bseq_answer", "bseq_positions"
# The least range of a variable that MiniZinc could not bound. A product of two still fits.
NARROW_REACH = 2**31 - 1
_RELATIONS = {
    "eq": Domain(0, 0),
    "ne": Domain(0, 0).complement(),
    "le": Domain(INT_MIN, 0),
    "lt": Domain(INT_MIN, -1),
}
_SYNONYMS = {
    "bool2int": "int_eq",
    "bool_not": "int_ne",
    "bool_xor": "int_ne",
    "int_pow_fixed": "int_pow",
}
ELEMENTS = [f"array_{of}_element" for of in ("int", "bool", "var_int", "var_bool")]
_LARGEST_POWER_TABLE = 100_000


def _refuse(what: str) -> FailureError:
    remedy = "it takes integers and Booleans only; try --backend gecode"
    return FailureError(Failed("input", f"cp-sat cannot take {what}", remedy))


def is_unbounded(declared: dict[str, Any]) -> bool:
    return declared["type"] == "int" and "domain" not in declared


class Loader:
    """`answer` holds the variables that the model passes to `bseq_answer`.

    An unbounded variable may go as far from 0 as `reach`.
    """

    def __init__(self, flat: dict[str, Any], reach: int = NARROW_REACH) -> None:
        self.model = CpModel()
        self.answer: list[Any] = []
        self._arrays = flat.get("arrays", {})
        self._variables: dict[str, Any] = {}
        for name, declared in flat["variables"].items():
            if declared["type"] not in ("int", "bool"):
                raise _refuse(f"the {declared['type']} variable {name}")
            ranges = (
                [[-reach, reach]] if is_unbounded(declared) else declared.get("domain", [[0, 1]])
            )
            self._variables[name] = self.model.new_int_var_from_domain(
                Domain.from_intervals(ranges), ""
            )
        for name, declared in flat["variables"].items():
            if "rhs" in declared:
                self._post("int_eq", [self._variables[name], self.value(declared["rhs"])])
        # By a variable's index, the literal of each value. Those of a successor are its arcs.
        self._literals: dict[int, dict[int, Any]] = {}
        # Elements come last, to be stated by those literals.
        for constraint in sorted(flat["constraints"], key=lambda one: one["id"] in ELEMENTS):
            self._post(constraint["id"], [self.value(arg) for arg in constraint["args"]])

    def value(self, written: Any) -> Any:
        if type(written) is int:
            return written
        if isinstance(written, str):
            known = self._variables.get(written)
            return self.value(self._arrays[written]["a"]) if known is None else known
        if isinstance(written, list):
            return [self.value(item) for item in written]
        if isinstance(written, dict):
            return Domain.from_intervals(written["set"])
        return int(written) if isinstance(written, bool) else written

    def _variable(self, value: Any) -> Any:
        return self.model.new_constant(value) if isinstance(value, int) else value

    def _range(self, value: Any) -> range:
        if isinstance(value, int):
            return range(value, value + 1)
        return range(value.domain.min(), value.domain.max() + 1)

    def _post(self, name: str, args: list[Any]) -> None:
        stem, _, ending = name.rpartition("_")
        if ending not in ("reif", "imp"):
            stem, ending = name, ""
        # These are reified without saying so.
        implicit = stem in ("bool_and", "bool_or", "array_bool_and", "array_bool_or")
        if implicit or (stem == "bool_xor" and len(args) == 3):
            ending = ending or "reif"
        stem = _SYNONYMS.get(stem, stem)
        control = self._variable(args.pop()) if ending else None
        if (relation := self._relation(stem, args)) is not None:
            self._hold(*relation, control, ending == "reif")
        elif (literals := self._clause(stem, args)) is not None:
            self._any(literals, control, ending == "reif")
        elif stem in ("bool_and", "array_bool_and") and control is not None:
            literals = list(map(self._variable, args if stem == "bool_and" else args[0]))
            self.model.add_bool_and(literals).only_enforce_if(control)
            if ending == "reif":
                self.model.add_bool_or([control, *(~literal for literal in literals)])
        elif ending == "" and stem in _CONSTRAINTS:
            self._post_whole(stem, args)
        else:
            raise _refuse(f"the constraint {name}")

    def _post_whole(self, name: str, args: list[Any]) -> None:
        _CONSTRAINTS[name](self, *args)

    def _relation(self, name: str, args: list[Any]) -> tuple[Any, Any] | None:
        """A linear expression, and the values that it may take."""
        match name.split("_"):
            case ["int" | "bool", relation] if relation in _RELATIONS:
                return self._variable(args[0]) - args[1], _RELATIONS[relation]
            case ["int" | "bool", "lin", relation] if relation in _RELATIONS:
                total = LinearExpr.weighted_sum(list(map(self._variable, args[1])), args[0])
                return total - args[2], _RELATIONS[relation]
            case ["int", "plus"]:
                return self._variable(args[0]) + args[1] - args[2], _RELATIONS["eq"]
            case ["set", "in"] if isinstance(args[1], Domain):
                return self._variable(args[0]), args[1]
        return None

    def _hold(self, expression: Any, values: Any, control: Any, both_ways: bool) -> None:
        constraint = self.model.add_linear_expression_in_domain(expression, values)
        if control is not None:
            constraint.only_enforce_if(control)
        if both_ways:
            self._hold(expression, values.complement(), ~control, both_ways=False)

    def _clause(self, name: str, args: list[Any]) -> list[Any] | None:
        if name == "bool_clause":
            return [*map(self._variable, args[0]), *(~self._variable(one) for one in args[1])]
        if name in ("bool_or", "array_bool_or"):
            return list(map(self._variable, args if name == "bool_or" else args[0]))
        return None

    def _any(self, literals: list[Any], control: Any, both_ways: bool) -> None:
        self.model.add_bool_or(literals if control is None else [~control, *literals])
        if both_ways:
            self.model.add_bool_and([~literal for literal in literals]).only_enforce_if(~control)

    def _literals_of(self, variable: Any, within: range) -> dict[int, Any]:
        """Confines the variable, and gives a literal for each value that it then has."""
        limits = Domain(within[0], within[-1])
        self._hold(variable, limits, None, both_ways=False)
        literals = self._literals.setdefault(variable.index, {})
        ends = variable.domain.intersection_with(limits).flattened_intervals()
        values = [
            v for low, high in zip(ends[::2], ends[1::2], strict=True) for v in range(low, high + 1)
        ]
        for value in values:
            if value not in literals:
                literals[value] = self.model.new_bool_var("")
                self._hold(variable, Domain(value, value), literals[value], both_ways=True)
        return {value: literals[value] for value in values}

    def element(self, index: Any, values: list[Any], target: Any) -> None:
        index, model = self._variable(index), self.model
        if index.index not in self._literals and 2 * index.domain.size() > len(values):
            model.add_element(index - 1, values, target)
            return
        is_new = index.index not in self._literals
        literals = self._literals_of(index, range(1, len(values) + 1))
        if is_new:
            model.add_exactly_one(literals.values())
        choices = [(taken, values[place - 1]) for place, taken in literals.items()]
        if all(isinstance(value, int) for value in values):
            model.add(LinearExpr.sum([value * taken for taken, value in choices]) == target)
            return
        for taken, value in choices:
            model.add(self._variable(value) == target).only_enforce_if(taken)

    def divide(self, top: Any, bottom: Any, quotient: Any = None, remainder: Any = None) -> None:
        """CP-SAT divides by positive numbers only, so the sign is taken out and put back."""
        model = self.model
        most = max(1, *(abs(end) for end in (self._range(bottom)[0], self._range(bottom)[-1])))
        size = model.new_int_var(1, most, "")
        model.add_abs_equality(size, bottom)
        if remainder is not None:
            model.add_modulo_equality(remainder, top, size)
            return
        reach = max(abs(self._range(top)[0]), abs(self._range(top)[-1]))
        unsigned, positive = model.new_int_var(-reach, reach, ""), model.new_bool_var("")
        model.add_division_equality(unsigned, top, size)
        self._hold(size - bottom, _RELATIONS["eq"], positive, both_ways=True)
        model.add(unsigned == quotient).only_enforce_if(positive)
        model.add(-unsigned == quotient).only_enforce_if(~positive)

    def power(self, base: Any, exponent: Any, result: Any) -> None:
        bases, exponents = self._range(base), self._range(exponent)
        if len(bases) * len(exponents) > _LARGEST_POWER_TABLE:
            raise _refuse("the constraint int_pow over such large domains")
        rows = [
            (b, e, b**e if e >= 0 else b**-e if abs(b) == 1 else 0)
            for b in bases
            for e in exponents
            if (e >= 0 or b) and (e < 64 or abs(b) < 2)
        ]
        rows = [row for row in rows if abs(row[2]) < INT_MAX // 4]
        self.model.add_allowed_assignments([base, exponent, result], rows)

    def circuit(self, successors: list[Any], first: int, whole: bool) -> None:
        arcs, nodes = list[tuple[int, int, Any]](), range(first, first + len(successors))
        for node, successor in zip(nodes, map(self._variable, successors), strict=True):
            # CP-SAT knows a node only by its arcs.
            literals = {node: False} | self._literals_of(successor, nodes)
            arcs += ((node - first, to - first, taken) for to, taken in literals.items())
            if whole:
                self.model.add(successor != node)
        self.model.add_circuit(arcs)

    def inverse(self, forth: list[Any], back: list[Any], forth_first: int, back_first: int) -> None:
        def from_zero(values: list[Any], first: int) -> list[Any]:
            shifted = [self.model.new_int_var(0, len(values) - 1, "") for _ in values]
            for new, old in zip(shifted, values, strict=True):
                self.model.add(new == old - first)
            return shifted

        self.model.add_inverse(from_zero(forth, back_first), from_zero(back, forth_first))

    def table(self, variables: list[Any], cells: list[int]) -> None:
        rows = [cells[at : at + len(variables)] for at in range(0, len(cells), len(variables))]
        self.model.add_allowed_assignments(variables, rows)

    def _interval(self, start: Any, length: Any, strict: bool = False) -> Any:
        """Unless strict, one of length 0 is absent."""
        model = self.model
        self._hold(self._variable(length), Domain(0, INT_MAX), None, both_ways=False)
        if isinstance(length, int):
            present = model.new_constant(int(length > 0 or strict))
            return model.new_optional_fixed_size_interval_var(start, max(0, length), present, "")
        present = model.new_constant(1) if strict else model.new_bool_var("")
        if not strict:
            self._hold(length, Domain(1, INT_MAX), present, both_ways=True)
        spread = self._range(start)
        end = model.new_int_var(spread[0], spread[-1] + max(0, self._range(length)[-1]), "")
        model.add(start + length == end)
        return model.new_optional_interval_var(start, length, end, present, "")

    def no_overlap(self, starts: list[Any], lengths: list[Any], strict: bool) -> None:
        """Unless strict, an interval of length 0 may lie inside another."""
        pieces = zip(starts, lengths, strict=True)
        self.model.add_no_overlap([self._interval(*piece, strict) for piece in pieces])

    def cumulative(
        self, starts: list[Any], lengths: list[Any], needs: list[Any], most: Any
    ) -> None:
        self.model.add_cumulative(list(map(self._interval, starts, lengths)), needs, most)


_CONSTRAINTS: dict[str, Callable[..., object]] = {
    ANSWER: lambda to, values: to.answer.extend(values),
    POSITIONS: lambda to, values: None,
    "int_abs": lambda to, a, size: to.model.add_abs_equality(size, a),
    "int_times": lambda to, a, b, product: to.model.add_multiplication_equality(product, [a, b]),
    "int_div": lambda to, a, b, quotient: to.divide(a, b, quotient=quotient),
    "int_mod": lambda to, a, b, remainder: to.divide(a, b, remainder=remainder),
    "int_pow": Loader.power,
    "int_max": lambda to, a, b, most: to.model.add_max_equality(most, [a, b]),
    "int_min": lambda to, a, b, least: to.model.add_min_equality(least, [a, b]),
    "array_int_maximum": lambda to, most, values: to.model.add_max_equality(most, values),
    "array_int_minimum": lambda to, least, values: to.model.add_min_equality(least, values),
    "array_bool_xor": lambda to, values: to.model.add_bool_xor(list(map(to._variable, values))),
    **dict.fromkeys(ELEMENTS, Loader.element),
    "fzn_all_different_int": lambda to, values: to.model.add_all_different(values),
    "fzn_disjunctive": lambda to, starts, lengths: to.no_overlap(starts, lengths, strict=False),
    "fzn_disjunctive_strict": lambda to, starts, lengths: to.no_overlap(
        starts, lengths, strict=True
    ),
    "fzn_cumulative": Loader.cumulative,
    "bseq_circuit": lambda to, values, first: to.circuit(values, first, whole=True),
    "bseq_subcircuit": lambda to, values, first: to.circuit(values, first, whole=False),
    "bseq_inverse": Loader.inverse,
    "bseq_table": Loader.table,
}

"""Variables that MiniZinc could not bound, on a solver that needs a range for each.

They get a wide one. What is found within it is a solution, but a search that ends there proves
nothing. So a proof is repeated on a relaxation, in which each end of the range also stands for all
that lies beyond it.
"""

from typing import Any

from ortools.sat.python.cp_model import INT_MAX, INT_MIN, Domain, FlatIntExpr

from bseq.backends.flatzinc import ANSWER, ELEMENTS, NARROW_REACH, Loader, is_unbounded

# How many times the model's largest number an unbounded variable may be.
_HEADROOM = 1024
_WIDEST_REACH = 2**50
_PRODUCTS = ("int_times", "int_pow", "int_pow_fixed")
# These still hold when every number is moved into the range.
_CLAMPABLE = (*ELEMENTS, "int_abs", "int_max", "int_min", "array_int_maximum", "array_int_minimum")


def unbounded_in(flat: dict[str, Any]) -> list[str]:
    """Those that the user named come first."""
    variables = flat["variables"]
    names = (name for name, declared in variables.items() if is_unbounded(declared))
    return sorted(names, key=lambda name: "introduced" in variables[name])


def reach_for(flat: dict[str, Any]) -> int:
    """As wide as the model's numbers suggest, unless a product would then overflow."""
    if not (names := set(unbounded_in(flat))):
        return NARROW_REACH
    products = (one["args"] for one in flat["constraints"] if one["id"] in _PRODUCTS)
    if any(isinstance(arg, str) and arg in names for args in products for arg in args):
        return NARROW_REACH
    return max(NARROW_REACH, min(_HEADROOM * _largest(flat), _WIDEST_REACH // len(names)))


def _largest(written: Any) -> int:
    if isinstance(written, dict | list):
        parts = written.values() if isinstance(written, dict) else written
        return max(map(_largest, parts), default=0)
    return abs(written) if isinstance(written, int) else 0


class Relaxation(Loader):
    """Every solution, however large its numbers, is one of this once they are clamped."""

    def __init__(self, flat: dict[str, Any], reach: int) -> None:
        self._reach, self._unbounded = reach, unbounded_in(flat)
        self._holds_all = _largest(flat) < reach
        self._ends: dict[int, tuple[Any, Any]] | None = None
        super().__init__(flat, reach)

    def _at_ends(self) -> dict[int, tuple[Any, Any]]:
        """By a variable's index: whether it stands for less than its value, and for more."""
        if self._ends is None:
            self._ends = {}
            for variable in map(self.value, self._unbounded):
                low, high = self.model.new_bool_var(""), self.model.new_bool_var("")
                self.model.add(variable == -self._reach).only_enforce_if(low)
                self.model.add(variable == self._reach).only_enforce_if(high)
                self._ends[variable.index] = low, high
        return self._ends

    def _hold(self, expression: Any, values: Any, control: Any, both_ways: bool) -> None:
        ends, terms = self._at_ends(), list[tuple[Any, int]]()
        if not isinstance(expression, int):
            total = FlatIntExpr(expression)
            terms = [t for t in zip(total.vars, total.coeffs, strict=True) if t[0].index in ends]
        if not terms or values.is_empty():
            super()._hold(expression, values, control, both_ways)
            return
        no_less = [~ends[variable.index][rate < 0] for variable, rate in terms]
        no_more = [~ends[variable.index][rate > 0] for variable, rate in terms]
        for domain, exact in (
            (values, no_less + no_more),
            (Domain(INT_MIN, values.max()), no_less),
            (Domain(values.min(), INT_MAX), no_more),
        ):
            constraint = self.model.add_linear_expression_in_domain(expression, domain)
            constraint.only_enforce_if(exact if control is None else [control, *exact])
        if both_ways:
            self._hold(expression, values.complement(), ~control, both_ways=False)

    def _post_whole(self, name: str, args: list[Any]) -> None:
        operands = (one for arg in args for one in (arg if isinstance(arg, list) else [arg]))
        is_touched = any(getattr(one, "index", None) in self._at_ends() for one in operands)
        if not is_touched or name == ANSWER or (name in _CLAMPABLE and self._holds_all):
            super()._post_whole(name, args)

"""A linear program in whole numbers.

GLOP's answer is not trusted: the bound is worked out afresh from its prices, without rounding,
and any prices give a valid one.
"""

from collections.abc import Mapping

from ortools.linear_solver import pywraplp

# Whole coefficients by variable.
Linear = dict[int, int]
_SCALE = 1 << 40


class Program:
    """It minimises `cost`. Each variable lies between 0 and a limit."""

    def __init__(self) -> None:
        self.cost: Linear = {}
        self._limits: list[int] = []
        self._rows: list[tuple[Mapping[int, int], int]] = []

    def variable(self, limit: int = 1, cost: int = 0) -> int:
        self.cost[len(self._limits)] = cost
        self._limits.append(limit)
        return len(self._limits) - 1

    def at_most(self, amounts: Mapping[int, int], most: int) -> int:
        self._rows.append((amounts, most))
        return len(self._rows) - 1

    def prices(self, work: float) -> list[int] | None:
        """One for each row, in no stated unit. None if GLOP finds no optimum with so much work."""
        solver = pywraplp.Solver.CreateSolver("GLOP")
        columns = [solver.NumVar(0, float(limit), "") for limit in self._limits]
        for variable, cost in self.cost.items():
            solver.Objective().SetCoefficient(columns[variable], float(cost))
        rows = [solver.Constraint(-solver.infinity(), float(most)) for _, most in self._rows]
        for row, (amounts, _) in zip(rows, self._rows, strict=True):
            for variable, amount in amounts.items():
                row.SetCoefficient(columns[variable], float(amount))
        settings = f"use_dual_simplex:true max_deterministic_time:{work}"
        solver.SetSolverSpecificParametersAsString(settings)
        if solver.Solve() != solver.OPTIMAL:
            return None
        return [max(0, round(-row.dual_value() * _SCALE)) for row in rows]

    def bound(self, prices: list[int]) -> int:
        net, total = {variable: cost * _SCALE for variable, cost in self.cost.items()}, 0
        for price, (amounts, most) in zip(prices, self._rows, strict=True):
            total -= price * most
            for variable, amount in amounts.items() if price else ():
                net[variable] += price * amount
        total += sum(cost * self._limits[variable] for variable, cost in net.items() if cost < 0)
        return -(-total // _SCALE)

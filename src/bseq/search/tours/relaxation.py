"""The linear program of a tour: each node entered and left as often as it must be, and cuts.

GLOP sees only the arcs that have looked useful. Its answers are not trusted: the bound is worked
out afresh from its prices, over every arc and without rounding, and any prices give a valid one.
"""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from ortools.linear_solver import pywraplp

from bseq.search.arrays import Flags, Floats, Ints
from bseq.search.tours.cuts import Arc, Cut, Flow
from bseq.search.tours.effort import Effort
from bseq.search.tours.network import Network, cheapest_in_rows

# The least and the most times that some arcs are taken.
Limits = Mapping[Arc, tuple[int, int]]

TOLERANCE = 1e-6
_FIRST_ARCS_A_NODE = 5
_NEW_ARCS_A_NODE = 2
_KEPT_ARCS_A_NODE = 6
_SPARE_CUTS = 60
_EXACT_BITS = 52
# Presolve would throw away the last basis, from which a few pivots reach the next optimum.
_SETTINGS = "use_preprocessing:false use_scaling:false"


class Proof(NamedTuple):
    """No tour costs less than `least`, plus the `surcharge` of an arc that it need not take.

    Both count in parts, of which `scale` make one step of cost.
    """

    least: int
    surcharge: Floats
    scale: int

    @property
    def bound(self) -> int:
        return -(-self.least // self.scale)

    def too_dear(self, cutoff: int) -> Flags:
        """The arcs of no tour that costs less than the cutoff."""
        return self.surcharge > float((cutoff - 1) * self.scale - self.least)


class Relaxation:
    def __init__(self, network: Network, effort: Effort) -> None:
        self.network, self.effort = network, effort
        self.most = network.most.copy()
        # Each row may fall short at a price that no tour reaches, so there is always an optimum.
        self.shortfall_cost = float(network.ceiling + 1)
        cost = np.where(self.most, network.cost, self.shortfall_cost)
        cost -= cost.min(axis=1, keepdims=True)
        cost -= cost.min(axis=0)
        first = _least(cost, _FIRST_ARCS_A_NODE) | _least(cost.T, _FIRST_ARCS_A_NODE).T
        self.cost = 0.0
        self._build(first, [])

    def _build(self, arcs: Flags, cuts: list[Cut]) -> None:
        self.solver = pywraplp.Solver.CreateSolver("GLOP")
        self.columns: dict[Arc, Any] = {}
        self.tails = self.heads = np.zeros(0, np.int64)
        self.cuts: list[Cut] = []
        self.rows: list[Any] = []
        self.limits: Limits = {}
        self.entries = 0
        for visits in 2 * self.network.visits.tolist():
            self._add_row(visits, visits, self._shortfall())
        # The cuts share one: GLOP starts afresh if it gets rows and columns at once.
        self.cut_shortfall = self._shortfall()
        self.add_arcs(arcs & (self.most > 0))
        self.add_cuts(cuts)
        self.most_cuts = 2 * len(cuts) + _SPARE_CUTS

    def _shortfall(self) -> Any:
        column = self.solver.NumVar(0, np.inf, "")
        self.solver.Objective().SetCoefficient(column, self.shortfall_cost)
        return column

    def _add_row(self, least: float, most: float, shortfall: Any) -> Any:
        row = self.solver.Constraint(least, most)
        row.SetCoefficient(shortfall, 1)
        self.rows.append(row)
        return row

    def add_arcs(self, arcs: Flags) -> None:
        tails, heads = np.nonzero(arcs)
        nodes, objective, added = len(arcs), self.solver.Objective(), []
        for arc in zip(tails.tolist(), heads.tolist(), strict=True):
            column = self.columns[arc] = self.solver.NumVar(0, int(self.most[arc]), "")
            objective.SetCoefficient(column, float(self.network.cost[arc]))
            self.rows[arc[0]].SetCoefficient(column, 1)
            self.rows[nodes + arc[1]].SetCoefficient(column, 1)
            added.append(column)
        self.entries += 4 * len(added)
        self.tails, self.heads = np.append(self.tails, tails), np.append(self.heads, heads)
        for cut, row in zip(self.cuts, self.rows[2 * nodes :], strict=True):
            self._fill(row, added, cut.tails[tails] & cut.heads[heads])

    def add_cuts(self, cuts: Iterable[Cut]) -> None:
        columns = list(self.columns.values())
        for cut in cuts:
            self.cuts.append(cut)
            crossing = cut.tails[self.tails] & cut.heads[self.heads]
            self._fill(self._add_row(1, np.inf, self.cut_shortfall), columns, crossing)

    def _fill(self, row: Any, columns: list[Any], chosen: Flags) -> None:
        places = np.flatnonzero(chosen).tolist()
        for place in places:
            row.SetCoefficient(columns[place], 1)
        self.entries += len(places)
        self.effort.count_cells(300 * len(places))

    def limit(self, limits: Limits) -> None:
        """In place of the last limits."""
        missing = np.zeros(self.most.shape, bool)
        for arc in limits.keys() - self.columns.keys():
            missing[arc] = True
        if missing.any():
            self.add_arcs(missing)
        for arc in self.limits.keys() - limits.keys():
            self.columns[arc].SetBounds(0, int(self.most[arc]))
        for arc, (least, most) in limits.items():
            self.columns[arc].SetBounds(least, most)
        self.limits = limits

    def solve(self, more_arcs: bool = False) -> float | None:
        """The cost of the cheapest flow on the arcs so far, or None if GLOP gives up."""
        # The last flow stays feasible with more arcs, and the last prices with more cuts or limits.
        simplex = f"use_dual_simplex:{not more_arcs}".lower()
        self.solver.SetSolverSpecificParametersAsString(f"{_SETTINGS} {simplex}")
        status = self.solver.Solve()
        self.effort.count_simplex(self.entries, self.solver.iterations())
        if status != self.solver.OPTIMAL:
            return None
        self.cost = float(self.solver.Objective().Value())
        return self.cost

    def flow(self) -> Flow:
        amounts = np.array([column.solution_value() for column in self.columns.values()])
        used = amounts > TOLERANCE
        return Flow(self.tails[used], self.heads[used], amounts[used])

    def proof(self) -> Proof:
        """Floats hold whole numbers here, so sums are exact in whatever order they are made."""
        network, nodes = self.network, len(self.most)
        prices = np.array([row.dual_value() for row in self.rows])
        largest = network.cost.max() + 2 * np.abs(prices).max() + np.abs(prices[2 * nodes :]).sum()
        bits = _EXACT_BITS - int(largest + 1).bit_length()
        leaving, entering, crossing = np.split(np.rint(prices * 2.0**bits), [nodes, 2 * nodes])
        surcharge = np.floor(network.cost * 2.0**bits) - leaving[:, None] - entering
        if binding := np.flatnonzero(crossing > 0).tolist():
            tails, heads = np.array([self.cuts[cut] for cut in binding], float).swapaxes(0, 1)
            surcharge -= (tails.T * crossing[binding]) @ heads
        self.effort.count_cells(nodes**2 * (10 + len(binding) // 20))
        taken = np.where(surcharge < 0, self.most, 0)
        for arc, (least, most) in self.limits.items():
            taken[arc] = most if surcharge[arc] < 0 else least
        total = _dot(leaving + entering, network.visits) + sum(map(int, crossing[binding]))
        total += _dot(surcharge[taken > 0], taken[taken > 0])
        coarse = 2 ** max(0, -bits)
        return Proof(total * coarse, surcharge * coarse, 2 ** max(0, bits))

    def useful_arcs(self, proof: Proof) -> Flags:
        """Some that are not in the program yet, and would make its flow cheaper."""
        useful = (proof.surcharge < -TOLERANCE * proof.scale) & (self.most > 0)
        useful[self.tails, self.heads] = False
        if useful.any():
            useful &= _least(np.where(useful, proof.surcharge, 0), _NEW_ARCS_A_NODE)
        return useful

    def rule_out(self, arcs: Flags) -> None:
        self.most[arcs] = 0

    def tidy(self, proof: Proof) -> None:
        """Once cuts pile up, keep only those that bind, and the arcs of least surcharge."""
        if len(self.cuts) <= self.most_cuts:
            return
        nodes, limits, flow = len(self.most), self.limits, self.flow()
        surcharges = proof.surcharge[self.tails, self.heads]
        kept = np.argsort(surcharges, kind="stable")[: _KEPT_ARCS_A_NODE * nodes]
        arcs = np.zeros((nodes, nodes), bool)
        arcs[self.tails[kept], self.heads[kept]] = arcs[flow.tails, flow.heads] = True
        rows = zip(self.cuts, self.rows[2 * nodes :], strict=True)
        self._build(arcs, [cut for cut, row in rows if row.dual_value() > TOLERANCE])
        self.limit(limits)


def _dot(amounts: Floats, times: Ints) -> int:
    return sum(int(one) * many for one, many in zip(amounts.tolist(), times.tolist(), strict=True))


def _least(values: Floats, count: int) -> Flags:
    chosen = np.zeros(values.shape, bool)
    np.put_along_axis(chosen, cheapest_in_rows(values, count), True, axis=1)
    return chosen

"""The rules that the path ignores, as linear rows. Each has a multiplier, which is its price.

First comes a row for each job, which runs once; then one for each cap; then the cuts. Rows read
runs and changeovers as totals up to an epoch, which keeps them short.
"""

from collections.abc import Sequence
from math import sqrt
from typing import NamedTuple

import numpy as np

from bseq.search.arrays import Floats, column
from bseq.search.prices.amounts import Layout
from bseq.search.prices.grid import Grid


class Row(NamedTuple):
    """The amounts at these places, times these factors, sum to at most `most`."""

    places: Floats
    factors: Floats
    most: float = 0.0


def row_of(*terms: tuple[Floats, Floats | float], most: float = 0.0) -> Row:
    """From arrays of places, each with its factors."""
    places = np.concatenate([np.ravel(places) for places, _ in terms])
    factors = np.concatenate([np.full(np.shape(at), by, float).ravel() for at, by in terms])
    return Row(places[factors != 0], factors[factors != 0], most)


def sum_row(grid: Grid, layout: Layout, number: int) -> Row:
    """The goal, or a cap. The greatest lateness is left out, which only relaxes it."""
    place, jobs = layout.place, slice(len(grid.length))
    weights, rates = np.asarray(grid.instance.weights)[number], grid.instance.rates[number]
    return row_of(
        (place.changes[-1], grid.changeover[number]),
        (place.stays, np.diagonal(grid.changeover[number])),
        (place.delay[jobs], column(rates, "delay")),
        (place.early[jobs], column(rates, "early")),
        (place.rejected, column(rates, "rejection")),
        (place.late[jobs], weights["late"]),
        (place.flow[jobs], weights["flow"]),
        (place.makespan, weights["makespan"]),
        most=float(weights["most"]),
    )


class Rows:
    def __init__(self, grid: Grid, layout: Layout, cuts: Sequence[Row] = ()) -> None:
        self.layout, self.jobs, self.cuts = layout, len(grid.length), list(cuts)
        goal, *caps = (sum_row(grid, layout, n) for n in range(len(grid.instance.weights)))
        self._goal = np.zeros(layout.size)
        self._goal[goal.places.astype(np.intp)] = goal.factors
        rows = [*map(self._in_proportion, caps), *cuts]
        self.first_cut, self.count = self.jobs + len(caps), self.jobs + len(rows)
        place = layout.place
        once = [place.runs[-1, : self.jobs], place.strayed, place.rejected]
        self._places = np.concatenate([*once, *(row.places for row in rows)]).astype(np.intp)
        # A job's price is paid to the path, so its row counts what is missing.
        self._factors = np.concatenate([-np.ones(3 * self.jobs), *(row.factors for row in rows)])
        self.most = np.concatenate([-1.0 * grid.priced, [row.most for row in rows]])
        others = np.repeat(np.arange(self.jobs, self.count), [len(row.places) for row in rows])
        self._rows = np.concatenate([np.tile(np.arange(self.jobs), 3), others])
        self.floor = np.where(np.arange(self.count) < self.jobs, -np.inf, 0)
        self.work = 1e-9 * (8 * len(self._places) + 12 * layout.size + 60 * self.count + 200_000)

    def _in_proportion(self, cap: Row) -> Row:
        """Scaled so that it swings about as much as a job's row does."""
        size = max(cap.most / sqrt(self.jobs), float(cap.factors.max(initial=1)))
        return Row(cap.places, cap.factors / size, cap.most / size)

    def weights(self, multipliers: Floats) -> Floats:
        priced = self._factors * multipliers[self._rows]
        vector = self._goal + np.bincount(self._places, priced, self.layout.size)
        for by_epoch in self.layout.parts(vector)[:2]:
            np.cumsum(by_epoch[::-1], axis=0, out=by_epoch[::-1])
        return vector

    def totals(self, amounts: Floats) -> Floats:
        """The amounts as rows read them."""
        totals = amounts.copy()
        for by_epoch in self.layout.parts(totals)[:2]:
            np.cumsum(by_epoch, axis=0, out=by_epoch)
        return totals

    def excess(self, amounts: Floats) -> Floats:
        """By how much each row is broken."""
        terms = self._factors * self.totals(amounts)[self._places]
        return np.asarray(np.bincount(self._rows, terms, self.count) - self.most)

"""The bound as a function of the multipliers, and the network and cuts that it is made of."""

import numpy as np

from bseq.search.arrays import Flags, Floats, column
from bseq.search.prices.amounts import Layout
from bseq.search.prices.ascent import dot
from bseq.search.prices.cuts import broken_orders, broken_visits
from bseq.search.prices.grid import Grid
from bseq.search.prices.relaxation import Relaxation
from bseq.search.prices.rows import Rows
from bseq.search.prices.sizing import Bands, Sizes, bands_within, busy_span

# As shares of a typical cost.
_FIRST_PRICE, _FIRST_TOLL, _FIRST_SOFTNESS = 1.8, 2.6, 0.1
# The least softness at first, as a share of the mean price, and what cooling leaves of both.
_WARMTH, _COOLING = 0.04, 0.65


class Dual:
    """`work` counts the seconds that it should have taken so far."""

    def __init__(self, grid: Grid, epochs: int, sizes: Sizes) -> None:
        self.grid, self.sizes, self.jobs = grid, sizes, len(grid.length)
        self.span, self.layout = busy_span(grid), Layout(epochs, self.jobs, grid.states)
        self.rows = Rows(grid, self.layout)
        typical = _typical_cost(grid)
        self.softness, self.toll = _FIRST_SOFTNESS * typical, _FIRST_TOLL * typical
        # Where a path can repeat a job with no setup, even a small price would have it do so.
        repeats = np.array([len(chain) > 1 for chain in grid.chains]) & ~grid.chained
        repeats = repeats[grid.state]
        self.multipliers = np.zeros(self.rows.count)
        self.multipliers[: self.jobs] = _FIRST_PRICE * typical * grid.priced * ~repeats
        self.work, self._warmth = 0.0, _WARMTH
        self._amounts = np.zeros(self.layout.size)
        self._done = self.layout.parts(self._amounts)
        self._relaxation: Relaxation | None = None

    @property
    def relaxation(self) -> Relaxation:
        if self._relaxation is None:
            bands = self.bands(self.sizes.most_cells)
            self._relaxation = Relaxation(self.grid, self.layout, bands, self.toll, self.span)
        return self._relaxation

    def bands(self, most_cells: int = 2**62) -> Bands:
        """Wide enough that no job gains by straying, with room for its price to rise."""
        whole = Bands(self.grid.first, self.grid.last)
        if whole.cells <= self.sizes.few_cells:
            return whole
        weights = self.layout.parts(self.rows.weights(self.multipliers))
        gain = np.maximum(0, -weights.strayed) + self.softness
        reach = self.toll + gain * np.where(self._done.strayed > 0.01, 3, 1.5)
        return bands_within(self.grid, weights, reach, most_cells)

    def softened(self, multipliers: Floats) -> tuple[float, Floats]:
        """The value and its gradient."""
        self.work += self.relaxation.work + self.rows.work
        self._amounts[:] = 0
        cost = self.relaxation.cost(self.rows.weights(multipliers), self.softness, self._done)
        return cost - dot(multipliers, self.rows.most), self.rows.excess(self._amounts)

    def bound(self) -> float:
        """The true value, less what rounding may have added."""
        self.work += self.relaxation.work / 2
        multipliers, most = self.multipliers, self.rows.most
        cost = self.relaxation.cost(self.rows.weights(multipliers))
        rounding = 1e-11 * (dot(np.abs(multipliers), 1 + np.abs(most)) + abs(cost)) + 1e-6
        return cost - dot(multipliers, most) - rounding

    def cool(self) -> float:
        """How many times sharper the cost has become."""
        self.softness, self._warmth = self.softness * _COOLING, self._warmth * _COOLING
        return 1 / _COOLING

    def keep_warm(self) -> float:
        """Where prices turn out far above the first guess, the softness follows them."""
        before = self.softness
        self.softness = max(before, self._warmth * float(self.multipliers[: self.jobs].mean()))
        return before / self.softness

    def use_width(self, width: int) -> None:
        self.grid, self._relaxation = Grid(self.grid.instance, width), None
        self.rows = Rows(self.grid, self.layout, self.rows.cuts)
        self.multipliers[: self.jobs] *= self.grid.priced

    def use_whole_windows(self) -> bool:
        """False if there is no room for them."""
        whole, sizes = Bands(self.grid.first, self.grid.last), self.sizes
        nodes = whole.steps(self.grid) * self.grid.states
        if fits := whole.cells <= sizes.most_cells // 4 and nodes <= sizes.most_nodes:
            self._relaxation = Relaxation(self.grid, self.layout, whole, self.toll, self.span)
        return fits

    def renew_bands(self) -> None:
        """If the last path gained by leaving them."""
        little = 0.02 + 0.0005 * self.jobs
        cheap_toll = self.relaxation.tolls_paid(self._done) > little
        if cheap_toll or self._done.strayed.sum() > little:
            self.toll *= 1.4 if cheap_toll else 1
            self._relaxation = None

    def renew_cuts(self) -> Flags:
        """Drop the cuts that have no price, and add those that the last path breaks.
        The answer says which of the old rows are kept."""
        rows, layout = self.rows, self.layout
        if layout.epochs == 1:
            return np.ones(rows.count, bool)
        totals = layout.parts(rows.totals(self._amounts))
        kept = (self.multipliers > 0) | (np.arange(rows.count) < rows.first_cut)
        cuts = [cut for cut, keep in zip(rows.cuts, kept[rows.first_cut :], strict=True) if keep]
        for broken in (broken_visits, broken_orders):
            cuts += broken(self.grid, layout.place, totals)
        self.rows = Rows(self.grid, layout, cuts)
        self.multipliers = np.pad(self.multipliers[kept], (0, self.rows.count - kept.sum()))
        self.work += 2e-4 * self.jobs
        return np.asarray(kept)


def _typical_cost(grid: Grid) -> float:
    """About what it costs to put one more job into a schedule."""
    rates, weights = grid.instance.rates[0], np.asarray(grid.instance.weights)[0]
    rate = (column(rates, "delay") + column(rates, "early")).mean()
    rate += weights["flow"] + weights["makespan"]
    charges = rate * grid.length.mean() + weights["late"] + column(rates, "rejection").mean() / 4
    return max(1.0, float(grid.changeover[0].mean() / 2 + charges))

"""A Lagrangian bound from the time-indexed flow.

Drop the rule that each job runs once, and pay a price for each run instead. What is left is a
shortest path through time, and any prices give a bound. The best are found in rounds. Each climbs
the softened cost; between them the bands follow the prices, cuts are added, and the softness falls.
"""

from math import ceil, inf
from time import monotonic

from bseq.backends.protocol import Bound, Exhausted, Link, Returned
from bseq.search.arrays import as_arrays
from bseq.search.prices.ascent import Ascent
from bseq.search.prices.dual import Dual
from bseq.search.prices.grid import Grid
from bseq.search.prices.sizing import Sizes, epochs_for, least_width, quick_width, width_near
from bseq.search.prices.tables import tables_for
from bseq.timing.instance import Instance

_STEPS_PER_ROUND = 12
# The blur is what softness takes off the bound. It is cut once a round gains this share of it.
_SETTLED, _COOLING = 0.1, 0.65
# A grid is done with when the blur is this share of the bound: the finest, and any other.
_LAST_BLUR, _ROUGH_BLUR = 2e-5, 1e-2
_SIZES = Sizes()


class Pricing:
    def __init__(self, instance: Instance, link: Link, sizes: Sizes = _SIZES) -> None:
        self.grid, self.link, self.sizes = Grid(as_arrays(instance)), link, sizes
        self.ceiling = instance.weights[0].ceiling
        self.bound, self.told = -inf, -1
        self.prices = 0.0 * self.grid.length
        self.deadline = self.most_work = inf

    def run(self, seconds: float, tables: bool, work: float | None = None) -> None:
        """With `work`, the clock is not heeded. With `tables` there are no cuts, since a dynamic
        program could not account for them."""
        if work is None:
            self.deadline = monotonic() + seconds
        else:
            self.most_work = work
        dual = Dual(self.grid, 1 if tables else epochs_for(self.grid, self.sizes), self.sizes)
        if tables:
            self._cool(dual, _LAST_BLUR)
        else:
            self._refine(dual)
        # A bound above the cost of any schedule shows that there is none.
        if self.told > self.ceiling:
            self.link.send(Exhausted(None))
        elif tables:
            self.link.send(Returned(tables_for(self.grid, self.prices)))

    def _refine(self, dual: Dual) -> None:
        """On ever finer grids, each starting from the prices of the last."""
        width = quick_width(self.grid, dual.bands(), self.sizes)
        finest = least_width(self.grid, dual.bands(), dual.span, self.sizes)
        while True:
            dual.use_width(max(width, finest))
            self._cool(dual, _ROUGH_BLUR if width > finest else _LAST_BLUR)
            if width <= finest or self._over(dual):
                return
            width = width_near(self.grid, width // 3)
            dual.softness *= 2

    def _cool(self, dual: Dual, last_blur: float) -> None:
        ascent = Ascent(dual.softened, dual.multipliers, dual.rows.floor, dual.softness / 4)
        while True:
            before = ascent.value
            for _ in range(_STEPS_PER_ROUND):
                if self._over(dual) or not ascent.step():
                    break
            dual.multipliers = ascent.point
            gain, blur = ascent.value - before, self._certify(dual) - ascent.value
            settled = gain <= _SETTLED * max(blur, 0.02)
            if self._over(dual) or (settled and blur < last_blur * abs(self.bound) + 0.02):
                return
            dual.renew_bands()
            kept = dual.renew_cuts()
            cooling = _COOLING if settled else 1
            dual.softness *= cooling
            ascent.resume(dual.multipliers, dual.rows.floor, kept, 1 / cooling)

    def _certify(self, dual: Dual) -> float:
        """The bound under the present prices. It is sent if it is the best so far."""
        bound = dual.bound()
        if bound > self.bound:
            self.bound, self.prices = bound, dual.multipliers[: dual.jobs]
        if (whole := max(0, ceil(bound))) > self.told:
            self.told = whole
            if whole <= self.ceiling:
                self.link.send(Bound(whole))
        return bound

    def _over(self, dual: Dual) -> bool:
        best = self.link.best.cost if self.link.best else None
        met = self.told > self.ceiling or (best is not None and self.told >= best)
        return met or dual.work >= self.most_work or monotonic() >= self.deadline

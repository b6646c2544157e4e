"""A Lagrangian bound from the time-indexed flow.

Drop the rule that each job runs once, and pay a price for each run instead. What is left is a
shortest path through time, and any prices give a bound. The best are found in rounds. Each climbs
the softened cost; between them the bands follow the prices, cuts are added, and the softness falls.
"""

from itertools import count
from math import ceil, inf
from time import monotonic

from bseq.backends.protocol import Bound, Exhausted, Link, Returned
from bseq.search.arrays import as_arrays
from bseq.search.prices.ascent import Ascent
from bseq.search.prices.closing import MOST_JOBS, Closing
from bseq.search.prices.dual import Dual
from bseq.search.prices.grid import Grid
from bseq.search.prices.sizing import Sizes, epochs_for, widths_for
from bseq.search.prices.tables import tables_for
from bseq.timing.instance import Instance

# A round has so many steps, but on a large network it ends after so much work.
_STEPS_PER_ROUND, _ROUND_WORK = 20, 3.0
# The blur is what softness takes off the bound. It is cut once a round gains this share of it.
_SETTLED = 0.1
# The part of the time that the last rough grid may take.
_ROUGH_SHARE = 0.7
# Rounds end at this share of the bound: where a proof is in reach, where it is not, and on a rough
# grid. They also end at so little blur that no whole cost would notice.
_LAST_BLUR, _FINE_BLUR, _ROUGH_BLUR, _NO_BLUR = 1e-5, 2e-4, 1e-2, 0.02
# Paths are listed at this blur, or with this share of the time left.
_CLOSING_BLUR, _CLOSING_SHARE = 5e-4, 0.35
_JUST_UNDER_1 = 0.99
_MOST_SECONDS = 600.0
_SIZES = Sizes()


class Pricing:
    """`schedules` says that the task has no rule or term that the path relaxes."""

    def __init__(
        self, instance: Instance, link: Link, sizes: Sizes = _SIZES, schedules: bool = False
    ) -> None:
        self.schedules = schedules
        self.grid, self.link, self.sizes = Grid(as_arrays(instance)), link, sizes
        self.ceiling = instance.weights[0].ceiling
        self.bound, self.told = -inf, -1

    def run(self, seconds: float, tables: bool, work: float | None = None) -> None:
        """With `work`, the clock is not heeded. With `tables` there are no cuts, since a dynamic
        program could not account for them."""
        self.dual = Dual(self.grid, 1 if tables else epochs_for(self.grid, self.sizes), self.sizes)
        self.began, self.by_work = monotonic(), work is not None
        self.allowance = min(_MOST_SECONDS, seconds if work is None else work)
        self.prices = self.dual.multipliers[: self.dual.jobs]
        if tables:
            self._cool(_LAST_BLUR)
        elif self.dual.jobs > MOST_JOBS:
            self._refine(_FINE_BLUR)
        else:
            self._refine(_CLOSING_BLUR, _CLOSING_SHARE * self.allowance)
            if not self._over() and not self._close():
                self._cool(_LAST_BLUR)
        # A bound above the cost of any schedule shows that there is none.
        if self.told > self.ceiling:
            self.link.send(Exhausted(None))
        elif tables:
            self.link.send(Returned(tables_for(self.grid, self.prices)))

    def _refine(self, last_blur: float, reserve: float = 0.0) -> None:
        """On ever finer grids, each starting from the prices of the last."""
        dual = self.dual
        *rough, finest = widths_for(self.grid, dual.bands(), dual.span, self.allowance, self.sizes)
        for finer, width in zip(range(len(rough), 0, -1), rough, strict=True):
            dual.use_width(width)
            self._cool(_ROUGH_BLUR, self._left() - _ROUGH_SHARE / finer * (self._left() - reserve))
            if self._over():
                return
        dual.use_width(finest)
        self._cool(last_blur, reserve)

    def _cool(self, last_blur: float, reserve: float = 0.0) -> None:
        dual = self.dual
        ascent = Ascent(dual.softened, dual.multipliers, dual.rows.floor, dual.softness / 4)
        for rounds_done in count():
            before, most_work = ascent.value, dual.work + _ROUND_WORK
            for _ in range(_STEPS_PER_ROUND):
                if self._over(reserve) or dual.work > most_work or not ascent.step():
                    break
            dual.multipliers = ascent.point
            gain, blur = ascent.value - before, self._certify() - ascent.value
            # Cuts come between rounds, so the first is never the last.
            sharp = rounds_done and max(blur, gain) < last_blur * self.told + _NO_BLUR
            if sharp or self._over(reserve):
                return
            dual.renew_bands()
            kept = dual.renew_cuts()
            sharper = dual.cool() if gain <= _SETTLED * blur else dual.keep_warm()
            ascent.resume(dual.multipliers, dual.rows.floor, kept, sharper)

    def _close(self) -> bool:
        """List the paths under ever higher limits. True if it comes to the cheapest."""
        if not self.dual.use_whole_windows():
            return False
        closing = Closing(self.dual)
        reached, stride = max(closing.bound, self.told - 1), 1 + 2e-4 * self.told
        while not self._over():
            # Costs are whole, so it is enough to show that all are above the best less 1.
            limit, paths = min(reached + stride, self._best() - _JUST_UNDER_1), closing.paths
            if (least := closing.least_up_to(limit, self._left())) is None:
                return False
            if self.schedules and (found := closing.cheapest()):
                self.link.send(found)
            self._tell(reached := least)
            if reached < limit or limit == self._best() - _JUST_UNDER_1:
                break
            stride *= 2 if closing.paths < max(10_000, 2 * paths) else 1
        return True

    def _certify(self) -> float:
        """The bound under the present prices."""
        bound = self.dual.bound()
        if bound > self.bound:
            self.bound, self.prices = bound, self.dual.multipliers[: self.dual.jobs]
        self._tell(bound)
        return bound

    def _tell(self, bound: float) -> None:
        if (whole := max(0, ceil(bound))) > self.told:
            self.told = whole
            if whole <= self.ceiling:
                self.link.send(Bound(whole))

    def _best(self) -> int:
        """The least cost of a known schedule, or else one that none reaches."""
        best = self.link.best.cost if self.link.best else None
        return self.ceiling + 1 if best is None else best

    def _left(self) -> float:
        return self.allowance - (self.dual.work if self.by_work else monotonic() - self.began)

    def _over(self, reserve: float = 0.0) -> bool:
        return self.told >= self._best() or self._left() <= reserve

"""Simulated annealing in rounds of growing length, each from hot to frozen."""

from itertools import cycle, islice
from math import inf
from time import monotonic
from typing import Generic, TypeVar

from bseq.backends.protocol import Found, Link
from bseq.search.annealing.steering import BATCH_WORK, Steered

Kind = TypeVar("Kind", bound=Steered)

# A round begins so hot that this share of its moves go uphill. Rounds take turns, since a hot one
# can leave a poor valley and a cool one keeps a good one. The last takes the first share.
UPHILL_SHARES = (0.025, 0.05, 0.008)
# The shares of a round that find that temperature, and that freeze.
HEATING, _FREEZING = 0.08, 0.08
# By how much it then cools, and freezes.
COOLED, FROZEN = 16, 300
PATIENCE, _PATIENCE_LOST = 0.2, 100
_FIRST_SECONDS_A_JOB, _LEAST_FIRST_SECONDS = 2e-4, 0.1
# Beyond this, several rounds do more than one longer round.
_LONGEST_SECONDS_A_PAIR = 1.2e-3
_BATCHES_A_ROUND = 200
WORK_A_SECOND = 6e8


class Rounds(Generic[Kind]):
    """`link.best` is in the order of time. What it is told is in the instance's own direction.

    One that goes `by_work` takes its seconds from the moves that it has made, and so repeats.
    """

    uphill_shares = UPHILL_SHARES
    growth = 4

    def __init__(self, annealer: Kind, jobs: int, seed: int, link: Link, by_work: bool) -> None:
        self.annealer, self.jobs = annealer, jobs
        self.link, self.seed, self.by_work = link, seed, by_work
        self.told, self.told_at = inf, -inf
        self.first_seconds = max(_LEAST_FIRST_SECONDS, _FIRST_SECONDS_A_JOB * jobs)
        self._start_from_shared()
        self.hot = 1 + 0.2 * annealer.cost / jobs

    def now(self) -> float:
        return self.annealer.work / WORK_A_SECOND if self.by_work else monotonic()

    def run(self, end: float) -> None:
        """Until `now` reaches the end."""
        longest, seconds = max(1.0, _LONGEST_SECONDS_A_PAIR * self.jobs**2), self.first_seconds
        shares = self.uphill_shares
        for share in islice(cycle(shares), self.seed % len(shares), None):
            following = min(longest, seconds * self.growth)
            # A round that would leave too little for the next takes the rest.
            if (left := end - self.now()) < seconds + following:
                self._round(left, shares[0])
                return
            self._round(seconds, share)
            self._go_back_to_best()
            seconds = following

    def _round(self, seconds: float, share: float) -> None:
        began, pause = self.now(), 0.2 + 1e-4 * self.jobs
        work = min(BATCH_WORK, max(20_000, int(seconds * WORK_A_SECOND / _BATCHES_A_ROUND)))
        while (gone := self.now() - began) < seconds:
            done, patience = gone / seconds, PATIENCE / _PATIENCE_LOST ** (gone / seconds)
            self._before_batch(done)
            if done < HEATING:
                uphill = self.annealer.anneal(self.hot, work, patience)
                self.hot = min(1e18, max(0.05, self.hot * min(2, share / (uphill or 1e-9)) ** 0.3))
            else:
                self.annealer.anneal(self.hot * self._heat(done), work, patience)
            self._tell(pause)
        self._tell(pause=0)

    def _heat(self, done: float) -> float:
        """As a share of the first, with this share of a round done."""
        cooled = COOLED ** ((done - HEATING) / (1 - HEATING - _FREEZING))
        return float(1 / cooled / FROZEN ** max(0.0, 1 - (1 - done) / _FREEZING))

    def _before_batch(self, done: float) -> None:
        """With this share of a round done."""

    def _shared_cost(self) -> float:
        shared = self.link.best
        return inf if shared is None or shared.cost is None else shared.cost

    def _start_from_shared(self) -> None:
        self.annealer.start_from(self.link.best or Found([]))

    def _go_back_to_best(self) -> None:
        own = self.annealer.best_cost
        if self._shared_cost() < (inf if own is None else own):
            self._start_from_shared()
        elif own is not None:
            self.annealer.back_to_best()

    def _tell(self, pause: float) -> None:
        cost = self.annealer.best_cost
        is_news = cost is not None and cost < min(self.told, self._shared_cost())
        if cost is not None and is_news and self.now() >= self.told_at + pause:
            self.told, self.told_at = cost, self.now()
            self.link.send(self.annealer.best())

"""Where jobs need more than a pool can do by some time, the least price of those left undone."""

from collections.abc import Mapping
from fractions import Fraction
from itertools import pairwise

from bseq.solving.bounds.pools import Pool

# Times are looked at until so many jobs have been met, within these limits on their number.
_JOBS_MET, _FEWEST_TIMES, _MOST_TIMES = 60_000, 24, 400


class Backlog:
    """A job counts from its date on. One without a price cannot be left undone."""

    def __init__(self, pool: Pool, dates: Mapping[int, int], prices: Mapping[int, int]) -> None:
        self.pool, self.prices = pool, prices
        self.dates = {job: date for job, date in dates.items() if pool.work.get(job)}
        priced = (job for job in self.dates if job in prices)
        self.cheapest = sorted(priced, key=lambda job: Fraction(prices[job], pool.work[job]))
        self.looks = min(_MOST_TIMES, max(_FEWEST_TIMES, _JOBS_MET // max(1, len(self.dates))))

    def at_worst(self) -> int:
        """For a price that is paid once, by a job that misses its date."""
        dates = sorted(set(self.dates.values()), reverse=True)
        chosen = dates[:: len(dates) // self.looks + 1]
        return max((self._left_undone(date, date) for date in chosen), default=0)

    def over_time(self) -> int:
        """For a price that is paid at each step from a job's date to its end."""
        pool, first = self.pool, min(self.dates.values(), default=0)
        last = max(first, pool.capacity.reaches(sum(map(pool.work.__getitem__, self.dates))))
        edges = [*range(first, last, (last - first) // self.looks + 1), last]
        periods = pairwise(edges)
        return sum((end - begin) * self._left_undone(begin, end - 1) for begin, end in periods)

    def _left_undone(self, dated_by: int, time: int) -> int:
        """A job may be left in part, so those go first whose work is cheapest."""
        work, dates, price = self.pool.work, self.dates, 0
        excess = sum(work[job] for job, date in dates.items() if date <= dated_by)
        excess -= self.pool.capacity.by(time)
        for job in self.cheapest:
            if excess <= 0:
                break
            if dates[job] <= dated_by:
                price -= -self.prices[job] * min(excess, work[job]) // work[job]
                excess -= work[job]
        return price

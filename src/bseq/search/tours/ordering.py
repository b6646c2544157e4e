"""Which jobs must come before which, and so which cannot be neighbours."""

from itertools import pairwise

import numpy as np

from bseq.search.arrays import Flags, Ints
from bseq.timing.instance import START, Instance, chains_of


class Ordering:
    """Node 0 is the start, and job `j` is node `j + 1`. Downtime is ignored: it only delays."""

    def __init__(self, instance: Instance) -> None:
        jobs = instance.jobs
        states = [START, *(job.state for job in jobs)]
        self.needed = np.array([False, *(not job.optional for job in jobs)])
        self.duration = np.array([0, *instance.duration[0]])
        # From the end of one job to the end of the next.
        self.lag = np.array(instance.setup_time[0])[np.ix_(states, states)] + self.duration
        self.least_lag = _shortest_ways(self.lag)
        released = np.array([0, *(job.release for job in jobs)]) + self.duration
        self.earliest_end = np.maximum(released, self.least_lag[0])
        self.earliest_end[0] = 0
        self.latest_end = np.array([0, *(job.deadline for job in jobs)])
        self.before = self._with_dates(_stated(instance))
        self._narrow_windows()
        self.before = self._with_dates(self.before)

    def _with_dates(self, before: Flags) -> Flags:
        """Closed under transitivity, among the jobs that must run."""
        too_late = self.earliest_end[:, None] + self.least_lag > self.latest_end
        np.fill_diagonal(too_late, False)
        closed: Flags = (before | too_late.T) & self.needed & self.needed[:, None]
        for between in range(len(closed)):
            closed[closed[:, between]] |= closed[between]
        return closed

    def _narrow_windows(self) -> None:
        in_order = np.argsort(self.before.sum(axis=0), kind="stable")
        for node in in_order:
            ends = (self.earliest_end + self.least_lag[:, node])[self.before[:, node]]
            self.earliest_end[node] = ends.max(initial=self.earliest_end[node])
        for node in in_order[::-1]:
            ends = (self.latest_end - self.least_lag[node])[self.before[node]]
            self.latest_end[node] = ends.min(initial=self.latest_end[node])

    def neighbours(self) -> Flags:
        """Whether one node can directly follow another. Into node 0 is to the end."""
        before = self.before
        # The soonest end of the second job of a pair, and the latest end of the first.
        soonest = np.maximum(self.earliest_end[:, None] + self.lag, self.earliest_end)
        latest = np.minimum(self.latest_end - self.lag, self.latest_end[:, None])
        possible: Flags = (soonest <= self.latest_end) & ~before.T
        for third in np.flatnonzero(self.needed):
            leads = self.earliest_end[third] + self.least_lag[third][:, None] <= latest
            leads &= ~before[:, third] & ~before[:, [third]]
            leads[0] = False
            follows = soonest + self.least_lag[:, third] <= self.latest_end[third]
            follows &= ~before[third] & ~before[third][:, None]
            fits = leads | follows
            fits[third] = fits[:, third] = True
            possible &= fits
        possible[:, 0] = ~before.any(axis=1)
        possible[before.diagonal()] = False
        return possible


def _stated(instance: Instance) -> Flags:
    before = np.zeros((len(instance.jobs) + 1,) * 2, bool)
    pairs: list[tuple[int, int]] = list(instance.precedences)
    for chain in chains_of(instance) if instance.ordered else ():
        pairs += pairwise(job for job in chain if not instance.jobs[job].optional)
    for first, second in pairs:
        before[first + 1, second + 1] = True
    return before


def _shortest_ways(lengths: Ints) -> Ints:
    """A detour through another job may be quicker than the direct setup."""
    least = lengths.copy()
    for via in range(1, len(least)):
        np.minimum(least, least[:, [via]] + least[via], out=least)
    return least

"""An instance on a grid of steps that leaves out downtime. Every rounding relaxes it.

A step is `width` units of uptime. Times and lengths are rounded down, and setups may pause.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bseq.search.arrays import Floats, Ints, column
from bseq.timing.instance import START, Instance, end_state

NO_JOB = -1


class Clock(NamedTuple):
    """By step: the least time and the latest shift of a start, and the same for an end."""

    soonest_start: Floats
    soonest_end: Floats
    latest_end: Floats
    start_shift: Ints
    end_shift: Ints


class Uptime:
    """How long the line has been up by each time, and back."""

    def __init__(self, instance: Instance) -> None:
        self._opens, closes = column(instance.shifts, "opens"), column(instance.shifts, "closes")
        self._lengths = closes - self._opens
        self._before = np.cumsum(self._lengths) - self._lengths
        self.total = int(self._lengths.sum())

    def by(self, time: ArrayLike) -> Ints:
        shift = np.maximum(0, np.searchsorted(self._opens, np.asarray(time), "right") - 1)
        return np.asarray(
            self._before[shift] + np.minimum(time - self._opens[shift], self._lengths[shift])
        )

    def clock(self, steps: int, width: int) -> Clock:
        def shift(uptime: Ints, starting: bool) -> Ints:
            return np.searchsorted(self._before[1:], uptime, "right" if starting else "left")

        def time(uptime: Ints, starting: bool) -> Floats:
            return np.asarray(uptime + (self._opens - self._before)[shift(uptime, starting)], float)

        least, slack = np.arange(steps) * width, width - 1
        times = time(least, True), time(least, False), time(least + 2 * slack, False)
        return Clock(*times, shift(least + slack, True), shift(least, False))


class Grid:
    """A job that is shorter than a step is not `priced`: it only offers its class as a detour.

    `instance` holds arrays. `first` and `last` are the steps in which each job may start.
    """

    def __init__(self, instance: Instance, width: int = 1) -> None:
        self.instance, self.width, self.uptime = instance, width, Uptime(instance)
        self.horizon = self.uptime.total // width
        self.state, self.optional = (column(instance.jobs, key) for key in ("state", "optional"))
        self.states = end_state(instance) + 1
        self.length = np.minimum(np.asarray(instance.duration[0]) // width, self.horizon + 1)
        self.priced = self.length > 0
        self.needed = self.priced & ~self.optional
        self.chains: list[list[int]] = [[] for _ in range(self.states)]
        for job in np.flatnonzero(self.priced)[:: -1 if instance.backward else 1].tolist():
            self.chains[self.state[job]].append(job)
        self.chained = np.array([instance.ordered and all(self.needed[c]) for c in self.chains])
        self.follower = np.full(len(self.length), NO_JOB)
        for state in np.flatnonzero(self.chained):
            self.follower[self.chains[state][:-1]] = self.chains[state][1:]
        first, last = self._windows()
        self.first = first // width
        self.last = np.maximum(np.where(self.priced, last // width, -1), self.first - 1)
        time = self._with_detours(instance.setup_time[0])
        self.forbidden = time > self.uptime.total
        self.forbidden[START, -1] = self.needed.any()
        self.setup = np.where(self.forbidden, 0, time).astype(np.int64) // width
        self.changeover = [
            np.where(self.forbidden, 0, self._with_detours(by_line[0]))
            for by_line in instance.changeover
        ]

    def _with_detours(self, matrix: ArrayLike) -> Floats:
        least = np.where(np.asarray(self.instance.forbidden[0]), np.inf, np.asarray(matrix))
        for via in np.unique(self.state[~self.priced]):
            np.minimum(least, least[:, via, None] + least[via], out=least)
        least[START, -1] = 0
        return least

    def _windows(self) -> tuple[Ints, Ints]:
        instance, duration = self.instance, np.asarray(self.instance.duration[0])
        soonest_end, latest_start, latest_end = _within_caps(instance)
        by = self.uptime.by
        first = np.maximum(by(column(instance.jobs, "release")), by(soonest_end) - duration)
        last = np.minimum(by(latest_start), by(latest_end) - duration)
        for chain in self.chains if instance.ordered else ():
            pairs = list(pairwise(chain))
            for job, follower in pairs:
                if self.needed[job]:
                    first[follower] = max(first[follower], first[job] + duration[job])
            for job, follower in reversed(pairs):
                if self.needed[follower]:
                    last[job] = min(last[job], last[follower] - duration[job])
        return first, last

    def ordered_pairs(self) -> Ints:
        """Pairs of priced jobs, of which the first must run, and before the second."""
        pairs = [pair for chain in self.chains if self.instance.ordered for pair in pairwise(chain)]
        pairs += np.asarray(self.instance.precedences).tolist()
        kept = [(one, other) for one, other in pairs if self.needed[one] and self.priced[other]]
        return np.array(kept, np.int64).reshape(-1, 2)


def _within_caps(instance: Instance) -> tuple[Ints, Ints, Ints]:
    """The soonest end, latest start and latest end at which no job breaks a cap on its own."""
    due, target, arrival, deadline = (
        column(instance.jobs, key) for key in ("due", "target", "arrival", "deadline")
    )
    soonest_end, latest_start, latest_end = 0 * deadline, deadline.copy(), deadline.copy()
    for cap in range(1, len(instance.weights)):
        weights, rates = np.asarray(instance.weights)[cap], instance.rates[cap]
        most, delay, early = weights["most"], column(rates, "delay"), column(rates, "early")
        for latest, date, rate in (
            (latest_start if instance.backward else latest_end, due, delay),
            (latest_end, due, weights["max_lateness"]),
            (latest_end, due, (most + 1) * (weights["late"] > most)),
            (latest_end, arrival, weights["flow"]),
            (latest_end, 0, weights["makespan"]),
        ):
            np.minimum(latest, date + most // np.maximum(1, rate), out=latest, where=rate > 0)
        soonest = target - most // np.maximum(1, early)
        np.maximum(soonest_end, soonest, out=soonest_end, where=early > 0)
    return soonest_end, latest_start, latest_end

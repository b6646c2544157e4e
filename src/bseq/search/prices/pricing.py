"""A Lagrangian bound from the time-indexed flow.

Drop the rule that each job runs once, and pay a price for each run instead. What is left is a
shortest path through time. Any prices give a bound; the volume algorithm looks for the best.
"""

from itertools import pairwise
from math import ceil
from time import monotonic

import numpy as np

from bseq.backends.protocol import Bound, Exhausted, Link, Returned
from bseq.modelling.estimates import Estimates, Prices
from bseq.modelling.views import one_way
from bseq.search.arrays import Floats, as_arrays, column, records
from bseq.search.prices.paths import ANY_JOB, NEVER, Network, Window, shortest_path
from bseq.timing.instance import Instance, end_state

_PATIENCE = 250
_LARGEST_ENTRY = 2**29
_FINEST_SCALE = 64


class Pricing:
    def __init__(self, instance: Instance, link: Link) -> None:
        self.way, self.link, self.arrays = one_way(instance), link, as_arrays(instance)
        self.network = self._network(instance)
        self.dearest = 10.0 * (self.way.goal.ceiling + 1)
        self.highest = np.where(self.way.optional, self.way.goal.rejection, self.dearest)

    def _network(self, instance: Instance) -> Network:
        way, estimates = self.way, Estimates(self.way)
        jobs, steps, states = len(way.duration), way.horizon + 1, end_state(instance)
        chained = way.ordered and not any(way.optional)
        first = [job.release for job in instance.jobs]
        for chain in way.chains if chained else ():
            for job, follower in pairwise(chain):
                first[follower] = max(first[follower], first[job] + way.duration[job])
        alone = (len(way.chains[job_class]) == 1 for job_class in way.job_class)
        windows = records(Window, jobs)
        column(windows, "first")[:] = first
        column(windows, "last")[:] = np.subtract(estimates.latest_end, way.duration)
        column(windows, "follower")[:] = (
            estimates.after if chained else [jobs if one else ANY_JOB for one in alone]
        )
        entering, leaving = np.full((2, steps + 1, states), NEVER)
        return Network(windows, np.full((steps + 1, jobs + 1), NEVER), entering, leaving)

    def relaxed(self, price: Floats) -> tuple[float, Floats]:
        """The bound under these prices, and how often its path runs each job."""
        runs = np.zeros(len(price))
        path = shortest_path(self.arrays, self.network, price, runs)
        if all(self.way.optional) and path > 0:
            path, runs = 0.0, 0 * runs
        # Less what rounding may have added.
        return path + float(price.sum() - 1e-11 * np.abs(price).sum()), runs

    def run(self, seconds: float, tables: bool) -> None:
        price, bound = self._ascend(np.zeros(len(self.way.duration)), seconds)
        if bound > self.way.goal.ceiling:
            self.link.send(Exhausted(None))
            return
        self.link.send(Bound(bound))
        if tables:
            self.link.send(Returned(self._tables(price)))

    def _ascend(self, price: Floats, seconds: float) -> tuple[Floats, int]:
        bound, average = self.relaxed(price)
        deadline = monotonic() + seconds
        pace, memory, failures = 0.1, 0.1, 0
        history, told, told_at = [bound], -1, 0.0
        # A bound above the cost of any schedule shows that there is none.
        while (now := monotonic()) < deadline and bound < self.way.goal.ceiling + 1:
            best = self.link.best.cost if self.link.best else None
            if best is not None and bound > best - 0.99:
                break
            direction = 1 - average
            direction[(price >= self.highest) & (direction > 0)] = 0
            if (length := float(direction @ direction)) < 1e-9:
                break
            goal = 1.1 * bound + 10 if best is None else max(best, 1.01 * bound)
            trial = np.clip(
                price + pace * (goal - bound) / length * direction, -self.dearest, self.highest
            )
            value, runs = self.relaxed(trial)
            # Mix the new path into the average so as to shorten the direction most.
            change = average - runs
            share = -float(direction @ change) / max(float(change @ change), 1e-9)
            average -= min(memory, max(memory / 10, share)) * change
            if value > bound:
                pace = min(2.0, pace * (1.1 if direction @ (1 - runs) >= 0 else 1.0))
                price, bound, failures = trial, value, 0
            elif (failures := failures + 1) % 10 == 0:
                pace = max(1e-4, pace * 0.66)
            history.append(bound)
            if len(history) % 100 == 0 and bound - history[-100] < 0.01 * bound:
                memory = max(0.01, memory / 2)
            if len(history) > _PATIENCE and bound - history[-_PATIENCE] < 2e-4 * bound + 1e-3:
                break
            if now > told_at + 0.5 and told < _whole(bound) <= self.way.goal.ceiling:
                told, told_at = _whole(bound), now
                self.link.send(Bound(told))
        return price, _whole(bound)

    def _tables(self, price: Floats) -> Prices:
        """In whole numbers, so that the dynamic program's bound suffers no rounding."""
        self.relaxed(price)
        costs, entry = self.network.to_go, np.array(self.way.goal.changeover)
        largest = np.abs(price).sum() + np.abs(costs[costs < NEVER / 2]).max() + entry.max() + 1
        if largest > _LARGEST_ENTRY:
            price, largest = 0 * price, _LARGEST_ENTRY
        scale = int(min(_FINEST_SCALE, _LARGEST_ENTRY // largest))
        whole = np.round(price * scale)
        np.asarray(self.arrays.changeover)[0] *= scale
        column(self.arrays.rates, "delay")[0] *= scale
        self.relaxed(whole)
        to_go = np.minimum(costs, 2 * _LARGEST_ENTRY).astype(np.int64)
        firsts, lasts = (column(self.network.windows, key).tolist() for key in ("first", "last"))
        windows = enumerate(zip(firsts, lasts, strict=True))
        return Prices(
            scale=scale,
            never=2 * _LARGEST_ENTRY,
            entry=(entry * scale).tolist(),
            price=whole.astype(np.int64).tolist(),
            first=firsts,
            to_go=[
                to_go[first : max(first, last + 1), job].tolist() for job, (first, last) in windows
            ],
        )


def _whole(bound: float) -> int:
    return max(0, ceil(bound - 1e-9 * abs(bound) - 1e-4))

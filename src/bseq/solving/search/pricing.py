"""A Lagrangian bound from the time-indexed flow.

Drop the rule that each job runs once, and pay a price for each run instead. What is left is a
shortest path through time. Any prices give a bound; the volume algorithm looks for the best.
"""

from math import ceil
from time import monotonic

import numpy as np

from bseq.backends.protocol import Bound, Exhausted, Link, Returned
from bseq.modelling.estimates import Estimates, Prices
from bseq.modelling.line import Line
from bseq.solving.grid_timing import uptime_by
from bseq.solving.search.arrays import REJECTION, Floats, arrays_of
from bseq.solving.search.paths import NEVER, shortest_path

_PATIENCE = 250
_LARGEST_ENTRY = 2**29
_FINEST_SCALE = 64


class Pricing:
    def __init__(self, line: Line, link: Link) -> None:
        self.line, self.link = line, link
        self.arrays = arrays_of(line)
        estimates, jobs, steps = Estimates(line), len(line.duration), line.horizon + 1
        chained = line.ordered and not any(line.optional)
        first = list(line.ready)
        for chain in line.chains if chained else ():
            for job in chain[:-1]:
                follower = estimates.after[job]
                first[follower] = max(first[follower], first[job] + line.duration[job])
        last = [
            end - length for end, length in zip(estimates.latest_end, line.duration, strict=True)
        ]
        # In a chain only the next job can follow at once; -1 lets any job of the class follow.
        alone = (len(line.chains[job_class]) == 1 for job_class in line.job_class)
        after = estimates.after if chained else [jobs if one else -1 for one in alone]
        self.windows = np.array([first, last, after], np.int64).T.copy()
        self.uptime = uptime_by(line.shifts, line.horizon)
        self.reached_at = np.searchsorted(self.uptime, np.arange(self.uptime[-1] + 1))
        self.to_go = np.full((steps + 1, jobs + 1), NEVER)
        self.by_class = np.full((2, steps + 1, len(line.chains)), NEVER)
        self.dearest = 10.0 * (line.goal.ceiling + 1)
        self.highest = np.where(line.optional, self.arrays.rates[0, :, REJECTION], self.dearest)

    def relaxed(self, price: Floats) -> tuple[float, Floats]:
        """The bound under these prices, and how often its path runs each job."""
        runs = np.zeros(len(price))
        path = shortest_path(
            *self.arrays, self.windows, self.uptime, self.reached_at, self.line.backward,
            price, self.to_go, self.by_class, runs,
        )  # fmt: skip
        if all(self.line.optional) and path > 0:
            path, runs = 0.0, 0 * runs
        # Less what rounding may have added.
        return path + float(price.sum() - 1e-11 * np.abs(price).sum()), runs

    def run(self, seconds: float, tables: bool) -> None:
        price, bound = self._ascend(np.zeros(len(self.line.duration)), seconds)
        if bound > self.line.goal.ceiling:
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
        while (now := monotonic()) < deadline and bound < self.line.goal.ceiling + 1:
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
            if now > told_at + 0.5 and told < _whole(bound) <= self.line.goal.ceiling:
                told, told_at = _whole(bound), now
                self.link.send(Bound(told))
        return price, _whole(bound)

    def _tables(self, price: Floats) -> Prices:
        """In whole numbers, so that the dynamic program's bound suffers no rounding."""
        self.relaxed(price)
        finite = self.to_go[self.to_go < NEVER / 2]
        largest = np.abs(price).sum() + np.abs(finite).max() + self.arrays.changeover[0].max() + 1
        if largest > _LARGEST_ENTRY:
            price, largest = 0 * price, _LARGEST_ENTRY
        scale = int(min(_FINEST_SCALE, _LARGEST_ENTRY // largest))
        whole = np.round(price * scale)
        self.arrays.changeover[0] *= scale
        self.arrays.rates[0] *= scale
        self.relaxed(whole)
        to_go = np.minimum(self.to_go, 2 * _LARGEST_ENTRY).astype(np.int64)
        windows = [(int(first), int(last)) for first, last, _ in self.windows]
        return Prices(
            scale=scale,
            never=2 * _LARGEST_ENTRY,
            entry=self.arrays.changeover[0].astype(np.int64).tolist(),
            price=whole.astype(np.int64).tolist(),
            first=[first for first, _ in windows],
            to_go=[to_go[a : max(a, b + 1), job].tolist() for job, (a, b) in enumerate(windows)],
        )


def _whole(bound: float) -> int:
    return max(0, ceil(bound - 1e-9 * abs(bound) - 1e-4))

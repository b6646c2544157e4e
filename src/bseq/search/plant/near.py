"""The rounds of a replan. Each begins from the old plan, and charges for every job that it moves.

Heat lets a line hand its work to others, and also shuffles whatever is free to shuffle. A charge
in step with the heat pins the rest down. How firm a pin pays depends on the mishap and on the old
plan, so short rounds try each way, and the best way gets a long one.
"""

from collections.abc import Sequence
from itertools import count
from math import inf
from typing import Any, NamedTuple

import numpy as np

from bseq.backends.protocol import Found, Link
from bseq.search.annealing.rounds import PATIENCE, UPHILL_SHARES, WORK_A_SECOND
from bseq.search.annealing.steering import BATCH_WORK
from bseq.search.calls import Nearness
from bseq.search.plant.stages import PlantAnnealing, eased, stage_at
from bseq.timing.instance import NO_JOB, NOT_PLANNED, Instance, Rates, Weights


class Way(NamedTuple):
    """Its first `heat`, and its `pin` for each moved job, are shares of an ordinary first heat."""

    heat: float
    pin: float
    eases: bool = True


_WAYS = (Way(0.4, 0.25, eases=False), Way(1.4, 0.33), Way(1.2, 0.15), Way(1.0, 0.03))
# Under a cap on the moved jobs, a loose pin would let idle moves use it up.
_CAPPED_WAYS = (Way(1.3, 0.65, eases=False), Way(1.5, 1.0), _WAYS[1], _WAYS[3])
# After each round the pin is all but lifted, for the gains that are at hand.
_RELEASE, _RELEASE_SHARE = Way(0.03, 0.03, eases=False), 0.04
# The search counts costs in steps this much finer, so that a pin may be less than one step.
_FINER = 64
# Of a series of rounds: its first length in ordinary first rounds, and the share of each trial.
_FIRST_SERIES, _TRIAL_SHARE, _GAUGING_SHARE = 60, 0.055, 0.02
_BATCHES_A_ROUND, _BATCHES_TO_GAUGE, _LEAST_BATCH = 200, 80, 5_000
Score = tuple[float, float]


class NearAnnealing(PlantAnnealing):
    """It tells the best of each round, even if a wilder plan has cost less."""

    def __init__(
        self, near: Nearness, instance: Instance, seed: int, link: Link, by_work: bool = False
    ) -> None:
        self.near, self.guide = near, instance.weights[near.guide]
        self.own_pin = instance.weights[0].moved
        self.unpinned, self.has_plan = _guided(instance, near.guide), False
        super().__init__(_pinned(self.unpinned, 1), seed, link, by_work)

    def _start_from_shared(self) -> None:
        self.annealer.start_from(self.near.start)

    def run(self, end: float) -> None:
        ways = _CAPPED_WAYS if any(cap.moved for cap in self.unpinned.weights[1:]) else _WAYS
        for series in count():
            left, seconds = end - self.now(), _FIRST_SERIES * self.first_seconds * 2**series
            seconds = left if left < 3 * seconds else seconds
            self._gauge_heat(_GAUGING_SHARE * seconds)
            scores = [self._try(way, _TRIAL_SHARE * seconds) for way in ways]
            # Where no way has found a plan, the boldest is the likeliest to.
            best = scores.index(min(scores)) if self.has_plan else len(ways)
            way = ways[min(best + self.near.bolder, len(ways) - 1)]
            self._try(way, end - self.now() if seconds == left else 0.75 * seconds)
            if seconds == left:
                return

    def _gauge_heat(self, seconds: float) -> None:
        """That of an ordinary round, which heeds neither the old plan nor a cap."""
        free = _pinned(self.unpinned, 0)
        free = free._replace(weights=[one._replace(most=2**62) for one in free.weights])
        self.annealer.begin_under(free, self.near.start)
        self.annealer.go_on_under(eased(free, stage_at(0)))
        for _ in range(_BATCHES_TO_GAUGE):
            uphill = self.annealer.anneal(self.hot, _batch(seconds, _BATCHES_TO_GAUGE), 1e-9)
            change = min(2, UPHILL_SHARES[0] / (uphill or 1e-9)) ** 0.3
            self.hot = min(1e15, max(0.05 * _FINER, self.hot * change))

    def _try(self, way: Way, seconds: float) -> Score:
        found, score = self._walk(way, self.near.start, (1 - _RELEASE_SHARE) * seconds)
        if found is None:
            return score
        return min(score, self._walk(_RELEASE, found, _RELEASE_SHARE * seconds)[1])

    def _walk(self, way: Way, start: Found, seconds: float) -> tuple[Found | None, Score]:
        annealer, began = self.annealer, self.now()
        pin = max(1, _FINER * self.guide.moved, round(way.pin * self.hot))
        rules, now_in = _pinned(self.unpinned, pin), None
        annealer.begin_under(rules, start)
        while (gone := self.now() - began) < seconds:
            done, stage = gone / seconds, stage_at(gone / seconds)
            if way.eases and stage != now_in:
                annealer.go_on_under(eased(rules, now_in := stage))
            patience = PATIENCE / 100**done / (10 if self.has_plan else 1)
            heat = way.heat * self.hot * min(1, self._heat(done))
            annealer.anneal(heat, _batch(seconds, _BATCHES_A_ROUND), patience)
        if annealer.best_cost is None:
            return None, (inf, inf)
        found, self.has_plan = annealer.best(), True
        moved = self._moved(found)
        return found, self._report(found, (annealer.best_cost - pin * moved) // _FINER, moved)

    def _moved(self, found: Found) -> int:
        jobs, running, moved = self.unpinned.jobs, {NO_JOB, *found.order}, 0
        leaders = [NO_JOB] * len(self.unpinned.lines)
        for job, line in zip(
            found.order, found.placing.lines if found.placing else (), strict=True
        ):
            was_on, was_after = jobs[job].was_on, jobs[job].was_after
            while was_after not in running:
                was_after = jobs[was_after].was_after
            if was_on != NOT_PLANNED:
                moved += (was_on, was_after) != (line, leaders[line])
                leaders[line] = job
        return moved

    def _report(self, found: Found, cost: int, moved: int) -> Score:
        """`cost` is the guide's, less what that charges for moved jobs."""
        near, cost = self.near, cost + self.guide.moved * moved
        excess = max(0, cost - self.guide.most) if near.guide else 0
        if not excess:
            self.link.send(found._replace(cost=self.own_pin * moved if near.guide else cost))
        if near.guide:
            return excess, moved
        return (cost - near.least) * (1 + near.trifle * moved / self.jobs), moved


def _batch(seconds: float, batches: int) -> int:
    return min(BATCH_WORK, max(_LEAST_BATCH, int(seconds * WORK_A_SECOND / batches)))


def _guided(instance: Instance, guide: int) -> Instance:
    """With that sum as its goal, in finer steps. The other caps stay."""
    caps = [one for one in range(1, len(instance.weights)) if one != guide]

    def sums(table: Sequence[Any], finer: Any) -> list[Any]:
        return [finer, *(table[one] for one in caps)]

    weights = Weights(*(_FINER * amount for amount in instance.weights[guide]))
    rates = [Rates(*(_FINER * rate for rate in one)) for one in instance.rates[guide]]
    changeover, cleans = instance.changeover, instance.clean_charge
    return instance._replace(
        weights=sums(instance.weights, weights._replace(most=0)),
        rates=sums(instance.rates, rates),
        changeover=sums(changeover, _FINER * np.array(changeover[guide], np.int64)),
        clean_charge=sums(cleans, [_FINER * charge for charge in cleans[guide]]),
    )


def _pinned(instance: Instance, pin: int) -> Instance:
    goal, *caps = instance.weights
    return instance._replace(weights=[goal._replace(moved=pin), *caps])

"""Rounds of ruin and recreate, for plants whose goal is the longest load or the sum of loads."""

from itertools import pairwise
from math import inf
from time import monotonic

import numpy as np

from bseq.backends.found import plan_of
from bseq.backends.protocol import Found, Link
from bseq.search.annealing.pulse import EXPONENTIALS, GOAL, start_pulse
from bseq.search.annealing.rounds import WORK_A_SECOND
from bseq.search.annealing.steering import BATCH_WORK
from bseq.search.arrays import records
from bseq.search.compiling import bound_to, say_if_compiling
from bseq.search.plant.rebuilding import NO_LINE, Load, Loads, Status, rebuild
from bseq.timing.instance import START, Instance, end_state
from bseq.timing.plan import Placing

_LOAD_SHARE = 0.25
# A round cools between these shares of a job's usual harm.
_HOT, _COLD = 0.8, 0.1
_FIRST_SECONDS, _GROWTH = 0.1, 5
# Beyond this, several rounds do more than one longer round.
_LONGEST_SECONDS_A_PAIR = 1e-3
_PAUSE = 0.3


class Balancing:
    """No time may bind, and the goal is the makespan alone or has none. A ban is a huge load."""

    def __init__(self, instance: Instance, seed: int, link: Link, by_work: bool = False) -> None:
        say_if_compiling(rebuild, link)
        self.instance, self.link, self.by_work = instance, link, by_work
        self.search = _loads(instance, np.random.default_rng(seed))
        self.status, self.rebuild = self.search.status[0], bound_to(rebuild, self.search)
        self.told, self.told_at = _most_load(instance) + 1, -inf

    def now(self) -> float:
        return self.status.work / WORK_A_SECOND if self.by_work else monotonic()

    def run(self, end: float) -> None:
        assert self.link.best
        self._take(self.link.best)
        seconds, jobs = _FIRST_SECONDS, len(self.instance.jobs)
        while (left := end - self.now()) > 0:
            following = min(seconds * _GROWTH, max(1.0, _LONGEST_SECONDS_A_PAIR * jobs**2))
            self._round(left if left < seconds + following else seconds)
            seconds = following

    def _round(self, seconds: float) -> None:
        began, status = self.now(), self.status
        loads = [one.load for one in self.search.loads if one.load < self.told]
        usual = status.share * max(1, sum(loads) if loads else self.told) / len(self.instance.jobs)
        status.aim = inf
        while (done := (self.now() - began) / seconds) < 1:
            status.temperature = usual * _HOT * (_COLD / _HOT) ** done
            self.rebuild(BATCH_WORK)
            self._tell(_PAUSE)
        self._tell(0)

    def _take(self, found: Found) -> None:
        search, jobs = self.search, len(self.instance.jobs)
        for line, lane in enumerate(plan_of(found, self.instance)):
            one, order = search.loads[line], lane.order
            whole = [jobs, *order, jobs + 1]
            search.order[line, : len(whole)] = search.kept[line, : len(whole)] = whole
            changes = sum(search.between[line, a, b] for a, b in pairwise(search.state[whole]))
            one.size = one.kept_size = len(order)
            one.load = one.kept_load = changes + search.own[line, order].sum()

    def _tell(self, pause: float) -> None:
        if self.status.best_cost < self.told and self.now() >= self.told_at + pause:
            self.told, self.told_at = int(self.status.best_cost), self.now()
            orders = [self._best_order(line) for line in range(len(self.search.loads))]
            lines = [line for line, order in enumerate(orders) for _ in order]
            cost = self.told * (self.instance.weights[GOAL].makespan or 1)
            self.link.send(
                Found([j for order in orders for j in order], None, cost, Placing(lines))
            )

    def _best_order(self, line: int) -> list[int]:
        """Which of a class's places a job takes changes no load, so they go by date."""
        whole, state = self.search.best[line].tolist(), self.search.state
        order = whole[1 : whole.index(len(self.instance.jobs) + 1)]
        places = sorted(range(len(order)), key=lambda place: state[order[place]])
        return [job for _, job in sorted(zip(places, sorted(order), strict=True))]


def _most_load(instance: Instance) -> int:
    goal = instance.weights[GOAL]
    return goal.ceiling // (goal.makespan or 1)


def _loads(instance: Instance, random: np.random.Generator) -> Loads:
    jobs, lines, has_aim = (
        len(instance.jobs),
        len(instance.lines),
        bool(instance.weights[GOAL].makespan),
    )
    between = np.array(instance.setup_time if has_aim else instance.changeover[GOAL], np.float64)
    between[np.array(instance.forbidden, bool)] = _most_load(instance) + 1
    own = np.where(instance.may_run, np.array(instance.duration, np.float64) * has_aim, inf)
    lines_for = np.lexsort((random.random(own.T.shape), own.T))
    lines_for[np.take_along_axis(own.T, lines_for, 1) == inf] = NO_LINE
    status = records(Status, 1)
    start_pulse(status[0], random)
    status[0].has_aim, status[0].share = has_aim, _LOAD_SHARE
    order, kept, best = np.zeros((3, lines, jobs + 2), np.int64)
    return Loads(
        state=np.array([*(job.state for job in instance.jobs), START, end_state(instance)]),
        own=own,
        between=between,
        into=between.transpose(0, 2, 1).copy(),
        lines_for=np.ascontiguousarray(lines_for),
        order=order,
        kept=kept,
        best=best,
        loads=records(Load, lines),
        loose=np.zeros(jobs, np.int64),
        exponentials=random.standard_exponential(EXPONENTIALS),
        status=status,
    )

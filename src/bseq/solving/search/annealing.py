"""Simulated annealing on a line, in rounds of growing length."""

from itertools import count as count_from
from math import inf
from time import monotonic

import numpy as np

from bseq.backends.protocol import Found, Link
from bseq.modelling.line import Line
from bseq.solving.search import moves
from bseq.solving.search.arrays import arrays_of
from bseq.solving.search.moves import BEST, BEST_COST, JOB, PENALTY, TEMPERATURE, TRIAL

# A round starts so hot that this share of uphill moves would be taken. Rounds take turns, since
# a hot one can leave a poor valley and a cool one keeps a good one.
_SHARES_TAKEN = (0.015, 0.05, 0.025, 0.09, 0.008)
_COOLING = 12
_DRY_MOVES = 1500
_SECONDS_A_BATCH = 0.004
_FIRST_ROUND_SECONDS_A_JOB = 0.004


class Annealing:
    def __init__(self, line: Line, seed: int, link: Link) -> None:
        self.line, self.link = line, link
        self.seed = seed
        self.random = np.random.default_rng(seed)
        self.arrays = arrays_of(line)
        count, sums = len(line.duration), 1 + len(line.caps)
        both = (line.shifts, line.shifts.mirrored(line.horizon))
        self.shifts = [np.array([one.opens, one.closes], np.int64) for one in both]
        self.precedences = np.array(line.precedences, np.int64).reshape(-1, 2)
        waiting = any(any(one.early) for one in (line.goal, *line.caps))
        step = (-1 if line.backward else 1) if line.ordered else 0
        typical = 1 + int(np.mean(line.duration) + self.arrays.setup.mean())
        rules = [line.backward, waiting, step, line.horizon, typical, any(line.optional)]
        self.rules = np.array(rules, np.int64)
        self.places = np.zeros((3, count + 2, 7), np.int64)
        self.marks = np.zeros((count, 3), np.int64)
        self.heads = np.zeros(len(line.chains), np.int64)
        self.costs = np.zeros((2, count + 2, 1 + 2 * sums))
        self.totals = np.zeros((2, 1 + sums))
        self.heat = np.array([1.0, 1.0, inf, 0, 0, 0, 0])
        self.batch = 200
        self.told, self.told_at = inf, 0.0

    def _move(self, count: int, afresh: bool = False) -> None:
        dice = self.random.random((count, 5))
        dice[:, 4] = self.random.standard_exponential(count)
        moves.make_moves(
            *self.arrays, self.shifts[0], self.shifts[1], self.precedences, self.rules,
            self.places, self.marks, self.heads, self.costs, self.totals, self.heat, dice, afresh,
        )  # fmt: skip

    def restart_from(self, order: list[int]) -> None:
        """Start from an order. A job that it lacks is turned down, before the next of its class."""
        line, running = self.line, set(order)
        before: dict[int, list[int]] = {}
        last: list[int] = []
        for chain in line.chains:
            lacking: list[int] = []
            for job in chain:
                if job in running:
                    before[job], lacking = lacking, []
                else:
                    lacking.append(job)
            last += lacking
        whole = [one for job in order for one in (*before[job], job)] + last
        self.places[TRIAL, 1:-1, JOB] = whole
        self.marks[:, moves.SKIPPED] = [
            o and job not in running for job, o in enumerate(line.optional)
        ]
        self._move(1, afresh=True)

    def _best(self) -> Found:
        jobs, ends = self.places[BEST, 1:-1, JOB], self.places[BEST, 1:-1, moves.END]
        runs = self.marks[jobs, moves.BEST_SKIPPED] == 0
        return Found(jobs[runs].tolist(), ends[runs].tolist(), int(self.heat[BEST_COST]))

    def tell(self, pause: float) -> None:
        shared = self.link.best.cost if self.link.best else None
        is_news = self.heat[BEST_COST] < min(self.told, inf if shared is None else shared)
        if is_news and monotonic() >= self.told_at + pause:
            self.told, self.told_at = self.heat[BEST_COST], monotonic()
            self.link.send(self._best())

    def run(self, deadline: float | None) -> None:
        jobs = len(self.line.duration)
        self.restart_from(
            self.line.in_machine_order(self.link.best.order) if self.link.best else []
        )
        self.heat[PENALTY] = (1 + self.totals[0, 1] / jobs) / self.rules[moves.TYPICAL_TIME]
        # The referee needs a moment for the last schedule.
        end = inf if deadline is None else deadline - 0.15 - 3e-5 * jobs
        seconds = min(0.1 + _FIRST_ROUND_SECONDS_A_JOB * jobs, 60.0)
        for number in count_from():
            if (left := end - monotonic()) <= 0:
                return
            share = _SHARES_TAKEN[number and (number + self.seed) % len(_SHARES_TAKEN)]
            if left < 2 * seconds:
                seconds, share = left, min(share, 0.025)
            self._round(seconds, share)
            seconds *= 1.35
            shared = self.link.best
            if shared and shared.cost is not None and shared.cost < self.heat[BEST_COST]:
                self.restart_from(self.line.in_machine_order(shared.order))
            elif self.heat[BEST_COST] < inf:
                self.restart_from(self._best().order)

    def temperature_taking(self, share: float) -> float:
        heat, low, high = self.heat, -3.0, 17.0
        heat[moves.DRY_RUN] = 1
        for _ in range(9):
            middle = (low + high) / 2
            heat[TEMPERATURE], heat[moves.UPHILL], heat[moves.TAKEN] = 10**middle, 0, 0
            self._move(_DRY_MOVES)
            low, high = (
                (low, middle) if heat[moves.TAKEN] > share * heat[moves.UPHILL] else (middle, high)
            )
        heat[moves.DRY_RUN] = 0
        return float(10**high)

    def cool(self, hot: float, done: float) -> None:
        """One batch of moves, at this share of the way through a round. The last tenth freezes."""
        heat = self.heat
        heat[TEMPERATURE] = hot / _COOLING ** (done + max(0.0, 10 * done - 9))
        self._move(self.batch)
        penalty = heat[PENALTY] * (1.04 if heat[moves.VIOLATION] else 0.97)
        heat[PENALTY] = min(1e18, max(0.05 * hot / self.rules[moves.TYPICAL_TIME], penalty))

    def _round(self, seconds: float, share: float) -> None:
        began, pause = monotonic(), 0.2 + 1e-4 * len(self.line.duration)
        hot = self.temperature_taking(share)
        while (now := monotonic()) < began + seconds:
            self.cool(hot, (now - began) / seconds)
            speed = self.batch / max(monotonic() - now, 1e-5)
            self.batch = int(min(2 * self.batch, max(50, speed * _SECONDS_A_BATCH)))
            self.tell(pause)
        self.tell(0)

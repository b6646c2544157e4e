"""Simulated annealing on a line, in rounds of growing length."""

from math import exp, inf
from time import monotonic

import numpy as np

from bseq.backends.protocol import Found, Link
from bseq.modelling.line import Line
from bseq.solving.search import moves
from bseq.solving.search.arrays import arrays_of
from bseq.solving.search.moves import BEST, BEST_COST, JOB, PENALTY, TEMPERATURE, TRIAL

# The temperature is steered so that this share of uphill moves is taken, falling through a round.
_HOT, _COLD = 0.03, 0.0003
_SECONDS_A_BATCH = 0.004
_FIRST_ROUND_SECONDS_A_JOB = 0.004


class Annealing:
    def __init__(self, line: Line, seed: int, link: Link) -> None:
        self.line, self.link = line, link
        self.random = np.random.default_rng(seed)
        self.arrays = arrays_of(line)
        count, sums = len(line.duration), 1 + len(line.caps)
        mirror = line.shifts.mirrored(line.horizon)
        rows = [line.shifts.opens, line.shifts.closes, mirror.opens, mirror.closes]
        self.shifts = np.array(rows, np.int64)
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
        self.heat = np.array([1.0, 1.0, inf, 0, 0, 0])
        self.batch = 200
        self.told, self.told_at = inf, 0.0

    def _move(self, count: int, afresh: bool = False) -> None:
        moves.make_moves(
            *self.arrays, self.shifts, self.precedences, self.rules, self.places, self.marks,
            self.heads, self.costs, self.totals, self.heat, self.random.random((count, 5)), afresh,
        )  # fmt: skip

    def _take(self, order: list[int]) -> None:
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

    def _tell(self, pause: float) -> None:
        shared = self.link.best.cost if self.link.best else None
        is_news = self.heat[BEST_COST] < min(self.told, inf if shared is None else shared)
        if is_news and monotonic() >= self.told_at + pause:
            self.told, self.told_at = self.heat[BEST_COST], monotonic()
            self.link.send(self._best())

    def run(self, deadline: float | None) -> None:
        count = len(self.line.duration)
        self._take(self.line.in_machine_order(self.link.best.order) if self.link.best else [])
        scale = 1 + self.totals[0, 1] / count
        self.heat[TEMPERATURE], self.heat[PENALTY] = (
            0.02 * scale,
            3 * scale / self.rules[moves.TYPICAL_TIME],
        )
        # The referee needs a moment for the last schedule.
        end = inf if deadline is None else deadline - 0.15 - 3e-5 * count
        seconds = min(0.1 + _FIRST_ROUND_SECONDS_A_JOB * count, 60.0)
        while (left := end - monotonic()) > 0:
            self._round(left if left < 2.5 * seconds else seconds)
            seconds *= 1.6
            shared = self.link.best
            if shared and shared.cost is not None and shared.cost < self.heat[BEST_COST]:
                self._take(self.line.in_machine_order(shared.order))
            elif self.heat[BEST_COST] < inf:
                self._take(self._best().order)

    def _round(self, seconds: float) -> None:
        heat, began = self.heat, monotonic()
        pause = 0.2 + 1e-4 * len(self.line.duration)
        while (now := monotonic()) < began + seconds:
            wanted = _HOT * (_COLD / _HOT) ** ((now - began) / seconds)
            heat[moves.UPHILL] = heat[moves.TAKEN] = 0
            self._move(self.batch)
            speed = self.batch / max(monotonic() - now, 1e-5)
            self.batch = int(min(2 * self.batch, max(50, speed * _SECONDS_A_BATCH)))
            surplus = (heat[moves.TAKEN] - wanted * heat[moves.UPHILL]) / (
                wanted * heat[moves.UPHILL] + 3
            )
            heat[TEMPERATURE] = min(
                1e18, max(1e-3, heat[TEMPERATURE] * exp(-0.1 * min(surplus, 2)))
            )
            heat[PENALTY] = min(
                1e18, max(1e-3, heat[PENALTY] * (1.04 if heat[moves.VIOLATION] else 0.97))
            )
            self._tell(pause)
        self._tell(0)

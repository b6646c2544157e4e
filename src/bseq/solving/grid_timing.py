"""Timing an order where some terms want jobs early and others late: try every step of time."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from bseq.core.shifts import Shifts
from bseq.modelling.scaling import Scaled

Steps = NDArray[np.int64]


def uptime_by(shifts: Shifts[int], horizon: int) -> Steps:
    """How long the machine has been up by each step, from 0 to the horizon."""
    up = np.zeros(horizon + 1, np.int64)
    for opening, close in zip(shifts.opens, shifts.closes, strict=True):
        up[opening + 1 : close + 1] = 1
    return np.cumsum(up)


def cheapest_ends(
    scaled: Scaled, order: Sequence[int], earliest: Sequence[int], latest: Sequence[int]
) -> list[int]:
    """`earliest` and `latest` are the ends of two feasible timings, which enclose all others."""
    horizon, shifts = scaled.horizon, scaled.shifts
    up, steps = uptime_by(shifts, horizon), np.arange(horizon + 1)

    @cache
    def fits(length: int) -> NDArray[np.bool_]:
        """Whether one piece of work can end at each step."""
        can = np.zeros(horizon + 1, np.bool_)
        for opening, close in zip(shifts.opens, shifts.closes, strict=True):
            can[opening + length : close + 1] = True
        return can

    @cache
    def setup_start(length: int) -> Steps:
        return np.maximum.accumulate(np.where(fits(length), steps - length, -1))

    # For each job and end: the best end of the job before it.
    before: list[Steps] = []
    least, best_end, state = np.zeros(1), np.zeros(1, np.int64), 0
    first = 0
    for job, low, high in zip(order, earliest, latest, strict=True):
        ends, length = steps[low : high + 1], scaled.duration[job]
        starts, possible = ends - length, fits(length)[ends]
        if scaled.pausable[job]:
            starts, possible = np.searchsorted(up, up[ends] - length, "right") - 1, fits(1)[ends]
        free = setup_start(scaled.setup_time[state][scaled.job_class[job]])[np.maximum(starts, 0)]
        place = np.clip(free - first, 0, len(least) - 1)
        cost = np.where(possible & (free >= first), least[place] + _cost(scaled, job, ends), np.inf)
        before.append(best_end[place].astype(np.int32))
        state, first = scaled.job_class[job], low
        if len(before) == len(order):
            teardown = scaled.setup_time[state][0]
            over = np.minimum.accumulate(np.where(fits(teardown), steps, horizon)[::-1])[::-1]
            cost += float(scaled.goal.weights.get("makespan", 0)) * over[ends + teardown]
        least = np.minimum.accumulate(cost)
        improves = np.concatenate(([True], least[1:] < least[:-1]))
        best_end = np.maximum.accumulate(np.where(improves, ends, 0))

    chosen = [int(best_end[-1])]
    for place_in_order in range(len(order) - 1, 0, -1):
        chosen.append(int(before[place_in_order][chosen[-1] - earliest[place_in_order]]))
    return chosen[::-1]


def _cost(scaled: Scaled, job: int, ends: Steps) -> NDArray[np.float64]:
    def weight(term: str) -> float:
        return float(scaled.goal.weights.get(term, 0))

    lateness = np.maximum(0, ends - scaled.due[job])
    earliness = np.maximum(0, scaled.target[job] - ends)
    return np.asarray(
        weight("earliness") * scaled.earliness_rate[job] * earliness
        + weight("tardiness") * scaled.tardiness_rate[job] * lateness
        + weight("late_jobs") * (lateness > 0)
        + weight("flow_time") * ends
    )

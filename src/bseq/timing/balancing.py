"""Timing an order where some terms want jobs early and others late: try every step of time."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from bseq.timing.instance import START, Instance, end_state
from bseq.timing.shifts import Span, shift_at
from bseq.timing.step import Cursor, run_until, setup_before, tear_down

Steps = NDArray[np.int64]
Costs = NDArray[np.float64]
# A setup, and the work after it, as late as they can be before a limit.
Placing = Callable[[int], tuple[Span, Span]]


def cheapest_ends(
    instance: Instance, line: int, order: Sequence[int], earliest: list[int], latest: list[int]
) -> list[int]:
    """`earliest` and `latest` are the ends of two feasible timings, which enclose all others."""
    states = [START, *(instance.jobs[job].state for job in order)]
    stages: list[tuple[Placing, Span, Callable[[Steps], Costs]]] = [
        (partial(_job, instance, line, state, job), Span(low, high), partial(_cost, instance, job))
        for job, state, low, high in zip(order, states, earliest, latest, strict=False)
    ]
    if weight := np.float64(instance.weights[0].makespan):
        cursors = (Cursor(ends[-1], states[-1], 0) for ends in (earliest, latest))
        window = Span(*(tear_down(instance, line, cursor).end for cursor in cursors))
        stages.append(
            (partial(_teardown, instance, line, states[-1]), window, lambda t: weight * t)
        )

    # For each stage and end: the best end of the stage before it.
    before: list[NDArray[np.int32]] = []
    least, best_end, first = np.zeros(1), np.zeros(1, np.int64), 0
    for placing, window, cost_at in stages:
        ends, free = (
            np.arange(window.start, window.end + 1),
            _free_by(instance, line, placing, window),
        )
        place = np.clip(free - first, 0, len(least) - 1)
        least = np.minimum.accumulate(np.where(free >= first, least[place] + cost_at(ends), np.inf))
        before.append(best_end[place].astype(np.int32))
        improves = np.concatenate(([True], least[1:] < least[:-1]))
        best_end, first = np.maximum.accumulate(np.where(improves, ends, 0)), window.start

    chosen = [int(best_end[-1])]
    for stage in range(len(stages) - 1, 0, -1):
        chosen.append(int(before[stage][chosen[-1] - stages[stage][1].start]))
    return chosen[::-1][: len(order)]


def _job(instance: Instance, line: int, state: int, job: int, limit: int) -> tuple[Span, Span]:
    work = run_until(instance, line, job, limit)
    cursor = Cursor(work.start, instance.jobs[job].state, work.end)
    return setup_before(instance, line, state, cursor), work


def _teardown(instance: Instance, line: int, state: int, limit: int) -> tuple[Span, Span]:
    setup = setup_before(instance, line, state, Cursor(limit, end_state(instance), limit))
    return setup, Span(setup.end, setup.end)


def _free_by(instance: Instance, line: int, placing: Placing, window: Span) -> Steps:
    """For each end in the window, when the line must be free; -1 where nothing can end.

    Work slides evenly until a piece of it meets the opening of its shift, so the step is asked
    only there.
    """
    free, limit = np.full(window.end - window.start + 1, -1), window.end
    while limit >= window.start:
        setup, work = placing(limit)
        if work.end < window.start:
            break
        setup_slides = setup.end == work.start
        sliding = (*work, *setup) if setup_slides else work
        room = min(t - instance.shifts[shift_at(instance, line, t)].opens for t in sliding)
        slides = np.arange(min(max(1, room), work.end - window.start + 1))
        free[work.end - window.start - slides] = setup.start - slides * setup_slides
        limit = work.end - len(slides)
    return free


def _cost(instance: Instance, job: int, ends: Steps) -> Costs:
    facts, rates, weights = instance.jobs[job], instance.rates[0][job], instance.weights[0]
    lateness, earliness = np.maximum(0, ends - facts.due), np.maximum(0, facts.target - ends)
    return np.asarray(
        float(rates.early) * earliness
        + float(rates.delay) * lateness
        + float(weights.late) * (lateness > 0)
        + float(weights.flow) * ends
    )

"""The best times for a given order of jobs."""

from collections.abc import Sequence

from bseq.core.downtime import windows_by
from bseq.core.layout import lay_out, start_of
from bseq.core.numbers import Number
from bseq.core.schedule import Schedule
from bseq.core.shifts import Shifts
from bseq.modelling.scaling import Scaled

_LARGEST_GRID = 20_000_000


def schedule_of(scaled: Scaled, order: Sequence[int], ends: Sequence[int]) -> Schedule:
    problem = scaled.problem
    horizon = scaled.time(max([scaled.horizon, *ends]))
    shifts: Shifts[Number] = Shifts.between(windows_by(problem.downtime, horizon), horizon)
    timed = ((scaled.jobs[job], scaled.time(end)) for job, end in zip(order, ends, strict=True))
    return lay_out(problem, ((job, start_of(job, end, shifts), end) for job, end in timed), shifts)


def ends_from_backward(scaled: Scaled, order: Sequence[int], clocks: Sequence[int]) -> list[int]:
    """A backward line's clock stops at each job's start."""
    ends = []
    for job, clock in zip(order, clocks, strict=True):
        start, length = scaled.horizon - clock, scaled.duration[job]
        pauses = scaled.pausable[job]
        ends.append(scaled.shifts.earliest(start, length, True)[1] if pauses else start + length)
    return ends


def earliest_ends(
    scaled: Scaled, order: Sequence[int], not_before: Sequence[int] = ()
) -> list[int]:
    """Every job as soon as it can be. Deadlines are left to the referee."""
    shifts, ends = scaled.shifts, []
    clock = state = 0
    for place, job in enumerate(order):
        length, pauses = scaled.duration[job], scaled.pausable[job]
        if setup := scaled.setup_time[state][scaled.job_class[job]]:
            clock = shifts.earliest(clock, setup)[1]
        clock = max(clock, scaled.release[job])
        if not_before:
            start, end = shifts.latest(not_before[place], length, pauses)
            clock = max(clock, start + (end < not_before[place]))
        clock, state = shifts.earliest(clock, length, pauses)[1], scaled.job_class[job]
        ends.append(clock)
    return ends


def latest_ends(scaled: Scaled, order: Sequence[int], limits: Sequence[int]) -> list[int]:
    shifts, ends = scaled.shifts, []
    clock, state = scaled.horizon, 0
    for job, limit in zip(reversed(order), reversed(limits), strict=True):
        if setup := scaled.setup_time[scaled.job_class[job]][state]:
            clock = shifts.latest(clock, setup)[0]
        clock, end = shifts.latest(min(clock, limit), scaled.duration[job], scaled.pausable[job])
        state = scaled.job_class[job]
        ends.append(end)
    return ends[::-1]


def times_exactly(scaled: Scaled) -> bool:
    """Whether `best_ends` is sure to be the best timing."""
    task = scaled.task
    return not task.pulls_both_ways or not (
        task.caps_timing
        or "max_lateness" in task.terms
        or len(scaled.jobs) * scaled.horizon > _LARGEST_GRID
    )


def best_ends(scaled: Scaled, order: Sequence[int], quickly: bool = False) -> list[int]:
    """No job waits without gain. An order that cannot be met gets its earliest ends."""
    earliest = earliest_ends(scaled, order)
    if "earliness" not in scaled.task.terms or not order:
        return earliest
    latest = latest_ends(scaled, order, [scaled.deadline[job] for job in order])
    if any(map(int.__gt__, earliest, latest)):
        return earliest
    if scaled.task.pulls_both_ways:
        if not quickly and times_exactly(scaled):
            from bseq.solving.grid_timing import cheapest_ends

            return cheapest_ends(scaled, order, earliest, latest)
        # Wait only where it makes no job later than its due date.
        limits = zip(order, earliest, latest, strict=True)
        latest = latest_ends(scaled, order, [min(b, max(a, scaled.due[j])) for j, a, b in limits])
    wanted = [
        min(end, scaled.target[job]) if scaled.earliness_rate[job] else 0
        for job, end in zip(order, latest, strict=True)
    ]
    return earliest_ends(scaled, order, [max(0, end) for end in wanted])

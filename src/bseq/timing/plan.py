"""Every decided time of a schedule, in whole steps."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from bseq.timing.instance import START, Instance
from bseq.timing.shifts import Span
from bseq.timing.step import (
    Cursor,
    first_cursor,
    run_from,
    run_until,
    setup_after,
    setup_before,
    tear_down,
)


class Run(NamedTuple):
    job: int
    setup: Span
    work: Span
    clean: Span | None = None


class Lane(NamedTuple):
    """What one line does, in order."""

    runs: list[Run]
    teardown: Span

    @property
    def order(self) -> list[int]:
        return [run.job for run in self.runs]

    @property
    def ends(self) -> list[int]:
        return [run.work.end for run in self.runs]


# A lane for each line. A job that is in none is turned down.
Plan = Sequence[Lane]
NO_CLEAN = -1


class Placing(NamedTuple):
    """What a plant's schedule decides besides an order and its ends.

    For each job of the order: its line, and the starts of its setup and of the clean before that.
    For each line, the start of its teardown. What is None is left to `lane_of`.
    """

    lines: list[int]
    setups: list[int] | None = None
    cleans: list[int] | None = None
    teardowns: list[int] | None = None

    def by_line(self, values: Iterable[int], lines: int) -> list[list[int]]:
        """A value for each job of the order, parted among so many lines."""
        parted: list[list[int]] = [[] for _ in range(lines)]
        for value, line in zip(values, self.lines, strict=True):
            parted[line].append(value)
        return parted


def lane_of(instance: Instance, line: int, work: Iterable[tuple[int, Span]]) -> Lane:
    """Place each setup as late as it fits, and the teardown as soon. No job is moved or checked."""
    runs, last = [], first_cursor(instance, line)
    for job, span in work:
        state = instance.jobs[job].state
        setup = setup_before(instance, line, last.state, Cursor(span.start, state, span.end))
        runs.append(Run(job, setup, span))
        last = Cursor(span.end, state, span.start)
    return Lane(runs, tear_down(instance, line, last))


def lane_by_ends(instance: Instance, line: int, order: Sequence[int], ends: Sequence[int]) -> Lane:
    spans = (ending_at(instance, line, job, end) for job, end in zip(order, ends, strict=True))
    return lane_of(instance, line, zip(order, spans, strict=True))


def lane_from_mirror(instance: Instance, line: int, order: list[int], clocks: list[int]) -> Lane:
    """In the mirror, jobs come from the last to the first, and the clock stops at their starts."""
    starts = zip(order[::-1], (instance.horizon - clock for clock in clocks[::-1]), strict=True)
    return lane_of(
        instance, line, ((job, starting_at(instance, line, job, t)) for job, t in starts)
    )


def with_setups_at(instance: Instance, line: int, lane: Lane, starts: Iterable[int | None]) -> Lane:
    """The lane with each setup that takes time moved to its given start, if it has one."""
    runs, state = [], START
    for run, start in zip(lane.runs, starts, strict=True):
        before, state = state, instance.jobs[run.job].state
        length = instance.setup_time[line][before][state]
        if start is not None and length:
            span = setup_after(instance, line, Cursor(start, before, start), state)
            run = run._replace(setup=span if span.start == start else Span(start, start + length))
        runs.append(run)
    return lane._replace(runs=runs)


def with_cleans_at(instance: Instance, line: int, lane: Lane, starts: Iterable[int]) -> Lane:
    length, runs = instance.lines[line].clean_time, []
    for run, start in zip(lane.runs, starts, strict=True):
        runs.append(run if start == NO_CLEAN else run._replace(clean=Span(start, start + length)))
    return lane._replace(runs=runs)


def with_teardown_at(instance: Instance, line: int, lane: Lane, start: int) -> Lane:
    length = lane.teardown.end - lane.teardown.start
    if not length:
        return lane
    state = instance.jobs[lane.runs[-1].job].state if lane.runs else START
    span = tear_down(instance, line, Cursor(start, state, start))
    return lane._replace(teardown=span if span.start == start else Span(start, start + length))


def placed(plan: Plan) -> tuple[list[int], list[int], Placing]:
    runs = [run for lane in plan for run in lane.runs]
    placing = Placing(
        lines=[line for line, lane in enumerate(plan) for _ in lane.runs],
        setups=[run.setup.start for run in runs],
        cleans=[run.clean.start if run.clean else NO_CLEAN for run in runs],
        teardowns=[lane.teardown.start for lane in plan],
    )
    return [run.job for run in runs], [run.work.end for run in runs], placing


def plan_as_placed(
    instance: Instance, order: Sequence[int], ends: Sequence[int], placing: Placing
) -> Plan:
    plan = []
    for line, own in enumerate(placing.by_line(range(len(order)), len(instance.lines))):
        lane = lane_by_ends(instance, line, [order[at] for at in own], [ends[at] for at in own])
        if placing.setups:
            lane = with_setups_at(instance, line, lane, [placing.setups[at] for at in own])
        if placing.cleans:
            lane = with_cleans_at(instance, line, lane, [placing.cleans[at] for at in own])
        if placing.teardowns:
            lane = with_teardown_at(instance, line, lane, placing.teardowns[line])
        plan.append(lane)
    return plan


def ending_at(instance: Instance, line: int, job: int, end: int) -> Span:
    """A time at which the job cannot end stays as it is, for the referee to name."""
    span = run_until(instance, line, job, end)
    return span if span.end == end else Span(end - instance.duration[line][job], end)


def starting_at(instance: Instance, line: int, job: int, start: int) -> Span:
    span = run_from(instance, line, job, start)
    return span if span.start == start else Span(start, start + instance.duration[line][job])

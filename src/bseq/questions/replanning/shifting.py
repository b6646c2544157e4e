"""A problem of one line, and its schedules, with time 0 moved."""

from dataclasses import replace
from datetime import timedelta

from bseq.core.clock import Clock
from bseq.core.numbers import Number, simplest
from bseq.core.problem import Job, Problem
from bseq.core.schedule import Schedule, Slot


def starting_at(problem: Problem, origin: Number) -> Problem:
    """What was `origin` becomes time 0. Its clock still reads as the user's does."""

    def sooner(time: Number | None) -> Number | None:
        return None if time is None else simplest(time - origin)

    def job(one: Job) -> Job:
        return replace(
            one,
            deadline=sooner(one.deadline),
            due=sooner(one.due),
            fixed=sooner(one.fixed),
            release=simplest(one.release - origin),
            not_before=max(0, simplest(one.not_before - origin)),
            not_after=sooner(one.not_after),
        )

    stops = (
        replace(stop, start=simplest(stop.start - origin), end=simplest(stop.end - origin))
        for stop in problem.downtime
        if stop.every or stop.end > origin
    )
    start = problem.clock.start
    clock = Clock(start + timedelta(hours=float(origin))) if start else Clock(zero=origin)
    return replace(problem, jobs=tuple(map(job, problem.jobs)), downtime=tuple(stops), clock=clock)


def later_by(schedule: Schedule, delay: Number) -> Schedule:
    """It has no cleans, or else the delay is 0."""

    def slot(one: Slot) -> Slot:
        setup_start, start, end = (
            simplest(t + delay) for t in (one.setup_start, one.start, one.end)
        )
        return replace(one, setup_start=setup_start, start=start, end=end)

    teardowns = (replace(one, start=simplest(one.start + delay)) for one in schedule.teardowns)
    return Schedule(tuple(map(slot, schedule.slots)), schedule.rejected, tuple(teardowns))

"""`fixed`: a job starts exactly then. A replan may also hold a job within limits of its own."""

from collections.abc import Collection, Hashable, Iterator
from dataclasses import replace

from bseq.core.errors import Fault, Location
from bseq.core.numbers import Number
from bseq.core.problem import Job, Problem
from bseq.core.rules.rule import Demand, Dice, PlainRule
from bseq.core.timeline import Timeline, broken
from bseq.timing.instance import Instance, WholeJob
from bseq.timing.step import deadline_on


class Fixed(PlainRule):
    """To the methods it is a release, and a deadline at the end that follows from it."""

    name = "fixed"
    description = "fixed starts"
    only_restricts = True

    def uses(self, problem: Problem) -> Iterator[Location | None]:
        return (job.origin for job in problem.jobs if any(True for _ in _limits(job)))

    def shape(self, instance: Instance) -> Instance:
        def dated(job: int, facts: WholeJob) -> WholeJob:
            lines = (line for line, may_run in enumerate(instance.may_run) if may_run[job])
            return facts._replace(deadline=max(deadline_on(instance, at, job) for at in lines))

        jobs = [dated(job, one) if one.fixed else one for job, one in enumerate(instance.jobs)]
        return instance._replace(jobs=jobs)

    def check(self, timeline: Timeline) -> Iterator[Fault]:
        at = timeline.at
        for job, slot, *_ in timeline.visits:
            starts = f"job {job.name} starts at {at(slot.start)}"
            if job.fixed is not None and slot.start != job.fixed:
                yield broken(f"{starts}, but is fixed at {at(job.fixed)}", job.origin)
            if job.not_before > 0 and slot.start < job.not_before:
                yield broken(f"{starts}, but must wait until {at(job.not_before)}", job.origin)
            if job.not_after is not None and slot.end > job.not_after:
                ends = f"job {job.name} ends at {at(slot.end)}"
                yield broken(f"{ends}, but may not pass {at(job.not_after)}", job.origin)

    def dates(self, problem: Problem) -> Iterator[Number]:
        return (time for job in problem.jobs for time in _limits(job))

    def demands(self, problem: Problem) -> Iterator[Demand]:
        for job in problem.jobs:
            limits = {
                "is fixed to start at": job.fixed,
                "must wait for a job that is kept, until": job.not_before or None,
                "may get no later than": job.not_after,
            }
            at = problem.clock.moment
            if said := [f"{what} {at(time)}" for what, time in limits.items() if time is not None]:
                yield Demand(job.name, f"job {job.name} {' and '.join(said)}", job.origin)

    def without(self, problem: Problem, keys: Collection[Hashable]) -> Problem:
        jobs = (
            replace(job, fixed=None, not_before=0, not_after=None) if job.name in keys else job
            for job in problem.jobs
        )
        return replace(problem, jobs=tuple(jobs))

    def sample(self, problem: Problem, dice: Dice) -> Problem:
        chosen = dice.random.choice(problem.jobs)
        fixed = replace(chosen, fixed=max(0, chosen.release) + dice.time(0, dice.reach // 3))
        return replace(problem, jobs=tuple(fixed if j is chosen else j for j in problem.jobs))


def _limits(job: Job) -> Iterator[Number]:
    return (t for t in (job.fixed, job.not_before or None, job.not_after) if t is not None)

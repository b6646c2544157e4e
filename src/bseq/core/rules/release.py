"""A job starts no sooner than its release; its setup may."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from bseq.core.errors import Fault, Location
from bseq.core.numbers import Number
from bseq.core.problem import Problem
from bseq.core.rules.rule import Dice, PlainRule
from bseq.core.timeline import Timeline, broken


class Release(PlainRule):
    name = "release"
    description = "release dates"
    only_restricts = True

    def uses(self, problem: Problem) -> Iterator[Location | None]:
        return (job.origin for job in problem.jobs if job.earliest_start > 0)

    def check(self, timeline: Timeline) -> Iterator[Fault]:
        for job, slot, *_ in timeline.visits:
            if job.release > 0 and slot.start < job.release:
                early = f"starts at {timeline.at(slot.start)}, before its release"
                yield broken(f"job {job.name} {early} {timeline.at(job.release)}", job.origin)

    def dates(self, problem: Problem) -> Iterable[Number]:
        return (job.release for job in problem.jobs if job.release > 0)

    def sample(self, problem: Problem, dice: Dice) -> Problem:
        jobs = (
            replace(job, release=dice.time(0, dice.reach // 2)) if dice.chance(0.5) else job
            for job in problem.jobs
        )
        return replace(problem, jobs=tuple(jobs))

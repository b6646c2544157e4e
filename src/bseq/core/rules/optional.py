"""Every job runs, unless it is optional: then it may be turned down, at its penalty."""

from collections.abc import Iterator
from dataclasses import replace

from bseq.core.errors import Fault, Location
from bseq.core.problem import Problem
from bseq.core.rules.rule import Dice, PlainRule
from bseq.core.timeline import Timeline, broken


class Optional(PlainRule):
    name = "optional"
    description = "optional jobs"

    def uses(self, problem: Problem) -> Iterator[Location | None]:
        return (job.origin for job in problem.jobs if job.optional)

    def check(self, timeline: Timeline) -> Iterator[Fault]:
        for job in timeline.problem.jobs:
            if job.name not in timeline.place and not job.optional:
                yield broken(f"job {job.name} is missing, and is not optional", job.origin)

    def sample(self, problem: Problem, dice: Dice) -> Problem:
        jobs = (
            replace(job, penalty=dice.random.randint(0, 30)) if dice.chance(0.5) else job
            for job in problem.jobs
        )
        return replace(problem, jobs=tuple(jobs))

"""A job should end by its due date. Missing it breaks nothing: the lateness terms price it."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from bseq.core.errors import Location
from bseq.core.numbers import Number
from bseq.core.problem import Job, Problem
from bseq.core.rules.rule import Dice, PlainRule


class Due(PlainRule):
    name = "due"
    description = "due dates"

    def uses(self, problem: Problem) -> Iterator[Location | None]:
        return (job.origin for job in problem.jobs if job.due is not None)

    def dates(self, problem: Problem) -> Iterable[Number]:
        return (job.due for job in problem.jobs if job.due is not None)

    def sample(self, problem: Problem, dice: Dice) -> Problem:
        def dated(job: Job) -> Job:
            due, rate = dice.time(2, dice.reach), dice.random.randint(0, 5)
            deadline = job.deadline if dice.chance(0.5) else None
            return replace(job, due=due, tardiness=rate, deadline=deadline)

        return replace(
            problem, jobs=tuple(dated(j) if dice.chance(0.8) else j for j in problem.jobs)
        )

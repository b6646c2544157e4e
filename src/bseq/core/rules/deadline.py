"""A job ends by its deadline. That is the paper's own rule, so every method takes it."""

from collections.abc import Iterable, Iterator

from bseq.core.errors import Fault
from bseq.core.numbers import Number
from bseq.core.problem import Problem
from bseq.core.rules.rule import PlainRule
from bseq.core.timeline import Timeline, broken


class Deadline(PlainRule):
    name = "deadline"
    description = "deadlines"
    only_restricts = True

    def check(self, timeline: Timeline) -> Iterator[Fault]:
        for job, slot, *_ in timeline.visits:
            if job.deadline is not None and slot.end > job.deadline:
                late = f"ends at {timeline.at(slot.end)}, after its deadline"
                yield broken(f"job {job.name} {late} {timeline.at(job.deadline)}", job.origin)

    def dates(self, problem: Problem) -> Iterable[Number]:
        return (job.deadline for job in problem.jobs if job.deadline is not None)

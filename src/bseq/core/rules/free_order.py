"""On a line, the jobs of a class run in the order of their dates, unless the order is free."""

from collections.abc import Collection, Hashable, Iterable, Iterator
from dataclasses import replace

from bseq.core.errors import Fault, Location
from bseq.core.problem import Job, Problem
from bseq.core.rules.rule import Demand, Dice, PlainRule
from bseq.core.timeline import Timeline, broken


class FreeOrder(PlainRule):
    name = "free_order"
    description = "free order inside classes"

    def uses(self, problem: Problem) -> Iterator[Location | None]:
        return (None for chain in problem.chains.values() if problem.free_order and len(chain) > 1)

    def check(self, timeline: Timeline) -> Iterator[Fault]:
        problem, place = timeline.problem, timeline.place
        # The past had its own order, and a promise is for whichever place is best.
        exempt = problem.past.jobs | problem.past.promised if problem.past else ()
        for name, chain in () if problem.free_order else problem.chains.items():
            last_on: dict[int, Job] = {}
            for job in (job for job in chain if job.name in place and job.name not in exempt):
                line = timeline.visits[place[job.name]].line
                first, last_on[line] = last_on.get(line, job), job
                if place[first.name] > place[job.name]:
                    message = f"job {job.name} runs before job {first.name}"
                    yield broken(f"{message}, against the order of class {name}", job.origin)

    def demands(self, problem: Problem) -> Iterable[Demand]:
        text = 'the jobs of a class run in the order of their dates ("order free" lifts this)'
        return () if problem.free_order else [Demand(None, text)]

    def without(self, problem: Problem, keys: Collection[Hashable]) -> Problem:
        return replace(problem, free_order=True)

    def sample(self, problem: Problem, dice: Dice) -> Problem:
        return replace(problem, free_order=True)

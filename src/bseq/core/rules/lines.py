"""Several lines: each job runs whole on one that may take it."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from bseq.core.errors import Fault, Location
from bseq.core.numbers import Number
from bseq.core.plant import Line
from bseq.core.problem import Job, Problem
from bseq.core.rules.downtime import sample_stop
from bseq.core.rules.holds import Holds
from bseq.core.rules.rule import Dice, Rule
from bseq.core.timeline import Timeline, broken


class Lines(Rule):
    name = "lines"
    description = "several lines"
    earlier_is_never_worse = exact_on_coarse_grid = makes_a_plant = True

    def uses(self, problem: Problem) -> Iterator[Location | None]:
        return (line.origin for line in problem.lines[1:])

    def check(self, timeline: Timeline) -> Iterator[Fault]:
        for job, slot, _, line in timeline.visits:
            if job.time_on(line) is None:
                yield broken(f"job {job.name} cannot run on line {slot.line}", job.origin)

    def other_times(self, problem: Problem) -> Iterable[Number]:
        # The lines' own views share the jobs, and have no lines.
        return (t for job in (problem.jobs if problem.lines else ()) for t in job.times if t)

    def sample(self, problem: Problem, dice: Dice) -> Problem:
        names = ["north", "south", "west"][: dice.random.choice([2, 2, 3])]

        def timed(job: Job) -> Job:
            times = [dice.random.choice([job.time, dice.time(1, 8), None]) for _ in names]
            times[dice.random.randrange(len(names))] = job.time
            return replace(job, time=min(t for t in times if t is not None), times=tuple(times))

        def sooner(job: Job) -> Job:
            cut = min(job.deadline or 0, dice.time(0, dice.reach // 3))
            return replace(job, deadline=job.deadline and job.deadline - cut)

        jobs = tuple(sooner(timed(job) if dice.chance(0.7) else job) for job in problem.jobs)
        lines = tuple(_sample_line(name, problem, dice) for name in names)
        return replace(problem, jobs=jobs, lines=lines)


def _sample_line(name: str, problem: Problem, dice: Dice) -> Line:
    """It has only such things of its own as the problem has in general."""
    holds = Holds()
    line = Line(
        name, downtime=(sample_stop(dice),) if problem.downtime and dice.chance(0.5) else ()
    )
    if dice.chance(0.5):
        return line
    kept = {pair: setup for pair, setup in problem.setups.items() if dice.chance(0.5)}
    seen = replace(problem, setups={pair: dice.setup() for pair in problem.setups} | kept)
    if not holds.statement(problem):
        return replace(line, setups=seen.setups)
    held = holds.sample_statement(problem, dice)
    return replace(line, setups=holds.stated(seen, held).setups, statements=(held,))

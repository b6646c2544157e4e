"""Several lines: each job runs whole on one that may take it."""

from collections.abc import Collection, Hashable, Iterable, Iterator
from dataclasses import replace

from bseq.core.errors import Fault, Location
from bseq.core.numbers import Number
from bseq.core.plant import Line
from bseq.core.problem import Job, Problem
from bseq.core.rules.downtime import sample_stop
from bseq.core.rules.holds import Holds
from bseq.core.rules.rule import Demand, Dice, Rule
from bseq.core.timeline import Timeline, broken
from bseq.core.words import listed


def lines_for(problem: Problem, job: Job) -> tuple[int, ...]:
    return tuple(line for line in range(len(problem.line_names)) if job.time_on(line) is not None)


def longest_time(job: Job) -> Number:
    return max(filter(None, job.times), default=job.time)


def also_on(job: Job, lines: Collection[int]) -> Job:
    """Where it could not run, it is as slow as on its slowest line."""
    times = (
        longest_time(job) if t is None and at in lines else t for at, t in enumerate(job.times)
    )
    return replace(job, times=tuple(times)) if lines else job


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

    def demands(self, problem: Problem) -> Iterator[Demand]:
        """One for a class whose jobs all have the same lines, and else one for each job."""
        for name, chain in problem.chains.items() if problem.lines else ():
            alike = len(chain) > 1 and len({lines_for(problem, job) for job in chain}) == 1
            for jobs in [chain] if alike else [(job,) for job in chain]:
                if None in jobs[0].times:
                    lines = listed([problem.lines[at].name for at in lines_for(problem, jobs[0])])
                    who = f"class {name}" if alike else f"job {jobs[0].name}"
                    yield Demand(who, f"{who} can run only on {lines}", jobs[0].origin)

    def without(self, problem: Problem, keys: Collection[Hashable]) -> Problem:
        def freed(job: Job) -> Job:
            is_free = f"job {job.name}" in keys or f"class {job.job_class}" in keys
            return also_on(job, range(len(problem.lines))) if is_free else job

        return replace(problem, jobs=tuple(map(freed, problem.jobs)))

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

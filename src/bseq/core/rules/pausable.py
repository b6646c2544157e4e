"""A pausable job may stop for downtime, and goes on right after it."""

from collections.abc import Iterator
from dataclasses import replace

from bseq.core.errors import Location
from bseq.core.problem import Job, Problem
from bseq.core.rules.downtime import Stops
from bseq.core.rules.rule import Dice, Rule


class Pausable(Rule):
    name = "pausable"
    description = "pausable jobs"
    earlier_is_never_worse = mirrors = True

    def uses(self, problem: Problem) -> Iterator[Location | None]:
        return (job.origin for job in problem.jobs if job.pausable and problem.downtime)

    def lets_pause(self, problem: Problem, job: Job | None) -> bool:
        return job is not None and job.pausable and (job.time > 0 or any(job.times))

    def gains_between_steps(self, problem: Problem, pulls_both_ways: bool) -> bool:
        """A job may wait out a stop to be less early, and then end ever sooner after it."""
        first_stop = min(stop.start for seen in problem.by_line for stop in seen.downtime)
        waiting = (job for job in problem.jobs if self.lets_pause(problem, job) and job.earliness)
        return pulls_both_ways and any((job.target or 0) > first_stop for job in waiting)

    def sample(self, problem: Problem, dice: Dice) -> Problem:
        jobs = tuple(replace(job, pausable=dice.chance(0.5)) for job in problem.jobs)
        return replace(problem if problem.downtime else Stops().sample(problem, dice), jobs=jobs)

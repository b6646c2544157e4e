"""What a solve returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import takewhile
from typing import Literal, NamedTuple

from bseq.core.errors import Fault
from bseq.core.numbers import Number
from bseq.core.problem import Problem
from bseq.core.schedule import Solution

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


def relative_gap(objective: Number | None, bound: Number | None) -> float | None:
    if objective is None or bound is None:
        return None
    return float(Fraction(objective - bound) / objective) if objective else 0.0


def open_level(costs: Sequence[Number], others: Sequence[Number]) -> int:
    """The first level at which the two differ, or else the last."""
    alike = takewhile(lambda pair: pair[0] == pair[1], zip(costs[:-1], others, strict=False))
    return len(list(alike))


def ranked_gap(costs: Sequence[Number], bounds: Sequence[Number]) -> float | None:
    level = open_level(costs, bounds)
    return relative_gap(costs[level], bounds[level]) if costs and level < len(bounds) else None


@dataclass(frozen=True)
class Progress:
    """The state of a running solve. `objective` is None until there is a schedule to price."""

    seconds: float
    objective: Number | None
    bound: Number | None
    gap: float | None = None


class Placed(NamedTuple):
    line: str | None
    start: Number
    end: Number


class Promise(NamedTuple):
    """The earliest end found for a job, and whether it is proven that none is earlier."""

    job: str
    end: Number
    proven: bool


@dataclass(frozen=True)
class Changes:
    """What a replan has changed. Names are in the order of the new plan, or else of the old."""

    added: tuple[str, ...]
    removed: tuple[str, ...]
    moved: tuple[str, ...]
    newly_late: tuple[str, ...]
    # Each level of the old plan, at today's prices and less the jobs that have left the problem.
    objectives_before: tuple[Number, ...]
    # Where the old plan had each of its jobs.
    before: Mapping[str, Placed] = field(repr=False, hash=False)
    # Whether it is proven that no plan which is as cheap moves fewer jobs.
    fewest_moved: bool = False
    promise: Promise | None = None


@dataclass(frozen=True)
class Outcome:
    """`model` and `backend` found the schedule; `bound_model` gave the bound or the proof."""

    problem: Problem
    status: Status
    solution: Solution | None = field(default=None, repr=False)
    bound: Number | None = None
    model: str = ""
    backend: str = ""
    bound_model: str | None = None
    seconds: float = 0.0
    compile_seconds: float | None = None
    solve_seconds: float | None = None
    interrupted: bool = False
    # Why no schedule exists, where that is plain without a solver.
    reason: str = ""
    # Doubts about the problem, and solvers that failed on the way.
    warnings: tuple[Fault, ...] = ()
    # For the ranked levels after the first. Each holds while those before it are at their bounds.
    later_bounds: tuple[Number, ...] = ()
    # Set where the status and the bounds hold only for times that are whole multiples of it.
    step: Number | None = None
    # Of a replan that has a schedule. Its problem has the `past`.
    changes: Changes | None = field(default=None, repr=False)

    @property
    def objective(self) -> Number | None:
        return self.solution.objective if self.solution else None

    @property
    def bounds(self) -> tuple[Number, ...]:
        return () if self.bound is None else (self.bound, *self.later_bounds)

    @property
    def open_level(self) -> int:
        """The first level whose cost is above its bound, counted from 0, or else the last."""
        return open_level(self.solution.objectives if self.solution else (), self.bounds)

    @property
    def gap(self) -> float | None:
        return ranked_gap(self.solution.objectives if self.solution else (), self.bounds)


@dataclass(frozen=True)
class Listing:
    """Several schedules: all sequences, or a Pareto front. `outcome` holds the cheapest."""

    outcome: Outcome
    solutions: tuple[Solution, ...]
    complete: bool
    # The two terms, if this is a front.
    front: tuple[str, ...] = ()
    # For each solution, if this is a replan.
    changes: tuple[Changes, ...] = ()


@dataclass(frozen=True)
class Requirement:
    """One part of a conflict, in a planner's words."""

    text: str
    file: str | None = None
    line: int | None = None


@dataclass(frozen=True)
class Conflict:
    summary: str
    jobs: tuple[str, ...]
    requirements: tuple[Requirement, ...]
    minimal: bool


class Opening(NamedTuple):
    """A job may also run on a line, where it takes so long."""

    job: str
    line: str
    time: Number


@dataclass(frozen=True)
class Repair:
    """A change that was solved and gives a schedule. `least` says that none smaller does."""

    deadlines: tuple[tuple[str, Number], ...] = ()
    dropped: tuple[str, ...] = ()
    least: bool = False
    # Jobs that may pause for downtime.
    pausable: tuple[str, ...] = ()
    # A line to add to the file.
    statement: str = ""
    # The size of a larger crew.
    crew: int = 0
    openings: tuple[Opening, ...] = ()
    # A variant's own, to take out.
    constraints: tuple[Requirement, ...] = ()

    def extension(self, problem: Problem) -> Number:
        return sum(new - (problem.job_named[job].deadline or 0) for job, new in self.deadlines)


@dataclass(frozen=True)
class Explanation:
    outcome: Outcome
    conflict: Conflict | None = None
    repairs: tuple[Repair, ...] = ()


@dataclass(frozen=True)
class Review:
    """A given schedule, priced even where it breaks rules. `best` is what optimising found."""

    problem: Problem
    given: Solution
    broken: tuple[Fault, ...]
    timed_here: bool
    best: Outcome | None = None
    warnings: tuple[Fault, ...] = ()
    # What was left out of the schedule's table, and is plainly no job.
    remarks: tuple[Fault, ...] = ()
    # What is `broken` is of the times that bseq added, and it had no time to try all others.
    undecided: bool = False

    @property
    def saving_level(self) -> int:
        """The first level at which the two schedules differ, counted from 0."""
        best = self.best.solution if self.best else None
        return open_level(self.given.objectives, best.objectives) if best else 0

    @property
    def saving(self) -> Number | None:
        if self.best is None or self.best.solution is None or not self.given.objectives:
            return None
        level = self.saving_level
        return self.given.objectives[level] - self.best.solution.objectives[level]

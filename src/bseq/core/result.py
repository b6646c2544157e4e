"""What a solve returns."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from bseq.core.errors import Fault
from bseq.core.numbers import Number
from bseq.core.problem import Problem
from bseq.core.schedule import Solution

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


def relative_gap(objective: Number | None, bound: Number | None) -> float | None:
    if objective is None or bound is None:
        return None
    return float(Fraction(objective - bound) / objective) if objective else 0.0


@dataclass(frozen=True)
class Progress:
    """The state of a running solve. `objective` is None until there is a schedule to price."""

    seconds: float
    objective: Number | None
    bound: Number | None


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
    # Solvers that failed on the way.
    warnings: tuple[Fault, ...] = ()

    @property
    def objective(self) -> Number | None:
        return self.solution.objective if self.solution else None

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.bound)


@dataclass(frozen=True)
class Listing:
    """Several schedules: all sequences, or a Pareto front. `outcome` holds the cheapest."""

    outcome: Outcome
    solutions: tuple[Solution, ...]
    complete: bool
    # The two terms, if this is a front.
    front: tuple[str, ...] = ()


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


@dataclass(frozen=True)
class Repair:
    """A change that was solved and gives a schedule. `least` says that none smaller does."""

    deadlines: tuple[tuple[str, Number], ...] = ()
    dropped: tuple[str, ...] = ()
    least: bool = False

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

    @property
    def saving(self) -> Number | None:
        if self.best is None or self.best.objective is None or self.given.objective is None:
            return None
        return self.given.objective - self.best.objective

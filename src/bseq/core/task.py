"""One question for a solver: a problem, a single sum to minimise, and limits of bseq's own."""

from dataclasses import dataclass
from functools import cached_property
from math import inf

from bseq.core.features import live_terms
from bseq.core.objective import WeightedSum
from bseq.core.problem import Cap, Problem

# No job is better off for ending later under these, nor for ending sooner under earliness.
HASTENING_TERMS = frozenset({"makespan", "tardiness", "late_jobs", "max_lateness", "flow_time"})
DATE_CAPS = (("makespan",), ("max_lateness",))
_SUMS_OF_TIMES = {"earliness", *HASTENING_TERMS} - {"late_jobs"}


@dataclass(frozen=True)
class Task:
    """`limits` serve ranked objectives and fronts. Unlike a user's caps, every model takes them."""

    problem: Problem
    goal: WeightedSum | None
    limits: tuple[Cap, ...] = ()

    @property
    def caps(self) -> tuple[Cap, ...]:
        return (*self.problem.caps, *self.limits)

    @cached_property
    def terms(self) -> frozenset[str]:
        """The terms that count, in the goal or under a cap, and can be other than 0."""
        sums = [cap.amount for cap in self.caps] + ([self.goal] if self.goal else [])
        return frozenset(live_terms(self.problem, (term for one in sums for term in one.terms)))

    @property
    def pulls_both_ways(self) -> bool:
        """Whether neither all-early nor all-late is the best timing of a sequence."""
        return "earliness" in self.terms and not self.terms.isdisjoint(HASTENING_TERMS)

    @property
    def caps_timing(self) -> bool:
        capped = {term for cap in self.caps for term in cap.amount.terms} & self.terms
        return not capped.isdisjoint({"earliness", *HASTENING_TERMS})

    @property
    def limits_both_ways(self) -> bool:
        """Whether a limit may hold a job back between two dates of the problem."""
        return self.pulls_both_ways and any(map(self._trades, self.limits))

    @cached_property
    def between_steps(self) -> bool:
        """Whether a schedule off the grid of the problem's times may beat every one on it."""
        if not self.pulls_both_ways:
            return False
        problem = self.problem
        # However soon after a stop a paused job ends, it could have ended sooner still.
        first_stop = min((stop.start for stop in problem.downtime), default=inf)
        waits = (job.target for job in problem.jobs if job.pausable and job.time and job.earliness)
        return any(map(self._trades, problem.caps)) or any((t or 0) > first_stop for t in waits)

    def _trades(self, cap: Cap) -> bool:
        """A cap on one latest time is only a date. One on a sum of times can bind anywhere."""
        is_date = cap in self.problem.caps and cap.amount.terms in DATE_CAPS
        return not is_date and not _SUMS_OF_TIMES.isdisjoint(self.terms & {*cap.amount.terms})

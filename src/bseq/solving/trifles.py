"""A replan's race, which does not reshuffle a plan for a trifle."""

from typing import NamedTuple

from bseq.core.objective import MOVED
from bseq.core.result import Outcome
from bseq.core.schedule import Solution
from bseq.core.task import Task
from bseq.modelling.scaling import Scaled
from bseq.solving.board import Levels
from bseq.solving.budget import Budget
from bseq.solving.methods import Method
from bseq.solving.race import Race
from bseq.timing.plan import Plan


class Entry(NamedTuple):
    solution: Solution
    source: Method
    retimable: tuple[Scaled, Plan] | None


class CalmRace(Race):
    """Short of a proof, its outcome may be a calmer schedule than the cheapest.

    Each counts as its cost above the bound, and `trifle` times that more if it moved every job.
    """

    def __init__(self, task: Task, budget: Budget, levels: Levels, trifle: float) -> None:
        super().__init__(task, budget, levels)
        self.trifle = trifle
        # No schedule has been both as cheap and as calm as one of these.
        self.front: list[Entry] = []

    def _keep(
        self,
        solution: Solution,
        source: Method,
        retimable: tuple[Scaled, Plan] | None,
        wins_ties: bool = False,
    ) -> None:
        super()._keep(solution, source, retimable, wins_ties)
        if not any(self._is_no_worse(one.solution, solution) for one in self.front):
            self.front = [e for e in self.front if not self._is_no_worse(solution, e.solution)]
            self.front.append(Entry(solution, source, retimable))

    def _is_no_worse(self, one: Solution, other: Solution) -> bool:
        return self.value(one) <= self.value(other) and one.terms[MOVED] <= other.terms[MOVED]

    def _weight(self, entry: Entry) -> tuple[float, float]:
        moved, jobs = float(entry.solution.terms[MOVED]), len(self.task.problem.jobs)
        above = float(self.value(entry.solution) - (self.bound or 0))
        return above * (1 + self.trifle * moved / jobs), moved

    def outcome(self) -> Outcome:
        if self.front and self.trifle:
            self.best, self.source, self._retimable = min(self.front, key=self._weight)
        return super().outcome()

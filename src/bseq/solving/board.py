"""The best schedule and bound for one task. Nothing gets here unchecked."""

from collections.abc import Callable, Sequence
from math import floor

from bseq.backends.protocol import Found
from bseq.core.errors import SolverError
from bseq.core.evaluate import evaluate
from bseq.core.numbers import Number, exact_text, simplest
from bseq.core.schedule import Solution
from bseq.core.task import Task
from bseq.modelling.orders import best_plan, retimed
from bseq.modelling.scaling import Scaled
from bseq.solving.methods import Method
from bseq.timing.plan import Plan

Levels = Callable[[Number], tuple[Number, ...]]


def one_level(value: Number) -> tuple[Number, ...]:
    return (simplest(value),)


class Board:
    """Values are in the units of the task's goal. `levels` parts one by the objective's."""

    def __init__(self, task: Task, levels: Levels = one_level) -> None:
        self.task, self.levels = task, levels
        self.best: Solution | None = None
        self.source = self.prover = Method()
        self.bound: Number | None = None
        self.infeasible = False
        self.reason = ""
        # When set, it gets every solution, and "infeasible" means that none is left.
        self.collect: Callable[[Solution], None] | None = None
        self._retimable: tuple[Scaled, Plan] | None = None

    def value(self, solution: Solution) -> Number:
        return self.task.goal.value(solution.terms) if self.task.goal else 0

    @property
    def settled(self) -> bool:
        if self.infeasible or self.best is None or self.collect:
            return self.infeasible
        return self.task.goal is None or self.bound == self.value(self.best)

    @property
    def bounds(self) -> tuple[Number, ...]:
        return () if self.bound is None or self.infeasible else self.levels(self.bound)

    def best_for(self, scaled: Scaled) -> Found | None:
        """The best schedule in the order of time, for a solver that works in these units."""
        if self.best is None:
            return None
        schedule = self.best.schedule
        placing = scaled.placing(schedule) if self.task.is_plant else None
        cost = floor(self.value(self.best) / scaled.unit)
        return Found(*scaled.order_and_ends(schedule), cost, placing)

    def offer(
        self, source: Method, scaled: Scaled, orders: Sequence[Sequence[int]], quickly: bool = True
    ) -> bool:
        """Try an order for each line at its best timing, and say whether that is feasible."""
        return self.offer_plan(source, scaled, best_plan(scaled, orders, quickly))

    def offer_plan(self, source: Method, scaled: Scaled, plan: Plan) -> bool:
        solution, broken = self._judge(scaled, plan)
        if not broken:
            self._keep(solution, source, (scaled, plan))
        return not broken

    def adopt(self, source: Method, solution: Solution) -> None:
        """One that has passed the referee for this problem, and keeps the task's limits."""
        self._keep(solution, source, None)

    def accept(
        self, source: Method, scaled: Scaled, plan: Plan, cost: int | None, retimable: bool
    ) -> None:
        """A solver's schedule, which must be sound and cost what the solver said."""
        solution, broken = self._judge(scaled, plan)
        if not broken and cost is not None and self.task.goal:
            said, true = cost * scaled.unit, self.value(solution)
            if said != true:
                broken = [f"it costs {exact_text(true)}, but the solver said {exact_text(said)}"]
        if broken:
            message = f"{source} returned a schedule that the referee refuses"
            raise SolverError(f"{message}: {'; '.join(broken[:3])}", "the model is at fault")
        self._keep(solution, source, (scaled, plan) if retimable else None, source.proves)
        if self.collect:
            self.collect(solution)

    def raise_bound(self, source: Method, value: Number, complete: bool = False) -> None:
        """A `complete` search takes the credit for a bound that was known already."""
        if self.task.goal and source.may_prove(self.task):
            if self.bound is None or value > self.bound or (complete and value == self.bound):
                self.bound, self.prover = value, source
            self._check_claims()

    def declare_infeasible(self, source: Method, reason: str = "") -> None:
        if source.may_prove(self.task):
            self.infeasible, self.prover, self.reason = True, source, reason
            self._check_claims()

    def retime(self) -> None:
        """Give the best order its best timing, in which no job waits without gain."""
        if self._retimable:
            scaled, plan = self._retimable
            tidy, broken = self._judge(scaled, retimed(scaled, plan))
            if not broken:
                self._keep(tidy, self.source, None, wins_ties=True)

    def _judge(self, scaled: Scaled, plan: Plan) -> tuple[Solution, list[str]]:
        problem, schedule = self.task.problem, scaled.schedule(plan)
        verdict = evaluate(problem, schedule)
        broken = [fault.message for fault in verdict.broken]
        broken += (
            f"not {cap}" for cap in self.task.limits if cap.amount.value(verdict.terms) > cap.most
        )
        return Solution(schedule, verdict.terms, problem.objective.values(verdict.terms)), broken

    def _keep(
        self,
        solution: Solution,
        source: Method,
        retimable: tuple[Scaled, Plan] | None,
        wins_ties: bool = False,
    ) -> None:
        gain = self.value(self.best) - self.value(solution) if self.best else 1
        # A search for a later level may happen on a better value of an earlier one.
        if gain == 0 and self.best and solution.objectives != self.best.objectives:
            wins_ties = solution.objectives < self.best.objectives
        if gain > 0 or (gain == 0 and wins_ties):
            self.best, self.source, self._retimable = solution, source, retimable
            self._check_claims()

    def _check_claims(self) -> None:
        if self.best is None or self.collect:
            return
        if self.infeasible or (self.bound is not None and self.bound > self.value(self.best)):
            claim = "that no schedule exists" if self.infeasible else "a bound above that cost"
            raise SolverError(f"{self.source} found a schedule, but {self.prover} claims {claim}")

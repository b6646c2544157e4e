"""The exact front of two terms."""

from dataclasses import replace

from bseq.backends.standby import solvers_on_standby
from bseq.core.evaluate import evaluate
from bseq.core.objective import Objective, WeightedSum
from bseq.core.problem import Cap, Problem
from bseq.core.result import Listing
from bseq.core.schedule import Solution
from bseq.core.task import Task
from bseq.modelling.scaling import Scaled
from bseq.questions.variant_advice import with_variant_advice
from bseq.solving.budget import Budget, Choices
from bseq.solving.solve import on_whole_steps, solve


@solvers_on_standby()
def pareto_front(
    problem: Problem, terms: tuple[str, str], choices: Choices, budget: Budget
) -> Listing:
    """Take the best in the first term, then the best of those that are better in the second."""
    first, second = map(WeightedSum.of, terms)
    ranked = replace(problem, objective=Objective((first, second)))
    step = Scaled(Task(ranked, second)).costs.units[terms[1]]
    front: list[Solution] = []
    outcome = solve(ranked, choices, budget)
    last = outcome
    while last.status == "optimal" and last.solution:
        front.append(last.solution)
        most = last.solution.terms[terms[1]] - step
        if most < 0 or budget.spent:
            break
        last = solve(ranked, choices, budget, [Cap(second, most)])
    complete = last.status == "infeasible" or (bool(front) and not front[-1].terms[terms[1]])
    if not front and outcome.solution:
        front.append(outcome.solution)
    solutions = tuple(_at_own_objective(problem, one) for one in front)
    outcome = replace(
        on_whole_steps(outcome, front=True) if front else outcome,
        problem=problem,
        status=("optimal" if complete else "feasible") if front else outcome.status,
        solution=min(solutions, key=lambda one: one.objectives, default=None),
        bound=None,
        later_bounds=(),
        seconds=budget.elapsed,
        interrupted=budget.stop.is_set(),
        warnings=tuple(dict.fromkeys((*outcome.warnings, *last.warnings))),
    )
    return Listing(with_variant_advice(outcome, choices, budget), solutions, complete, terms)


def _at_own_objective(problem: Problem, point: Solution) -> Solution:
    """It may name a term that the front has not counted."""
    terms = evaluate(problem, point.schedule).terms
    return replace(point, terms=terms, objectives=problem.objective.values(terms))

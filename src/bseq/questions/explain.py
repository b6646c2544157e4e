"""Why a problem has no schedule, and what would give it one."""

from dataclasses import replace
from functools import cache

from bseq.backends.standby import solvers_on_standby
from bseq.core.errors import Fault
from bseq.core.objective import SATISFY
from bseq.core.problem import Problem
from bseq.core.result import Conflict, Explanation, Repair
from bseq.core.task import Task
from bseq.core.words import printable
from bseq.questions import allowances, concessions
from bseq.questions.conflicts import find_conflict
from bseq.questions.variant_advice import (
    FEASIBLE_ITSELF,
    solve_itself,
    unread_options,
    variant_of,
    verdict_on,
)
from bseq.solving.budget import Budget, Choices
from bseq.solving.solve import solve


@solvers_on_standby()
def explain(problem: Problem, choices: Choices, budget: Budget) -> Explanation:
    # Many solves follow, and each may have the same to say.
    budget = replace(budget, say=cache(budget.say))
    task = Task(problem, None)
    if model := variant_of(choices):
        from bseq.questions.variant_trials import as_in_a_run

        model, task = as_in_a_run(problem, model, choices)
        choices = replace(choices, model=model)
    asked = problem if task.goal else replace(problem, objective=SATISFY)
    outcome = solve(asked, choices, budget.part(0.9))
    conflict, repairs = None, list[Repair]()
    if outcome.status == "infeasible" and model:
        itself = outcome if outcome.reason else solve_itself(outcome, budget.part(0.4))
        if itself.status == "infeasible":
            conflict, repairs = _of_problem(problem, Choices(), budget)
            verdict = verdict_on(replace(itself, reason=conflict.summary), model)
            message = f"the repairs are for the problem, and may not suit the model {model.name}"
            aside = Fault(printable(message), severity="note")
            outcome = replace(outcome, warnings=(*outcome.warnings, aside))
        else:
            from bseq.questions.variant_explain import VariantConflict

            conflict, repairs = VariantConflict(task, model, choices, budget).find()
            verdict = f"{FEASIBLE_ITSELF}, but " * bool(itself.solution) + conflict.summary
        conflict = replace(conflict, summary=verdict)
    elif outcome.status == "infeasible":
        conflict, repairs = _of_problem(problem, choices, budget)
    outcome = replace(outcome, seconds=budget.elapsed, interrupted=budget.stop.is_set())
    warnings = (*outcome.warnings, *unread_options(choices))
    return Explanation(replace(outcome, warnings=warnings), conflict, tuple(repairs))


def _of_problem(
    problem: Problem, choices: Choices, budget: Budget
) -> tuple[Conflict, list[Repair]]:
    conflict = find_conflict(problem, choices, budget.part(0.5))
    repairs = [
        *allowances.statements(problem, choices, budget.part(0.2)),
        allowances.pauses(problem, choices, budget.part(0.25)),
        allowances.larger_crew(problem, choices, budget.part(0.2)),
        allowances.other_lines(problem, choices, budget.part(0.3)),
        concessions.later_deadlines(problem, choices, budget.part(0.55)),
        concessions.fewer_jobs(problem, choices, budget),
    ]
    return conflict, list(filter(None, repairs))

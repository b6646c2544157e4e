"""Why a problem has no schedule, and what would give it one."""

from dataclasses import replace
from functools import cache

from bseq.core.objective import SATISFY
from bseq.core.problem import Problem
from bseq.core.result import Explanation, Repair
from bseq.questions import allowances, concessions
from bseq.questions.conflicts import find_conflict
from bseq.solving.budget import Budget, Choices
from bseq.solving.solve import solve


def explain(problem: Problem, choices: Choices, budget: Budget) -> Explanation:
    # Many solves follow, and each may have the same to say.
    budget = replace(budget, say=cache(budget.say))
    outcome = solve(replace(problem, objective=SATISFY), choices, budget.part(0.9))
    conflict, repairs = None, list[Repair | None]()
    if outcome.status == "infeasible":
        conflict = find_conflict(problem, choices, budget.part(0.5))
        repairs += allowances.statements(problem, choices, budget.part(0.2))
        repairs.append(allowances.pauses(problem, choices, budget.part(0.25)))
        repairs.append(allowances.larger_crew(problem, choices, budget.part(0.2)))
        repairs.append(allowances.other_lines(problem, choices, budget.part(0.3)))
        repairs.append(concessions.later_deadlines(problem, choices, budget.part(0.55)))
        repairs.append(concessions.fewer_jobs(problem, choices, budget))
    outcome = replace(outcome, seconds=budget.elapsed, interrupted=budget.stop.is_set())
    return Explanation(outcome, conflict, tuple(filter(None, repairs)))

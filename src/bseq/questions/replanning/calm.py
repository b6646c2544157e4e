"""Solving the rest: the objective first, and then, of the plans that are as good, the calmest."""

from collections.abc import Sequence
from dataclasses import replace

from bseq.core.errors import UnsupportedError
from bseq.core.evaluate import evaluate
from bseq.core.features import counted_terms
from bseq.core.objective import MOVED, Objective
from bseq.core.problem import Cap, Problem
from bseq.core.result import Outcome
from bseq.core.schedule import Schedule, Solution
from bseq.solving.budget import Budget, Choices
from bseq.solving.dispatching import BROKEN_START
from bseq.solving.methods import GIVEN
from bseq.solving.solve import solve

# Short of a proof, moving a tenth of the jobs must gain a hundredth of what is left to gain.
TRIFLE = 0.1
_OBJECTIVE_SHARE = 0.7
# A cost that is proven soon is not kept waiting for the proof of a tie-break.
_TIE_BREAK_SECONDS = 10.0


def solve_calmly(
    problem: Problem, planned: Schedule, choices: Choices, budget: Budget
) -> tuple[Outcome, bool]:
    """And whether it is proven that no schedule which is as good moves fewer jobs."""
    if MOVED in counted_terms(problem):
        outcome = solve_from(problem, planned, choices, budget)
        return outcome, outcome.status == "optimal" and MOVED in problem.objective.terms
    # Our own search heeds the moved jobs all along. A model needs time for a second solve.
    is_ours = _is_ours(choices)
    own = budget if is_ours else budget.share(_OBJECTIVE_SHARE)
    first = solve_from(problem, planned, replace(choices, trifle=TRIFLE), own)
    if is_ours and first.status != "optimal" and problem.objective.levels:
        return first, first.solution is not None and not first.solution.terms[MOVED]
    if first.solution is None and first.status == "unknown" and not budget.spent:
        first = solve_from(problem, planned, choices, _after(budget))
    if first.solution is None or not first.solution.terms[MOVED] or budget.spent:
        return first, first.solution is not None and not first.solution.terms[MOVED]
    return _calmest(first, first.solution, planned, choices, _after(budget))


def solve_from(
    problem: Problem,
    planned: Schedule,
    choices: Choices,
    budget: Budget,
    limits: Sequence[Cap] = (),
) -> Outcome:
    """Where the plan as it stands is as good as any that is found, it stays to the minute."""
    by_end = tuple(slot.job for slot in sorted(planned.slots, key=lambda slot: slot.end))
    start = replace(choices.starting_from(planned), start_from=by_end or None)
    outcome = solve(problem, start, _quiet(budget), limits)
    # A variant's own rules may refuse it, and only its solver knows.
    if choices.model and not choices.model.built_in:
        return outcome
    standing = as_it_stands(problem, planned, limits)
    if standing is None or (outcome.solution and outcome.solution.objectives < standing.objectives):
        return outcome
    if outcome.solution:
        return replace(outcome, solution=standing)
    return replace(
        outcome, solution=standing, status="feasible", model=GIVEN.name, backend=GIVEN.backend
    )


def as_it_stands(
    problem: Problem, planned: Schedule, limits: Sequence[Cap] = ()
) -> Solution | None:
    verdict = evaluate(replace(problem, caps=(*problem.caps, *limits)), planned)
    objectives = problem.objective.values(verdict.terms)
    return None if verdict.broken else Solution(planned, verdict.terms, objectives)


def _quiet(budget: Budget) -> Budget:
    """That the old plan no longer stands is no news."""
    return replace(budget, say=lambda text: None if text == BROKEN_START else budget.say(text))


def _is_ours(choices: Choices) -> bool:
    return choices.model is None and choices.backend.lower() == "auto"


def _after(budget: Budget) -> Budget:
    return budget.share(1 - _OBJECTIVE_SHARE) if budget.work else budget


def _calmest(
    first: Outcome, found: Solution, planned: Schedule, choices: Choices, budget: Budget
) -> tuple[Outcome, bool]:
    problem = first.problem
    if first.status == "optimal" and budget.seconds is not None and not budget.work:
        budget = budget.limited_to(
            min(budget.elapsed + budget.left, budget.elapsed * 2 + _TIE_BREAK_SECONDS)
        )
    limits = list(map(Cap, problem.objective.levels, found.objectives))
    calmest = replace(problem, objective=Objective.of(MOVED))
    # Our own search finds a calm plan sooner from the old one than from a cheap one.
    start = choices.starting_from(planned if _is_ours(choices) else found.schedule)
    try:
        second = solve(calmest, start, _quiet(budget.part(1)), limits)
    except UnsupportedError as error:
        budget.say(f"ties are not broken by the jobs moved: {error.faults[0].message}")
        return first, False
    if second.solution and second.solution.terms[MOVED] < found.terms[MOVED]:
        objectives = problem.objective.values(second.solution.terms)
        found = replace(second.solution, objectives=objectives)
    warnings = first.warnings + second.warnings
    outcome = replace(first, solution=found, warnings=warnings, interrupted=second.interrupted)
    return outcome, second.status == "optimal"

"""The best plan that keeps the past."""

from dataclasses import replace

from bseq.core.class_order import order_doubts
from bseq.core.errors import Fault
from bseq.core.numbers import simplest
from bseq.core.result import Listing, Outcome, Progress, relative_gap
from bseq.core.words import listed
from bseq.questions.advice import step_advice
from bseq.questions.replanning.calm import solve_calmly
from bseq.questions.replanning.changes import changes_of
from bseq.questions.replanning.history import History
from bseq.questions.replanning.plainly import plain_listing, plain_outcome
from bseq.questions.replanning.rest import Rest
from bseq.solving.budget import Budget, Choices

_EXPLAINING_SECONDS = 10.0
_ONLY_NEW_JOBS = "a variant's own rules see only the jobs that are planned anew, not the kept ones"


def replan(history: History, choices: Choices, budget: Budget) -> Outcome:
    rest = Rest(history, choices.model)
    if plain := plain_outcome(rest):
        return as_a_whole(rest, plain, choices, budget, calmest=True)
    in_whole_costs = _telling_whole_costs(rest, budget)
    outcome, calmest = solve_calmly(rest.problem, rest.as_planned(), choices, in_whole_costs)
    return as_a_whole(rest, outcome, choices, budget, calmest)


def list_replans(history: History, choices: Choices, budget: Budget, limit: int | None) -> Listing:
    from bseq.questions.listing import list_all

    rest = Rest(history, choices.model)
    found = plain_listing(rest) or list_all(rest.problem, choices, budget, limit)
    solutions = tuple(rest.joined(one)[0] for one in found.solutions)
    changes = tuple(changes_of(history, one.schedule) for one in solutions)
    whole = as_a_whole(rest, found.outcome, choices, budget)
    return Listing(whole, solutions, found.complete, changes=changes)


def as_a_whole(
    rest: Rest, outcome: Outcome, choices: Choices, budget: Budget, calmest: bool = False
) -> Outcome:
    """An outcome for the rest, with the past joined back on."""
    remarks = [*rest.history.remarks, *rest.remarks]
    if choices.model and not choices.model.built_in and rest.past.jobs:
        remarks.append(Fault(_ONLY_NEW_JOBS, severity="warning"))
    offsets = zip(outcome.bounds, rest.offsets, strict=False) if rest.is_exact else ()
    bounds = [simplest(bound + offset) for bound, offset in offsets]
    whole = replace(
        outcome, problem=rest.whole, bound=next(iter(bounds), None), later_bounds=tuple(bounds[1:])
    )
    if outcome.solution:
        solution, broken = rest.joined(outcome.solution)
        changes = changes_of(rest.history, solution.schedule, calmest)
        status = outcome.status if rest.is_exact else "feasible"
        whole = replace(whole, solution=solution, changes=changes, status=status)
        remarks += broken
    elif outcome.status == "infeasible":
        reason = rest.reason or outcome.reason or _conflict(rest, choices, budget)
        whole = replace(whole, reason=reason)
    warnings = (*remarks, *outcome.warnings, *step_advice(whole), *order_doubts(rest.problem))
    return replace(whole, warnings=warnings, seconds=budget.elapsed)


def _telling_whole_costs(rest: Rest, budget: Budget) -> Budget:
    offset = next(iter(rest.offsets), 0)

    def tell(now: Progress) -> None:
        cost, bound = (None if one is None else one + offset for one in (now.objective, now.bound))
        budget.progress(Progress(now.seconds, cost, bound, relative_gap(cost, bound)))

    return replace(budget, progress=tell)


def _conflict(rest: Rest, choices: Choices, budget: Budget) -> str:
    """`bseq explain` knows no past, so the reason is worked out here."""
    from bseq.questions.conflicts import find_conflict

    if budget.spent or not rest.problem.jobs or (choices.model and not choices.model.built_in):
        return ""
    conflict = find_conflict(rest.problem, Choices(), budget.within(_EXPLAINING_SECONDS))
    parts = [part.text for part in conflict.requirements]
    return f"after what is kept, these cannot all hold: {listed(parts, most=8)}" if parts else ""

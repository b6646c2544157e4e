"""What calm is worth: the front of `moved` and a cost, for what is left after the past."""

from dataclasses import replace

from bseq.backends.standby import solvers_on_standby
from bseq.core.errors import InputError
from bseq.core.objective import MOVED, Objective, WeightedSum
from bseq.core.problem import Cap
from bseq.core.result import Listing, Outcome
from bseq.core.schedule import Solution
from bseq.questions.pareto import pareto_front
from bseq.questions.replanning.calm import solve_from
from bseq.questions.replanning.changes import changes_of
from bseq.questions.replanning.history import History
from bseq.questions.replanning.plainly import plain_listing
from bseq.questions.replanning.replan import as_a_whole
from bseq.questions.replanning.rest import Rest
from bseq.solving.budget import Budget, Choices

# In place of a term, it stands for the objective, or for its first level.
COST = "cost"
# A point that is not proven sooner gets this share of the time. With few jobs, a proof is near.
_SHARE_A_POINT, _FEW_JOBS = 1 / 6, 10
_MOVES = WeightedSum.of(MOVED)


@solvers_on_standby()
def replan_front(
    history: History, terms: tuple[str, str], choices: Choices, budget: Budget
) -> Listing:
    levels = history.problem.objective.levels
    if COST in terms and (MOVED not in terms or not levels):
        raise InputError(f'"{COST}" needs an objective, and goes with moved', "name two terms")
    sums = [levels[0] if term == COST else WeightedSum.of(term) for term in terms]
    ranked = replace(history.problem, objective=Objective(tuple(sums)))
    rest = Rest(replace(history, problem=ranked), choices.model)
    if plain := plain_listing(rest):
        found = plain
    elif MOVED in terms:
        found = _by_moves(rest, sums[terms[0] == MOVED], choices, budget)
    else:
        found = pareto_front(rest.problem, terms, choices, budget)
    points = sorted((rest.joined(one)[0] for one in found.solutions), key=lambda p: p.objectives)
    solutions = tuple(_priced(point, history, terms) for point in points)
    outcome = as_a_whole(rest, found.outcome, choices, budget)
    cheapest = min(solutions, key=lambda one: one.objectives, default=None)
    outcome = replace(
        outcome,
        problem=replace(rest.whole, objective=history.problem.objective),
        solution=cheapest,
        changes=changes_of(history, cheapest.schedule) if cheapest else None,
    )
    changes = tuple(changes_of(history, one.schedule) for one in solutions)
    return Listing(outcome, solutions, found.complete, terms, changes)


def _priced(point: Solution, history: History, terms: tuple[str, str]) -> Solution:
    objectives = history.problem.objective.values(point.terms)
    cost = {COST: objectives[0]} if COST in terms else {}
    return Solution(point.schedule, {**point.terms, **cost}, objectives)


def _by_moves(rest: Rest, cost: WeightedSum, choices: Choices, budget: Budget) -> Listing:
    """The two ends first, and then the middle of the widest gap, so that a part is of use too."""
    share = _SHARE_A_POINT if rest.problem.jobs[_FEW_JOBS:] else 1
    a_point, outcomes = share * budget.left, list[Outcome]()

    def point(levels: tuple[WeightedSum, ...], most: int | None = None) -> Solution | None:
        known = [one.solution for one in outcomes if one.solution]
        within = [one for one in known if most is not None and one.terms[MOVED] <= most]
        start = min(within, key=lambda one: cost.value(one.terms), default=None)
        is_timed = budget.seconds and not budget.work
        own = budget.part(min(1, a_point / budget.left) if is_timed else share)
        outcomes.append(
            solve_from(
                replace(rest.problem, objective=Objective(levels)),
                start.schedule if start else rest.as_planned(),
                choices,
                own,
                () if most is None else [Cap(_MOVES, most)],
            )
        )
        return outcomes[-1].solution

    cheapest = point((cost, _MOVES))
    calmest = cheapest and cheapest.terms[MOVED] and not budget.spent and point((_MOVES, cost))
    # The numbers of moves strictly between the two of each pair are still to be tried.
    gaps = [(calmest.terms[MOVED], cheapest.terms[MOVED])] if cheapest and calmest else []
    while (gaps := [gap for gap in gaps if gap[1] - gap[0] > 1]) and not budget.spent:
        if budget.work and share < 1 <= len(outcomes) * share:
            break
        gaps.remove(gap := max(gaps, key=lambda gap: gap[1] - gap[0]))
        found = point((cost, _MOVES), middle := int(sum(gap) // 2))
        gaps += [(gap[0], found.terms[MOVED] if found else gap[0]), (middle, gap[1])]
    has_ends = not cheapest or not cheapest.terms[MOVED] or bool(calmest)
    proven = all(one.status in ("optimal", "infeasible") for one in outcomes)
    return _listing(rest, outcomes, cost, proven and has_ends and not gaps)


def _listing(rest: Rest, outcomes: list[Outcome], cost: WeightedSum, complete: bool) -> Listing:
    front: list[Solution] = []
    found = (one.solution for one in outcomes if one.solution)
    for one in sorted(found, key=lambda one: (one.terms[MOVED], cost.value(one.terms))):
        if not front or cost.value(one.terms) < cost.value(front[-1].terms):
            front.append(replace(one, objectives=rest.problem.objective.values(one.terms)))
    first = outcomes[0]
    outcome = replace(
        first,
        problem=rest.problem,
        status=("optimal" if complete else "feasible") if front else first.status,
        solution=next(iter(front), None),
        bound=None,
        later_bounds=(),
        interrupted=outcomes[-1].interrupted,
    )
    return Listing(outcome, tuple(front), complete)

"""The calls that solve. They print nothing, and may run in any thread or event loop."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Unpack

from bseq.api.results import Result, Solutions, result_of
from bseq.api.settings import Schedule, plan_from, prepared, warned
from bseq.api.settings import Settings as Settings
from bseq.api.settings import model_for as model_for
from bseq.core.class_order import order_doubts
from bseq.core.errors import Fault, InputError
from bseq.core.features import warnings_for
from bseq.core.objective import MOVED, TERM_NAMES, TERMS
from bseq.core.problem import Problem
from bseq.core.result import Explanation, Listing, Review
from bseq.core.words import quoted, suggestion
from bseq.questions.advice import solve_with_advice, step_advice

if TYPE_CHECKING:
    from bseq.formats.given_times import GivenTime


def _solutions(listing: Listing, doubts: Iterable[Fault]) -> Solutions:
    outcome = listing.outcome
    doubts = (*doubts, *step_advice(outcome), *order_doubts(outcome.problem))
    return Solutions(**vars(replace(listing, outcome=warned(outcome, doubts))))


def solve(problem: Problem, **settings: Unpack[Settings]) -> Result:
    """The best schedule found in time. An infeasible problem is a status, not an error."""
    problem, choices, budget = prepared(problem, settings)
    return result_of(warned(solve_with_advice(problem, choices, budget), warnings_for(problem)))


def solve_all(
    problem: Problem, limit: int | None = None, **settings: Unpack[Settings]
) -> Solutions:
    """Each feasible sequence once, at its best timing, cheapest first."""
    from bseq.questions.listing import list_all

    problem, choices, budget = prepared(problem, settings)
    return _solutions(list_all(problem, choices, budget, limit), warnings_for(problem))


def pareto(
    problem: Problem,
    terms: Sequence[str] = ("setup_cost", "earliness"),
    *,
    plan: Schedule | None = None,
    now: "GivenTime | None" = None,
    freeze: "GivenTime" = 0,
    **settings: Unpack[Settings],
) -> Solutions:
    """The exact front of two terms, by the first.

    With a `plan` and `now` it is that of the replans, and "cost" may stand opposite "moved".
    """
    from bseq.questions.pareto import pareto_front

    known = TERMS if plan is None else (*TERM_NAMES, "cost")
    if plan is None and (MOVED in terms or now is not None):
        raise InputError("only a replan moves jobs, or has a now", "give a plan to start from")
    for term in terms:
        if term not in known:
            raise InputError(f"no term is named {quoted(term)}", suggestion(term, known))
    if len(terms) != 2 or terms[0] == terms[1]:
        raise InputError("a front needs two different terms", "such as setup_cost,earliness")
    if plan is not None:
        from bseq.api.replanning import front_of_replans

        return front_of_replans(problem, (terms[0], terms[1]), plan, now, freeze, settings)
    problem, choices, budget = prepared(problem, settings)
    front = pareto_front(problem, (terms[0], terms[1]), choices, budget)
    return _solutions(front, problem.reading_warnings)


def explain(problem: Problem, **settings: Unpack[Settings]) -> Explanation:
    """A minimal conflict and its repairs, if the problem is infeasible."""
    from bseq.questions import explain as explaining

    explanation = explaining.explain(*prepared(problem, settings))
    doubts = (*problem.reading_warnings, *step_advice(explanation.outcome))
    return replace(explanation, outcome=warned(explanation.outcome, doubts))


def verify(
    problem: Problem,
    schedule: Schedule,
    compare: bool = False,
    *,
    columns: Mapping[str, str] | None = None,
    **settings: Unpack[Settings],
) -> Review:
    """Check and price a result, a file, or an order of job names, which is timed optimally.

    A plant has an order for each line, as a mapping. `columns` maps job, line, start, end,
    setup_start, clean_start and teardown_start to a table's own column names.
    """
    from bseq.questions.verify import review

    problem, choices, budget = prepared(problem, settings)
    doubts = warnings_for(problem)
    plan = plan_from(schedule, problem, columns or {}, doubts)
    reviewed = review(problem, plan, choices, budget, compare)
    remarks = tuple(fault for fault in doubts if fault.severity == "note")
    doubts = [fault for fault in doubts if fault not in remarks]
    return replace(reviewed, warnings=(*doubts, *reviewed.warnings), remarks=remarks)

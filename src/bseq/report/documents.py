"""Results as the JSON that outside scripts read. docs/commands.md lists the keys."""

import json
from dataclasses import asdict
from typing import Any

from bseq.core.errors import Fault
from bseq.core.features import counted_terms, live_terms
from bseq.core.numbers import Number, plain, plain_or_none
from bseq.core.objective import TERMS
from bseq.core.problem import Problem
from bseq.core.result import Explanation, Listing, Outcome, Repair, Review
from bseq.core.schedule import Solution
from bseq.formats.entries import RESULT_FORMAT

Document = dict[str, Any]


def json_text(document: Document) -> str:
    """One line for each key, and for each item of a list of objects."""

    def value(item: object) -> str:
        if isinstance(item, list) and item and isinstance(item[0], dict):
            return "[\n" + ",\n".join(f"    {json.dumps(one)}" for one in item) + "\n  ]"
        return json.dumps(item)

    return (
        "{\n" + ",\n".join(f'  "{key}": {value(item)}' for key, item in document.items()) + "\n}\n"
    )


def shown_terms(problem: Problem, also: tuple[str, ...] = ()) -> list[str]:
    """The terms that count. Without any, the paper's two costs where the problem has them."""
    terms = counted_terms(problem) | set(also)
    if not problem.objective.levels:
        terms |= live_terms(problem, ("setup_cost", "earliness"))
    return [term for term in TERMS if term in terms]


def _times(problem: Problem, **times: Number) -> Document:
    document: Document = {key: plain(time) for key, time in times.items()}
    for key, time in times.items() if problem.clock.start else ():
        date = problem.clock.date(time)
        document[f"{key}_at"] = date and date.isoformat()
    return document


def _solution(problem: Problem, solution: Solution | None, terms: list[str]) -> Document:
    document: Document = {"objective": plain_or_none(solution.objective) if solution else None}
    if len(problem.objective.levels) > 1:
        document["objectives"] = solution and list(map(plain, solution.objectives))
    if solution is None:
        return document | {"terms": {}, "schedule": [], "rejected": []}
    schedule = solution.schedule
    document["terms"] = {term: plain(solution.terms[term]) for term in terms}
    document["schedule"] = [
        {
            "job": slot.job,
            "class": slot.job_class,
            "setup_start": plain(slot.setup_start),
            "setup_time": plain(slot.setup_time),
            "setup_cost": plain(slot.setup_cost),
            **_times(problem, setup_start=slot.setup_start, start=slot.start, end=slot.end),
        }
        for slot in schedule.slots
    ]
    document["rejected"] = list(schedule.rejected)
    if last := schedule.teardown:
        amounts = {"time": plain(last.time), "cost": plain(last.cost)}
        document["teardown"] = _times(problem, start=last.start) | amounts
    return document


def outcome_document(outcome: Outcome, also: tuple[str, ...] = ()) -> Document:
    problem = outcome.problem
    solution = _solution(problem, outcome.solution, shown_terms(problem, also))
    return {
        "format": RESULT_FORMAT,
        "status": outcome.status,
        "objective": solution["objective"],
        "bound": plain_or_none(outcome.bound),
        "gap": outcome.gap,
        **solution,
        "model": outcome.model,
        "backend": outcome.backend,
        "bound_model": outcome.bound_model,
        "seconds": round(outcome.seconds, 3),
        "compile_seconds": outcome.compile_seconds and round(outcome.compile_seconds, 4),
        "solve_seconds": outcome.solve_seconds and round(outcome.solve_seconds, 4),
        **({"interrupted": True} if outcome.interrupted else {}),
        **({"reason": outcome.reason} if outcome.reason else {}),
    }


def listing_document(listing: Listing) -> Document:
    problem = listing.outcome.problem
    terms = shown_terms(problem, listing.front)
    solutions = [_solution(problem, solution, terms) for solution in listing.solutions]
    head = outcome_document(listing.outcome, listing.front)
    return head | {"solutions": solutions, "complete": listing.complete}


def _repair(problem: Problem, repair: Repair) -> Document:
    if repair.dropped:
        return {"kind": "drop_jobs", "jobs": list(repair.dropped), "least": repair.least}
    changes = [
        {"job": job, **_times(problem, **{"from": problem.job_named[job].deadline or 0, "to": new})}
        for job, new in repair.deadlines
    ]
    return {
        "kind": "extend_deadlines",
        "jobs": [job for job, _ in repair.deadlines],
        "total": plain(repair.extension(problem)),
        "deadlines": changes,
        "least": repair.least,
    }


def explanation_document(explanation: Explanation) -> Document:
    outcome, conflict = explanation.outcome, explanation.conflict
    return {
        "format": RESULT_FORMAT,
        "status": outcome.status,
        "conflict": json.loads(json.dumps(asdict(conflict))) if conflict else None,
        "repairs": [_repair(outcome.problem, repair) for repair in explanation.repairs],
        "seconds": round(outcome.seconds, 3),
    }


def _fault(fault: Fault) -> Document:
    at = fault.location
    return {"message": fault.message, "file": at and at.file, "line": at and at.line}


def review_document(review: Review) -> Document:
    document = {
        "format": RESULT_FORMAT,
        "status": "infeasible" if review.broken else "feasible",
        "valid": not review.broken,
        "broken": list(map(_fault, review.broken)),
        **_solution(review.problem, review.given, shown_terms(review.problem)),
    }
    if review.best:
        document |= {"saving": plain_or_none(review.saving), "best": outcome_document(review.best)}
    return document

"""Results as the JSON that outside scripts read. docs/commands.md lists the keys."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any

from bseq.core.errors import Fault
from bseq.core.features import counted_terms, live_terms
from bseq.core.numbers import Number, plain, plain_or_none
from bseq.core.objective import MOVED, TERM_NAMES
from bseq.core.problem import Job, Problem
from bseq.core.result import Changes, Listing, Outcome, Review
from bseq.core.schedule import Clean, Schedule, Slot, Solution, Teardown
from bseq.formats.results.entries import RESULT_FORMAT
from bseq.report.lanes import has_cleans, has_several_lines

Document = dict[str, Any]


def json_text(document: Document) -> str:
    """One line for each key, and for each item of a list of objects.

    An iterator is a list whose items are JSON already.
    """

    def value(item: object) -> str:
        if isinstance(item, list) and item and isinstance(item[0], dict):
            item = map(json.dumps, item)
        if isinstance(item, Iterator):
            lines = ",\n    ".join(item)
            return f"[\n    {lines}\n  ]" if lines else "[]"
        return json.dumps(item)

    return (
        "{\n" + ",\n".join(f'  "{key}": {value(item)}' for key, item in document.items()) + "\n}\n"
    )


def shown_terms(problem: Problem, also: tuple[str, ...] = ()) -> list[str]:
    """The terms that count. Without any, the paper's two costs where the problem has them."""
    terms = counted_terms(problem) | set(also)
    if not problem.objective.levels:
        terms |= live_terms(problem, ("setup_cost", "earliness"))
    if problem.past:
        terms.add(MOVED)
    # A front may name the objective itself, as "cost".
    return [term for term in dict.fromkeys((*TERM_NAMES, *also)) if term in terms]


def times_document(problem: Problem, **times: Number) -> Document:
    document: Document = {key: plain(time) for key, time in times.items()}
    for key, time in times.items() if problem.clock.start else ():
        date = problem.clock.date(time)
        document[f"{key}_at"] = date and date.isoformat()
    return document


def _fault(fault: Fault) -> Document:
    at = fault.location
    return {"message": fault.message, "file": at and at.file, "line": at and at.line}


def warning_document(warning: Fault) -> Document:
    return {"message": warning.message, "remedy": warning.remedy} | _fault(warning)


def caveats(problem: Problem, warnings: Sequence[Fault]) -> Document:
    """The keys that qualify an answer, each only where it applies."""
    document: Document = {"precision": plain(problem.precision)} if problem.precision else {}
    if doubts := list(dict.fromkeys(warnings)):
        document["warnings"] = list(map(warning_document, doubts))
    return document


def quantity_document(job: Job) -> Document:
    return {} if job.quantity is None else {"quantity": plain(job.quantity)}


def _is_ranked(problem: Problem) -> bool:
    return len(problem.objective.levels) > 1


def _between_jobs(problem: Problem, one: Clean | Teardown) -> Document:
    paused = {"end": one.end} if one.end > one.start + one.time else {}
    amounts = {"time": plain(one.time), "cost": plain(one.cost)}
    return times_document(problem, start=one.start, **paused) | amounts


def really_ran(problem: Problem, slot: Slot) -> bool:
    """Whether its times are on record. One that ends just now may yet be running over."""
    return (past := problem.past) is not None and slot.job in past.measured and slot.end < past.now


def _standing(problem: Problem, slot: Slot) -> Document:
    if really_ran(problem, slot):
        return {"kept": True} | times_document(problem, started=slot.start, finished=slot.end)
    return {"kept": slot.kept} if problem.past else {}


def _schedule(problem: Problem, schedule: Schedule) -> Document:
    document: Document = {
        "schedule": [
            {
                "job": slot.job,
                "class": slot.job_class,
                **({"line": slot.line} if problem.lines else {}),
                "setup_start": plain(slot.setup_start),
                "setup_time": plain(slot.setup_time),
                "setup_cost": plain(slot.setup_cost),
                **times_document(
                    problem, setup_start=slot.setup_start, start=slot.start, end=slot.end
                ),
                **(times_document(problem, setup_end=slot.setup_end) if slot.setup_pause else {}),
                **quantity_document(problem.job_named[slot.job]),
                **_standing(problem, slot),
            }
            for slot in schedule.slots
        ],
        "rejected": list(schedule.rejected),
    }
    if has_cleans(problem):
        document["cleans"] = [
            {"line": slot.line, **_between_jobs(problem, slot.clean), "before": slot.job}
            for slot in schedule.slots
            if slot.clean
        ]
    if problem.lines or problem.past:
        document["teardowns"] = [
            {"line": one.line, **_between_jobs(problem, one)} for one in schedule.teardowns
        ]
    if not has_several_lines(problem) and (last := schedule.teardown):
        document["teardown"] = _between_jobs(problem, last)
    return document


def _solution(problem: Problem, solution: Solution | None, terms: list[str]) -> Document:
    document: Document = {"objective": plain_or_none(solution.objective) if solution else None}
    if _is_ranked(problem):
        document["objectives"] = solution and list(map(plain, solution.objectives))
    document["terms"] = {term: plain(solution.terms[term]) for term in terms} if solution else {}
    return document | _schedule(problem, solution.schedule if solution else Schedule(()))


def _loads(problem: Problem, solution: Solution | None) -> Document:
    if not problem.lines:
        return {}
    from bseq.report.loads import line_loads

    times = ("run_time", "setup_time", "clean_time", "open_time")
    return {
        "loads": [
            {"line": load.line, "jobs": load.jobs}
            | {name: plain(getattr(load, name)) for name in times}
            | {"load": load.share}
            for load in (line_loads(problem, solution.schedule) if solution else ())
        ]
    }


def _past(problem: Problem) -> Document:
    if (past := problem.past) is None:
        return {}
    gone = [
        {"line": one.line, "class": one.job_class}
        | times_document(problem, end=one.end)
        | {"wear": plain(one.wear)}
        for one in past.gone
    ]
    return times_document(problem, now=past.now, frozen_until=past.frozen_until) | {"gone": gone}


def _changes(problem: Problem, changes: Changes | None) -> Document:
    if problem.past is None:
        return {}
    changes = changes or Changes((), (), (), (), (), {})
    kinds, before = ("added", "removed", "moved", "newly_late"), changes.objectives_before
    document: Document = {kind: list(getattr(changes, kind)) for kind in kinds}
    document["objective_before"] = plain_or_none(next(iter(before), None))
    if _is_ranked(problem):
        document["objectives_before"] = list(map(plain, before)) or None
    document["fewest_moved"] = changes.fewest_moved
    if promise := changes.promise:
        end = times_document(problem, end=promise.end)
        document["promise"] = {"job": promise.job, **end, "proven": promise.proven}
    return {"changes": document}


def _levels(outcome: Outcome) -> Document:
    level = outcome.open_level + 1 if outcome.solution else None
    return {"bounds": list(map(plain, outcome.bounds)), "gap_level": level}


def outcome_document(outcome: Outcome, also: tuple[str, ...] = ()) -> Document:
    problem = outcome.problem
    solution = _solution(problem, outcome.solution, shown_terms(problem, also))
    return {
        "format": RESULT_FORMAT,
        "status": outcome.status,
        "objective": solution["objective"],
        "bound": plain_or_none(outcome.bound),
        "gap": outcome.gap,
        **(_levels(outcome) if _is_ranked(problem) else {}),
        **solution,
        **_changes(problem, outcome.changes),
        **_past(problem),
        **_loads(problem, outcome.solution),
        "model": outcome.model,
        "backend": outcome.backend,
        "bound_model": outcome.bound_model,
        "seconds": round(outcome.seconds, 3),
        "compile_seconds": outcome.compile_seconds and round(outcome.compile_seconds, 4),
        "solve_seconds": outcome.solve_seconds and round(outcome.solve_seconds, 4),
        **({"interrupted": True} if outcome.interrupted else {}),
        **({"reason": outcome.reason} if outcome.reason else {}),
        **({"step": plain(outcome.step)} if outcome.step else {}),
        **caveats(problem, outcome.warnings),
    }


def listing_document(listing: Listing) -> Document:
    problem = listing.outcome.problem
    terms = shown_terms(problem, listing.front)
    solutions = [
        _solution(problem, solution, terms) | _changes(problem, changes)
        for solution, changes in zip_longest(listing.solutions, listing.changes)
    ]
    head = outcome_document(listing.outcome, listing.front)
    return head | {"solutions": solutions, "complete": listing.complete}


def review_document(review: Review) -> Document:
    document = {
        "format": RESULT_FORMAT,
        "status": "unknown" if review.undecided else "infeasible" if review.broken else "feasible",
        "valid": None if review.undecided else not review.broken,
        "broken": list(map(_fault, review.broken)),
        **_solution(review.problem, review.given, shown_terms(review.problem)),
        **_loads(review.problem, review.given),
    }
    if review.best:
        document["saving"] = plain_or_none(review.saving)
        if _is_ranked(review.problem):
            document["saving_level"] = None if review.saving is None else review.saving_level + 1
        # The review's own warnings include these.
        document["best"] = outcome_document(replace(review.best, warnings=()))
    return document | caveats(review.problem, review.warnings)

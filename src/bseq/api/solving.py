"""The calls that solve. They print nothing, and may run in any thread or event loop."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path
from threading import Event
from typing import TypedDict, Unpack

from bseq.api.results import Result, Solutions, result_of
from bseq.core.class_order import order_doubts
from bseq.core.errors import Fault, InputError, Location
from bseq.core.features import warnings_for
from bseq.core.objective import TERMS
from bseq.core.problem import Problem
from bseq.core.result import Explanation, Listing, Outcome, Progress, Review
from bseq.core.words import quoted, suggestion
from bseq.formats.reading import with_objective
from bseq.formats.results.entries import Entry
from bseq.modelling.catalogue import Model, find_model
from bseq.questions.advice import solve_with_advice, step_advice
from bseq.solving.budget import DEFAULT_MEMORY_MIB, DEFAULT_SECONDS, Budget, Choices

Schedule = Result | Sequence[str] | str | PathLike[str]


class Settings(TypedDict, total=False):
    """The keyword arguments of every call here. Each mirrors a flag of `bseq run`."""

    backend: str
    model: str | PathLike[str] | None
    options: Mapping[str, object]
    case: str | None
    objective: str | None
    time_limit: float | None
    work_limit: float | None
    threads: int | None
    seed: int
    memory: int
    start_from: Schedule | None
    progress: Callable[[Progress], None] | None
    stop: Event | None
    on_notice: Callable[[str], None] | None
    on_reason: Callable[[str], None] | None


def model_for(problem: Problem, name: str | PathLike[str] | None) -> Model | None:
    folder = Path(problem.files[0]).parent if problem.files else Path()
    return None if name is None else find_model(fspath(name), folder)


def _entries(
    schedule: Schedule, problem: Problem, columns: Mapping[str, str], warnings: list[Fault]
) -> list[Entry]:
    at = Location("<schedule>")
    if isinstance(schedule, Result):
        return [Entry(s.job, at, s.setup_start, s.start, s.end) for s in schedule.schedule]
    if isinstance(schedule, str | PathLike):
        from bseq.formats.results.schedules import read_schedule

        return read_schedule(fspath(schedule), problem, columns, warnings)
    return [Entry(str(name), at) for name in schedule]


def _prepared(problem: Problem, settings: Settings) -> tuple[Problem, Choices, Budget]:
    if not isinstance(problem, Problem):
        raise TypeError(f"expected a Problem, from load or parse, not a {type(problem).__name__}")
    for name in settings.keys() - Settings.__annotations__.keys():
        raise TypeError(
            f"there is no setting {name!r}; {suggestion(name, Settings.__annotations__)}"
        )
    work = settings.get("work_limit")
    budget = Budget(
        work=work,
        threads=settings.get("threads"),
        seed=settings.get("seed", 0),
        memory_mib=settings.get("memory", DEFAULT_MEMORY_MIB),
        stop=settings.get("stop") or Event(),
    ).limited_to(settings.get("time_limit", DEFAULT_SECONDS if work is None else None))
    budget = replace(
        budget,
        progress=settings.get("progress") or budget.progress,
        say=settings.get("on_notice") or budget.say,
        log=settings.get("on_reason") or budget.log,
    )
    problem = with_objective(problem, settings.get("case"), settings.get("objective"))
    start = settings.get("start_from")
    entries = None if start is None else _entries(start, problem, {}, [])
    if entries is not None and not any(entry.job in problem.job_named for entry in entries):
        raise InputError(
            "the schedule to start from has no job of this problem", "give one that has"
        )
    order = entries and sorted(entries, key=lambda entry: entry.end or entry.start or 0)
    choices = Choices(
        backend=settings.get("backend", "auto"),
        model=model_for(problem, settings.get("model")),
        options=settings.get("options", {}),
        start_from=tuple(entry.job for entry in order) if order else None,
    )
    return problem, choices, budget


def _warned(outcome: Outcome, doubts: Iterable[Fault]) -> Outcome:
    return replace(outcome, warnings=(*doubts, *outcome.warnings))


def _solutions(listing: Listing, doubts: Iterable[Fault]) -> Solutions:
    outcome = listing.outcome
    doubts = (*doubts, *step_advice(outcome), *order_doubts(outcome.problem))
    return Solutions(**vars(replace(listing, outcome=_warned(outcome, doubts))))


def solve(problem: Problem, **settings: Unpack[Settings]) -> Result:
    """The best schedule found in time. An infeasible problem is a status, not an error."""
    problem, choices, budget = _prepared(problem, settings)
    return result_of(_warned(solve_with_advice(problem, choices, budget), warnings_for(problem)))


def solve_all(
    problem: Problem, limit: int | None = None, **settings: Unpack[Settings]
) -> Solutions:
    """Each feasible sequence once, at its best timing, cheapest first."""
    from bseq.questions.listing import list_all

    problem, choices, budget = _prepared(problem, settings)
    return _solutions(list_all(problem, choices, budget, limit), warnings_for(problem))


def pareto(
    problem: Problem,
    terms: Sequence[str] = ("setup_cost", "earliness"),
    **settings: Unpack[Settings],
) -> Solutions:
    """The exact front of two terms, by the first."""
    from bseq.questions.pareto import pareto_front

    for term in terms:
        if term not in TERMS:
            raise InputError(f"no term is named {quoted(term)}", suggestion(term, TERMS))
    if len(terms) != 2 or terms[0] == terms[1]:
        raise InputError("a front needs two different terms", "such as setup_cost,earliness")
    problem, choices, budget = _prepared(problem, settings)
    front = pareto_front(problem, (terms[0], terms[1]), choices, budget)
    return _solutions(front, problem.reading_warnings)


def explain(problem: Problem, **settings: Unpack[Settings]) -> Explanation:
    """A minimal conflict and its repairs, if the problem is infeasible."""
    from bseq.questions import explain as explaining

    explanation = explaining.explain(*_prepared(problem, settings))
    doubts = (*problem.reading_warnings, *step_advice(explanation.outcome))
    return replace(explanation, outcome=_warned(explanation.outcome, doubts))


def verify(
    problem: Problem,
    schedule: Schedule,
    compare: bool = False,
    *,
    columns: Mapping[str, str] | None = None,
    **settings: Unpack[Settings],
) -> Review:
    """Check and price a result, a file, or an order of job names, which is timed optimally.

    `columns` maps job, start, end and setup_start to a table's own column names.
    """
    from bseq.questions.verify import review

    problem, choices, budget = _prepared(problem, settings)
    doubts = warnings_for(problem)
    entries = _entries(schedule, problem, columns or {}, doubts)
    reviewed = review(problem, entries, choices, budget, compare)
    remarks = tuple(fault for fault in doubts if fault.severity == "note")
    doubts = [fault for fault in doubts if fault not in remarks]
    return replace(reviewed, warnings=(*doubts, *reviewed.warnings), remarks=remarks)

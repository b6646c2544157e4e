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
from bseq.formats.results.entries import Chore, Entry, GivenPlan
from bseq.modelling.catalogue import Model, find_model
from bseq.questions.advice import solve_with_advice, step_advice
from bseq.solving.budget import DEFAULT_MEMORY_MIB, DEFAULT_SECONDS, Budget, Choices

Schedule = Result | Sequence[str] | Mapping[str, Sequence[str]] | str | PathLike[str] | GivenPlan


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


def _plan(
    schedule: Schedule, problem: Problem, columns: Mapping[str, str], warnings: list[Fault]
) -> GivenPlan:
    at = Location("<schedule>")
    if isinstance(schedule, GivenPlan):
        return schedule
    if isinstance(schedule, Result):
        return _plan_of(schedule, at)
    if isinstance(schedule, str | PathLike):
        from bseq.formats.results.schedules import read_schedule

        return read_schedule(fspath(schedule), problem, columns, warnings)
    from bseq.formats.results.orders import order_by_line, order_in_list

    if isinstance(schedule, Mapping):
        return GivenPlan(order_by_line(schedule, problem, at))
    return GivenPlan(order_in_list(map(str, schedule), problem, at))


def _plan_of(result: Result, at: Location) -> GivenPlan:
    slots = result.schedule
    entries = [Entry(s.job, at, s.setup_start, s.start, s.end, s.line) for s in slots]
    cleans = [Chore(slot.clean.start, at, slot.line, slot.job) for slot in slots if slot.clean]
    has_cleans = any(seen.clean for seen in result.problem.by_line)
    teardowns = result.solution.schedule.teardowns if result.solution else ()
    ends = [Chore(teardown.start, at, teardown.line) for teardown in teardowns]
    return GivenPlan(entries, cleans if has_cleans else None, ends)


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
    choices = Choices(
        backend=settings.get("backend", "auto"),
        model=model_for(problem, settings.get("model")),
        options=settings.get("options", {}),
    )
    if (start := settings.get("start_from")) is not None:
        from bseq.questions.starting import starting_from

        choices = starting_from(problem, _plan(start, problem, {}, []), choices, budget)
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

    A plant has an order for each line, as a mapping. `columns` maps job, line, start, end,
    setup_start, clean_start and teardown_start to a table's own column names.
    """
    from bseq.questions.verify import review

    problem, choices, budget = _prepared(problem, settings)
    doubts = warnings_for(problem)
    plan = _plan(schedule, problem, columns or {}, doubts)
    reviewed = review(problem, plan, choices, budget, compare)
    remarks = tuple(fault for fault in doubts if fault.severity == "note")
    doubts = [fault for fault in doubts if fault not in remarks]
    return replace(reviewed, warnings=(*doubts, *reviewed.warnings), remarks=remarks)

"""The arguments of the calls that solve, made ready for the solvers."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path
from threading import Event
from typing import TypedDict

from bseq.api.results import Result
from bseq.core.clock import hours
from bseq.core.errors import Fault, Location
from bseq.core.numbers import simplest
from bseq.core.problem import Problem
from bseq.core.result import Outcome, Progress
from bseq.core.schedule import Slot
from bseq.core.words import suggestion
from bseq.formats.reading import with_objective
from bseq.formats.results.entries import Chore, Entry, GivenPlan
from bseq.modelling.catalogue import Model, find_model
from bseq.report.documents import really_ran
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


def plan_from(
    schedule: Schedule,
    problem: Problem,
    columns: Mapping[str, str],
    warnings: list[Fault],
    replanning: bool = False,
) -> GivenPlan:
    at = Location("<schedule>")
    if isinstance(schedule, GivenPlan):
        return schedule
    if isinstance(schedule, Result):
        return _in_todays_time(_plan_of(schedule, at), schedule.problem, problem)
    if isinstance(schedule, str | PathLike):
        from bseq.formats.results.schedules import read_schedule

        return read_schedule(fspath(schedule), problem, columns, warnings, replanning=replanning)
    from bseq.formats.results.orders import order_by_line, order_in_list

    if isinstance(schedule, Mapping):
        return GivenPlan(order_by_line(schedule, problem, at))
    return GivenPlan(order_in_list(map(str, schedule), problem, at))


def _plan_of(result: Result, at: Location) -> GivenPlan:
    slots = result.schedule

    def entry(slot: Slot) -> Entry:
        planned = Entry(slot.job, at, slot.setup_start, slot.start, slot.end, slot.line)
        if really_ran(result.problem, slot):
            planned = planned._replace(started=slot.start, finished=slot.end)
        return planned._replace(job_class=slot.job_class)

    cleans = [Chore(slot.clean.start, at, slot.line, slot.job) for slot in slots if slot.clean]
    has_cleans = any(seen.clean for seen in result.problem.by_line)
    teardowns = result.solution.schedule.teardowns if result.solution else ()
    ends = [Chore(teardown.start, at, teardown.line) for teardown in teardowns]
    gone = result.problem.past.gone if result.problem.past else ()
    told = cleans if has_cleans else None
    return GivenPlan(list(map(entry, slots)), told, ends, rejected=result.rejected, gone=gone)


def _in_todays_time(plan: GivenPlan, then: Problem, today: Problem) -> GivenPlan:
    old, new = then.clock.start, today.clock.start
    if old is None or new is None or old == new:
        return plan
    return plan.with_times(lambda time: simplest(time + hours(old - new)))


def prepared(problem: Problem, settings: Settings) -> tuple[Problem, Choices, Budget]:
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

        choices = starting_from(problem, plan_from(start, problem, {}, []), choices, budget)
    return problem, choices, budget


def warned(outcome: Outcome, doubts: Iterable[Fault]) -> Outcome:
    return replace(outcome, warnings=(*doubts, *outcome.warnings))

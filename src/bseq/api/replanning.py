"""The calls that plan again from a moment on."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path
from typing import NamedTuple, Unpack

from bseq.api.results import Result, Solutions, result_of
from bseq.api.settings import Schedule, Settings, plan_from, prepared, warned
from bseq.core.errors import Fault, InputError
from bseq.core.features import warnings_for
from bseq.core.problem import Problem
from bseq.core.result import Listing
from bseq.formats.given_times import GivenTime, given_duration, given_moment
from bseq.questions.replanning import replan as replanning
from bseq.questions.replanning.history import History, history_of
from bseq.solving.budget import Budget, Choices


class _Asked(NamedTuple):
    history: History
    choices: Choices
    budget: Budget
    doubts: list[Fault]


def replan(
    problem: Problem,
    plan: Schedule,
    now: GivenTime,
    freeze: GivenTime = 0,
    *,
    promise: str | None = None,
    columns: Mapping[str, str] | None = None,
    **settings: Unpack[Settings],
) -> Result:
    """The best schedule that keeps what `plan` had begun before `now` plus `freeze`.

    With `promise`, it is the best that ends that job as soon as the others' dates allow.
    """
    history, choices, budget, doubts = _asked(problem, plan, now, freeze, columns or {}, settings)
    if promise is None:
        return result_of(warned(replanning.replan(history, choices, budget), doubts))
    from bseq.questions.replanning.promise import earliest_promise

    return result_of(warned(earliest_promise(history, promise, choices, budget), doubts))


def front_of_replans(
    problem: Problem,
    terms: tuple[str, str],
    plan: Schedule,
    now: GivenTime | None,
    freeze: GivenTime,
    settings: Settings,
) -> Solutions:
    from bseq.questions.replanning.front import replan_front

    if now is None:
        raise InputError("a replan needs to know the time", "give now")
    history, choices, budget, doubts = _asked(problem, plan, now, freeze, {}, settings)
    return _solutions(replan_front(history, terms, choices, budget), doubts)


def all_replans(
    problem: Problem,
    limit: int | None,
    plan: Schedule,
    now: GivenTime,
    freeze: GivenTime,
    settings: Settings,
) -> Solutions:
    history, choices, budget, doubts = _asked(problem, plan, now, freeze, {}, settings)
    return _solutions(replanning.list_replans(history, choices, budget, limit), doubts)


def _solutions(listing: Listing, doubts: list[Fault]) -> Solutions:
    return Solutions(**vars(replace(listing, outcome=warned(listing.outcome, doubts))))


def with_plan_file(problem: Problem, plan: Schedule) -> Problem:
    """No output may then take the plan's place."""
    if isinstance(plan, str | PathLike) and Path(plan).is_file():
        return replace(problem, files=(*problem.files, fspath(plan)))
    return problem


def _asked(
    problem: Problem,
    plan: Schedule,
    now: GivenTime,
    freeze: GivenTime,
    columns: Mapping[str, str],
    settings: Settings,
) -> _Asked:
    if settings.get("start_from") is not None:
        raise InputError("a replan starts from its plan", "leave start_from out")
    problem, choices, budget = prepared(problem, settings)
    moment = given_moment(now, problem.clock, "now")
    frozen = given_duration(freeze, problem.clock, "freeze")
    doubts = warnings_for(problem)
    given = plan_from(plan, problem, columns, doubts, replanning=True)
    history = history_of(with_plan_file(problem, plan), given, moment, frozen)
    return _Asked(history, choices, budget, doubts)

"""The page's lists, each of which prints by itself: one for each line, and one for the crew."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from bseq.core.numbers import Number
from bseq.core.problem import Problem
from bseq.core.schedule import Schedule
from bseq.report import dispatch
from bseq.report.lanes import chores_in_time, lanes_of, turns_of
from bseq.report.layout import without_empty_columns

# How many characters a line of the dispatch list takes on landscape paper.
_PAPER_WIDTH = 165
_HALF_A_YEAR = 182 * 24


class WorkList(NamedTuple):
    """`rows` begin with a header. `styles` are those of the first columns."""

    title: str
    rows: list[list[str]]
    styles: list[str]
    new_days: set[int]
    unprinted: Sequence[str] = ()
    has_classes: bool = False


def _moment(problem: Problem, time: Number) -> str:
    """On paper a weekday helps more than the year does."""
    date = problem.clock.date(time)
    if date is None or not -_HALF_A_YEAR < time < _HALF_A_YEAR:
        return problem.clock.moment(time)
    return f"{dispatch.day_text(date)} {date:%H:%M}" + f":{date:%S}" * bool(date.second)


def _new_days(problem: Problem, starts: Iterable[Number]) -> set[int]:
    days = pairwise(date and date.date() for date in map(problem.clock.date, starts))
    return {index for index, (before, day) in enumerate(days, 1) if before != day}


def _dispatch_lists(problem: Problem, schedule: Schedule) -> Iterator[WorkList]:
    """The screen shows all of the user's columns, and paper those that fit."""
    turns = turns_of(problem, schedule)
    rows = dispatch.dispatch_rows(problem, turns, partial(_moment, problem))
    own = dispatch.own_columns(problem, turns)
    printed = dispatch.fitting(own, rows, _PAPER_WIDTH)
    styles = ["name", "name", *("own" if column in printed else "own unprinted" for column in own)]
    unprinted = [column[0] for column in own if column not in printed]
    header, *rows = dispatch.with_columns(rows, own)
    for line in problem.line_names:
        places = [place for place, turn in enumerate(turns) if turn.line == line]
        yield WorkList(
            "Dispatch list" if line is None else f"Dispatch list: {line}",
            [header, *(rows[place] for place in places)],
            styles,
            _new_days(problem, (turns[place].start for place in places)),
            unprinted,
            has_classes=True,
        )


def _crew_list(problem: Problem, schedule: Schedule) -> WorkList:
    chores, at = chores_in_time(lanes_of(problem, schedule, 0)), partial(_moment, problem)
    rows = [["work", "class", "line", "before job", "start", "end", "time"]]
    for chore in chores:
        classes = " → ".join(chore.change) if chore.kind == "setup" else chore.job_class
        times = at(chore.start), at(chore.end), problem.clock.duration(chore.time)
        rows.append([chore.work, classes, chore.line or "", chore.job, *times])
    rows = without_empty_columns(rows)
    new_days = _new_days(problem, (chore.start for chore in chores))
    return WorkList("The crew's work", rows, ["own"] * (len(rows[0]) - 3), new_days)


def work_lists(problem: Problem, schedule: Schedule) -> list[WorkList]:
    lists = list(_dispatch_lists(problem, schedule))
    return [*lists, _crew_list(problem, schedule)] if problem.crew else lists

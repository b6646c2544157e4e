"""The page's lists, each of which prints by itself: one for each line, and one for the crew."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from bseq.core.numbers import Number
from bseq.core.problem import Problem
from bseq.core.schedule import Schedule, Slot
from bseq.report import dispatch
from bseq.report.changes import Marks, strongest
from bseq.report.lanes import Turn, chores_in_time, is_over, lanes_of, turns_of
from bseq.report.layout import without_empty_columns

# How many characters a line of the dispatch list takes on landscape paper.
_PAPER_WIDTH = 165
_HALF_A_YEAR = 182 * 24
_OVER = "kept-row unprinted"


class WorkList(NamedTuple):
    """`rows` begin with a header. `styles` are those of the first columns, `looks` of the rows."""

    title: str
    rows: list[list[str]]
    styles: list[str]
    new_days: set[int]
    unprinted: Sequence[str] = ()
    has_classes: bool = False
    looks: Sequence[str] = ()


def paper_moment(problem: Problem, time: Number) -> str:
    """On paper a weekday helps more than the year does."""
    date = problem.clock.date(time)
    if date is None or not -_HALF_A_YEAR < time < _HALF_A_YEAR:
        return problem.clock.moment(time)
    return f"{dispatch.day_text(date)} {date:%H:%M}" + f":{date:%S}" * bool(date.second)


def _new_days(problem: Problem, starts: Iterable[Number]) -> set[int]:
    days = pairwise(date and date.date() for date in map(problem.clock.date, starts))
    return {index for index, (before, day) in enumerate(days, 1) if before != day}


def _look(problem: Problem, turn: Turn, marks: Marks) -> str:
    """The floor has no use for work that is over."""
    word = strongest(marks.get(turn.job, ())) if isinstance(turn, Slot) else ""
    return _OVER if is_over(problem, turn) else row_look(word)


def row_look(word: str) -> str:
    return word and f"{word.replace(' ', '-')}-row"


def _dispatch_lists(problem: Problem, schedule: Schedule, marks: Marks) -> Iterator[WorkList]:
    """The screen shows all of the user's columns, and paper those that fit."""
    turns = turns_of(problem, schedule)
    rows = dispatch.dispatch_rows(problem, turns, partial(paper_moment, problem))
    own = [*dispatch.change_columns(turns, marks), *dispatch.own_columns(problem, turns)]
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
            looks=[_look(problem, turns[place], marks) for place in places],
        )


def _crew_list(problem: Problem, schedule: Schedule) -> WorkList:
    chores, at = chores_in_time(lanes_of(problem, schedule, 0)), partial(paper_moment, problem)
    rows = [["work", "class", "line", "before job", "start", "end", "time"]]
    for chore in chores:
        classes = " → ".join(chore.change) if chore.kind == "setup" else chore.job_class
        times = at(chore.start), at(chore.end), problem.clock.duration(chore.time)
        rows.append([chore.work, classes, chore.line or "", chore.job, *times])
    rows = without_empty_columns(rows)
    new_days = _new_days(problem, (chore.start for chore in chores))
    looks = [_OVER * is_over(problem, chore) for chore in chores]
    return WorkList("The crew's work", rows, ["own"] * (len(rows[0]) - 3), new_days, looks=looks)


def work_lists(problem: Problem, schedule: Schedule, marks: Marks) -> list[WorkList]:
    lists = list(_dispatch_lists(problem, schedule, marks))
    return [*lists, _crew_list(problem, schedule)] if problem.crew else lists

"""A schedule as the rows that a planner reads, on a terminal or on paper."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date

from bseq.core.numbers import Number, rounded_text
from bseq.core.problem import Job, Problem
from bseq.core.schedule import Clean, Schedule, Slot, Solution
from bseq.core.words import columns_of
from bseq.report.changes import Marks
from bseq.report.documents import shown_terms
from bseq.report.lanes import Turn, has_several_lines
from bseq.report.layout import clipped, without_empty_columns
from bseq.report.notes import note_columns, note_text

_WIDEST_NOTE = 28


def day_text(day: date) -> str:
    return f"{day:%a} {day.day} {day:%b}"


def is_late(job: Job, end: Number) -> bool:
    return job.due is not None and end > job.due


def timeliness(problem: Problem, job: Job, end: Number) -> str:
    if job.target is None or end == job.target:
        return ""
    span = problem.clock.duration
    return (
        f"{span(job.target - end)} early" if end < job.target else f"{span(end - job.target)} LATE"
    )


def sequence_text(problem: Problem, schedule: Schedule) -> str:
    """Of a replan, only what is planned anew."""
    schedule = Schedule(tuple(slot for slot in schedule.slots if not slot.kept))
    if not has_several_lines(problem):
        return " ".join(schedule.order)
    orders = ((name, schedule.on(name).order) for name in problem.line_names)
    return "; ".join(f"{name}: {' '.join(order)}" for name, order in orders if order)


def turn_name(turn: Turn) -> str:
    if isinstance(turn, Slot):
        return turn.job
    return "(clean)" if isinstance(turn, Clean) else "(teardown)"


def dispatch_rows(
    problem: Problem, turns: Sequence[Turn], moment: Callable[[Number], str] | None = None
) -> list[list[str]]:
    """A header and a row for each turn, without the columns that are empty throughout."""
    clock = problem.clock

    def at(time: Number | None) -> str:
        return "" if time is None else (moment or clock.moment)(time)

    def setup(start: Number, time: Number, cost: Number) -> list[str]:
        timed = [at(start), clock.duration(time)] if time else ["", ""]
        return [*timed, rounded_text(cost) if cost else ""]

    def row_of(turn: Turn) -> list[str]:
        if not isinstance(turn, Slot):
            spent = setup(turn.start, turn.time, turn.cost)
            return [turn_name(turn), "", "", *spent, at(turn.start), at(turn.end), "", "", ""]
        job = problem.job_named[turn.job]
        quantity = "" if job.quantity is None else rounded_text(job.quantity)
        before = setup(turn.setup_start, turn.setup_time, turn.setup_cost)
        times = map(at, (turn.start, turn.end, job.due, job.deadline))
        remark = timeliness(problem, job, turn.end)
        return [turn.job, turn.job_class, quantity, *before, *times, remark]

    header = ["job", "class", "quantity", "setup at", "setup", "setup cost", "start", "end"]
    return without_empty_columns([[*header, "due", "deadline", ""], *map(row_of, turns)])


def own_columns(problem: Problem, turns: Sequence[Turn]) -> list[list[str]]:
    """The user's columns, each with its header and a cell for each turn."""
    return [
        [
            clipped(" ".join(note_text(note).split()), _WIDEST_NOTE)
            for note in (
                header,
                *(cells.get(turn.job, "") if isinstance(turn, Slot) else "" for turn in turns),
            )
        ]
        for header, cells in note_columns(problem).items()
    ]


def line_columns(problem: Problem, turns: Sequence[Turn]) -> list[list[str]]:
    """The column of each turn's line, where there is a choice."""
    return [["line", *(turn.line or "" for turn in turns)]] if has_several_lines(problem) else []


def change_columns(turns: Sequence[Turn], marks: Marks) -> list[list[str]]:
    """The column that says what a replan did with each job."""
    words = (marks.get(turn.job, ()) if isinstance(turn, Slot) else () for turn in turns)
    return [["change", *map(", ".join, words)]] if marks else []


def _width(column: Iterable[str]) -> int:
    return max(map(columns_of, column)) + 2


def fitting(columns: list[list[str]], rows: list[list[str]], width: int) -> list[list[str]]:
    """Those of the columns that find room beside the rows, in so many characters."""
    room = width + 2 - sum(map(_width, zip(*rows, strict=True))) if columns else 0
    kept = []
    for column in columns:
        if _width(column) <= room:
            kept.append(column)
            room -= _width(column)
    return kept


def with_columns(
    rows: list[list[str]], columns: list[list[str]], after: int = 2
) -> list[list[str]]:
    """They go after the job and its class, unless told."""
    return [
        [*row[:after], *cells, *row[after:]] for row, *cells in zip(rows, *columns, strict=True)
    ]


def term_rows(problem: Problem, solution: Solution) -> list[list[str]]:
    """Each term's value, with its weight and its part of the cost where weights differ from 1."""
    levels = problem.objective.levels
    weights = dict(levels[0].weights) if len(levels) == 1 else {}
    weighted = any(weight != 1 for weight in weights.values())
    rows = [["term", "value", "weight", "cost"]]
    for term in shown_terms(problem):
        value, weight = solution.terms[term], weights.get(term, 0)
        rows.append([term, *map(rounded_text, (value, weight, value * weight))])
    return rows if weighted else [row[:2] for row in rows]

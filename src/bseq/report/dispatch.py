"""A schedule as the rows that a planner reads, on a terminal or on paper."""

from collections.abc import Callable, Iterable
from datetime import date

from bseq.core.numbers import Number, rounded_text
from bseq.core.problem import Job, Problem
from bseq.core.schedule import Solution
from bseq.core.words import columns_of
from bseq.report.documents import shown_terms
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


def dispatch_rows(
    problem: Problem, solution: Solution, moment: Callable[[Number], str] | None = None
) -> list[list[str]]:
    """With a header, and without the columns that are empty throughout."""
    clock, schedule = problem.clock, solution.schedule

    def at(time: Number | None) -> str:
        return "" if time is None else (moment or clock.moment)(time)

    def setup(start: Number, time: Number, cost: Number) -> list[str]:
        timed = [at(start), clock.duration(time)] if time else ["", ""]
        return [*timed, rounded_text(cost) if cost else ""]

    rows = [["job", "class", "quantity", "setup at", "setup", "setup cost", "start", "end"]]
    rows[0] += ["due", "deadline", ""]
    for slot in schedule.slots:
        job = problem.job_named[slot.job]
        before = setup(slot.setup_start, slot.setup_time, slot.setup_cost)
        times = map(at, (slot.start, slot.end, job.due, job.deadline))
        what = [
            slot.job,
            slot.job_class,
            "" if job.quantity is None else rounded_text(job.quantity),
        ]
        rows.append([*what, *before, *times, timeliness(problem, job, slot.end)])
    if last := schedule.teardown:
        times = map(at, (last.start, last.end))
        rows.append(
            ["(teardown)", "", "", *setup(last.start, last.time, last.cost), *times, "", "", ""]
        )
    return without_empty_columns(rows)


def own_columns(problem: Problem, solution: Solution) -> list[list[str]]:
    """The user's columns, each with its header and a cell for each dispatch row."""
    schedule = solution.schedule
    return [
        [
            clipped(" ".join(note_text(note).split()), _WIDEST_NOTE)
            for note in (header, *(cells.get(job, "") for job in schedule.order))
        ]
        + [""] * bool(schedule.teardown)
        for header, cells in note_columns(problem).items()
    ]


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


def with_columns(rows: list[list[str]], columns: list[list[str]]) -> list[list[str]]:
    """They go after the job and its class."""
    return [[*row[:2], *cells, *row[2:]] for row, *cells in zip(rows, *columns, strict=True)]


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

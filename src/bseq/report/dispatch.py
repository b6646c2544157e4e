"""A schedule as the rows that a planner reads, on a terminal or on paper."""

from bseq.core.numbers import Number, rounded_text
from bseq.core.problem import Job, Problem
from bseq.core.schedule import Solution
from bseq.report.documents import shown_terms
from bseq.report.layout import without_empty_columns


def timeliness(problem: Problem, job: Job, end: Number) -> str:
    if job.target is None or end == job.target:
        return ""
    span = problem.clock.duration
    return (
        f"{span(job.target - end)} early" if end < job.target else f"{span(end - job.target)} LATE"
    )


def dispatch_rows(problem: Problem, solution: Solution) -> list[list[str]]:
    """With a header, and without the columns that are empty throughout."""
    clock, schedule = problem.clock, solution.schedule

    def at(time: Number | None) -> str:
        return "" if time is None else clock.moment(time)

    def setup(start: Number, time: Number, cost: Number) -> list[str]:
        timed = [at(start), clock.duration(time)] if time else ["", ""]
        return [*timed, rounded_text(cost) if cost else ""]

    rows = [
        ["job", "class", "setup at", "setup", "setup cost", "start", "end", "due", "deadline", ""]
    ]
    for slot in schedule.slots:
        job = problem.job_named[slot.job]
        before = setup(slot.setup_start, slot.setup_time, slot.setup_cost)
        times = map(at, (slot.start, slot.end, job.due, job.deadline))
        rows.append([slot.job, slot.job_class, *before, *times, timeliness(problem, job, slot.end)])
    if last := schedule.teardown:
        times = map(at, (last.start, last.start + last.time))
        rows.append(
            ["(teardown)", "", *setup(last.start, last.time, last.cost), *times, "", "", ""]
        )
    return without_empty_columns(rows)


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

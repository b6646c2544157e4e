"""A schedule as the rows that a planner reads, on a terminal or on paper."""

from bseq.core.numbers import Number, rounded_text
from bseq.core.problem import Job, Problem
from bseq.core.result import Outcome
from bseq.core.schedule import Solution
from bseq.core.words import printable
from bseq.report.documents import shown_terms
from bseq.report.layout import without_empty_columns


def headline(outcome: Outcome) -> str:
    if outcome.solution is None:
        if outcome.status == "infeasible":
            return f"infeasible: {outcome.reason or 'no schedule keeps every rule'}"
        why = "before the interrupt" if outcome.interrupted else "in the time allowed"
        bound = f"; none costs less than {rounded_text(outcome.bound)}" if outcome.bound else ""
        return f"unknown: no schedule was found {why}{bound}"
    if not outcome.solution.objectives:
        return "feasible: every rule is kept"
    text = f"{outcome.status}: cost {cost_text(outcome.solution)}"
    if outcome.status != "optimal" and outcome.gap == 0 and len(outcome.solution.objectives) > 1:
        text += ", first level proven"
    elif outcome.status != "optimal" and outcome.bound is not None:
        text += f", bound {rounded_text(outcome.bound)}, gap {outcome.gap or 0:.1%}"
    return text + (", interrupted" if outcome.interrupted else "")


def cost_text(solution: Solution) -> str:
    return " then ".join(map(rounded_text, solution.objectives)) or "-"


def provenance(outcome: Outcome) -> str:
    backend = "" if outcome.backend in ("bseq", "") else f" on {outcome.backend}"
    parts = [outcome.model + backend] if outcome.model else []
    if outcome.bound_model not in (None, outcome.model):
        parts.append(f"bound by {outcome.bound_model}")
    return printable(", ".join([*parts, f"{outcome.seconds:.2f} s"]))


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

"""Checking and pricing a schedule from anywhere."""

from dataclasses import replace
from itertools import pairwise

from bseq.core.class_order import SETTLE_ORDER
from bseq.core.downtime import windows_by
from bseq.core.errors import Fault
from bseq.core.evaluate import Verdict, evaluate
from bseq.core.horizon import horizon_of
from bseq.core.layout import lay_out, start_of
from bseq.core.numbers import Number, costs_text, simplest
from bseq.core.problem import Precedence, Problem
from bseq.core.result import Review
from bseq.core.schedule import Schedule, Solution
from bseq.core.shifts import Shifts
from bseq.core.words import quoted
from bseq.formats.entries import Entry
from bseq.modelling.scaling import Scaled
from bseq.solving.advice import solve_with_advice
from bseq.solving.budget import Budget, Choices
from bseq.solving.solve import solve, whole_task
from bseq.solving.timing import best_ends, schedule_of, times_exactly


def review(
    problem: Problem, entries: list[Entry], choices: Choices, budget: Budget, compare: bool
) -> Review:
    known = [entry for entry in entries if entry.job in problem.job_named]
    unknown = tuple(
        Fault(f"the problem has no job {quoted(entry.job)}", entry.origin, severity="broken")
        for entry in entries
        if entry.job not in problem.job_named
    )
    timed = any(entry.start is not None or entry.end is not None for entry in known)
    share = budget.part(0.5) if compare else budget
    schedule = (
        _as_given(problem, known) if timed else _timed(problem, [e.job for e in known], share)
    )
    verdict = evaluate(problem, schedule)
    given = Solution(schedule, verdict.terms, problem.objective.values(verdict.terms))
    start = None if verdict.broken else schedule.order
    best = (
        solve_with_advice(problem, replace(choices, start_from=start), budget) if compare else None
    )
    warnings = (*_blamed_on_order(problem, given, verdict), *(best.warnings if best else ()))
    return Review(problem, given, unknown + verdict.broken, not timed, best, warnings)


def _blamed_on_order(problem: Problem, given: Solution, verdict: Verdict) -> list[Fault]:
    """A warning if the schedule breaks the date order inside a class, which nobody asked for."""
    if not verdict.broken or problem.free_order or problem.date_order_stated:
        return []
    others = evaluate(replace(problem, free_order=True), given.schedule).broken
    if len(others) == len(verdict.broken):
        return []
    cost = f", at cost {costs_text(given.objectives)}" if given.objectives else ""
    effect = "that rule goes" if others else f"this schedule is valid{cost}"
    message = (
        f'the jobs of a class must run in the order of their dates; under "order free" {effect}'
    )
    return [Fault(message, None, SETTLE_ORDER, "warning")]


def _as_given(problem: Problem, entries: list[Entry]) -> Schedule:
    """Jobs keep their times, and setups too where they have any."""
    reach = max(
        time for entry in entries for time in (entry.start, entry.end, 0) if time is not None
    )
    # The teardown, and a job that has only a start, may meet downtime long after that.
    untimed = replace(problem, jobs=tuple(replace(job, deadline=None) for job in problem.jobs))
    reach = horizon_of(untimed, reach) if problem.downtime else reach
    shifts: Shifts[Number] = Shifts.between(windows_by(problem.downtime, reach), reach)
    runs = []
    for entry in entries:
        job, start, end = problem.job_named[entry.job], entry.start, entry.end
        if end is None:
            assert start is not None
            paused = shifts.earliest(start, job.time, pausable=True)
            end = simplest(paused[1] if job.pausable and paused[0] == start else start + job.time)
        runs.append((entry, job, start_of(job, end, shifts) if start is None else start, end))
    runs.sort(key=lambda run: run[2:])
    schedule = lay_out(problem, (run[1:] for run in runs), shifts)
    slots = tuple(
        slot
        if entry.setup_start is None or not slot.setup_time
        else replace(slot, setup_start=entry.setup_start)
        for slot, (entry, *_) in zip(schedule.slots, runs, strict=True)
    )
    return replace(schedule, slots=slots)


def _timed(problem: Problem, names: list[str], budget: Budget) -> Schedule:
    """The order at its best timing. One that breaks a rule is timed as well as it can be."""
    scaled = Scaled(whole_task(problem), coarse=True)
    order = [scaled.index_of[name] for name in names]
    schedule = schedule_of(scaled, order, best_ends(scaled, order))
    if times_exactly(scaled) or len(set(names)) < len(names):
        return schedule
    running = set(names)
    fixed = replace(
        problem,
        jobs=tuple(
            # A job that the order leaves out gets no room to run.
            replace(job, penalty=None)
            if job.name in running
            else replace(job, release=1, deadline=0)
            for job in problem.jobs
        ),
        free_order=True,
        precedences=tuple(Precedence(first, second) for first, second in pairwise(names)),
    )
    found = solve(fixed, Choices(start_from=tuple(names)), replace(budget, say=lambda _: None))
    if found.status == "feasible" and problem.objective.levels:
        budget.say("the time ran out, so this order may have a cheaper timing")
    return found.solution.schedule if found.solution else schedule

"""Checking and pricing a schedule from anywhere."""

from dataclasses import replace
from itertools import pairwise

from bseq.core.class_order import SETTLE_ORDER
from bseq.core.errors import Fault
from bseq.core.evaluate import Verdict, evaluate
from bseq.core.numbers import costs_text
from bseq.core.problem import Precedence, Problem
from bseq.core.result import Review
from bseq.core.schedule import Schedule, Solution
from bseq.core.task import Task
from bseq.core.words import quoted
from bseq.formats.results.entries import Entry
from bseq.modelling.orders import best_plan, times_exactly
from bseq.modelling.scaling import Scaled
from bseq.questions.advice import solve_with_advice
from bseq.solving.budget import Budget, Choices
from bseq.solving.solve import solve, whole_task
from bseq.timing.plan import ending_at, lane_of, starting_at, with_setups_at
from bseq.timing.shifts import Span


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
    start = None if verdict.broken else schedule
    best = solve_with_advice(problem, choices.starting_from(start), budget) if compare else None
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
    dates = [time for entry in entries for time in entry[2:] if time is not None]
    # The teardown, and a job that has only a start, may meet downtime long after every deadline.
    untimed = replace(problem, jobs=tuple(replace(job, deadline=None) for job in problem.jobs))
    scaled = Scaled(Task(untimed, None), dates=dates)
    instance, steps = scaled.instance, scaled.steps

    def work(entry: Entry) -> Span:
        job = scaled.index_of[entry.job]
        if entry.end is None:
            return starting_at(instance, 0, job, steps(entry.start or 0))
        if entry.start is None:
            return ending_at(instance, 0, job, steps(entry.end))
        return Span(steps(entry.start), steps(entry.end))

    entries = sorted(entries, key=work)
    lane = lane_of(instance, 0, ((scaled.index_of[entry.job], work(entry)) for entry in entries))
    starts = (None if entry.setup_start is None else steps(entry.setup_start) for entry in entries)
    return scaled.schedule([with_setups_at(instance, 0, lane, starts)])


def _timed(problem: Problem, names: list[str], budget: Budget) -> Schedule:
    """The order at its best timing. One that breaks a rule is timed as well as it can be."""
    scaled = Scaled(whole_task(problem), coarse=True)
    order = [scaled.index_of[name] for name in names]
    schedule = scaled.schedule(best_plan(scaled, [order]))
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

"""Checking and pricing a schedule from anywhere."""

from collections.abc import Sequence
from dataclasses import replace

from bseq.backends.standby import solvers_on_standby
from bseq.core.class_order import SETTLE_ORDER
from bseq.core.errors import Fault
from bseq.core.evaluate import Verdict, evaluate
from bseq.core.numbers import costs_text
from bseq.core.problem import Problem
from bseq.core.result import Review
from bseq.core.schedule import Solution
from bseq.core.words import quoted
from bseq.formats.results.entries import Entry, GivenPlan
from bseq.questions.advice import solve_with_advice
from bseq.questions.given_lines import lanes_of, unknown_line, without_lines
from bseq.questions.given_orders import best_timing
from bseq.questions.given_times import GivenTimes
from bseq.questions.variant_advice import Judgement, unread_options, variant_of
from bseq.solving.budget import Budget, Choices


@solvers_on_standby()
def review(
    problem: Problem, plan: GivenPlan, choices: Choices, budget: Budget, compare: bool
) -> Review:
    lanes = lanes_of(problem, plan.entries)
    if lanes.unplaced:
        raise without_lines(problem, lanes.unplaced)
    faults = [
        Fault(f"the problem has no job {quoted(entry.job)}", entry.origin, severity="broken")
        for entry in plan.entries
        if entry.job not in problem.job_named
    ]
    faults += (unknown_line(problem, e.line or "", f"job {e.job}", e.origin) for e in lanes.astray)
    rest, share = _excusing(problem, lanes.astray), budget.part(0.5) if compare else budget
    if timed := any(entry.is_timed for lane in lanes.entries for entry in lane):
        times = GivenTimes(problem, plan, lanes.entries)
        schedule, is_open = times.schedule(share)
        faults += times.faults
    else:
        orders = [[entry.job for entry in lane] for lane in lanes.entries]
        schedule, is_open = best_timing(rest, orders, share)
    verdict, of_model = evaluate(rest, schedule), Judgement(schedule)
    if model := variant_of(choices):
        from bseq.questions.variant_verify import VariantCheck

        check = VariantCheck(problem, plan, model, choices, budget.part(0.5 if compare else 1))
        of_model = check.judge(schedule, valid=not verdict.broken)
        schedule, verdict = of_model.schedule, evaluate(rest, of_model.schedule)
    given = Solution(schedule, verdict.terms, problem.objective.values(verdict.terms))
    start = None if verdict.broken or of_model.broken or lanes.astray else schedule
    best = solve_with_advice(problem, choices.starting_from(start), budget) if compare else None
    warnings = (*_blamed_on_order(rest, given, verdict), *(best.warnings if best else ()))
    warnings = tuple(dict.fromkeys((*warnings, *of_model.warnings, *unread_options(choices))))
    undecided = ((is_open and bool(verdict.broken)) or of_model.undecided) and not faults
    broken = (*faults, *verdict.broken, *of_model.broken)
    return Review(problem, given, broken, not timed, best, warnings, undecided=undecided)


def _excusing(problem: Problem, entries: Sequence[Entry]) -> Problem:
    """These jobs have a fault of their own, so that they are not missing too."""
    if not (names := {entry.job for entry in entries}):
        return problem
    jobs = (replace(job, penalty=0) if job.name in names else job for job in problem.jobs)
    return replace(problem, jobs=tuple(jobs))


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

"""Whether exact times are too fine to solve, and which precision to take instead."""

from collections.abc import Collection, Iterator
from fractions import Fraction
from itertools import accumulate
from math import lcm

from bseq.core.errors import Fault, Location
from bseq.core.features import counted_terms
from bseq.core.horizon import horizon_of
from bseq.core.numbers import Number, common_unit, simplest
from bseq.core.problem import Problem, setup_downtime
from bseq.core.rules.cap import capped_time
from bseq.core.setups import SetupMatrix
from bseq.formats.checking.rounding import rounded
from bseq.formats.language.spelling import step_text
from bseq.formats.source import Findings

# What `auto` can count. Times that a file states stay exact up to here.
MOST_TIME_STEPS, MOST_COST_STEPS = 2**44, 2**53
# Nobody typed the digits of quantity ÷ rate, and a coarser grid suits more methods.
MOST_WORKED_OUT_STEPS = 10**6
_MINUTE = Fraction(1, 60)


def solvable(
    problem: Problem, worked_out: bool, own_earliness: Collection[str], findings: Findings
) -> Problem:
    """The problem as it is, or else rounded, with a warning."""
    # Every step divides 1, so the denominators tell which times are off it.
    places = {time.denominator: at for time, at in _times(problem)}
    if places.keys() <= {1}:
        return problem
    step = natural_step(problem)
    odd = [at for denominator, at in places.items() if step.denominator % denominator]
    if not odd:
        return problem
    times = {time for time, _ in _times(problem)}
    most = MOST_WORKED_OUT_STEPS if worked_out else MOST_TIME_STEPS
    if not too_large(problem, times, most):
        return problem
    if _has_unit(times) and common_unit(times) > step:
        return problem
    coarser = rounded(problem, step, own_earliness)
    if not worked_out and too_large(coarser, {time for time, _ in _times(coarser)}, most):
        return problem  # The times are not the cause, and the solver's refusal names what is.
    text = step_text(step, problem.clock)
    message = f"exact times are too fine to solve, so they are rounded to a precision of {text}"
    remedy = f'add "precision {text}", or another step'
    place = odd[0] or _setup_off(problem, step)
    findings.warnings.append(Fault(message, place, remedy, "warning"))
    return coarser


def _setup_off(problem: Problem, step: Number) -> Location | None:
    setups = (one for matrix in _matrices(problem) for one in matrix.values() if not one.forbidden)
    return next((s.time_origin for s in setups if step.denominator % s.time.denominator), None)


def _matrices(problem: Problem) -> list[SetupMatrix]:
    return list({id(seen.setups): seen.possible_setups for seen in problem.by_line}.values())


def natural_step(problem: Problem) -> Number:
    """A round step that is small beside all but the shortest tenth of the jobs."""
    lengths = sorted(float(job.time) for job in problem.jobs if job.time)
    short = lengths[len(lengths) // 10] if lengths else 1
    if problem.clock.start is None:
        step, most = Fraction(1), short / 100
    else:
        most = short / 10
        step = _MINUTE if most >= float(_MINUTE) else _MINUTE / 60
    while float(step) > most:
        step /= 10
    return simplest(step)


def too_large(problem: Problem, times: Collection[Number], most_steps: int) -> bool:
    """Whether times or costs overflow, in whole steps of the largest unit that loses nothing.

    It errs on the low side of what the solvers count, so that it rounds nothing that would run.
    """
    if not _has_unit(times):
        return True
    unit, horizon = common_unit(times), horizon_of(problem)
    longest = horizon + max(job.time for job in problem.jobs)
    if longest / unit > most_steps:
        return True
    # For each term: what one step of it is worth, and the most that it comes to.
    sizes: dict[str, tuple[Number, Number]] = {"makespan": (unit, horizon)}
    ends = (horizon if job.deadline is None else job.deadline for job in problem.jobs)
    sizes["flow_time"] = unit, sum(ends)
    for term, rates in (
        ("earliness", [job.earliness for job in problem.jobs if job.target is not None]),
        ("tardiness", [job.tardiness for job in problem.jobs if job.due is not None]),
    ):
        if any(rates):
            sizes[term] = common_unit(rates) * unit, sum(rates) * longest
    matrices, cleans = _matrices(problem), [seen.clean for seen in problem.by_line if seen.clean]
    setup_costs = [cost for matrix in matrices for cost in matrix.costs.values]
    for term, amounts in (
        ("setup_cost", setup_costs + [clean.cost for clean in cleans]),
        ("rejection", [job.penalty or 0 for job in problem.jobs]),
    ):
        if any(amounts):
            sizes[term] = common_unit(amounts), max(amounts)
    if longest_setup := max([m.times.values[-1] for m in matrices] + [c.time for c in cleans]):
        sizes["setup_time"] = unit, longest_setup
    for amount in (*problem.objective.levels, *(cap.amount for cap in problem.caps)):
        parts = [(weight, *sizes[term]) for term, weight in amount.weights if term in sizes]
        worth = common_unit(weight * step for weight, step, _ in parts)
        if sum(weight * most for weight, _, most in parts) / worth > MOST_COST_STEPS:
            return True
    return False


def _has_unit(times: Collection[Number]) -> bool:
    """Thousands of odd fractions share only a unit that takes minutes to work out."""
    multiples = accumulate({time.denominator for time in times}, lcm)
    return all(multiple.bit_length() < 400 for multiple in multiples)


def _times(problem: Problem) -> Iterator[tuple[Number, Location | None]]:
    """Every time that the grid must hold, with a place that states it, unless it is a setup's."""
    old_releases_count = "flow_time" in counted_terms(problem)
    for job in problem.jobs:
        release = job.release if old_releases_count or job.release > 0 else 0
        for time in (job.time, *job.times, release, job.due, job.deadline, job.fixed):
            if time:
                yield time, job.origin
    yield from ((time, None) for matrix in _matrices(problem) for time in matrix.times.values[1:])
    for seen in problem.by_line:
        for rule in setup_downtime(seen):
            yield from ((time, rule.origin) for time in (rule.start, rule.end, rule.every or 0))
        if seen.clean:
            yield seen.clean.time, seen.clean.origin
    yield from ((capped_time(cap) or 0, cap.origin) for cap in problem.caps)

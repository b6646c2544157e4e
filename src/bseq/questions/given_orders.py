"""The best times for a plan that gives only each line's order."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from bseq.core.evaluate import evaluate
from bseq.core.problem import Job, Precedence, Problem
from bseq.core.schedule import Schedule
from bseq.modelling.orders import best_plan, times_exactly
from bseq.modelling.scaling import Scaled
from bseq.solving.budget import Budget, Choices
from bseq.solving.solve import solve, whole_task

Orders = Sequence[Sequence[str]]


def best_timing(problem: Problem, orders: Orders, budget: Budget) -> tuple[Schedule, bool]:
    """And whether it is open if another timing would keep the rules that this one breaks."""
    scaled = Scaled(whole_task(problem), coarse=True)
    numbered = [[scaled.index_of[name] for name in order] for order in orders]
    schedule = scaled.schedule(best_plan(scaled, numbered))
    if times_exactly(scaled) or len(set(schedule.order)) < len(schedule.order):
        return schedule, False
    quiet = replace(budget, say=lambda _: None)
    found = solve(_pinned(problem, orders), Choices().starting_from(schedule), quiet)
    if found.status == "feasible" and problem.objective.levels:
        budget.say("the time ran out, so this order may have a cheaper timing")
    if found.solution:
        return found.solution.schedule, False
    return schedule, found.status == "unknown" and not evaluate(_undated(problem), schedule).broken


def _pinned(problem: Problem, orders: Orders) -> Problem:
    line_of = {name: line for line, order in enumerate(orders) for name in order}

    def pinned(job: Job) -> Job:
        if (line := line_of.get(job.name)) is None:
            # A job that the plan leaves out gets no room to run.
            return replace(job, release=1, deadline=0)
        time = job.time if (own := job.time_on(line)) is None else own
        times = tuple(time if one == line else None for one in range(len(orders)))
        return replace(job, penalty=None, time=time, times=times if orders[1:] else ())

    running = (rule for rule in problem.precedences if {rule.before, rule.after} <= line_of.keys())
    across = (rule for rule in running if line_of[rule.before] != line_of[rule.after])
    along = (Precedence(*pair) for order in orders for pair in pairwise(order))
    jobs = tuple(map(pinned, problem.jobs))
    return replace(problem, jobs=jobs, free_order=True, precedences=(*along, *across))


def _undated(problem: Problem) -> Problem:
    """Without what hangs on the timing. Each class keeps its order."""
    jobs = (job for chain in problem.chains.values() for job in chain)
    return replace(problem, jobs=tuple(replace(j, deadline=None, due=None) for j in jobs), caps=())

"""Small random replans: a plan that is valid, a moment inside it, and what has happened since."""

from dataclasses import replace
from itertools import count
from random import Random
from typing import NamedTuple

from bseq.api.results import Result
from bseq.core.downtime import Downtime
from bseq.core.evaluate import evaluate
from bseq.core.features import FEATURES
from bseq.core.objective import TERMS, Objective, WeightedSum
from bseq.core.problem import Cap, Problem
from bseq.core.schedule import Solution
from bseq.modelling.orders import tidied
from bseq.modelling.scaling import Scaled
from bseq.solving.plant_dispatch import dispatch
from bseq.solving.solve import whole_task
from bseq.study.samples import sample_problem


class Replan(NamedTuple):
    problem: Problem
    plan: Result
    now: object
    freeze: object


def replan_sample(seed, features=FEATURES, terms=TERMS):
    random = Random(seed)
    problems = (sample_problem(1000 * seed + n, terms, features, 6) for n in count())
    return next(filter(None, (_sample(problem, features, random) for problem in problems)))


def _sample(today, features, random):
    """The last job is a rush order, and another may have been cancelled."""
    jobs = tuple(replace(job, deadline=job.deadline and 2 * job.deadline) for job in today.jobs)
    today = replace(today, jobs=jobs, date_order_stated=True)
    plan = some_plan(_with(today, jobs[:-1]), random)
    if plan is None or len(plan.schedule) < 3:
        return None
    times = sorted({t for slot in plan.schedule for t in (slot.begins, slot.start, slot.end)})
    now, freeze = random.choice(times[: len(times) // 2 + 1]) + random.randint(0, 1), 0
    if random.random() < 0.3:
        freeze = random.randint(1, 4)
    free = [slot.job for slot in plan.schedule if slot.setup_start >= now + freeze]
    # Teardowns that have begun, and a clean under way that nothing follows, have tests of their own.
    under_way = any(one.start < now < one.end for one in plan.cleans)
    if not free or any(one.start < now for one in plan.teardowns) or (under_way and plan.teardowns):
        return None
    cancelled = random.choice([None, None, *free[-1:], free[0]])
    today = _with(today, [job for job in jobs if job.name != cancelled])
    if "downtime" in features and random.random() < 0.4:
        kept = (slot.end for slot in plan.schedule if slot.job not in free)
        start = max(now, *kept, *(one.end for one in plan.cleans if one.start < now), 0)
        today = replace(today, downtime=(*today.downtime, Downtime(start, start + 3)))
    return Replan(_naming_moves(today, random), plan, now, freeze)


def _with(problem, jobs):
    names = {job.name for job in jobs}
    rules = tuple(rule for rule in problem.precedences if {rule.before, rule.after} <= names)
    return replace(problem, jobs=tuple(jobs), precedences=rules)


def some_plan(problem, random):
    scaled = Scaled(whole_task(problem))
    for _ in range(5):
        dates = [random.randint(0, 9) for _ in problem.jobs]
        schedule = scaled.schedule(tidied(scaled, dispatch(scaled.instance, dates, 1, 0, {})))
        if not (verdict := evaluate(problem, schedule)).broken:
            objectives = problem.objective.values(verdict.terms)
            return Result(problem, "feasible", Solution(schedule, verdict.terms, objectives))
    return None


def _naming_moves(problem, random):
    levels = problem.objective.levels
    match random.randrange(6):
        case 0 if levels:
            first = WeightedSum((*levels[0].weights, ("moved", random.choice([1, 5]))))
            return replace(problem, objective=Objective((first, *levels[1:])))
        case 1:
            cap = Cap(WeightedSum.of("moved"), random.randint(0, 2))
            return replace(problem, caps=(*problem.caps, cap))
    return problem

"""Repairs that give something up: deadlines, or jobs."""

from dataclasses import replace

from bseq.core.numbers import Number, simplest
from bseq.core.objective import LATENESS_TERMS, SATISFY, Objective
from bseq.core.problem import Cap, Problem
from bseq.core.result import Outcome, Repair
from bseq.solving.budget import Budget, Choices
from bseq.solving.solve import solve


def _caps_without(problem: Problem, *terms: str) -> tuple[Cap, ...]:
    """A repair's search borrows these terms. The check afterwards has all the caps."""
    return tuple(cap for cap in problem.caps if set(terms).isdisjoint(cap.amount.terms))


def _is_feasible(problem: Problem, found: Outcome, choices: Choices, budget: Budget) -> bool:
    assert found.solution
    choices = choices.starting_from(found.solution.schedule)
    quiet = replace(budget.part(0.5), say=lambda _: None)
    return (
        not problem.jobs
        or solve(replace(problem, objective=SATISFY), choices, quiet).solution is not None
    )


def later_deadlines(problem: Problem, choices: Choices, budget: Budget) -> Repair | None:
    """Deadlines become due dates, and their tardiness is the extension."""
    if all(job.deadline is None for job in problem.jobs):
        return None
    # Ties go by the place in the file, so in this order each class keeps its own.
    in_order = (job for chain in problem.chains.values() for job in chain)
    soft = replace(
        problem,
        jobs=tuple(replace(job, deadline=None, due=job.deadline, tardiness=1) for job in in_order),
        objective=Objective.of("tardiness"),
        caps=_caps_without(problem, "earliness", *LATENESS_TERMS),
    )
    # New deadlines can reorder a class, so free order may need less. It is also a lower bound.
    free = replace(soft, free_order=True)
    repairs: list[tuple[tuple[Number, ...], bool, int, Repair]] = []
    for relaxed in (soft,) if problem.free_order else (soft, free):
        found = solve(relaxed, choices, budget.part(0.5))
        if found.solution is None:
            continue
        ends = {slot.job: slot.end for slot in found.solution.schedule.slots}
        moved = {
            job.name: simplest(ends[job.name])
            for job in problem.jobs
            if job.deadline is not None and ends.get(job.name, 0) > job.deadline
        }
        jobs = tuple(
            replace(job, deadline=moved.get(job.name, job.deadline)) for job in problem.jobs
        )
        if _is_feasible(replace(problem, jobs=jobs), found, choices, budget):
            repair = Repair(deadlines=tuple(moved.items()), least=found.status == "optimal")
            repairs.append((found.solution.objectives, not repair.least, len(repairs), repair))
    return min(repairs)[-1] if repairs else None


def fewer_jobs(problem: Problem, choices: Choices, budget: Budget) -> Repair | None:
    capped = len(_caps_without(problem, "rejection")) < len(problem.caps)
    # Under a cap on rejection, taking an optional job away differs from turning it down.
    counted = {job.name for job in problem.jobs if capped or not job.optional}
    droppable = replace(
        problem,
        jobs=tuple(replace(job, penalty=int(job.name in counted)) for job in problem.jobs),
        objective=Objective.of("rejection"),
        caps=_caps_without(problem, "rejection"),
    )
    found = solve(droppable, choices, budget.part(0.85))
    if found.solution is None:
        return None
    dropped = [name for name in found.solution.schedule.rejected if name in counted]
    gone = set(dropped)
    rest = replace(
        problem,
        jobs=tuple(job for job in problem.jobs if job.name not in gone),
        precedences=tuple(r for r in problem.precedences if gone.isdisjoint((r.before, r.after))),
    )
    if not _is_feasible(rest, found, choices, budget):
        return None
    return Repair(dropped=tuple(dropped), least=found.status == "optimal" and not capped)

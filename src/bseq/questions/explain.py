"""Why a problem has no schedule, and what would give it one."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import pairwise

from bseq.core.features import with_statement
from bseq.core.numbers import Number, simplest
from bseq.core.objective import LATENESS_TERMS, SATISFY, Objective
from bseq.core.problem import Cap, Precedence, Problem
from bseq.core.result import Explanation, Outcome, Repair
from bseq.core.rules import RULES
from bseq.questions.conflicts import find_conflict
from bseq.solving.budget import Budget, Choices
from bseq.solving.solve import solve


def explain(problem: Problem, choices: Choices, budget: Budget) -> Explanation:
    outcome = solve(replace(problem, objective=SATISFY), choices, budget.part(0.5))
    conflict, repairs = None, list[Repair | None]()
    if outcome.status == "infeasible":
        conflict = find_conflict(problem, choices, budget.part(0.5))
        repairs += _statements(problem, choices, budget.part(0.2))
        repairs.append(_pauses(problem, choices, budget.part(0.25)))
        repairs.append(_later_deadlines(problem, choices, budget.part(0.55)))
        repairs.append(_fewer_jobs(problem, choices, budget))
    outcome = replace(outcome, seconds=budget.elapsed, interrupted=budget.stop.is_set())
    return Explanation(outcome, conflict, tuple(filter(None, repairs)))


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


def _statements(problem: Problem, choices: Choices, budget: Budget) -> Iterator[Repair]:
    for statement in filter(None, (rule.repair(problem) for rule in RULES)):
        eased = replace(with_statement(problem, statement), objective=SATISFY)
        if solve(eased, choices, budget.part(0.5)).solution:
            yield Repair(statement=statement.words, least=True)


def _pauses(problem: Problem, choices: Choices, budget: Budget) -> Repair | None:
    """Let every job pause, and then take that back from each one that can do without."""

    def paused(names: Collection[str]) -> list[str] | None:
        jobs = tuple(replace(j, pausable=True) if j.name in names else j for j in problem.jobs)
        relaxed = replace(problem, jobs=jobs, objective=SATISFY)
        found = solve(relaxed, choices, budget.part(0.5)).solution
        slots = (slot for slot in found.schedule.slots if slot.job in names) if found else ()
        pausing = [s.job for s in slots if s.end - s.start > problem.job_named[s.job].time]
        return pausing if found else None

    unbroken = {job.name for job in problem.jobs if job.time and not job.pausable}
    needed = paused(unbroken) if problem.downtime and unbroken else None
    if not needed:
        return None
    for name in list(needed):
        if name in needed and len(needed) > 1 and not budget.spent:
            needed = paused({*needed} - {name}) or needed
    return Repair(pausable=tuple(needed), least=len(needed) == 1)


def _class_order(problem: Problem) -> Iterator[Precedence]:
    for chain in () if problem.free_order else problem.chains.values():
        if any(job.optional for job in chain):
            yield from (
                Precedence(a.name, b.name) for i, a in enumerate(chain) for b in chain[i + 1 :]
            )
        else:
            yield from (Precedence(a.name, b.name) for a, b in pairwise(chain))


def _later_deadlines(problem: Problem, choices: Choices, budget: Budget) -> Repair | None:
    """Deadlines become due dates, and their tardiness is the extension."""
    if all(job.deadline is None for job in problem.jobs):
        return None
    soft = replace(
        problem,
        jobs=tuple(
            replace(job, deadline=None, due=job.deadline, tardiness=1) for job in problem.jobs
        ),
        objective=Objective.of("tardiness"),
        caps=_caps_without(problem, "earliness", *LATENESS_TERMS),
    )
    if any(job.due is not None for job in problem.jobs):
        soft = replace(
            soft, free_order=True, precedences=(*problem.precedences, *_class_order(problem))
        )
    # New deadlines can reorder a class, so free order may need less. It is also a lower bound.
    free = replace(soft, free_order=True, precedences=problem.precedences)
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


def _fewer_jobs(problem: Problem, choices: Choices, budget: Budget) -> Repair | None:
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

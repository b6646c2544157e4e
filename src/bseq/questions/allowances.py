"""Repairs that allow more: a statement, pauses, a larger crew, or other lines."""

from collections.abc import Callable, Collection, Hashable, Iterator
from dataclasses import replace
from typing import TypeVar

from bseq.core.features import with_statement
from bseq.core.objective import SATISFY
from bseq.core.problem import Problem
from bseq.core.result import Opening, Outcome, Repair
from bseq.core.rules import RULES
from bseq.core.rules.crew import crew_is_shared
from bseq.core.rules.lines import also_on, longest_time
from bseq.solving.budget import Budget, Choices
from bseq.solving.solve import solve

_Allowance = TypeVar("_Allowance", bound=Hashable)


def _tried(problem: Problem, choices: Choices, budget: Budget) -> Outcome:
    return solve(replace(problem, objective=SATISFY), choices, budget.part(0.5))


def statements(problem: Problem, choices: Choices, budget: Budget) -> Iterator[Repair]:
    for statement in filter(None, (rule.repair(problem) for rule in RULES)):
        if _tried(with_statement(problem, statement), choices, budget).solution:
            yield Repair(statement=statement.words, least=True)


def _fewest(
    allowed: Collection[_Allowance],
    used_of: Callable[[Collection[_Allowance]], list[_Allowance]],
    budget: Budget,
    *groupings: Callable[[_Allowance], Hashable],
) -> list[_Allowance]:
    """Allow all, and then take back each group, and each one, that a schedule can do without."""
    needed = used_of(allowed) if allowed else []
    groupings += (lambda one: one,)
    for group_of in groupings:
        for group in dict.fromkeys(map(group_of, needed)):
            if budget.spent:
                return needed
            others = {one for one in needed if group_of(one) != group}
            if 0 < len(others) < len(needed):
                needed = used_of(others) or needed
    return needed


def pauses(problem: Problem, choices: Choices, budget: Budget) -> Repair | None:
    number = {name: line for line, name in enumerate(problem.line_names)}

    def paused(names: Collection[str]) -> list[str]:
        jobs = tuple(replace(j, pausable=True) if j.name in names else j for j in problem.jobs)
        found = _tried(replace(problem, jobs=jobs), choices, budget).solution
        slots = (slot for slot in found.schedule.slots if slot.job in names) if found else ()
        timed = ((s, problem.job_named[s.job].time_on(number[s.line])) for s in slots)
        return [slot.job for slot, time in timed if slot.end - slot.start != time]

    if not any(seen.downtime for seen in problem.by_line):
        return None
    unbroken = {job.name for job in problem.jobs if longest_time(job) and not job.pausable}
    needed = _fewest(unbroken, paused, budget)
    return Repair(pausable=tuple(needed), least=len(needed) == 1) if needed else None


def larger_crew(problem: Problem, choices: Choices, budget: Budget) -> Repair | None:
    """By halving, from one member for each line."""
    if problem.crew is None or not crew_is_shared(problem):
        return None
    too_few, enough, least = problem.crew.size, None, True
    size = len(problem.lines)
    while size > too_few:
        outcome = _tried(replace(problem, crew=replace(problem.crew, size=size)), choices, budget)
        if outcome.solution:
            enough = size
        else:
            too_few, least = size, outcome.status == "infeasible"
        size = (too_few + (enough or too_few)) // 2
    return Repair(crew=enough, least=least) if enough else None


def other_lines(problem: Problem, choices: Choices, budget: Budget) -> Repair | None:
    number = {line.name: at for at, line in enumerate(problem.lines)}

    def moved(openings: Collection[Opening]) -> list[Opening]:
        lines: dict[str, list[int]] = {}
        for job, line, _ in openings:
            lines.setdefault(job, []).append(number[line])
        jobs = tuple(also_on(job, lines.get(job.name, ())) for job in problem.jobs)
        found = _tried(replace(problem, jobs=jobs), choices, budget).solution
        used = {(slot.job, slot.line) for slot in found.schedule.slots} if found else set()
        return [one for one in closed if (one.job, one.line) in used]

    closed = [
        Opening(job.name, line.name, longest_time(job))
        for job in problem.jobs
        for line, time in zip(problem.lines, job.times, strict=False)
        if time is None
    ]
    needed = _fewest(
        closed, moved, budget, lambda one: (problem.job_named[one.job].job_class, one.line)
    )
    return Repair(openings=tuple(needed), least=len(needed) == 1) if needed else None

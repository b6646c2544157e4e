"""Lines that share no job, crew, precedence, cap or maximum are problems of their own."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial
from itertools import zip_longest

from bseq.core.errors import SolverError
from bseq.core.evaluate import evaluate
from bseq.core.numbers import Number, simplest
from bseq.core.objective import MOVED, WeightedSum
from bseq.core.plant import Line
from bseq.core.problem import Job, Problem
from bseq.core.result import Outcome, Progress, Status, relative_gap
from bseq.core.rules.crew import crew_is_shared
from bseq.core.rules.lines import lines_for
from bseq.core.schedule import Schedule, Solution
from bseq.core.task import Task
from bseq.core.words import listed, printable
from bseq.solving.budget import Budget, Choices

Solve = Callable[[Problem, Choices, Budget], Outcome]
# A larger part needs a search, and that about so long to start. With less, such parts stay one.
_QUICKLY_PROVEN_JOBS, _LEAST_SECONDS_A_PART = 12, 3.0


def parts_of(problem: Problem, seconds: float) -> list[Problem]:
    """The smallest first, or none if the problem is best solved whole. Idle lines are left out."""
    task = Task(problem, WeightedSum.of(*problem.objective.terms))
    # Parts may have coarser grids, so what holds only on a grid would not hold for the whole.
    if len(problem.lines) < 2 or not problem.jobs or task.between_steps:
        return []
    groups = _groups(problem)
    # A job may have moved from another part, and an idle line may still have work under way.
    if MOVED in task.terms or (problem.outset and sum(map(len, groups)) < len(problem.lines)):
        return []
    joint = crew_is_shared(problem) or problem.caps or task.terms & {"makespan", "max_lateness"}
    parts = [_part(problem, lines) for lines in ([set().union(*groups)] if joint else groups)]
    large = [g for g, part in zip(groups, parts, strict=False) if part.jobs[_QUICKLY_PROVEN_JOBS:]]
    if len(large) > 1 and seconds < _LEAST_SECONDS_A_PART * len(large):
        parts = [part for part in parts if not part.jobs[_QUICKLY_PROVEN_JOBS:]]
        parts.append(_part(problem, set().union(*large)))
    return [] if parts[0] is problem else sorted(parts, key=lambda part: len(part.jobs))


def _groups(problem: Problem) -> list[frozenset[int]]:
    takers = {job.name: frozenset(lines_for(problem, job)) for job in problem.jobs}
    tied = (takers[rule.before] | takers[rule.after] for rule in problem.precedences)
    groups: list[frozenset[int]] = []
    for lines in dict.fromkeys([*takers.values(), *tied]):
        met = [group for group in groups if group & lines]
        groups = [*(group for group in groups if not group & lines), lines.union(*met)]
    return groups


def _part(problem: Problem, group: Collection[int]) -> Problem:
    if len(lines := sorted(group)) == len(problem.lines):
        return problem

    def on_these(job: Job) -> Job:
        return replace(job, times=tuple(map(job.time_on, lines)) if lines[1:] and job.times else ())

    jobs = tuple(
        on_these(job) for job in problem.jobs if not set(lines).isdisjoint(lines_for(problem, job))
    )
    names = {job.name for job in jobs}
    own = [problem.lines[line] for line in lines]
    return replace(
        problem if own[1:] else problem.by_line[lines[0]],
        lines=tuple(own) if own[1:] else (Line(own[0].name, origin=own[0].origin),),
        jobs=jobs,
        precedences=tuple(rule for rule in problem.precedences if rule.before in names),
    )


def solve_apart(
    problem: Problem, parts: list[Problem], solve: Solve, choices: Choices, budget: Budget
) -> Outcome:
    """Each gets time by its jobs. One that is proven leaves the rest to the next."""
    done: list[Outcome] = []
    for turn, part in enumerate(parts):
        names = [printable(line.name) for line in part.lines]
        budget.log(f"solving {listed(names)} apart from the other lines")
        rest = parts if budget.work else parts[turn:]
        share = budget.share(len(part.jobs) / sum(len(one.jobs) for one in rest))
        told = partial(_tell, budget, list(done), part is parts[-1])
        outcome = solve(part, _start_in(part, choices), replace(share, progress=told))
        if outcome.status == "infeasible":
            where = f"on line{'s' * (len(names) > 1)} {listed(names)}"
            return replace(
                outcome, problem=problem, reason=outcome.reason and f"{where}, {outcome.reason}"
            )
        done.append(outcome)
    return _joined(problem, done)


def _start_in(part: Problem, choices: Choices) -> Choices:
    if (schedule := choices.start_schedule) is None:
        return choices
    return replace(choices, start_schedule=_side_by_side(part, [schedule]))


def _tell(budget: Budget, done: list[Outcome], is_last: bool, now: Progress) -> None:
    costs = [now.objective, *(one.objective for one in done)]
    cost = sum(c or 0 for c in costs) if is_last and None not in costs else None
    bound = (now.bound or 0) + sum(one.bound or 0 for one in done)
    budget.progress(Progress(now.seconds, cost, bound, relative_gap(cost, bound)))


def _side_by_side(problem: Problem, schedules: Sequence[Schedule]) -> Schedule:
    lanes = [schedule.on(line) for line in problem.line_names for schedule in schedules]
    rejected = {name for schedule in schedules for name in schedule.rejected}
    return Schedule(
        tuple(slot for lane in lanes for slot in lane.slots),
        tuple(job.name for job in problem.jobs if job.name in rejected),
        tuple(one for lane in lanes for one in lane.teardowns),
    )


def _joined(problem: Problem, done: list[Outcome]) -> Outcome:
    """The largest part names the method."""
    solution, schedules = None, [one.solution.schedule for one in done if one.solution]
    status: Status = "unknown"
    if len(schedules) == len(done):
        schedule = _side_by_side(problem, schedules)
        verdict = evaluate(problem, schedule)
        if verdict.broken:
            raise SolverError(
                f"the lines' schedules do not fit together: {verdict.broken[0].message}"
            )
        solution = Solution(schedule, verdict.terms, problem.objective.values(verdict.terms))
        status = "optimal" if all(one.status == "optimal" for one in done) else "feasible"
    levels = zip_longest(*(one.bounds for one in done), fillvalue=0)
    bounds: list[Number] = [simplest(sum(level)) for level in levels]
    return replace(
        done[-1],
        problem=problem,
        status=status,
        solution=solution,
        bound=bounds[0] if bounds else None,
        later_bounds=tuple(bounds[1:]),
        warnings=tuple(warning for one in done for warning in one.warnings),
    )

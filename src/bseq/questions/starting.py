"""A given plan as the start of a solve."""

from dataclasses import replace

from bseq.core.errors import InputError
from bseq.core.problem import Problem
from bseq.core.task import Task
from bseq.core.words import listed, quoted
from bseq.formats.results.entries import GivenPlan
from bseq.questions.given_lines import lanes_of
from bseq.solving.budget import Budget, Choices


def starting_from(problem: Problem, plan: GivenPlan, choices: Choices, budget: Budget) -> Choices:
    """Jobs and lines may have come and gone since."""
    if not any(entry.job in problem.job_named for entry in plan.entries):
        message = "the schedule to start from has no job of this problem"
        raise InputError(message, "give one that has")
    in_time = sorted(plan.entries, key=lambda entry: entry.end or entry.start or 0)
    choices = replace(choices, start_from=tuple(entry.job for entry in in_time))
    if not Task(problem, None).is_plant:
        return choices
    lanes = lanes_of(problem, plan.entries)
    if gone := list(dict.fromkeys(quoted(entry.line or "") for entry in lanes.astray)):
        budget.say(f"the schedule to start from uses {listed(gone)}: the problem has no such line")
    named = zip(problem.lines, lanes.entries, strict=False)
    choices = replace(choices, start_lines={e.job: line.name for line, own in named for e in own})
    if lanes.astray or lanes.unplaced or not in_time[0].is_timed:
        return choices
    from bseq.questions.given_times import GivenTimes

    schedule, _ = GivenTimes(problem, plan, lanes.entries).schedule(None)
    return replace(choices, start_schedule=schedule)

"""When an order can be promised: its earliest end that makes no other job late, or later."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from bseq.backends.standby import solvers_on_standby
from bseq.core.errors import Fault, InputError
from bseq.core.numbers import Number
from bseq.core.objective import LATENESS_TERMS, Objective, WeightedSum
from bseq.core.problem import Cap, Job, Problem
from bseq.core.result import Outcome, Promise
from bseq.core.schedule import Schedule, Solution
from bseq.core.words import printable, quoted, suggestion
from bseq.formats.source import tidy_name
from bseq.questions.replanning.calm import as_it_stands, solve_calmly, solve_from
from bseq.questions.replanning.history import History
from bseq.questions.replanning.replan import as_a_whole, replan
from bseq.questions.replanning.rest import Rest
from bseq.questions.replanning.shifting import later_by
from bseq.solving.budget import Budget, Choices

# Of what is left: for the plan as it would be anyway, and then for the earliest end.
_ANYWAY_SHARE, _EARLIEST_SHARE = 0.3, 0.6


@solvers_on_standby()
def earliest_promise(history: History, name: str, choices: Choices, budget: Budget) -> Outcome:
    """The plan is the cheapest, and then the calmest, that keeps the promise."""
    name, past = tidy_name(name), history.past
    jobs = _jobs_named(history.problem, name)
    if not (asked := jobs - past.jobs):
        return _promising(replan(history, choices, budget), name, jobs, proven=True)
    anyway = _anyway(history, asked, choices, budget.part(_ANYWAY_SHARE))
    if anyway.solution is None:
        return anyway
    rest = Rest(_held(history, asked, anyway.solution.schedule), choices.model)
    racing, is_exact = _racing(rest.problem, asked, anyway.solution, rest.spent)
    start = _without_the_past(rest, anyway.solution.schedule)
    earliest = solve_from(racing, start, choices, budget.part(_EARLIEST_SHARE))
    if earliest.solution is None:
        return as_a_whole(rest, replace(earliest, bound=None), choices, budget)
    schedule = earliest.solution.schedule
    end = max(slot.end for slot in schedule.slots if slot.job in asked) + rest.origin
    rest = Rest(_due_at(rest.history, asked, end), choices.model)
    last = budget.part(1 - _ANYWAY_SHARE - _EARLIEST_SHARE) if budget.work else budget
    outcome, calmest = solve_calmly(rest.problem, schedule, choices, last)
    if outcome.solution is None:
        outcome = replace(earliest, solution=as_it_stands(rest.problem, schedule), bound=None)
    proven = earliest.status == "optimal" and is_exact and rest.is_exact
    if not proven and outcome.solution:
        outcome = replace(outcome, status="feasible")
    whole = _promising(as_a_whole(rest, outcome, choices, budget, calmest), name, jobs, proven)
    return replace(whole, warnings=(*whole.warnings, *_past_its_date(history, asked, whole)))


def _jobs_named(problem: Problem, name: str) -> frozenset[str]:
    """The job, or the lots of the order."""
    lots = (job.name for job in problem.jobs if job.name.rpartition("/")[0] == name)
    if jobs := frozenset([name] if name in problem.job_named else lots):
        return jobs
    raise InputError(f"no job is named {quoted(name)}", suggestion(name, problem.job_named))


def _with_jobs(history: History, jobs: Iterator[Job]) -> History:
    problem = replace(history.problem, jobs=tuple(jobs))
    names = problem.job_named.keys()
    precedences = (rule for rule in problem.precedences if {rule.before, rule.after} <= names)
    return replace(history, problem=replace(problem, precedences=tuple(precedences)))


def _anyway(history: History, asked: frozenset[str], choices: Choices, budget: Budget) -> Outcome:
    """The old plan if it still stands, and else a replan; without the order, if that is new."""
    jobs = (
        replace(job, deadline=None) if job.name in asked else job
        for job in history.problem.jobs
        if job.name not in asked or job.name in history.old.jobs
    )
    rest = Rest(history := _with_jobs(_exempting(history, asked), jobs), choices.model)
    is_ours = choices.model is None or choices.model.built_in
    if is_ours and not rest.reason and (old := as_it_stands(rest.problem, rest.as_planned())):
        return as_a_whole(rest, Outcome(rest.problem, "feasible", old), choices, budget)
    return replan(history, choices, budget)


def _exempting(history: History, asked: frozenset[str]) -> History:
    past = replace(history.past, promised=asked)
    return replace(history, past=past, problem=replace(history.problem, past=past))


def _held(history: History, asked: frozenset[str], anyway: Schedule) -> History:
    """Every other job that runs still does, and ends by its due date or as it would anyway."""
    ends = {slot.job: slot.end for slot in anyway.slots if not slot.kept}

    def held(job: Job) -> Job:
        if job.name in asked:
            return replace(job, deadline=None, penalty=None)
        limit = None if job.due is None else max(job.due, ends.get(job.name, job.due))
        if job.name in history.past.jobs:
            return job
        return replace(job, not_after=limit, penalty=None if job.name in ends else job.penalty)

    return _with_jobs(_exempting(history, asked), map(held, history.problem.jobs))


def _racing(
    rest: Problem, asked: frozenset[str], anyway: Solution, spent: Mapping[str, Number]
) -> tuple[Problem, bool]:
    """The order is due so long ago that the worst lateness is its own. And whether that is exact.

    No other job gets later, so caps on lateness need no watching.
    """
    slack = (
        j.not_after - j.due for j in rest.jobs if j.not_after is not None and j.due is not None
    )
    long_ago = -max([0, *slack, rest.outset.lateness if rest.outset else 0])
    jobs = (replace(j, due=long_ago, earliness=0) if j.name in asked else j for j in rest.jobs)
    caps, is_exact = [], True
    for cap in rest.caps:
        others = tuple(pair for pair in cap.amount.weights if pair[0] not in LATENESS_TERMS)
        late = WeightedSum(tuple(pair for pair in cap.amount.weights if pair not in others))
        if others:
            most = cap.most - (late.value(anyway.terms) - late.value(spent))
            caps.append(Cap(WeightedSum(others), most, cap.origin))
            is_exact = is_exact and not late.terms
    goal = Objective.of("max_lateness")
    return replace(rest, jobs=tuple(jobs), caps=tuple(caps), objective=goal), is_exact


def _without_the_past(rest: Rest, whole: Schedule) -> Schedule:
    slots = tuple(slot for slot in whole.slots if slot.job in rest.problem.job_named)
    return later_by(Schedule(slots), -rest.origin)


def _due_at(history: History, asked: frozenset[str], end: Number) -> History:
    """The promise is the order's date from now on, unless it has a later one."""
    jobs = (
        replace(job, not_after=end, due=job.due if job.due is None else max(job.due, end))
        if job.name in asked
        else job
        for job in history.problem.jobs
    )
    return _with_jobs(history, jobs)


def _promising(outcome: Outcome, name: str, jobs: frozenset[str], proven: bool) -> Outcome:
    if outcome.solution is None or outcome.changes is None:
        return outcome
    end = max(slot.end for slot in outcome.solution.schedule.slots if slot.job in jobs)
    return replace(outcome, changes=replace(outcome.changes, promise=Promise(name, end, proven)))


def _past_its_date(history: History, asked: frozenset[str], outcome: Outcome) -> Iterator[Fault]:
    """The plan shows the promise as the order's date, so nothing else tells that it is late."""
    if not (promise := outcome.changes and outcome.changes.promise):
        return
    clock, job = history.problem.clock, history.problem.job_named[min(asked)]
    for what, date in (("deadline", job.deadline), ("due date", job.due)):
        if date is not None and date < promise.end:
            message = f"the promise for {promise.job} is {clock.duration(promise.end - date)}"
            message += f" after its {what}, {clock.moment(date)}"
            remedy = "this plan and its cost go by the promise; if it is accepted, change the order"
            yield Fault(printable(message), job.origin, remedy, "note")
            return

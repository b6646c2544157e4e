"""Today's problem with its past: what is kept, and the plan that `moved` counts from."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from math import ceil

from bseq.core.errors import Fault, InputError
from bseq.core.evaluate import evaluate
from bseq.core.numbers import Number, simplest
from bseq.core.past import Past
from bseq.core.problem import Problem
from bseq.core.schedule import Schedule
from bseq.core.words import listed, printable, quoted
from bseq.formats.draft import LastRun
from bseq.formats.last_classes import with_classes
from bseq.formats.results.entries import GivenPlan
from bseq.questions.replanning.keeping import Keeping
from bseq.questions.replanning.lane import PastLane
from bseq.questions.replanning.old_plan import OldPlan
from bseq.questions.replanning.records import Records

_MINUTE = Fraction(1, 60)


@dataclass(frozen=True)
class History:
    """`as_planned` is the old plan in today's terms, and `cost_before` what that comes to."""

    problem: Problem
    past: Past
    old: OldPlan
    lanes: list[PastLane]
    as_planned: Schedule
    cost_before: tuple[Number, ...]
    remarks: tuple[Fault, ...]


def history_of(problem: Problem, given: GivenPlan, now: Number, freeze: Number) -> History:
    now, frozen_until = _rounded_up(problem, now), now + freeze
    history = _history(problem, given, now, max(now, frozen_until))
    # A line may be set up for a class that has no job any more, and so had no setups read.
    wider = with_classes(problem, list(_last_runs(history)))
    return history if wider is problem else _history(wider, given, now, history.past.frozen_until)


def _history(problem: Problem, given: GivenPlan, now: Number, frozen_until: Number) -> History:
    old = OldPlan(problem, given)
    has_begun = any(one.begins < now for one in old.jobs.values())
    if not has_begun and problem.job_named.keys().isdisjoint([*old.jobs, *given.rejected]):
        raise InputError("the plan has no job of this problem", "give the one that was made for it")
    records = Records(problem, old, now)
    recorded = frozenset(one.job for lane in records.lanes.values() for one in lane)
    if faults := list(_on_lines_that_are_gone(old, now, recorded)):
        raise InputError(faults)
    walks = _walks(problem, old, now, frozen_until)
    lanes = [walk.walk(records.lanes[walk.lane.name], recorded) for walk in walks]
    past = _past(lanes, now, frozen_until)
    past = replace(past, measured=recorded & past.jobs)
    baseline = {
        line: [one.job for one in lane if one.job in problem.job_named and one.job not in past.jobs]
        for line, lane in old.lanes.items()
    }
    remarks = [*(remark for walk in walks for remark in walk.remarks), *_of_other_lots(old, now)]
    whole = replace(problem, past=past, baseline=baseline)
    return History(whole, past, old, lanes, *_as_planned(problem, old), tuple(remarks))


def _rounded_up(problem: Problem, now: Number) -> Number:
    """The seconds of a clock would only make the grid fine."""
    step = problem.precision or (_MINUTE if problem.clock.start else None)
    return simplest(ceil(Fraction(now) / step) * step) if step else now


def _walks(problem: Problem, old: OldPlan, now: Number, frozen_until: Number) -> list[Keeping]:
    return [Keeping(problem, old, line, now, frozen_until) for line in range(len(problem.by_line))]


def _past(lanes: list[PastLane], now: Number, frozen_until: Number) -> Past:
    slots = tuple(slot for lane in lanes for slot in lane.slots)
    kept = Schedule(slots, (), tuple(one for lane in lanes for one in lane.teardowns))
    gone = tuple(one for lane in lanes for one in lane.gone)
    cleans = tuple(lane.last_clean for lane in lanes if lane.last_clean)
    return Past(now, frozen_until, kept, gone, cleans)


def _as_planned(problem: Problem, old: OldPlan) -> tuple[Schedule, tuple[Number, ...]]:
    """Seen from after its end, all of a plan is kept."""
    after = max([0, *old.given.times, *(one.end for one in old.jobs.values())]) + 1
    lanes = [walk.walk((), frozenset()) for walk in _walks(problem, old, after, after)]
    past = _past(lanes, after, after)
    known = past.jobs.union(old.given.rejected)
    then = replace(problem, past=past, jobs=tuple(j for j in problem.jobs if j.name in known))
    return past.kept, problem.objective.values(evaluate(then, past.kept).terms)


def _on_lines_that_are_gone(old: OldPlan, now: Number, recorded: frozenset[str]) -> Iterator[Fault]:
    problem = old.problem
    for line, lane in old.lanes.items():
        begun = (one for one in lane if one.begins < now and one.job in problem.job_named)
        first = next((one for one in begun if one.job not in recorded), None)
        if first and line not in problem.line_names:
            message = f"job {quoted(first.job)} has begun on {quoted(line or '')}"
            remedy = "keep the line and give it downtime, or take its finished jobs out"
            yield Fault(f"{message}, but the problem has no such line", first.origin, remedy)


def _last_runs(history: History) -> Iterator[LastRun]:
    """The classes that a setup is from, and that no job to be planned need have."""
    old = history.old
    for gone in history.past.gone:
        earlier = (one for one in old.lanes[gone.line] if one.begins <= gone.end)
        left = [one for one in earlier if one.job not in old.problem.job_named]
        at = left[-1].origin if left else None
        if not gone.job_class:
            message = "this job has run and left the problem, and the line is still set up for it"
            raise InputError(
                f"{message}, but the plan has no class for it", 'add a column "class"', at
            )
        yield LastRun(gone.line, gone.job_class, at)
    for lane in history.lanes:
        if lane.slots and lane.slots[-1].job_class == lane.state:
            yield LastRun(lane.name, lane.state, old.problem.job_named[lane.slots[-1].job].origin)


def _of_other_lots(old: OldPlan, now: Number) -> Iterator[Fault]:
    """An order that has been cut into lots since, or joined, looks like one gone and one new."""
    new: dict[str, list[str]] = {}
    for job in (job.name for job in old.problem.jobs if job.name not in old.jobs):
        new.setdefault(_order_of(job), []).append(job)
    for one in old.jobs.values():
        has_left = one.begins < now and one.job not in old.problem.job_named
        if has_left and (jobs := new.pop(_order_of(one.job), None)):
            message = f"job {one.job} has begun, but its order is now {listed(jobs, most=4)}"
            remedy = "all of that is planned anew; lower its quantity by what is made"
            yield Fault(printable(message), one.origin, remedy, "warning")


def _order_of(job: str) -> str:
    order, _, lot = job.rpartition("/")
    return order if order and lot.isdigit() else job

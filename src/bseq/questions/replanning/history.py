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
from bseq.core.words import quoted
from bseq.formats.draft import LastRun
from bseq.formats.last_classes import with_classes
from bseq.formats.results.entries import GivenPlan
from bseq.questions.replanning.doubts import doubts_about
from bseq.questions.replanning.keeping import Keeping
from bseq.questions.replanning.lane import PastLane
from bseq.questions.replanning.names import in_todays_names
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
    given, doubts = in_todays_names(problem, given)
    history = _history(problem, given, now, max(now, frozen_until))
    # A line may be set up for a class that has no job any more, and so had no setups read.
    wider = with_classes(problem, list(_last_runs(history)))
    if wider is not problem:
        history = _history(wider, given, now, history.past.frozen_until)
    return replace(history, remarks=(*doubts, *history.remarks))


def _history(problem: Problem, given: GivenPlan, now: Number, frozen_until: Number) -> History:
    old = OldPlan(problem, given)
    has_begun = any(one.begins < now for one in old.jobs.values())
    if not has_begun and problem.job_named.keys().isdisjoint([*old.jobs, *given.rejected]):
        raise InputError("the plan has no job of this problem", "give the one that was made for it")
    records = Records(problem, old, now)
    if faults := list(_on_lines_that_are_gone(old, now, records.jobs)):
        raise InputError(faults)
    walks = _walked(records, frozen_until)
    if last_lots := list(records.last_lots([slot for walk in walks for slot in walk.lane.slots])):
        walks = _walked(records := Records(problem, old, now, last_lots), frozen_until)
    lanes, recorded = [walk.lane for walk in walks], records.jobs
    past = _past(lanes, now, frozen_until)
    past = replace(past, measured=recorded & past.jobs)
    baseline = {
        line: [one.job for one in lane if one.job in problem.job_named and one.job not in past.jobs]
        for line, lane in old.lanes.items()
    }
    remarks = [remark for walk in walks for remark in walk.remarks]
    remarks += doubts_about(old, lanes, recorded, now)
    whole = replace(problem, past=past, baseline=baseline)
    return History(whole, past, old, lanes, *_as_planned(problem, old), tuple(remarks))


def _rounded_up(problem: Problem, now: Number) -> Number:
    """The seconds of a clock would only make the grid fine."""
    step = problem.precision or (_MINUTE if problem.clock.start else None)
    return simplest(ceil(Fraction(now) / step) * step) if step else now


def _walks(problem: Problem, old: OldPlan, now: Number, frozen_until: Number) -> list[Keeping]:
    return [Keeping(problem, old, line, now, frozen_until) for line in range(len(problem.by_line))]


def _walked(records: Records, frozen_until: Number) -> list[Keeping]:
    walks = _walks(records.problem, records.old, records.now, frozen_until)
    for walk in walks:
        walk.walk(records.lanes[walk.lane.name], records.jobs)
    return walks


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

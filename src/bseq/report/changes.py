"""What a replan has changed, in a planner's words."""

from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from bseq.core.features import counted_terms
from bseq.core.numbers import Number, costs_text
from bseq.core.objective import MOVED as MOVED_TERM
from bseq.core.problem import Problem
from bseq.core.result import Changes, Outcome, Placed
from bseq.core.schedule import Schedule, Slot
from bseq.core.words import counted, printable
from bseq.report.lanes import has_several_lines
from bseq.report.layout import without_empty_columns

KEPT, ADDED, MOVED, REMOVED, NEWLY_LATE = "kept", "added", "moved", "removed", "newly late"
# On its line and after the same job as before, but at another time.
SHIFTED = "shifted"
_HAD_RUN = "had run"
_FEW_MOVES = 5

# The words for each job that has any.
Marks = Mapping[str, tuple[str, ...]]


class Change(NamedTuple):
    what: str
    job: str
    was: Placed | None
    slot: Slot | None
    note: str = ""


def _shifted(problem: Problem, schedule: Schedule, changes: Changes) -> list[str]:
    """What is over is no news, whenever it really ran."""
    assert problem.past
    moved, now = set(changes.moved), problem.past.now
    return [
        slot.job
        for slot in schedule.slots
        if slot.job not in moved and (was := changes.before.get(slot.job))
        if (was.start, was.end) != (slot.start, slot.end) and not (slot.kept and slot.end <= now)
    ]


def marks_of(problem: Problem, schedule: Schedule, changes: Changes | None) -> Marks:
    named = {KEPT: {slot.job for slot in schedule.slots if slot.kept}}
    if changes:
        named |= {ADDED: {*changes.added}, MOVED: {*changes.moved}}
        named[SHIFTED] = {*_shifted(problem, schedule, changes)}
        named[NEWLY_LATE] = {*changes.newly_late}
    words = ((job, tuple(word for word in named if job in named[word])) for job in schedule.order)
    return {job: own for job, own in words if own}


def strongest(words: tuple[str, ...]) -> str:
    """The one that gives a row its colour."""
    return next((word for word in (NEWLY_LATE, ADDED, MOVED, KEPT) if word in words), "")


def listed_changes(problem: Problem, schedule: Schedule, changes: Changes) -> Iterator[Change]:
    """What a planner must act on comes first."""
    assert problem.past
    slots, was = {slot.job: slot for slot in schedule.slots}, changes.before.get
    leaders = {b.job: a.job for a, b in pairwise(schedule.slots) if a.line == b.line}

    def turn(job: str) -> str:
        return f"after {leaders[job]}" if job in leaders else "first"

    for job in changes.added:
        yield Change(ADDED, job, None, slots[job], turn(job))
    for job in changes.newly_late:
        dates = problem.job_named[job].due, problem.job_named[job].deadline
        delay = slots[job].end - min(date for date in dates if date is not None)
        yield Change(NEWLY_LATE, job, was(job), slots[job], f"by {problem.clock.duration(delay)}")
    for job in changes.moved:
        yield Change(MOVED, job, was(job), slots[job], turn(job))
    for job in changes.removed:
        note = _HAD_RUN if changes.before[job].end <= problem.past.now else ""
        yield Change(
            REMOVED, job, was(job), None, "turned down" if job in problem.job_named else note
        )
    for job in _shifted(problem, schedule, changes):
        yield Change(SHIFTED, job, was(job), slots[job])


def change_rows(outcome: Outcome, moment: Callable[[Number], str]) -> list[list[str]]:
    """With a header, if there are any. Shifted jobs and those that had run are only counted."""
    problem = outcome.problem

    def place(one: Placed | Slot | None) -> list[str]:
        if one is None:
            return ["", ""]
        return [(one.line or "") * has_several_lines(problem), moment(one.start)]

    rows = [
        [one.what, one.job, *place(one.was), *place(one.slot), one.note]
        for one in changes_in(outcome)
        if one.what != SHIFTED and one.note != _HAD_RUN
    ]
    header = ["change", "job", "was on", "was at", "now on", "now at", ""]
    return without_empty_columns([header, *rows]) if rows else []


def changes_in(outcome: Outcome) -> list[Change]:
    if outcome.solution is None or outcome.changes is None:
        return []
    return list(listed_changes(outcome.problem, outcome.solution.schedule, outcome.changes))


def promise_text(outcome: Outcome) -> str:
    if not (promise := outcome.changes and outcome.changes.promise):
        return ""
    proof = (
        "proven the earliest" if promise.proven else "the earliest found; sooner may be possible"
    )
    end = outcome.problem.clock.moment(promise.end)
    return printable(f"{promise.job} can be promised for {end} ({proof})")


def change_sentences(outcome: Outcome) -> list[str]:
    """When it was, how much is kept and has changed, and what that costs."""
    past, solution, changes = outcome.problem.past, outcome.solution, outcome.changes
    if not (past and solution and changes):
        return []
    at, slots = outcome.problem.clock.moment, solution.schedule.slots
    frozen = f", frozen until {at(past.frozen_until)}" * (past.frozen_until > past.now)
    kept = f"{sum(slot.kept for slot in slots):,} of {counted(len(slots), 'job')} kept"
    sentences = [f"replanned at {at(past.now)}{frozen}: {kept}", _counts(changes_in(outcome))]
    if solution.objectives:
        before, after = map(costs_text, (changes.objectives_before, solution.objectives))
        sentences.append(f"cost before: {before}; now: {'the same' if after == before else after}")
    return sentences


def _counts(changes: list[Change]) -> str:
    kinds = [one.what for one in changes]
    order = (ADDED, MOVED, REMOVED, NEWLY_LATE, SHIFTED)
    parts = {kind: f"{kinds.count(kind):,} {kind}" for kind in order if kind in kinds}
    if had_run := sum(one.note == _HAD_RUN for one in changes):
        parts[REMOVED] += f" ({had_run:,} {_HAD_RUN})"
    if SHIFTED in parts:
        parts[SHIFTED] += " in time only"
    return ", ".join(parts.values()) or "nothing changed"


def calm_doubt(outcome: Outcome) -> list[str]:
    changes = outcome.changes
    is_open = changes and changes.moved and not changes.fewest_moved
    return ["fewer moves may do at this cost: that is not proven"] if is_open else []


def calm_advice(outcome: Outcome) -> list[str]:
    """Where many jobs have moved, and the problem puts no price on that."""
    moves = len(outcome.changes.moved) if outcome.changes else 0
    if moves <= _FEW_MOVES or MOVED_TERM in counted_terms(outcome.problem):
        return []
    cap = f'"require moved <= {min(10, moves // 2)}"'
    return [f"jobs move where that lowers the cost; to limit that, add {cap} to the problem"]

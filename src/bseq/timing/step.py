"""The timing rule: set up, fit to the shifts, run. `advance` takes one job, `retreat` is its twin.

Dispatch, retiming and the search all time jobs here, and Numba compiles these functions as they
stand. Deadlines and bans are the caller's to test. The referee has its own arithmetic.
"""

from typing import NamedTuple

from bseq.timing.instance import START, Instance, end_state
from bseq.timing.shifts import Span, latest, soonest

# Whatever times its jobs by this step, and heeds the instance's tables, handles these rules.
STEP_RULES = (
    *("release", "due", "optional", "free_order", "forbidden", "cleaning", "teardown"),
    *("precedence", "cap", "downtime", "pausable"),
    "holds",
    "setups_pausable",
    "setups_wait",
    "fixed",
)
# It handles these too if it chooses lines, books the crew, and places cleans.
PLANT_RULES = (*STEP_RULES, "lines", "crew", "clean", "under_way")


class Cursor(NamedTuple):
    """Where a line stands after a job: `clock` is the edge of it that faces the next one.

    Going forward that is its end, and `other_edge` its start. Going back, it is the reverse.
    """

    clock: int
    state: int
    other_edge: int


def first_cursor(instance: Instance, line: int) -> Cursor:
    return Cursor(instance.lines[line].ready, START, 0)


def setup_after(instance: Instance, line: int, cursor: Cursor, state: int) -> Span:
    """The setup from the cursor to a state, as soon as it can be."""
    length = instance.setup_time[line][cursor.state][state]
    return fit_crew_work(instance, line, cursor.clock, length, instance.setups_pause)


def setup_before(instance: Instance, line: int, state: int, cursor: Cursor) -> Span:
    """The setup from a state to the cursor, as late as it can be."""
    length = instance.setup_time[line][state][cursor.state]
    return fit_crew_work_by(instance, line, cursor.clock, length, instance.setups_pause)


def run_from(instance: Instance, line: int, job: int, ready: int) -> Span:
    facts = instance.jobs[job]
    length = instance.duration[line][job]
    return soonest(instance, line, max(ready, facts.release), length, facts.pausable)


def run_until(instance: Instance, line: int, job: int, limit: int) -> Span:
    return latest(instance, line, limit, instance.duration[line][job], instance.jobs[job].pausable)


def deadline_on(instance: Instance, line: int, job: int) -> int:
    """A fixed job has started in time just if it ends by this. One that cannot gets its start."""
    facts = instance.jobs[job]
    if not facts.fixed:
        return facts.deadline
    run = run_from(instance, line, job, facts.release)
    return min(facts.deadline, run.end if run.start == facts.release else facts.release)


def advance(instance: Instance, line: int, cursor: Cursor, job: int) -> Cursor:
    """Run the job next, as soon as it can be."""
    state = instance.jobs[job].state
    if instance.setups_wait:
        cursor = Cursor(max(cursor.clock, instance.jobs[job].arrival), cursor.state, 0)
    run = run_from(instance, line, job, setup_after(instance, line, cursor, state).end)
    return Cursor(run.end, state, run.start)


def hold(instance: Instance, line: int, cursor: Cursor, job: int, until: int) -> Cursor:
    """Let the job that was just run wait, to end no sooner than `until`."""
    if cursor.clock >= until:
        return cursor
    near = run_until(instance, line, job, until)
    run = run_from(instance, line, job, near.start + (near.end < until))
    return Cursor(run.end, cursor.state, run.start)


def retreat(instance: Instance, line: int, cursor: Cursor, job: int, limit: int) -> Cursor:
    """Run the job just before the cursor, as late as it can be without ending after `limit`."""
    state = instance.jobs[job].state
    free = setup_before(instance, line, state, cursor).start
    run = run_until(instance, line, job, min(free, limit))
    return Cursor(run.start, state, run.end)


def tear_down(instance: Instance, line: int, cursor: Cursor) -> Span:
    """An idle line with none to do rests at time 0."""
    span = setup_after(instance, line, cursor, end_state(instance))
    return Span(0, 0) if cursor.state == START and span.start == span.end else span


def may_be_cleaned(instance: Instance, line: int, state: int) -> bool:
    """A clean lies between two jobs, of which the first may have run in the past."""
    return instance.lines[line].has_cleans and (state != START or instance.lines[line].wear > 0)


def wear_after(instance: Instance, line: int, wear: int, state: int, job: int) -> int:
    """The wear once the job has run, with no clean but what its setup serves as."""
    if not instance.lines[line].has_cleans:
        return 0
    own = 1 if instance.lines[line].counts_jobs else instance.duration[line][job]
    return own if instance.serves_as_clean[line][state][instance.jobs[job].state] else wear + own


def fit_crew_work(instance: Instance, line: int, ready: int, length: int, pauses: bool) -> Span:
    """A setup, teardown or clean as soon as the calendar allows. One of no length needs nothing."""
    if not length:
        return Span(ready, ready)
    return soonest(instance, instance.lines[line].setup_calendar, ready, length, pauses)


def fit_crew_work_by(instance: Instance, line: int, limit: int, length: int, pauses: bool) -> Span:
    if not length:
        return Span(limit, limit)
    return latest(instance, instance.lines[line].setup_calendar, limit, length, pauses)

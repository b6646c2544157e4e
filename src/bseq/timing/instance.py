"""A task in whole numbers: the one shape that dispatch, retiming, search and templates read.

Jobs count from 0, class by class and in class order. A line is set up for a state: `START`, a
class from 1 on, or the end, which is the last. All here is a number, a record of numbers or a
table of either, so the same code reads it as lists in Python and as arrays under Numba.
"""

from collections.abc import Sequence
from typing import NamedTuple

START = 0
# For `moved`: the line of a job that the earlier plan lacks, and what its first jobs came after.
NOT_PLANNED = NO_JOB = -1
Matrix = Sequence[Sequence[int]]


class WholeJob(NamedTuple):
    """A missing `deadline` or `due` is the horizon. Flow time counts from `arrival`.

    `release` may be later than that: a `fixed` job starts right at it. The earlier plan had the job
    on the line `was_on`, which is one past the last if that line is gone, and after `was_after`.
    """

    state: int
    release: int
    deadline: int
    due: int
    target: int
    arrival: int
    optional: bool
    pausable: bool
    fixed: bool = False
    was_on: int = NOT_PLANNED
    was_after: int = NO_JOB


class Shift(NamedTuple):
    opens: int
    closes: int


class Calendar(NamedTuple):
    """Its shifts are `Instance.shifts[first_shift : last_shift + 1]`."""

    first_shift: int
    last_shift: int


class Line(NamedTuple):
    """Its jobs keep the calendar of its own number. Setups keep one that has the crew's hours too.

    If it has cleans, its wear between two is at most `most_wear`: in jobs, or else in their time.
    Nothing begins on it before it is `ready`. One that has `wear` by then may begin with a clean.
    """

    setup_calendar: int
    has_cleans: bool = False
    clean_time: int = 0
    most_wear: int = 0
    counts_jobs: bool = False
    ready: int = 0
    wear: int = 0


class Pair(NamedTuple):
    """If both jobs run, `first` runs first."""

    first: int
    second: int


class Weights(NamedTuple):
    """One weighted sum: what it charges whatever the job, its cap, and the most that it can be."""

    late: int
    flow: int
    makespan: int
    max_lateness: int
    most: int
    ceiling: int
    moved: int = 0


class Rates(NamedTuple):
    """What one sum charges a job: per step past `due`, per step before `target`, or to drop it."""

    delay: int
    early: int
    rejection: int


class Instance(NamedTuple):
    """Tables are indexed by sum, then line, then job or states. Sum 0 is the goal; caps follow.

    `ordered` keeps a class's jobs on a line in their order. A `backward` one is mirrored.
    A `crew` of 0 never makes a line wait. `serves_as_clean` is a stub unless some line has cleans.
    Work that is under way has `booked` one of the crew each, and set the least that the finish and
    the worst lateness can be. The setup from `START` to the end is the teardown of an idle line.
    """

    horizon: int
    jobs: Sequence[WholeJob]
    lines: Sequence[Line]
    calendars: Sequence[Calendar]
    shifts: Sequence[Shift]
    duration: Sequence[Sequence[int]]
    may_run: Sequence[Sequence[bool]]
    setup_time: Sequence[Matrix]
    forbidden: Sequence[Matrix]
    precedences: Sequence[Pair]
    ordered: bool
    setups_pause: bool = False
    setups_wait: bool = False
    backward: bool = False
    crew: int = 0
    serves_as_clean: Sequence[Matrix] = [[[0]]]
    weights: Sequence[Weights] = ()
    rates: Sequence[Sequence[Rates]] = ()
    changeover: Sequence[Sequence[Matrix]] = ()
    clean_charge: Sequence[Sequence[int]] = ()
    booked: Sequence[Shift] = ()
    least_finish: int = 0
    least_lateness: int = 0


def end_state(instance: Instance) -> int:
    return len(instance.setup_time[0]) - 1


def shifts_of(instance: Instance, calendar: int) -> Sequence[Shift]:
    own = instance.calendars[calendar]
    return instance.shifts[own.first_shift : own.last_shift + 1]


def chains_of(instance: Instance) -> list[list[int]]:
    """The jobs of each class, in the order that time meets them. `START` has none."""
    chains: list[list[int]] = [[] for _ in range(end_state(instance))]
    for job, facts in enumerate(instance.jobs):
        chains[facts.state].append(job)
    return [chain[::-1] for chain in chains] if instance.backward else chains


def mirrored(instance: Instance) -> Instance:
    """Time runs from the horizon back to 0, so that "as late as it can be" becomes "as soon".

    Deadlines become releases, and earliness becomes delay, which then counts to a job's start.
    """
    horizon, end, last = instance.horizon, end_state(instance), len(instance.shifts) - 1

    def turned(matrix: Matrix) -> Matrix:
        columns = [
            [column[end], *column[1:end], column[START]] for column in zip(*matrix, strict=True)
        ]
        return [columns[end], *columns[1:end], columns[START]]

    return instance._replace(
        jobs=[
            job._replace(
                release=horizon - job.deadline,
                arrival=horizon - job.deadline,
                deadline=horizon - job.release,
                due=horizon - job.target,
            )
            for job in instance.jobs
        ],
        calendars=[Calendar(last - c.last_shift, last - c.first_shift) for c in instance.calendars],
        shifts=[Shift(horizon - s.closes, horizon - s.opens) for s in reversed(instance.shifts)],
        setup_time=list(map(turned, instance.setup_time)),
        forbidden=list(map(turned, instance.forbidden)),
        precedences=[Pair(second, first) for first, second in instance.precedences],
        backward=True,
        rates=[[Rates(r.early, r.delay, r.rejection) for r in rates] for rates in instance.rates],
        changeover=[list(map(turned, by_line)) for by_line in instance.changeover],
    )

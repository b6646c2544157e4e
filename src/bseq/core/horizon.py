"""A time by which some best schedule has finished, if any schedule exists.

After the last date in a problem nothing is gained by waiting, so the horizon is that date
plus the longest that the work left can take.
"""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil

from bseq.core.downtime import Downtime, recurring_shifts
from bseq.core.features import may_pause, rules_in_use
from bseq.core.numbers import Number, simplest
from bseq.core.problem import END, Problem, setup_downtime
from bseq.core.rules import RULES
from bseq.core.rules.rule import Backlog


def horizon_of(problem: Problem, other_date: Number = 0) -> Number:
    last_date = max([other_date, *(date for rule in RULES for date in rule.dates(problem))])
    lines = range(len(problem.by_line))
    if problem.crew or (problem.precedences and len(lines) > 1):
        return simplest(_finish_in_turns(problem, _backlog(problem, lines, last_date)))
    backlogs = (_backlog(problem, [line], last_date) for line in lines)
    return simplest(max(map(_finish, problem.by_line, backlogs)))


def _finish(seen: Problem, backlog: Backlog) -> Number:
    finishes = (rule.finish(seen, backlog) for rule in rules_in_use(seen) if backlog.pieces)
    return max([backlog.begin + backlog.work, *finishes])


def _finish_in_turns(problem: Problem, backlog: Backlog) -> Number:
    """Lines that wait for each other are no slower than one that has all their work and stops."""
    calendars = {one for seen in problem.by_line for one in (seen.downtime, setup_downtime(seen))}
    all_stops = tuple(dict.fromkeys(stop for calendar in calendars for stop in calendar))
    _, cycle, shared = recurring_shifts(all_stops, backlog.begin)
    # A piece that is too long for every calendar cannot be part of the backlog.
    roomiest = max(_longest_recurring(calendar, backlog) for calendar in calendars)
    longest = max(length for length in backlog.lengths if length <= roomiest)
    if not cycle or any(close - opening >= longest for opening, close in shared):
        return _finish(replace(problem, lines=(), downtime=all_stops), backlog)
    return _finish_by_cycles(calendars, backlog)


def _longest_recurring(calendar: Sequence[Downtime], backlog: Backlog) -> Number:
    _, cycle, shifts = recurring_shifts(calendar, backlog.begin)
    return max((close - opening for opening, close in shifts), default=0) if cycle else backlog.work


def _finish_by_cycles(calendars: set[tuple[Downtime, ...]], backlog: Backlog) -> Number:
    """Where no shift that all share is long enough, each piece may wait a whole cycle."""
    begins, cycles, shifts = zip(
        *(recurring_shifts(c, backlog.begin) for c in calendars), strict=True
    )
    uptimes = (sum(close - opening for opening, close in own) for own in shifts)
    stretches = (Fraction(cycle) / up for cycle, up in zip(cycles, uptimes, strict=True) if up)
    pausing = ceil(backlog.pausable_work * max(stretches, default=0) / max(cycles))
    waiting = (backlog.pieces + pausing) * max(cycles)
    return simplest(max(begins) + backlog.work + waiting)


def _backlog(problem: Problem, lines: Sequence[int], begin: Number) -> Backlog:
    """The jobs that have no deadline, each at its slowest on these lines, and the teardowns."""
    pauses, seen = may_pause(problem), [problem.by_line[line] for line in lines]
    undated = (job for job in problem.jobs if job.deadline is None)
    choices = (
        (job, [t for line in lines if (t := job.time_on(line)) is not None]) for job in undated
    )
    jobs = [(job, times) for job, times in choices if times]
    into: dict[str, set[Number]] = {}
    for setups in {id(one.setups): one.possible_setups for one in seen}.values():
        for state, ranks in zip(setups.states, zip(*setups.times.rows, strict=True), strict=True):
            into.setdefault(state, set()).update(map(setups.times.values.__getitem__, set(ranks)))
    longest_into = {state: max(times) for state, times in into.items()}
    setup_work = len(lines) * longest_into[END] + sum(longest_into[j.job_class] for j, _ in jobs)
    cleans = {one.clean.time for one in seen if one.clean}
    lengths = {0, *cleans, *(time for job, times in jobs if not pauses(job) for time in times)}
    if not pauses(None):
        lengths.update(into[END], *map(into.__getitem__, {job.job_class for job, _ in jobs}))
    return Backlog(
        begin=begin,
        work=setup_work + sum(max(times) for _, times in jobs) + len(jobs) * max(cleans, default=0),
        # Even a job of length 0 has to wait for the machine.
        pieces=(2 + bool(cleans)) * len(jobs) + len(lines) * bool(longest_into[END]),
        lengths=lengths,
        pausable_work=sum(max(t) for job, t in jobs if pauses(job)) + setup_work * pauses(None),
    )

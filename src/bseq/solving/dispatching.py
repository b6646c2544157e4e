"""First schedules, at once: jobs by date, with those of nearby dates batched by class."""

from collections.abc import Sequence
from heapq import heapify, heappop, heappush
from itertools import pairwise

from bseq.modelling.scaling import Scaled
from bseq.solving.methods import DISPATCH, GIVEN
from bseq.solving.race import Race
from bseq.timing.instance import START, Instance, chains_of
from bseq.timing.step import Cursor, advance

# Into how many periods the dates are cut, after a first try with the dates as they are.
_PERIODS = (16, 4, 64, 8, 32, 2, 1)
_JOBS_DISPATCHED = 10_000
_CANDIDATES = 40
_LINE = 0
BROKEN_START = "the order to start from breaks a rule of this problem"


def offer_start(race: Race, scaled: Scaled, names: Sequence[str] | None) -> list[int] | None:
    """Offer a given order, less the jobs that are gone and with new ones put in by date."""
    if names is None:
        return None
    known = [scaled.index_of[name] for name in dict.fromkeys(names) if name in scaled.index_of]
    if race.offer(GIVEN, scaled, [known], quickly=False):
        return known
    order = _dispatch(scaled, dates_in_turn(scaled.instance, known), 1)
    if not race.offer(GIVEN, scaled, [order]):
        race.budget.say(BROKEN_START)
    return order


def offer_dispatches(race: Race, scaled: Scaled) -> list[int]:
    """Returns the plain order by date, feasible or not."""
    dates = dates_of(scaled.instance)
    by_date = _dispatch(scaled, dates, 1)
    race.offer(DISPATCH, scaled, [by_date])
    for periods in _PERIODS[: _JOBS_DISPATCHED // max(1, len(dates))]:
        if race.over:
            break
        width = max(dates, default=0) // periods + 1
        race.offer(DISPATCH, scaled, [_dispatch(scaled, dates, width)])
    return by_date


def _chains(instance: Instance) -> list[list[int]]:
    return chains_of(instance) if instance.ordered else []


def waits_among(instance: Instance, wanted: list[bool]) -> tuple[list[list[int]], list[int]]:
    """For each job: the wanted jobs that must follow it, and how many it must follow itself."""
    followers: list[list[int]] = [[] for _ in wanted]
    blockers = [0] * len(wanted)
    chains = ([job for job in chain if wanted[job]] for chain in _chains(instance))
    for first, second in (*instance.precedences, *(pair for c in chains for pair in pairwise(c))):
        if wanted[first] and wanted[second]:
            followers[first].append(second)
            blockers[second] += 1
    return followers, blockers


def dates_in_turn(instance: Instance, order: list[int]) -> list[int]:
    """The jobs of the order exchange their dates, to have them in that order."""
    dates = dates_of(instance)
    for job, date in zip(order, sorted(dates[job] for job in order), strict=True):
        dates[job] = date
    return dates


def dates_of(instance: Instance) -> list[int]:
    timed = zip(instance.jobs, map(min, zip(*instance.duration, strict=True)), strict=True)
    dates = [max(min(job.due, job.deadline), job.release + length) for job, length in timed]
    # A job is as urgent as those that must follow it.
    for chain in _chains(instance):
        for later, job in pairwise(reversed(chain)):
            dates[job] = min(dates[job], dates[later])
    return dates


def _dispatch(scaled: Scaled, dates: list[int], width: int, optional_too: bool = True) -> list[int]:
    """Among the jobs of the earliest period, take the one with the least setup next."""
    instance, state_of = scaled.instance, [job.state for job in scaled.instance.jobs]
    wanted = [optional_too or not job.optional for job in instance.jobs]
    followers, blockers = waits_among(instance, wanted)
    waiting: list[list[tuple[int, int]]] = [[] for _ in instance.setup_time[_LINE]]
    for job, count in enumerate(blockers):
        if wanted[job] and not count:
            heappush(waiting[state_of[job]], (dates[job], job))
    # Each class with a free job, under the date of its first. Outdated entries are skipped.
    fronts = [(jobs[0][0], job_class) for job_class, jobs in enumerate(waiting) if jobs]
    heapify(fronts)
    order: list[int] = []
    cursor = Cursor(0, START, 0)
    while choices := _most_urgent(fronts, waiting, cursor.state):
        tables = instance.forbidden, instance.setup_time, scaled.costs.setup_cost
        banned, times, costs = (table[_LINE][cursor.state] for table in tables)
        chosen = min(
            choices, key=lambda c: (banned[c], waiting[c][0][0] // width, times[c], costs[c])
        )
        job = heappop(waiting[chosen])[1]
        after, facts = advance(instance, _LINE, cursor, job), instance.jobs[job]
        if not facts.optional or (after.clock <= facts.deadline and not banned[chosen]):
            order.append(job)
            cursor = after
        for follower in followers[job]:
            blockers[follower] -= 1
            if not blockers[follower]:
                heappush(waiting[state_of[follower]], (dates[follower], follower))
                choices.add(state_of[follower])
        for job_class in choices:
            if waiting[job_class]:
                heappush(fronts, (waiting[job_class][0][0], job_class))
    # Optional jobs may be required in a circle, which turning them down breaks.
    return _dispatch(scaled, dates, width, False) if optional_too and any(blockers) else order


def _most_urgent(
    fronts: list[tuple[int, int]], waiting: list[list[tuple[int, int]]], state: int
) -> set[int]:
    choices = {state} if waiting[state] else set()
    while fronts and len(choices) < _CANDIDATES:
        job_class = heappop(fronts)[1]
        if waiting[job_class]:
            choices.add(job_class)
    return choices

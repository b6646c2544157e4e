"""Timing and pricing the trial tour, only as far as a change disturbs it."""

from bseq.search.annealing.state import GOAL, LINE, Search
from bseq.search.compiling import part
from bseq.timing.instance import Instance, end_state
from bseq.timing.step import Cursor, advance, retreat, tear_down

HOPELESS = 0


@part
def time_forward(instance: Instance, search: Search, low: int, high: int, tolerated: float) -> int:
    """Every job as soon as it can be. Returns the place after the last that changed.

    It gives up as `HOPELESS` once the cost is sure to rise by more than is `tolerated`.
    """
    now, trial, last = search.now, search.trial, len(instance.jobs) + 1
    penalty, rise = search.status[0].penalty, 0.0
    trial.places[low - 1] = now.places[low - 1]
    for place in range(low, last + 1):
        if place >= high:
            before, old = trial.places[place - 1], now.places[place - 1]
            if before.state == old.state and before.worst_lateness == old.worst_lateness:
                if before.clock == old.clock:
                    return place
                if before.clock > old.clock and rise > tolerated:
                    return HOPELESS
            trial.places[place].job = now.places[place].job
        if place == last:
            _close(instance, search, place)
        elif search.marks[trial.places[place].job].skipped:
            _skip(instance, search, place)
        else:
            _run(instance, search, place)
        rise += trial.costs[place, GOAL] - now.costs[place, GOAL]
        rise += penalty * (trial.places[place].violation - now.places[place].violation)
    return last + 1


@part
def _run(instance: Instance, search: Search, place: int) -> None:
    before, here = search.trial.places[place - 1], search.trial.places[place]
    job = instance.jobs[here.job]
    cursor = advance(instance, LINE, Cursor(before.clock, before.state, 0), here.job)
    lateness = max(0, (cursor.other_edge if instance.backward else cursor.clock) - job.due)
    here.worst_lateness = before.worst_lateness
    for one in range(len(instance.weights)):
        weights = instance.weights[one]
        search.trial.costs[place, one] = (
            instance.changeover[one][LINE][before.state][job.state]
            + instance.rates[one][here.job].delay * lateness
            + weights.late * (lateness > 0)
            + weights.flow * (cursor.clock - job.arrival)
        )
        if weights.max_lateness:
            here.worst_lateness = max(here.worst_lateness, lateness)
    banned = instance.forbidden[LINE][before.state][job.state]
    here.violation = banned * search.traits.typical_time + max(0, cursor.clock - job.deadline)
    here.clock, here.state = min(cursor.clock, job.deadline), job.state


@part
def _skip(instance: Instance, search: Search, place: int) -> None:
    before, here = search.trial.places[place - 1], search.trial.places[place]
    for one in range(len(instance.weights)):
        search.trial.costs[place, one] = instance.rates[one][here.job].rejection
    here.clock, here.state, here.violation = before.clock, before.state, 0
    here.worst_lateness = before.worst_lateness


@part
def _close(instance: Instance, search: Search, place: int) -> None:
    before, here = search.trial.places[place - 1], search.trial.places[place]
    here.clock = tear_down(instance, LINE, Cursor(before.clock, before.state, 0)).end
    here.state, here.worst_lateness = end_state(instance), before.worst_lateness
    for one in range(len(instance.weights)):
        search.trial.costs[place, one] = (
            instance.changeover[one][LINE][before.state][here.state]
            + instance.weights[one].makespan * here.clock
            + instance.weights[one].max_lateness * here.worst_lateness
        )
    banned = instance.forbidden[LINE][before.state][here.state]
    here.violation = banned * search.traits.typical_time + max(0, here.clock - instance.horizon)


@part
def let_wait(instance: Instance, search: Search, low: int, high: int) -> int:
    """From last to first, let jobs wait where that is free. Returns the first place changed."""
    now, trial, last = search.now, search.trial, len(instance.jobs) + 1
    cursor = Cursor(instance.horizon, end_state(instance), 0)
    if high <= last:
        cursor = Cursor(now.places[high].next_start, now.places[high].next_state, 0)
    for place in range(high - 1, 0, -1):
        if place < low:
            after = now.places[place + 1]
            if cursor.clock == after.next_start and cursor.state == after.next_state:
                return place + 1
            trial.places[place] = now.places[place]
            for one in range(len(instance.weights)):
                trial.costs[place, one] = now.costs[place, one]
        here = trial.places[place]
        here.end = here.clock
        for one in range(len(instance.weights)):
            trial.waiting_costs[place, one] = 0
            if place == last and instance.weights[one].makespan:
                cursor = Cursor(min(cursor.clock, here.clock), cursor.state, 0)
        if place < last and not search.marks[here.job].skipped:
            cursor = _wait(instance, search, place, cursor)
        here.next_start, here.next_state = cursor.clock, cursor.state
    return 1


@part
def _wait(instance: Instance, search: Search, place: int, following: Cursor) -> Cursor:
    here = search.trial.places[place]
    job, flow = instance.jobs[here.job], instance.weights[GOAL].flow
    pays = flow == 0 or instance.rates[GOAL][here.job].early > flow
    limit = max(here.clock, min(job.deadline, job.due) if pays else 0)
    cursor = retreat(instance, LINE, following, here.job, limit)
    # A tour that passes a deadline can be too tight to step back through.
    here.end = max(here.clock, cursor.other_edge)
    for one in range(len(instance.weights)):
        early = instance.rates[one][here.job].early * max(0, job.target - here.end)
        waited = instance.weights[one].flow * (here.end - here.clock)
        search.trial.waiting_costs[place, one] = early + waited
    return Cursor(cursor.clock + here.end - cursor.other_edge, cursor.state, here.end)

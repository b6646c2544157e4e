"""Timing and pricing the trial tour, only as far as a change disturbs it."""

from bseq.search.annealing.pulse import GOAL
from bseq.search.annealing.state import LINE, Search
from bseq.search.compiling import part, stage
from bseq.timing.instance import Instance, end_state
from bseq.timing.step import Cursor, advance, hold, retreat, tear_down

HOPELESS = 0
_WORK_A_PLACE = 12


@part
def over_caps(instance: Instance, search: Search) -> float:
    """Passing a cap by its whole size counts about as much as every job being one job late."""
    jobs, violation = len(instance.jobs), 0.0
    for cap in range(GOAL + 1, len(instance.weights)):
        most = instance.weights[cap].most
        excess = max(0, search.trial.totals[cap] - most)
        violation += excess / (jobs + most + 1) * jobs * search.traits.typical_time
    return violation


@stage
def time_forward(
    instance: Instance, search: Search, low: int, high: int, tolerated: float
) -> tuple[int, int]:
    """Every job as soon as it can be. Returns the place after the last changed, and the overrun.

    It gives up as `HOPELESS` once the cost is sure to rise by more than is `tolerated`.
    """
    now, trial, status = search.now, search.trial, search.status[0]
    last, sums, overrun, rise = len(instance.jobs) + 1, len(instance.weights), status.overrun, 0
    for cap in range(GOAL + 1, sums):
        trial.totals[cap] = now.totals[cap]
    trial.places[low - 1] = now.places[low - 1]
    cursor, place = Cursor(now.places[low - 1].clock, now.places[low - 1].state, 0), low
    while place <= last:
        before, here, old = trial.places[place - 1], trial.places[place], now.places[place]
        if place >= high:
            was, here.job = now.places[place - 1], old.job
            if cursor.state == was.state and before.worst_lateness == was.worst_lateness:
                if cursor.clock == was.clock:
                    break
                violation = overrun + over_caps(instance, search) - status.violation
                if cursor.clock > was.clock and rise + status.penalty * violation > tolerated:
                    status.work += _WORK_A_PLACE * (place - low)
                    return HOPELESS, 0
        if place == last:
            cursor = _close(instance, search, cursor, place)
        elif search.marks[here.job].skipped:
            _skip(instance, search, place)
        else:
            cursor = _run(instance, search, cursor, place)
        here.clock, here.state = cursor.clock, cursor.state
        rise += trial.costs[place, GOAL] - now.costs[place, GOAL]
        overrun += here.violation - old.violation
        for cap in range(GOAL + 1, sums):
            trial.totals[cap] += trial.costs[place, cap] - now.costs[place, cap]
        place += 1
    trial.totals[GOAL] = now.totals[GOAL] + rise
    status.work += _WORK_A_PLACE * (place - low)
    return place, overrun


@part
def _charge(instance: Instance, one: int, state: int, job: int, end: int, lateness: int) -> int:
    facts, weights = instance.jobs[job], instance.weights[one]
    return (
        instance.changeover[one][LINE][state][facts.state]
        + instance.rates[one][job].delay * lateness
        + weights.late * (lateness > 0)
        + weights.flow * (end - facts.arrival)
    )


@part
def _run(instance: Instance, search: Search, before: Cursor, place: int) -> Cursor:
    here = search.trial.places[place]
    job, facts = here.job, instance.jobs[here.job]
    cursor = advance(instance, LINE, before, job)
    if search.marks[job].held:
        cursor = hold(instance, LINE, cursor, job, min(facts.target, facts.deadline))
    lateness = max(0, (cursor.other_edge if instance.backward else cursor.clock) - facts.due)
    costs, end = search.trial.costs, cursor.clock
    costs[place, GOAL] = _charge(instance, GOAL, before.state, job, end, lateness)
    for cap in range(GOAL + 1, len(instance.weights)):
        costs[place, cap] = _charge(instance, cap, before.state, job, end, lateness)
    if search.traits.worst_counts:
        here.worst_lateness = max(search.trial.places[place - 1].worst_lateness, lateness)
    here.violation = max(0, end - facts.deadline)
    if search.traits.any_ban and instance.forbidden[LINE][before.state][cursor.state]:
        here.violation += search.traits.typical_time
    return Cursor(min(end, facts.deadline), cursor.state, 0)


@part
def _skip(instance: Instance, search: Search, place: int) -> None:
    here = search.trial.places[place]
    for one in range(len(instance.weights)):
        search.trial.costs[place, one] = instance.rates[one][here.job].rejection
    here.violation, here.worst_lateness = 0, search.trial.places[place - 1].worst_lateness


@part
def _close(instance: Instance, search: Search, before: Cursor, place: int) -> Cursor:
    here, end = search.trial.places[place], end_state(instance)
    finish = tear_down(instance, LINE, before).end
    here.worst_lateness = search.trial.places[place - 1].worst_lateness
    for one in range(len(instance.weights)):
        search.trial.costs[place, one] = (
            instance.changeover[one][LINE][before.state][end]
            + instance.weights[one].makespan * finish
            + instance.weights[one].max_lateness * here.worst_lateness
        )
    banned = instance.forbidden[LINE][before.state][end]
    here.violation = banned * search.traits.typical_time + max(0, finish - instance.horizon)
    return Cursor(finish, end, 0)


@stage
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
        for one in range(len(instance.weights)):
            trial.totals[one] += trial.waiting_costs[place, one] - now.waiting_costs[place, one]
        search.status[0].work += 2 * _WORK_A_PLACE
    return 1


@part
def _wait(instance: Instance, search: Search, place: int, following: Cursor) -> Cursor:
    here = search.trial.places[place]
    job, flow = instance.jobs[here.job], instance.weights[GOAL].flow
    pays = flow == 0 or instance.rates[GOAL][here.job].early > flow
    pays = pays and not search.traits.flow_is_capped
    limit = max(here.clock, min(job.deadline, job.due) if pays else 0)
    cursor = retreat(instance, LINE, following, here.job, limit)
    # A tour that passes a deadline can be too tight to step back through.
    here.end = max(here.clock, cursor.other_edge)
    for one in range(len(instance.weights)):
        early = instance.rates[one][here.job].early * max(0, job.target - here.end)
        waited = instance.weights[one].flow * (here.end - here.clock)
        search.trial.waiting_costs[place, one] = early + waited
    return Cursor(cursor.clock + here.end - cursor.other_edge, cursor.state, here.end)

"""The annealer's inner loop: propose a change, price it, and take it or leave it."""

from math import inf

from bseq.search.annealing.chance import below, exponential
from bseq.search.annealing.costing import HOPELESS, let_wait, over_caps, time_forward
from bseq.search.annealing.moves import DEALT, NO_JOB, Change, propose
from bseq.search.annealing.pulse import GOAL, REFUSED, count_move
from bseq.search.annealing.sifting import is_promising, learn_from, setups_between
from bseq.search.annealing.sliding import note_slopes
from bseq.search.annealing.state import Search
from bseq.search.annealing.trial import keeps_precedences, passes_a_follower, toggle, write_trial
from bseq.search.compiling import compiled, part
from bseq.search.references import by_reference
from bseq.timing.instance import Instance

# Copying a long order at every step down would take most of the time.
_WORK_BETWEEN_COPIES = 10
_WORK_A_TRIAL, _WORK_A_PLACE_TAKEN = 50, 4
# One move in so many is priced however it looks, to learn how the good ones look.
_UNSIFTED = 32


@compiled
def make_moves(arrays: Instance, state: Search, work: int) -> None:
    instance, search = by_reference(arrays), by_reference(state)
    status, jobs = search.status[0], len(instance.jobs)
    until, copied_at = status.work + work, status.work
    while status.work < until:
        kind, began = search.menu[below(search, len(search.menu))], status.work
        if status.afresh:
            change, tolerated = Change(1, 1, 1, jobs + 2, False, NO_JOB, NO_JOB, NO_JOB), inf
        else:
            change = propose(instance, search, kind % DEALT)
            tolerated = status.temperature * exponential(search)
        rise, unsifted = REFUSED, below(search, _UNSIFTED) == 0
        if change.low < change.high and is_promising(instance, search, change, tolerated, unsifted):
            toggle(search, change)
            if status.afresh or _write(instance, search, change, kind >= DEALT):
                rise = _try(instance, search, change, tolerated, unsifted)
            if rise == REFUSED:
                toggle(search, change)
        count_move(search, kind, began, rise)
        is_best = status.violation == 0 and search.now.totals[GOAL] < status.best_cost
        if is_best and status.work >= min(until, copied_at + _WORK_BETWEEN_COPIES * jobs):
            _keep_best(search)
            copied_at = status.work


@part
def _write(instance: Instance, search: Search, change: Change, dealt: bool) -> bool:
    """False if the change breaks a precedence."""
    search.status[0].work += _WORK_A_TRIAL
    required = len(instance.precedences) > 0
    plain = not (change.reversed or dealt or search.traits.any_optional)
    if required and plain and passes_a_follower(search, change):
        return False
    write_trial(instance, search, change, dealt)
    if required and not plain:
        search.status[0].work += len(instance.precedences)
        return keeps_precedences(instance, search, change.low, change.high)
    return True


@part
def _try(
    instance: Instance, search: Search, change: Change, tolerated: float, unsifted: bool
) -> float:
    """Take the trial if it raises the cost by no more than is `tolerated`, and say by how much."""
    status, low, high = search.status[0], change.low, change.high
    # Waiting can win back about what the stretch pays for it now, and holding a job any amount.
    hope = 0.0 if change.held == NO_JOB else inf
    for place in range(low, high if search.traits.waiting else low):
        hope += search.now.waiting_costs[place, GOAL]
    high, overrun = time_forward(instance, search, low, high, tolerated + hope)
    if high == HOPELESS:
        return REFUSED
    if search.traits.waiting:
        low = let_wait(instance, search, low, high)
    violation = overrun + over_caps(instance, search)
    rise = float(search.trial.totals[GOAL] - search.now.totals[GOAL])
    rise += status.penalty * (violation - status.violation)
    if rise > tolerated:
        return REFUSED
    if unsifted:
        learn_from(instance, search, change, tolerated)
    status.overrun, status.violation = overrun, violation
    status.changeovers += setups_between(instance, search.trial, change.low, high)
    status.changeovers -= setups_between(instance, search.now, change.low, high)
    status.work += _WORK_A_PLACE_TAKEN * (high - low)
    _take(search, low, high)
    if search.traits.slides:
        note_slopes(instance, search, low)
    return rise


@part
def _take(search: Search, low: int, high: int) -> None:
    now, trial = search.now, search.trial
    for one in range(len(now.totals)):
        now.totals[one] = trial.totals[one]
        for place in range(low, high):
            now.costs[place, one] = trial.costs[place, one]
            now.waiting_costs[place, one] = trial.waiting_costs[place, one]
    for place in range(low, high):
        now.places[place] = trial.places[place]
        if place <= len(search.marks):
            search.marks[now.places[place].job].place = place


@part
def _keep_best(search: Search) -> None:
    search.status[0].best_cost = search.now.totals[GOAL]
    for index in range(len(search.best)):
        place, best = search.now.places[index + 1], search.best[index]
        best.job, best.skipped = place.job, search.marks[place.job].skipped
        best.held = search.marks[place.job].held
        best.end = place.end if search.traits.waiting else place.clock

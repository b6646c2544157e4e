"""The annealer's inner loop: propose a change, price it, and take it or leave it."""

from math import inf

from bseq.search.annealing.chance import exponential
from bseq.search.annealing.costing import HOPELESS, let_wait, time_forward
from bseq.search.annealing.moves import NO_JOB, propose
from bseq.search.annealing.state import GOAL, Search
from bseq.search.annealing.trial import flip, keeps_precedences, write_trial
from bseq.search.compiling import compiled, part
from bseq.timing.instance import Instance

# Copying a long order at every step down would take most of the time.
_JOBS_COPIED_A_MOVE = 300


@compiled
def make_moves(instance: Instance, search: Search, moves: int) -> None:
    status, jobs = search.status[0], len(instance.jobs)
    copied_at = -jobs
    for move in range(moves):
        if status.afresh:
            low, high, flipped, tolerated = 1, jobs + 2, NO_JOB, inf
        else:
            change = propose(instance, search)
            low, high, flipped = change.low, change.high, change.flipped
            if low == high:
                continue
            tolerated = status.temperature * exponential(search)
            write_trial(instance, search, change)
        flip(search, flipped)
        if not _try(instance, search, low, high, tolerated):
            flip(search, flipped)
            continue
        status.afresh = False
        is_best = status.violation == 0 and search.now.totals[GOAL] < status.best_cost
        if is_best and (move - copied_at) * _JOBS_COPIED_A_MOVE >= jobs:
            _keep_best(search)
            copied_at = move


@part
def _try(instance: Instance, search: Search, low: int, high: int, tolerated: float) -> bool:
    """Take the trial's stretch if it raises the cost by no more than is `tolerated`."""
    status, waiting = search.status[0], search.traits.waiting
    must_check = len(instance.precedences) > 0 and not status.afresh
    if must_check and not keeps_precedences(instance, search, low, high):
        status.uphill += 1
        return False
    # Waiting can win back about what the stretch pays for it now, and a broken cap any amount.
    hope = 0.0 if status.violation == status.overrun else inf
    for place in range(low, high if waiting else low):
        hope += search.now.waiting_costs[place, GOAL]
    high = time_forward(instance, search, low, high, tolerated + hope)
    if high == HOPELESS:
        status.uphill += 1
        return False
    if waiting:
        low = let_wait(instance, search, low, high)
    overrun = _add_up(search, low, high)
    violation = overrun + _over_caps(instance, search)
    rise = search.trial.totals[GOAL] - search.now.totals[GOAL]
    rise += status.penalty * (violation - status.violation)
    status.uphill += rise > 0
    status.taken += 0 < rise <= tolerated
    if rise > tolerated or status.dry_run:
        return False
    status.overrun, status.violation = overrun, violation
    _take(search, low, high)
    return True


@part
def _add_up(search: Search, low: int, high: int) -> int:
    """Fills the trial's totals, and returns its jobs' violation."""
    now, trial, overrun = search.now, search.trial, search.status[0].overrun
    for one in range(len(now.totals)):
        total = now.totals[one]
        for place in range(low, high):
            total += trial.costs[place, one] - now.costs[place, one]
            total += trial.waiting_costs[place, one] - now.waiting_costs[place, one]
        trial.totals[one] = total
    for place in range(low, high):
        overrun += trial.places[place].violation - now.places[place].violation
    return overrun


@part
def _over_caps(instance: Instance, search: Search) -> float:
    """Passing a cap by its whole size counts about as much as every job being one job late."""
    jobs, violation = len(instance.jobs), 0.0
    for cap in range(GOAL + 1, len(instance.weights)):
        most = instance.weights[cap].most
        excess = max(0, search.trial.totals[cap] - most)
        violation += excess / (jobs + most + 1) * jobs * search.traits.typical_time
    return violation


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
        best.end = place.end if search.traits.waiting else place.clock

"""Refusing a change by its setups alone, before any job is timed.

Where cost is all changeovers, or jobs only slide, that is exact. Otherwise the search learns
how much timing wins back, and how much setup time it bears, from the few changes that it prices
however they look.
"""

from bseq.search.annealing.moves import Change
from bseq.search.annealing.pulse import GOAL
from bseq.search.annealing.sliding import slides_within
from bseq.search.annealing.state import LINE, Search, Tour
from bseq.search.compiling import part, stage
from bseq.timing.instance import Instance, Matrix

# The share of the changes worth taking, among those that look bad, that are let through.
_LET_THROUGH = 0.9
_LEARNING_RATE = 0.1


@part
def _added(matrix: Matrix, search: Search, change: Change) -> int:
    """What a trade adds to the sum of the matrix over the tour's setups."""
    places = search.now.places
    before, after = places[change.low - 1].state, places[change.high].state
    first, first_end = places[change.low].state, places[change.left - 1].state
    last, last_end = places[change.right].state, places[change.high - 1].state
    added = matrix[before][last] + matrix[first_end][after]
    added -= matrix[before][first] + matrix[last_end][after]
    if change.left == change.right:
        return added + matrix[last_end][first] - matrix[first_end][last]
    middle, middle_end = places[change.left].state, places[change.right - 1].state
    added += matrix[last_end][middle] + matrix[middle_end][first]
    return added - matrix[first_end][middle] - matrix[middle_end][last]


@part
def _is_trade(search: Search, change: Change) -> bool:
    """Where jobs may be turned down, neighbours in the order need not be neighbours in time."""
    return change.low < change.left and not change.reversed and not search.traits.any_optional


@part
def _to_win_back(instance: Instance, search: Search, change: Change, tolerated: float) -> float:
    return _added(instance.changeover[GOAL][LINE], search, change) - tolerated


@stage
def is_promising(
    instance: Instance, search: Search, change: Change, tolerated: float, unsifted: bool
) -> bool:
    if not _is_trade(search, change):
        return True
    status, needed = search.status[0], _to_win_back(instance, search, change, tolerated)
    shed = status.penalty * status.violation
    if search.traits.slides:
        return slides_within(instance, search, change, shed - needed)
    if not unsifted and needed > status.usual_gain + shed:
        return False
    bans = _added(instance.forbidden[LINE], search, change) * search.traits.typical_time
    if needed + status.penalty * max(0, bans) > search.now.totals[GOAL] - status.changeovers + shed:
        return False
    return unsifted or _added(instance.setup_time[LINE], search, change) <= status.usual_delay


@part
def learn_from(instance: Instance, search: Search, change: Change, tolerated: float) -> None:
    """Call it for a change that is about to be taken."""
    if _is_trade(search, change):
        status, needed = search.status[0], _to_win_back(instance, search, change, tolerated)
        delay = _added(instance.setup_time[LINE], search, change)
        status.usual_gain = _toward_quantile(status.usual_gain, needed)
        status.usual_delay = _toward_quantile(status.usual_delay, delay)


@part
def _toward_quantile(estimate: float, seen: float) -> float:
    if seen <= 0:
        return estimate
    if seen > estimate:
        return estimate + _LEARNING_RATE * _LET_THROUGH * seen
    return estimate * (1 - _LEARNING_RATE * (1 - _LET_THROUGH))


@part
def setups_between(instance: Instance, tour: Tour, low: int, high: int) -> int:
    """The goal's charges for the setups before these places, if every job runs."""
    total = 0
    for place in range(low, high):
        before, here = tour.places[place - 1], tour.places[place]
        total += instance.changeover[GOAL][LINE][before.state][here.state]
    return total

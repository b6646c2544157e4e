"""A whole plan's sums and violation, and the energy that the annealer lowers."""

from math import exp, log

from bseq.search.annealing.pulse import GOAL
from bseq.search.compiling import part, stage
from bseq.search.plant.state import Search
from bseq.timing.instance import Instance

# The greatest of the lines' values is blurred over so many temperatures, so that all have a say.
_BLUR = 4.0


@part
def _peak(instance: Instance, search: Search, of_finish: bool, blur: float) -> float:
    """The latest finish, or the worst lateness. With a `blur`, the lines near it add to it."""
    tails, least = len(instance.jobs), instance.least_finish if of_finish else 0
    peak = least
    for line in range(len(instance.lines)):
        tail = search.nodes[tails + line]
        peak = max(peak, tail.clock if of_finish else tail.worst_lateness)
    # Work that is under way has a say too: it may end long after every line that is searched.
    crowd = exp((least - peak) / blur) if least and blur else 0.0
    for line in range(len(instance.lines) if blur else 0):
        tail = search.nodes[tails + line]
        crowd += exp(((tail.clock if of_finish else tail.worst_lateness) - peak) / blur)
    return peak + blur * log(crowd) if blur else peak


@part
def whole_sum(instance: Instance, search: Search, one: int) -> int:
    weights, total = instance.weights[one], int(search.totals[one])
    for of_finish, weight in ((True, weights.makespan), (False, weights.max_lateness)):
        total += weight * int(_peak(instance, search, of_finish, 0.0)) if weight else 0
    return total


@part
def cap_violation(instance: Instance, search: Search, cap: int, amount: int) -> float:
    """Passing a cap by its whole size counts about as much as every job being one job late."""
    jobs, most = len(instance.jobs), instance.weights[cap].most
    return max(0, amount - most) / (jobs + most + 1) * jobs * search.traits.typical_time


@part
def violation_of(instance: Instance, search: Search) -> float:
    violation = float(search.status[0].overrun)
    for cap in range(GOAL + 1, len(instance.weights)):
        violation += cap_violation(instance, search, cap, whole_sum(instance, search, cap))
    return violation


@stage
def energy_of(instance: Instance, search: Search) -> float:
    status, weights = search.status[0], instance.weights[GOAL]
    energy = search.totals[GOAL] + status.penalty * violation_of(instance, search)
    for of_finish, weight in ((True, weights.makespan), (False, weights.max_lateness)):
        if weight:
            energy += weight * _peak(
                instance, search, of_finish, _BLUR * status.temperature / weight
            )
    return float(energy)

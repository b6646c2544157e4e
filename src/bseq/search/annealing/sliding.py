"""Pricing a trade without timing it, on a line that never stands idle.

There each stretch of jobs only slides, by one amount. Lateness costs are convex in that, so their
slopes give a bound at once, and only the jobs that cross their due dates can add to it.
"""

from bseq.search.annealing.moves import Change
from bseq.search.annealing.pulse import GOAL
from bseq.search.annealing.state import LINE, Search
from bseq.search.compiling import part
from bseq.timing.instance import Instance


@part
def note_slopes(instance: Instance, search: Search, low: int) -> None:
    """For the tour as it is now, from a place on."""
    places, slopes, weights = search.now.places, search.slopes, instance.weights[GOAL]
    last = len(instance.jobs) + 1
    for place in range(low, last):
        job, slope = places[place].job, slopes[place]
        slope.rate = instance.rates[GOAL][job].delay
        slope.lateness = places[place].clock - instance.jobs[job].due
        slope.so_far = slopes[place - 1].so_far + weights.flow + slope.rate * (slope.lateness > 0)
    slopes[last].so_far = slopes[last - 1].so_far + weights.makespan


@part
def _slide(instance: Instance, search: Search, after: int, by: int, first: int) -> int:
    """How far a stretch slides to follow the place `after`, which has itself slid `by` so much."""
    places, setup = search.now.places, instance.setup_time[LINE]
    state, old = places[first].state, places[first - 1]
    new = places[after].clock + by + setup[places[after].state][state]
    return new - old.clock - setup[old.state][state]


@part
def _crossings(search: Search, first: int, end: int, slide: int) -> int:
    """What the slopes miss, for the jobs that become late or cease to be."""
    missed = 0
    for place in range(first, end):
        slope = search.slopes[place]
        slid = slope.lateness + slide
        missed += slope.rate * max(0, -slid if slope.lateness > 0 else slid)
    search.status[0].work += end - first
    return missed


@part
def slides_within(instance: Instance, search: Search, change: Change, allowed: float) -> bool:
    """Whether the trade's timing costs no more than is `allowed`."""
    low, left, right, high = change.low, change.left, change.right, change.high
    slopes, end = search.slopes, len(search.slopes)
    last = middle = _slide(instance, search, low - 1, 0, right)
    if left < right:
        middle = _slide(instance, search, high - 1, last, left)
    first = _slide(instance, search, (right if left < right else high) - 1, middle, low)
    rest = _slide(instance, search, left - 1, first, high)
    stretches = ((low, left, first), (high, end, rest), (left, right, middle), (right, high, last))
    for begin, stop, slide in stretches:
        allowed -= slide * (slopes[stop - 1].so_far - slopes[begin - 1].so_far)
    for begin, stop, slide in stretches:
        if allowed < 0:
            return False
        allowed -= _crossings(search, begin, stop, slide)
    return allowed >= 0

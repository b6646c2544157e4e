"""What a change's edges tell before any job is timed."""

from collections.abc import Sequence
from typing import NamedTuple

from bseq.search.annealing.pulse import GOAL
from bseq.search.compiling import part, stage
from bseq.search.plant.calm import moves_added
from bseq.search.plant.energy import cap_violation
from bseq.search.plant.moves import Change
from bseq.search.plant.state import Search
from bseq.search.plant.stretches import Stretch, state_at
from bseq.timing.instance import Instance, Matrix

Tables = Sequence[Matrix]
# Of a delay, about this share reaches the later jobs. Idle time takes up the rest.
_FELT_DELAY = 0.3


class Guess(NamedTuple):
    """About the least that a change loses in timing, and the most that it gains."""

    loss: float
    gain: float


@part
def is_sound(instance: Instance, search: Search, change: Change) -> bool:
    """Whether it changes anything, and each job is fit for its new lane."""
    one, other = change.one, change.other
    if one.line == other.line:
        parts = (one.low < one.high) + (one.high < other.low) + (other.low < other.high)
        return one.line < len(instance.lines) and one.high <= other.low and parts > 1
    for own, guest in ((one, other), (other, one)):
        for place in range(guest.low, guest.high):
            if not search.takes[own.line, search.kept[guest.line, place]]:
                return False
    return True


@part
def _join(search: Search, table: Tables, state: int, stretch: Stretch) -> tuple[int, int]:
    """The amount for the setup into a stretch on its own line, and the state after the stretch."""
    if stretch.low == stretch.high:
        return 0, state
    amount = table[stretch.line][state][state_at(search, stretch.line, stretch.low)]
    return amount, state_at(search, stretch.line, stretch.high - 1)


@part
def _added_by_turning(search: Search, table: Tables, one: Stretch, other: Stretch) -> int:
    """To the setups of a line on which two stretches trade places."""
    line, added = one.line, 0
    middle, after = Stretch(line, one.high, other.low), Stretch(line, other.high, other.high + 1)
    for sign, parts in ((1, (other, middle, one, after)), (-1, (one, middle, other, after))):
        state = state_at(search, line, one.low - 1)
        for stretch in parts:
            amount, state = _join(search, table, state, stretch)
            added += sign * amount
    return added


@part
def _added_by_guest(search: Search, table: Tables, own: Stretch, guest: Stretch) -> int:
    """To the setups of a line on which a stretch from another takes the place of its own."""
    line, added = own.line, 0
    for sign, stretch in ((1, guest), (-1, own)):
        state = state_at(search, line, own.low - 1)
        for place in range(stretch.low, stretch.high):
            before, state = state, state_at(search, stretch.line, place)
            added += sign * table[line][before][state]
        added += sign * table[line][state][state_at(search, line, own.high)]
    return added


@part
def changeover_rise(instance: Instance, search: Search, change: Change) -> int:
    one, other, rise = change.one, change.other, 0
    if one.line == other.line:
        return _added_by_turning(search, instance.changeover[GOAL], one, other)
    for own, guest in ((one, other), (other, one)):
        if own.line < len(instance.lines):
            rise += _added_by_guest(search, instance.changeover[GOAL], own, guest)
    return rise


@stage
def moving_rise(instance: Instance, search: Search, change: Change) -> float:
    """For the jobs that it moves out of the earlier plan's places, or back into them."""
    added = moves_added(instance, search, change.one, change.other)
    rise = float(instance.weights[GOAL].moved * added)
    for cap in range(GOAL + 1, len(instance.weights) if added > 0 else 0):
        now, more = search.totals[cap], instance.weights[cap].moved * added
        excess = cap_violation(instance, search, cap, now + more)
        rise += search.status[0].penalty * (excess - cap_violation(instance, search, cap, now))
    return rise


@part
def _length(instance: Instance, search: Search, stretch: Stretch, line: int) -> int:
    length = 0
    for place in range(stretch.low, stretch.high):
        length += instance.duration[line][search.kept[stretch.line, place]]
    return length


@part
def _moved_to(instance: Instance, search: Search, stretch: Stretch, line: int, clock: int) -> Guess:
    """For the stretch's own jobs, run from that time on with no setup and no stop."""
    loss, gain, penalty = 0.0, 0.0, search.status[0].penalty
    for place in range(stretch.low, stretch.high):
        job = search.kept[stretch.line, place]
        facts, rates, node = instance.jobs[job], instance.rates[GOAL][job], search.nodes[job]
        cost = float(rates.rejection)
        if line < len(instance.lines):
            clock = max(clock, facts.release) + instance.duration[line][job]
            cost = penalty * max(0, clock - facts.deadline)
            cost += rates.delay * max(0, clock - facts.due)
            cost += instance.weights[GOAL].flow * (clock - facts.arrival)
        loss, gain = loss + cost, gain + node.timing_cost + penalty * node.violation
    return Guess(loss, gain)


@part
def _shifted(search: Search, line: int, low: int, high: int, delay: int) -> Guess:
    """For the jobs between two places, if they all came so much later."""
    first, last = search.slopes[search.kept[line, low]], search.slopes[search.kept[line, high]]
    if delay > 0:
        return Guess(_FELT_DELAY * delay * (first.rate - last.rate), 0.0)
    return Guess(0.0, min(first.cost - last.cost, -delay * (first.rate - last.rate)))


@part
def _both(one: Guess, other: Guess) -> Guess:
    return Guess(one.loss + other.loss, one.gain + other.gain)


@part
def _free_before(search: Search, line: int, place: int) -> int:
    return search.nodes[int(search.kept[line, place - 1])].clock


@part
def _guess_for_turning(instance: Instance, search: Search, one: Stretch, other: Stretch) -> Guess:
    line, tail = one.line, search.lanes[one.line].size + 1
    sooner, later = _length(instance, search, other, line), _length(instance, search, one, line)
    setups = _added_by_turning(search, instance.setup_time, one, other)
    begins = _free_before(search, line, one.low)
    resumes = max(begins, _free_before(search, line, other.high) - later)
    first = _moved_to(instance, search, other, line, begins)
    middle = _shifted(search, line, one.high, other.low, sooner - later + min(0, setups))
    last = _moved_to(instance, search, one, line, resumes)
    rest = _shifted(search, line, other.high, tail, setups)
    return _both(_both(first, middle), _both(last, rest))


@part
def timing_guess(instance: Instance, search: Search, change: Change) -> Guess:
    one, other, guess = change.one, change.other, Guess(0.0, 0.0)
    if one.line == other.line:
        return _guess_for_turning(instance, search, one, other)
    for own, guest in ((one, other), (other, one)):
        line, begins = own.line, _free_before(search, own.line, own.low)
        guess = _both(guess, _moved_to(instance, search, guest, line, begins))
        if line < len(instance.lines):
            delay = _length(instance, search, guest, line) - _length(instance, search, own, line)
            delay += _added_by_guest(search, instance.setup_time, own, guest)
            tail = search.lanes[line].size + 1
            guess = _both(guess, _shifted(search, line, own.high, tail, delay))
    return guess


@part
def note_slopes(instance: Instance, search: Search, line: int) -> None:
    cost, rate, penalty, goal = 0.0, 0.0, search.status[0].penalty, instance.weights[GOAL]
    for place in range(search.lanes[line].size, 0, -1):
        job = search.kept[line, place]
        node, slope = search.nodes[job], search.slopes[job]
        cost += node.timing_cost + penalty * node.violation
        rate += goal.flow + penalty * (node.violation > 0)
        rate += instance.rates[GOAL][job].delay * (node.end > instance.jobs[job].due)
        slope.cost, slope.rate = cost, rate
    search.status[0].work += 3 * search.lanes[line].size

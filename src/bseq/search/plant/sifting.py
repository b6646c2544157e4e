"""What a change's edges tell before any job is timed."""

from bseq.search.annealing.pulse import GOAL
from bseq.search.compiling import part
from bseq.search.plant.moves import Change, Stretch, state_at
from bseq.search.plant.state import Search
from bseq.timing.instance import Instance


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
def _through(
    instance: Instance, search: Search, line: int, state: int, stretch: Stretch
) -> tuple[int, int]:
    """The goal's charge for the setups into and inside a stretch on a line, and its last state."""
    charge, table = 0, instance.changeover[GOAL]
    for place in range(stretch.low, stretch.high):
        before, state = state, state_at(search, stretch.line, place)
        charge += table[line][before][state]
    return charge, state


@part
def _join(instance: Instance, search: Search, state: int, stretch: Stretch) -> tuple[int, int]:
    """The same on its own line, without what is inside."""
    if stretch.low == stretch.high:
        return 0, state
    first, last = (
        state_at(search, stretch.line, stretch.low),
        state_at(search, stretch.line, stretch.high - 1),
    )
    return instance.changeover[GOAL][stretch.line][state][first], last


@part
def changeover_rise(instance: Instance, search: Search, change: Change) -> int:
    one, other, rise = change.one, change.other, 0
    if one.line == other.line:
        middle, after = (
            Stretch(one.line, one.high, other.low),
            Stretch(one.line, other.high, other.high + 1),
        )
        for sign, parts in ((1, (other, middle, one, after)), (-1, (one, middle, other, after))):
            state = state_at(search, one.line, one.low - 1)
            for stretch in parts:
                charge, state = _join(instance, search, state, stretch)
                rise += sign * charge
        return rise
    for own, guest in ((one, other), (other, one)):
        for sign, stretch in ((1, guest), (-1, own)):
            if own.line < len(instance.lines):
                before = state_at(search, own.line, own.low - 1)
                charge, state = _through(instance, search, own.line, before, stretch)
                following = state_at(search, own.line, own.high)
                rise += sign * (charge + instance.changeover[GOAL][own.line][state][following])
    return rise


@part
def own_costs(search: Search, change: Change) -> float:
    """What the moved jobs pay for their timing now, and so may win back."""
    hope = 0.0
    for stretch in (change.one, change.other):
        for place in range(stretch.low, stretch.high):
            node = search.nodes[search.kept[stretch.line, place]]
            hope += node.timing_cost + search.status[0].penalty * node.violation
    return hope

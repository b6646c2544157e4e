"""Proposals. Nearly all are one kind of change: two stretches of lanes trade places."""

from enum import IntEnum
from typing import NamedTuple

from bseq.search.annealing.chance import below, exponential, uniform
from bseq.search.compiling import part, stage
from bseq.search.plant.state import Search
from bseq.timing.instance import Instance

# How far a move reaches as a rule: in places, and among a class's jobs by date.
_REACH, _KIN = 6.0, 4.0
_LINE_TRIES = 4


class Move(IntEnum):
    # Next to a job of its class; in exchange for it; or for as much work next to its batch.
    JOIN = 0
    TRADE = 1
    OUST = 2
    # To, or in exchange for, a place at about the same time: on its own line, or on another.
    SHIFT = 3
    SWAP = 4
    CROSS = 5
    CROSS_SWAP = 6
    # In exchange for as much work on another line.
    MATCH = 7
    # To any line, at some time between its release and its date.
    TIMELY = 8
    # All that two lines run between two moments.
    SPLICE = 9
    REJECT = 10
    # These two change no order: a clean before it is due, and a line's turn at the crew.
    CLEAN = 11
    REFRESH = 12


# Added to a move, this puts the jobs of each class that it meets in the order of their dates.
DEALT = len(Move)


class Stretch(NamedTuple):
    """The places from `low` up to `high`. An empty one is the gap before `low`."""

    line: int
    low: int
    high: int


class Change(NamedTuple):
    """On one line, `one` comes first. `other` is timed first, since it is the likelier to lose."""

    one: Stretch
    other: Stretch
    dealt: bool


@part
def state_at(search: Search, line: int, place: int) -> int:
    return search.nodes[int(search.kept[line, place])].state


@part
def _batch_edge(search: Search, line: int, place: int, way: int) -> int:
    """The gap before, or with a `way` of 1 after, the batch that has this place."""
    state = state_at(search, line, place)
    while state_at(search, line, place + way) == state:
        place += way
    return place + (way > 0)


@part
def _stretch_at(search: Search, line: int, place: int) -> Stretch:
    """A job, a part of its batch up to an edge, the batch, or that with what follows."""
    shape, low, high = below(search, 8), place, place + 1
    if shape == 2 or shape >= 4:
        low = _batch_edge(search, line, place, -1)
    if shape >= 3:
        high = _batch_edge(search, line, place, 1)
    while shape == 7 and high <= search.lanes[line].size:
        high, shape = _batch_edge(search, line, high, 1), 6 + below(search, 2)
    return Stretch(line, low, high)


@part
def _place_at(search: Search, line: int, time: int) -> int:
    """The first that ends after that time, or else the tail's."""
    low, high = 1, search.lanes[line].size + 1
    while low < high:
        middle = (low + high) >> 1
        if search.nodes[search.kept[line, middle]].end <= time:
            low = middle + 1
        else:
            high = middle
    return low


@part
def _either_way(search: Search, reach: float) -> int:
    return int(reach * exponential(search) + 1) * (2 * below(search, 2) - 1)


@part
def _gap_near(search: Search, line: int, place: int) -> Stretch:
    """Mostly between two batches."""
    place = max(1, min(place, search.lanes[line].size + 1))
    if place <= search.lanes[line].size and below(search, 8):
        place = _batch_edge(search, line, place, 2 * below(search, 2) - 1)
    return Stretch(line, place, place)


@part
def _line_for(instance: Instance, search: Search, job: int, but: int) -> int:
    line = 0
    for _ in range(_LINE_TRIES):
        line = below(search, len(instance.lines))
        if line != but and search.takes[line, job]:
            break
    return line


@part
def _kin(search: Search, job: int) -> int:
    """Another job of its class, or itself."""
    state, other = search.nodes[job].state, job + _either_way(search, _KIN)
    first, size = search.first_of_class[state], search.first_of_class[state + 1]
    return other if first <= other < size else int(first + below(search, size - first))


@part
def _as_long_as(
    instance: Instance, search: Search, one: Stretch, line: int, gap: int, way: int
) -> Stretch:
    """From a gap on or back, jobs that would take about the time of `one` on its line."""
    if one.line == len(instance.lines):
        return Stretch(line, gap, gap)
    left, far, durations = 0, gap, instance.duration[one.line]
    for place in range(one.low, one.high):
        left += durations[search.kept[one.line, place]]
    while 1 <= far - (way < 0) <= search.lanes[line].size:
        job = search.kept[line, far - (way < 0)]
        if not search.takes[one.line, job] or 2 * left < durations[job]:
            break
        left, far = left - durations[job], far + way
    if far != gap and below(search, 2):
        far = _batch_edge(search, line, far - (way > 0), way)
    return Stretch(line, min(gap, far), max(gap, far))


@part
def _by_kin(instance: Instance, search: Search, kind: int, job: int, one: Stretch) -> Change:
    kin = _kin(search, job)
    line, place = search.nodes[kin].line, search.place[kin]
    if kind == Move.TRADE:
        own = search.place[job]
        return Change(Stretch(one.line, own, own + 1), Stretch(line, place, place + 1), False)
    way = 1 if job > kin else -1
    if kind == Move.OUST:
        place = _batch_edge(search, line, place, 2 * below(search, 2) - 1)
        way = 1 if state_at(search, line, place) != search.nodes[kin].state else -1
        return Change(one, _as_long_as(instance, search, one, line, place, way), False)
    place = _batch_edge(search, line, place, way) if below(search, 2) else place + (way > 0)
    return Change(one, Stretch(line, place, place), False)


@part
def _splice(instance: Instance, search: Search, job: int, one: Stretch) -> Change:
    size, nodes, line = (
        search.lanes[one.line].size,
        search.nodes,
        _line_for(instance, search, job, one.line),
    )
    far = _gap_near(search, one.line, one.high + int(size * exponential(search) / 2)).low
    one = Stretch(one.line, one.low, max(far, one.high))
    low = _gap_near(
        search, line, _place_at(search, line, nodes[search.kept[one.line, one.low]].start)
    ).low
    high = search.lanes[line].size + 1
    if one.high <= size:
        high = _gap_near(
            search, line, _place_at(search, line, nodes[search.kept[one.line, one.high]].start)
        ).low
    return Change(one, Stretch(line, low, max(low, high)), False)


@part
def _by_time(instance: Instance, search: Search, kind: int, job: int, one: Stretch) -> Change:
    facts, line, place = instance.jobs[job], one.line, search.place[job]
    if kind == Move.TIMELY or line == len(instance.lines):
        line = _line_for(instance, search, job, -1)
        finish = search.nodes[search.kept[line, search.lanes[line].size]].end
        date = min(facts.due, facts.deadline, finish + search.traits.typical_time)
        place = _place_at(search, line, date - int((date - facts.release) * uniform(search) ** 2))
    elif kind == Move.CROSS or kind == Move.CROSS_SWAP or kind == Move.MATCH:
        line = _line_for(instance, search, job, line)
        place = _place_at(search, line, search.nodes[job].start)
        place += _either_way(search, _REACH) * below(search, 2)
    else:
        place += _either_way(search, _REACH)
    if kind == Move.MATCH:
        way = 2 * below(search, 2) - 1
        gap = _gap_near(search, line, place).low
        return Change(one, _as_long_as(instance, search, one, line, gap, way), False)
    if (kind == Move.SWAP or kind == Move.CROSS_SWAP) and search.lanes[line].size:
        place = max(1, min(place, search.lanes[line].size))
        return Change(one, _stretch_at(search, line, place), False)
    return Change(one, _gap_near(search, line, place), False)


@stage
def propose(instance: Instance, search: Search, kind: int, job: int) -> Change:
    """The change may be void: see `is_sound`."""
    line, place, dealt, kind = (
        search.nodes[job].line,
        search.place[job],
        kind >= DEALT,
        kind % DEALT,
    )
    bin_line = len(instance.lines)
    one = Stretch(line, place, place + 1) if line == bin_line else _stretch_at(search, line, place)
    if kind == Move.JOIN or kind == Move.TRADE or kind == Move.OUST:
        change = _by_kin(instance, search, kind, job, one)
    elif line != bin_line and kind == Move.SPLICE:
        change = _splice(instance, search, job, one)
    elif line != bin_line and kind == Move.REJECT:
        end = search.lanes[bin_line].size + 1
        change = Change(one, Stretch(bin_line, end, end), False)
    else:
        change = _by_time(instance, search, kind, job, one)
    one, other = change.one, change.other
    if one.line != other.line:
        return Change(one, other, dealt)
    return Change(one, other, dealt) if one.low < other.low else Change(other, one, dealt)

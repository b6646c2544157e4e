"""Proposals. Nearly all are one kind of change: two stretches of lanes trade places."""

from enum import IntEnum
from typing import NamedTuple

from bseq.search.annealing.chance import below, exponential, uniform
from bseq.search.compiling import part, stage
from bseq.search.plant.calm import has_moved, leader_at, old_leader, unbroken_from
from bseq.search.plant.state import Search
from bseq.search.plant.stretches import (
    Stretch,
    as_long_as,
    batch_edge,
    gap_beside,
    gap_near,
    place_at,
    state_at,
    stretch_at,
)
from bseq.timing.instance import NO_JOB, Instance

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
    # Back to where the earlier plan had it, with the jobs that still follow it as they did.
    HOME = 13


# Added to a move, this puts the jobs of each class that it meets in the order of their dates.
DEALT = len(Move)


class Change(NamedTuple):
    """On one line, `one` comes first. `other` is timed first, since it is the likelier to lose."""

    one: Stretch
    other: Stretch
    dealt: bool


@part
def _either_way(search: Search, reach: float) -> int:
    return int(reach * exponential(search) + 1) * (2 * below(search, 2) - 1)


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
    first, end = search.first_of_class[state], search.first_of_class[state + 1]
    return other if first <= other < end else int(first + below(search, end - first))


@part
def _by_kin(instance: Instance, search: Search, kind: int, job: int, one: Stretch) -> Change:
    kin = _kin(search, job)
    line, place = search.nodes[kin].line, search.place[kin]
    if kind == Move.TRADE:
        own = search.place[job]
        return Change(Stretch(one.line, own, own + 1), Stretch(line, place, place + 1), False)
    way = 1 if job > kin else -1
    if kind == Move.OUST:
        place = batch_edge(search, line, place, 2 * below(search, 2) - 1)
        way = 1 if state_at(search, line, place) != search.nodes[kin].state else -1
        return Change(one, as_long_as(instance, search, one, line, place, way), False)
    place = batch_edge(search, line, place, way) if below(search, 2) else place + (way > 0)
    return Change(one, Stretch(line, place, place), False)


@part
def _splice(instance: Instance, search: Search, job: int, one: Stretch) -> Change:
    line = _line_for(instance, search, job, one.line)
    further = int(search.lanes[one.line].size * exponential(search) / 2)
    far = max(one.high, gap_near(search, one.line, one.high + further).low)
    low = gap_beside(search, line, one.line, one.low)
    high = max(low, gap_beside(search, line, one.line, far))
    return Change(Stretch(one.line, one.low, far), Stretch(line, low, high), False)


@part
def _by_time(instance: Instance, search: Search, kind: int, job: int, one: Stretch) -> Change:
    facts, line, place = instance.jobs[job], one.line, search.place[job]
    if kind == Move.TIMELY or line == len(instance.lines):
        line = _line_for(instance, search, job, -1)
        finish = search.nodes[search.kept[line, search.lanes[line].size]].end
        date = min(facts.due, facts.deadline, finish + search.traits.typical_time)
        place = place_at(search, line, date - int((date - facts.release) * uniform(search) ** 2))
    elif kind == Move.CROSS or kind == Move.CROSS_SWAP or kind == Move.MATCH:
        line = _line_for(instance, search, job, line)
        place = place_at(search, line, search.nodes[job].start)
        place += _either_way(search, _REACH) * below(search, 2)
    else:
        place += _either_way(search, _REACH)
    if kind == Move.MATCH:
        way = 2 * below(search, 2) - 1
        gap = gap_near(search, line, place).low
        return Change(one, as_long_as(instance, search, one, line, gap, way), False)
    if (kind == Move.SWAP or kind == Move.CROSS_SWAP) and search.lanes[line].size:
        place = max(1, min(place, search.lanes[line].size))
        return Change(one, stretch_at(search, line, place), False)
    return Change(one, gap_near(search, line, place), False)


@part
def _home(instance: Instance, search: Search, line: int, start: int) -> Change:
    """For the next job from a place on that has moved. What is in its way may take its place."""
    for place in range(start, search.lanes[line].size + 1):
        job = search.kept[line, place]
        if has_moved(instance, search, line, leader_at(search, line, place), job):
            leader, home, gap = old_leader(instance, search, job), instance.jobs[job].was_on, 1
            if leader != NO_JOB:
                home, gap = search.nodes[leader].line, search.place[leader] + 1
            if home == len(instance.lines):
                break
            other = Stretch(home, gap, gap)
            if below(search, 2):
                other = unbroken_from(instance, search, home, gap)
            return Change(unbroken_from(instance, search, line, place), other, False)
    return Change(Stretch(line, start, start), Stretch(line, start, start), False)


@stage
def propose(instance: Instance, search: Search, kind: int, job: int) -> Change:
    """The change may be void: see `is_sound`."""
    line, place, bin_line = search.nodes[job].line, search.place[job], len(instance.lines)
    dealt, kind = kind >= DEALT, kind % DEALT
    one = Stretch(line, place, place + 1) if line == bin_line else stretch_at(search, line, place)
    if kind == Move.JOIN or kind == Move.TRADE or kind == Move.OUST:
        change = _by_kin(instance, search, kind, job, one)
    elif line != bin_line and kind == Move.SPLICE:
        change = _splice(instance, search, job, one)
    elif line != bin_line and kind == Move.HOME:
        change = _home(instance, search, line, place)
    elif line != bin_line and kind == Move.REJECT:
        end = search.lanes[bin_line].size + 1
        change = Change(one, Stretch(bin_line, end, end), False)
    else:
        change = _by_time(instance, search, kind, job, one)
    one, other = change.one, change.other
    if one.line != other.line:
        return Change(one, other, dealt)
    return Change(one, other, dealt) if one.low < other.low else Change(other, one, dealt)

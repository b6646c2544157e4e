"""The kinds of change that the annealer tries."""

from enum import IntEnum
from typing import NamedTuple

from bseq.search.annealing.chance import below, uniform
from bseq.search.annealing.neighbours import SEVERAL
from bseq.search.annealing.pulse import GOAL
from bseq.search.annealing.state import LINE, Search
from bseq.search.compiling import part, stage
from bseq.timing.instance import Instance, end_state

NO_JOB = -1
# How far a block may go, in places; and how far a move looks for a class.
_NEAR, _FAR, _LOOKING = 6, 64, 100
_LONGEST_RUN = 15


class Move(IntEnum):
    # A block of jobs goes some way, trades places with another, or is reversed.
    SHIFT_NEAR = 0
    SHIFT_FAR = 1
    SWAP_NEAR = 2
    SWAP_FAR = 3
    REVERSE = 4
    # A block goes to the next job of its class.
    JOIN = 5
    # Two stretches trade places so that two of the three new setups are cheap.
    RELINK = 6
    # An early job joins the late ones, or a late one the early, where Smith's rule has it.
    CROSS = 7
    # A job begins or ceases to wait for its target.
    HOLD = 8
    # A job is turned down, or taken after all.
    FLIP = 9


# Added to a kind of move: only the classes move, and each one's jobs keep their order.
DEALT = 16


class Change(NamedTuple):
    """The places from `low` to `left` and from `right` to `high` trade their jobs.

    Or the whole stretch is `reversed`. The last three are jobs whose marks change.
    """

    low: int
    left: int
    right: int
    high: int
    reversed: bool
    flipped: int
    held: int
    freed: int


class Block(NamedTuple):
    """`size` places from `first` on, going `way`: 1 or -1. `room` places lie that way."""

    first: int
    way: int
    size: int
    room: int


@stage
def propose(instance: Instance, search: Search, move: int) -> Change:
    """One with `low` at `high` changes nothing."""
    place = 1 + below(search, len(instance.jobs))
    if move == Move.RELINK:
        return _relink(instance, search, place)
    if move == Move.CROSS:
        return _cross(instance, search, place)
    if move == Move.HOLD:
        return _hold(instance, search, place)
    if move == Move.FLIP:
        return _flip(instance, search, place)
    block = _block(instance, search, place)
    if move == Move.JOIN:
        passed = _up_to_own_class(instance, search, block)
    elif move in (Move.SHIFT_FAR, Move.SWAP_FAR):
        passed = 1 + int(uniform(search) ** 2 * min(block.room, _FAR))
    else:
        passed = 1 + below(search, _NEAR)
    swapped = passed
    if move in (Move.SWAP_NEAR, Move.SWAP_FAR):
        swapped = min(passed, _swapped_size(search, block))
    return _moved(block, passed, swapped, move == Move.REVERSE, NO_JOB)


@part
def _trade(low: int, left: int, right: int, high: int) -> Change:
    return Change(low, left, right, high, False, NO_JOB, NO_JOB, NO_JOB)


@part
def _moved(block: Block, passed: int, swapped: int, reverse: bool, flipped: int) -> Change:
    """The block trades places with the last `swapped` of the `passed` places beyond it."""
    span = block.size + passed
    if span > block.room:
        return _trade(0, 0, 0, 0)
    low = block.first if block.way > 0 else block.first - span + 1
    first, last = (block.size, swapped) if block.way > 0 else (swapped, block.size)
    return Change(low, low + first, low + span - last, low + span, reverse, flipped, NO_JOB, NO_JOB)


@part
def _state_at(instance: Instance, search: Search, place: int) -> int:
    return instance.jobs[search.now.places[place].job].state


@part
def _one_job(instance: Instance, search: Search, place: int) -> Block:
    way = 2 * below(search, 2) - 1
    return Block(place, way, 1, len(instance.jobs) - place + 1 if way > 0 else place)


@part
def _block(instance: Instance, search: Search, place: int) -> Block:
    """One job, a few, or the rest of a batch; where that is one job, a longer run."""
    _, way, size, room = _one_job(instance, search, place)
    kind = below(search, 8)
    if kind >= 5:
        own = _state_at(instance, search, place)
        while size < room and _state_at(instance, search, place + way * size) == own:
            size += 1
        if size == 1:
            size = 2 + int(uniform(search) ** 2 * _LONGEST_RUN)
    elif kind >= 3:
        size = 2 + below(search, 3)
    return Block(place, way, size, room)


@part
def _up_to_own_class(instance: Instance, search: Search, block: Block) -> int:
    own, span = _state_at(instance, search, block.first), block.size + 1
    most = min(block.room, block.size + _LOOKING)
    while span < most and _state_at(instance, search, block.first + block.way * span) != own:
        span += 1
    search.status[0].work += span
    return span - block.size


@part
def _swapped_size(search: Search, block: Block) -> int:
    """One job, as many as the block has, or a few."""
    kind = below(search, 3)
    return 1 if kind == 0 else block.size if kind == 1 else 1 + below(search, 5)


@part
def _relink(instance: Instance, search: Search, first: int) -> Change:
    """Each cut's earlier job gets the next cut's later one, which closes up if they go round."""
    second = _cheap_successor(instance, search, first, 2 * below(search, 2) - 1)
    third = _cheap_successor(instance, search, second, 1) if second else 0
    if third and first < second < third:
        return _trade(first, second, second, third)
    if third and second < third < first:
        return _trade(second, third, third, first)
    if third and third < first < second:
        return _trade(third, first, first, second)
    return _trade(0, 0, 0, 0)


@part
def _cheap_successor(instance: Instance, search: Search, cut: int, way: int) -> int:
    """The place of a job that is cheap to run after the one before the cut, or 0."""
    near, places = search.neighbours.near, search.now.places
    rank = int(uniform(search) ** 2 * near.shape[1])
    state, last = near[places[cut - 1].state, rank], len(instance.jobs)
    if state == end_state(instance):
        return last + 1
    job: int = search.neighbours.only_job[state]
    if job != SEVERAL:
        return search.marks[job].place
    place = cut + way
    while 0 < place <= last and abs(place - cut) < _LOOKING:
        if places[place].state == state and places[place - 1].state != state:
            return place
        place += way
        search.status[0].work += 1
    return 0


@part
def _cross(instance: Instance, search: Search, place: int) -> Change:
    places, rates, length = search.now.places, instance.rates[GOAL], instance.duration[LINE]
    job, waiting = places[place].job, search.traits.waiting
    is_late = places[place].clock > instance.jobs[job].due
    way = -1 if is_late else 1
    to = place + way
    while 0 < to <= len(instance.jobs):
        other = places[to].job
        end = places[to].end if waiting else places[to].clock
        if is_late:
            fits = rates[other].early * length[job] <= rates[job].early * length[other]
        else:
            fits = rates[other].delay * length[job] <= rates[job].delay * length[other]
        if fits and (end > instance.jobs[job].due) != is_late:
            break
        to += way
    search.status[0].work += 2 * abs(to - place)
    if abs(to - place) == 1:
        return _trade(0, 0, 0, 0)
    if is_late:
        return _trade(to + 1, place, place, place + 1)
    return _trade(place, place + 1, place + 1, to)


@part
def _hold(instance: Instance, search: Search, place: int) -> Change:
    """The last early job of a stretch is held. One that is held may pass that on to the next."""
    places, jobs, last = search.now.places, instance.jobs, len(instance.jobs)
    while place < last and not search.marks[places[place].job].held:
        following = places[place + 1]
        if following.end >= jobs[following.job].target:
            break
        place += 1
        search.status[0].work += 2
    job = places[place].job
    if not search.marks[job].held:
        if places[place].end >= jobs[job].target:
            return _trade(0, 0, 0, 0)
        return Change(place, place, place, place + 1, False, NO_JOB, job, NO_JOB)
    if place < last and below(search, 2):
        return Change(place, place, place, place + 2, False, NO_JOB, places[place + 1].job, job)
    return Change(place, place, place, place + 1, False, NO_JOB, NO_JOB, job)


@part
def _flip(instance: Instance, search: Search, place: int) -> Change:
    """The job may go some way too."""
    job = search.now.places[place].job
    if not instance.jobs[job].optional:
        return _trade(0, 0, 0, 0)
    if below(search, 3) == 0:
        return Change(place, place, place, place + 1, False, job, NO_JOB, NO_JOB)
    block = _one_job(instance, search, place)
    passed = 1 + int(uniform(search) ** 2 * min(block.room, _FAR))
    return _moved(block, passed, passed, False, job)

"""The changes that the annealer tries, each with its share of the tries."""

from typing import NamedTuple

import numpy as np

from bseq.search.annealing.chance import below, uniform
from bseq.search.annealing.state import Search
from bseq.search.arrays import Ints
from bseq.search.compiling import part
from bseq.timing.instance import Instance, end_state


def _by_share(shares: dict[int, int]) -> Ints:
    return np.repeat(list(shares), list(shares.values()))


NO_JOB = -1
JOIN, SHIFT, SWAP, REVERSE = range(4)
_MOVES = _by_share({JOIN: 30, SHIFT: 37, SWAP: 30, REVERSE: 3})
JOB, FEW, BATCH = range(3)
_BLOCKS = _by_share({JOB: 40, FEW: 25, BATCH: 35})
# How far a block may go, in places; and how far it looks for its own class.
_REACH, _JOINING_REACH = 64, 100
_LONGEST_RUN = 15
_SHARE_FLIPPED = 0.1


class Change(NamedTuple):
    """The places from `low` to `left` and from `right` to `high` trade their jobs.

    Or the whole stretch is `reversed`. `flipped` is a job to turn down, or to take after all.
    """

    low: int
    left: int
    right: int
    high: int
    reversed: bool
    flipped: int


class Block(NamedTuple):
    """`size` places from `first` on, going `way`: 1 or -1. `room` places lie that way."""

    first: int
    way: int
    size: int
    room: int


@part
def propose(instance: Instance, search: Search) -> Change:
    """One with `low` at `high` changes nothing."""
    block, move = _block(instance, search), _MOVES[below(search, len(_MOVES))]
    if move == JOIN and end_state(instance) <= len(instance.jobs):
        passed = swapped = _up_to_own_class(instance, search, block)
    else:
        passed = swapped = 1 + int(uniform(search) ** 3 * min(len(instance.jobs), _REACH))
    if move == SWAP:
        swapped = min(passed, _swapped_size(search, block))
    job, flipped = search.now.places[block.first].job, NO_JOB
    if instance.jobs[job].optional and uniform(search) < _SHARE_FLIPPED:
        flipped = job
        if block.size + passed > block.room or below(search, 3) == 0:
            return Change(block.first, block.first, block.first, block.first + 1, False, job)
    return _trade(block, passed, swapped, move == REVERSE, flipped)


@part
def _trade(block: Block, passed: int, swapped: int, reverse: bool, flipped: int) -> Change:
    """The block trades places with the last `swapped` of the `passed` places beyond it."""
    span = block.size + passed
    if span > block.room:
        return Change(0, 0, 0, 0, False, NO_JOB)
    if block.way > 0:
        low, high = block.first, block.first + span
        return Change(low, low + block.size, high - swapped, high, reverse, flipped)
    low, high = block.first - span + 1, block.first + 1
    return Change(low, low + swapped, high - block.size, high, reverse, flipped)


@part
def _state_at(instance: Instance, search: Search, block: Block, offset: int) -> int:
    return instance.jobs[search.now.places[block.first + block.way * offset].job].state


@part
def _block(instance: Instance, search: Search) -> Block:
    first, way = 1 + below(search, len(instance.jobs)), 2 * below(search, 2) - 1
    room = len(instance.jobs) - first + 1 if way > 0 else first
    kind, size, job = _BLOCKS[below(search, len(_BLOCKS))], 1, Block(first, way, 1, room)
    if kind == FEW:
        size = 2 + below(search, 3)
    elif kind == BATCH:
        own = _state_at(instance, search, job, 0)
        while size < room and _state_at(instance, search, job, size) == own:
            size += 1
        if size == 1:
            size = 2 + int(uniform(search) ** 2 * _LONGEST_RUN)
    return Block(first, way, size, room)


@part
def _up_to_own_class(instance: Instance, search: Search, block: Block) -> int:
    """The places between the block and the next job of its class, so that two batches join."""
    own, span = _state_at(instance, search, block, 0), block.size + 1
    most = min(block.room, block.size + _JOINING_REACH)
    while span < most and _state_at(instance, search, block, span) != own:
        span += 1
    return span - block.size


@part
def _swapped_size(search: Search, block: Block) -> int:
    """One job, as many as the block has, or a few."""
    kind = below(search, 3)
    return 1 if kind == 0 else block.size if kind == 1 else 1 + below(search, 5)

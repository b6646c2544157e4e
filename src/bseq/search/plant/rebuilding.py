"""Ruin and recreate, after Christiaens and Vanden Berghe, where each line only adds up a load.

A step takes short strings of jobs off a few lines, and puts each job back where it does least harm.
The longest line alone would give the search nothing to follow, so the harm is a share of all the
load, plus each line's excess over an aim just below the best makespan.
"""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bseq.search.annealing.chance import below, exponential
from bseq.search.annealing.pulse import Pulse
from bseq.search.arrays import Floats, Ints
from bseq.search.compiling import compiled, part
from bseq.search.references import by_reference

NO_LINE = -1
_MOST_LINES, _LONGEST_STRING = 4, 4
# One place in so many is overlooked, so that the same ruin has different outcomes.
_BLINK = 50
_WORK_A_PLACE, _WORK_A_JOB = 3, 60


@dataclass
class Status(Pulse):
    # Without an aim, the goal is the sum of the loads.
    has_aim: bool
    aim: float
    share: float
    loose: int


@dataclass
class Load:
    size: int
    load: float
    kept_size: int
    kept_load: float
    changed: bool


class Loads(NamedTuple):
    """`order` is by line and place, between two nodes of the states start and end.

    `between` is by line and two states, and `into` the same with the states exchanged.
    `lines_for` has each job's lines, the quickest first, and then `NO_LINE`.
    """

    state: Ints
    own: Floats
    between: NDArray[np.float64]
    into: NDArray[np.float64]
    lines_for: Ints
    order: Ints
    kept: Ints
    best: Ints
    loads: list[Load]
    loose: Ints
    exponentials: Floats
    status: list[Status]


@compiled
def rebuild(state: Loads, work: int) -> None:
    search = by_reference(state)
    status = search.status[0]
    until = status.work + work
    while status.work < until:
        _note_if_best(search)
        allowed = _harm_of_all(search) + status.temperature * exponential(search)
        _ruin(search)
        _settle(search, _recreate(search, allowed))
    _note_if_best(search)


@part
def _harm(search: Loads, load: float) -> float:
    return search.status[0].share * load + max(0.0, load - search.status[0].aim)


@part
def _harm_of_all(search: Loads) -> float:
    harm = 0.0
    for one in search.loads:
        harm += _harm(search, one.load)
    return harm


@part
def _longest(search: Loads) -> int:
    longest = below(search, len(search.loads))
    for line in range(len(search.loads)):
        if search.loads[line].load > search.loads[longest].load:
            longest = line
    return longest


@part
def _ruin(search: Loads) -> None:
    """Each further line is one that a loose job would like."""
    status, lines = search.status[0], len(search.loads)
    line = _longest(search) if status.has_aim and below(search, 2) else below(search, lines)
    status.loose = 0
    for _ in range(1 + below(search, _MOST_LINES)):
        size = search.loads[line].size
        if size:
            length = 1 + below(search, min(size, _LONGEST_STRING))
            _take_off(search, line, 1 + below(search, size - length + 1), length)
        line = below(search, lines)
        if status.loose:
            job = search.loose[below(search, status.loose)]
            liked = search.lines_for[job, min(lines - 1, int(2 * exponential(search)))]
            line = line if liked == NO_LINE else liked


@part
def _take_off(search: Loads, line: int, low: int, length: int) -> None:
    order, state, one, status = search.order, search.state, search.loads[line], search.status[0]
    for place in range(low, low + length + 1):
        one.load -= search.between[line, state[order[line, place - 1]], state[order[line, place]]]
    for place in range(low, low + length):
        one.load -= search.own[line, order[line, place]]
        search.loose[status.loose] = order[line, place]
        status.loose += 1
    one.size, one.changed = one.size - length, True
    for place in range(low, one.size + 2):
        order[line, place] = order[line, place + length]
    one.load += search.between[line, state[order[line, low - 1]], state[order[line, low]]]


@part
def _cheapest_place(search: Loads, line: int, state: int) -> tuple[float, int]:
    least, best, blink = inf, 1, below(search, _BLINK) + 1
    after = search.state[search.order[line, 0]]
    for place in range(1, search.loads[line].size + 2):
        before, after = after, search.state[search.order[line, place]]
        extra = search.into[line, state, before] + search.between[line, state, after]
        extra -= search.between[line, before, after]
        if extra < least and place != blink:
            least, best = extra, place
    search.status[0].work += _WORK_A_PLACE * (search.loads[line].size + 4)
    return least, best


@part
def _recreate(search: Loads, allowed: float) -> bool:
    """False once the harm passes what is allowed: a job hardly ever lessens a load."""
    status, harm = search.status[0], _harm_of_all(search)
    while status.loose and harm <= allowed:
        pick = below(search, status.loose)
        status.loose, status.work = status.loose - 1, status.work + _WORK_A_JOB
        job, search.loose[pick] = search.loose[pick], search.loose[status.loose]
        least, best_line, best_place, best_load = inf, NO_LINE, 0, 0.0
        for line in search.lines_for[job]:
            if line == NO_LINE or status.share * search.own[line, job] >= least:
                break
            before = _harm(search, search.loads[line].load)
            load = search.loads[line].load + search.own[line, job]
            if _harm(search, load) - before < least:
                extra, place = _cheapest_place(search, line, search.state[job])
                rise = _harm(search, load + extra) - before
                if rise < least:
                    least, best_line, best_place, best_load = rise, line, place, load + extra
        harm += least
        if best_line != NO_LINE:
            one = search.loads[best_line]
            for place in range(one.size + 1, best_place - 1, -1):
                search.order[best_line, place + 1] = search.order[best_line, place]
            search.order[best_line, best_place] = job
            one.size, one.load, one.changed = one.size + 1, best_load, True
    return harm <= allowed


@part
def _settle(search: Loads, taken: bool) -> None:
    source, target = (search.order, search.kept) if taken else (search.kept, search.order)
    search.status[0].work += _WORK_A_JOB + 4 * len(search.loads)
    for line in range(len(search.loads)):
        one = search.loads[line]
        if one.changed:
            one.size = one.kept_size = one.size if taken else one.kept_size
            one.load = one.kept_load = one.load if taken else one.kept_load
            one.changed = False
            for place in range(one.size + 2):
                target[line, place] = source[line, place]


@part
def _note_if_best(search: Loads) -> None:
    status, cost = search.status[0], 0.0
    for one in search.loads:
        cost = max(cost, one.load) if status.has_aim else cost + one.load
    if status.has_aim:
        status.aim = min(status.aim, cost - 1)
    if cost < status.best_cost:
        status.best_cost = int(cost)
        for line in range(len(search.loads)):
            for place in range(search.loads[line].size + 2):
                search.best[line, place] = search.order[line, place]

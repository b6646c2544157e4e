"""Finding stretches and gaps in the lanes as they were last kept."""

from typing import NamedTuple

from bseq.search.annealing.chance import below
from bseq.search.compiling import part
from bseq.search.plant.state import Search
from bseq.timing.instance import Instance


class Stretch(NamedTuple):
    """The places from `low` up to `high`. An empty one is the gap before `low`."""

    line: int
    low: int
    high: int


@part
def state_at(search: Search, line: int, place: int) -> int:
    return search.nodes[int(search.kept[line, place])].state


@part
def batch_edge(search: Search, line: int, place: int, way: int) -> int:
    """The gap before, or with a `way` of 1 after, the batch that has this place."""
    state = state_at(search, line, place)
    while state_at(search, line, place + way) == state:
        place += way
    return place + (way > 0)


@part
def stretch_at(search: Search, line: int, place: int) -> Stretch:
    """A job, a part of its batch up to an edge, the batch, or that with what follows."""
    shape, low, high = below(search, 8), place, place + 1
    if shape == 2 or shape >= 4:
        low = batch_edge(search, line, place, -1)
    if shape >= 3:
        high = batch_edge(search, line, place, 1)
    while shape == 7 and high <= search.lanes[line].size:
        high, shape = batch_edge(search, line, high, 1), 6 + below(search, 2)
    return Stretch(line, low, high)


@part
def place_at(search: Search, line: int, time: int) -> int:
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
def gap_near(search: Search, line: int, place: int) -> Stretch:
    """Mostly between two batches."""
    place = max(1, min(place, search.lanes[line].size + 1))
    if place <= search.lanes[line].size and below(search, 8):
        place = batch_edge(search, line, place, 2 * below(search, 2) - 1)
    return Stretch(line, place, place)


@part
def gap_beside(search: Search, line: int, other_line: int, place: int) -> int:
    """A gap on the line at about the time of a place on another, and the last for its tail."""
    if place > search.lanes[other_line].size:
        return search.lanes[line].size + 1
    start = search.nodes[search.kept[other_line, place]].start
    return gap_near(search, line, place_at(search, line, start)).low


@part
def as_long_as(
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
        far = batch_edge(search, line, far - (way > 0), way)
    return Stretch(line, min(gap, far), max(gap, far))

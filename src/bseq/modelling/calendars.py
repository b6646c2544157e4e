"""The shifts of each line and of its setups, in whole steps."""

from collections.abc import Callable
from typing import NamedTuple

from bseq.core.downtime import Downtime, windows_by
from bseq.core.numbers import Number
from bseq.core.problem import Problem, setup_downtime
from bseq.timing.instance import Calendar, Shift


class Calendars(NamedTuple):
    """The lines' own come first. `for_setups` has a calendar's number for each line."""

    horizon: int
    calendars: list[Calendar]
    shifts: list[Shift]
    for_setups: list[int]


def calendars_of(problem: Problem, end: Number, steps: Callable[[Number], int]) -> Calendars:
    """Equal calendars share their shifts."""
    stops = [seen.downtime for seen in problem.by_line]
    for_setups = list(range(len(stops)))
    if problem.crew and problem.crew.downtime:
        for_setups = [len(stops) + line for line in for_setups]
        stops += map(setup_downtime, problem.by_line)
    edges = {
        downtime: [steps(time) for stop in windows_by(downtime, end) for time in stop]
        for downtime in dict.fromkeys(stops)
    }
    # Where all end in a stop, the horizon comes forward to it.
    horizon = max(_last_up(own, steps(end)) for own in edges.values())
    shifts: list[Shift] = []
    known: dict[tuple[Downtime, ...], Calendar] = {}
    for downtime, own in edges.items():
        first = len(shifts)
        shifts += _shifts(own, horizon, steps(end))
        known[downtime] = Calendar(first, len(shifts) - 1)
    return Calendars(horizon, list(map(known.__getitem__, stops)), shifts, for_setups)


def _last_up(edges: list[int], end: int) -> int:
    return edges[-2] if edges and edges[-1] > end else end


def _shifts(edges: list[int], horizon: int, end: int) -> list[Shift]:
    """After its last shift a calendar counts as up. So one that stops sooner has one too late."""
    if _last_up(edges, end) < horizon:
        edges, horizon = [*edges[:-1], horizon + 1], horizon + 1
    elif edges and edges[-1] > end:
        edges = edges[:-2]
    return list(map(Shift, [0, *edges[1::2]], [*edges[::2], horizon]))

"""What an opening, or a repair, allows the array in which a model keeps its order."""

from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import NamedTuple

from bseq.backends.lns.openings import Layout, Opening, Shop

Cells = list[Collection[int]]


class Room(NamedTuple):
    """The values for each cell of the order array, and pairs of jobs that end in this order.

    One line's circuit also has `positions`, for a model that counts along it. 0 is turned down.
    """

    cells: Cells
    in_turn: list[tuple[int, int]]
    positions: Cells | None = None


def room_in(opening: Opening, layout: Layout, shop: Shop, order: str) -> Room:
    in_turn = [
        pair for line in opening.stretches for pair in pairwise(_kept(opening, layout, line))
    ]
    if order == "completion":
        return Room(_ends_in(opening, layout), in_turn)
    if order == "position":
        return Room(_positions_in(opening, layout, shop), in_turn)
    rows = (_successors_in(opening, layout, line, shop.jobs) for line in range(shop.lines))
    positions = None if shop.lines > 1 else _positions_in(opening, layout, shop)
    return Room([cell for row in rows for cell in row], in_turn, positions)


def _kept(opening: Opening, layout: Layout, line: int) -> list[int]:
    lane = layout.lanes[line]
    return [lane[at] for at in opening.stretches[line] if lane[at] not in opening.free]


def _ends_in(opening: Opening, layout: Layout) -> Cells:
    lane, stretch, ends = layout.lanes[0], opening.stretches[0], list(map(int, layout.moments))
    first = ends[lane[stretch.start - 1]] if stretch.start else 0
    span = range(first, ends[lane[min(stretch.stop, len(lane) - 1)]] + 1)
    inside = {lane[at] for at in stretch}
    return [span if job in inside else [end] for job, end in enumerate(ends)]


def _positions_in(opening: Opening, layout: Layout, shop: Shop) -> Cells:
    lane, stretch, free = layout.lanes[0], opening.stretches[0], opening.free
    kept, may_go = _kept(opening, layout, 0), sum(shop.optional[job] for job in free)
    last = stretch.start + len(kept) + len(free)
    cells: dict[int, Collection[int]] = {j: [at] for at, j in enumerate(lane[: stretch.start], 1)}
    cells |= {j: range(at, at + len(free) + 1) for at, j in enumerate(kept, stretch.start + 1)}
    cells |= {j: [*[0] * shop.optional[j], *range(stretch.start + 1, last + 1)] for j in free}
    cells |= {j: range(at - may_go, at + 1) for at, j in enumerate(lane[stretch.stop :], last + 1)}
    return [cells.get(job, [0]) for job in range(shop.jobs)]


def _successors_in(opening: Opening, layout: Layout, line: int, dummy: int) -> Iterator[set[int]]:
    """One line's row, as MiniZinc counts. A job that is not on the line follows itself."""
    tour, free = [dummy, *layout.lanes[line], dummy], opening.free
    after = {job: {follower} for job, follower in pairwise(tour)}
    if (stretch := opening.stretches.get(line)) is not None:
        kept = [tour[stretch.start], *_kept(opening, layout, line), tour[stretch.stop + 1]]
        after |= {job: {follower, *free} for job, follower in pairwise(kept)}
        after |= {job: {*free, *kept[1:]} for job in free}
    return ({one + 1 for one in after.get(job, [job])} for job in range(dummy + 1))


def room_around(layout: Layout, shop: Shop, order: str, width: int) -> Room:
    """Each job may move about so many places, and to any line. With 0 the order is as it is."""
    as_it_is = room_in(Opening(frozenset(), {0: range(0)}), layout, shop, order)
    if not width:
        return as_it_is
    jobs, reach, down = shop.jobs, width * shop.lines, set(layout.turned_down)
    in_time = sorted([*layout.running, *down], key=layout.moments.__getitem__)
    rank = {job: at for at, job in enumerate(in_time)}
    # Two jobs that move apart may come to be neighbours.
    near = [in_time[max(0, rank[j] - 2 * reach + 1) : rank[j] + 2 * reach + 2] for j in range(jobs)]
    # One that is turned down ends at 0, before all others.
    in_turn = [
        (first, second)
        for at, first in enumerate(in_time)
        for second in in_time[at + 2 * reach : at + 3 * reach]
        if not shop.optional[second]
    ]
    if order == "completion":
        ends = [[int(layout.moments[other]) for other in others] for others in near]
        return Room([range(own[0], own[-1] + 1) for own in ends], in_turn)
    places = (1 + rank[j] - sum(rank[other] < rank[j] for other in down) for j in range(jobs))
    positions: Cells = [
        [*[0] * optional, *range(max(1, at - width), at + width + 1)]
        for at, optional in zip(places, shop.optional, strict=True)
    ]
    if order == "position":
        return Room(positions, [])
    last = set(in_time[-reach - 1 :] if shop.lines == 1 else in_time)
    row = [[*near[job], *[jobs] * (job in last)] for job in range(jobs)]
    row.append([*in_time[: reach + 1], jobs])
    rows = zip(as_it_is.cells, row * shop.lines, strict=True)
    cells: Cells = [{*now, *(one + 1 for one in others)} for now, others in rows]
    return Room(cells, in_turn, None if shop.lines > 1 else positions)

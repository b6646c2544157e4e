"""A rough tour made to keep its precedences, and then made cheaper."""

import numpy as np

from bseq.search.arrays import Flags, Floats, Ints
from bseq.search.tours.effort import Effort
from bseq.search.tours.network import cheapest_in_rows

_NEIGHBOURS = 6


def mended(cost: Floats, before: Flags, effort: Effort) -> Ints:
    """A better order for the stops 0, 1, 2 and so on of a closed tour. Stop 0 stays first."""
    effort.count_cells(20 * cost.size)
    stops, near = _in_order(before), cheapest_in_rows(cost, _NEIGHBOURS)
    noise, ordered = 1e-14 * cost.max(), bool(before.any())
    while not effort.spent:
        effort.count_cells(30_000 + 20 * near.size * _NEIGHBOURS + 6 * cost.size * ordered)
        gains, edges = _exchanges(stops, cost, near, noise)
        if ordered:
            gains *= _keeps_order(before[np.ix_(stops, stops)], edges)
        if not gains.any():
            break
        i, j, k = edges[:, gains.argmax()]
        stops = np.concatenate([stops[:i], stops[j:k], stops[i:j], stops[k:]])
    return stops


def _in_order(before: Flags) -> Ints:
    """Each stop is put off until all that must precede it are done."""
    awaited, stops = before.sum(axis=0), []
    for _ in before:
        stops.append(stop := awaited.argmin())
        awaited -= before[stop]
        awaited[stop] = 2 * len(before)
    return np.array(stops)


def _exchanges(stops: Ints, cost: Floats, near: Ints, noise: float) -> tuple[Floats, Ints]:
    """What it gains to exchange two neighbouring stretches, and the three places that edge them."""
    size, place = len(stops), np.argsort(stops)
    after, before = np.roll(stops, -1)[place], np.roll(stops, 1)[place]
    # The arcs out of a, b and c give way to a -> after b, b -> after c and c -> after a.
    a, b = np.arange(size)[:, None, None], before[near][:, :, None]
    c = before[near[b[:, :, 0]]]
    gains = cost[a, after[a]] - cost[a, after[b]] + (cost[b, after[b]] - cost[b, after[c]])
    gains += cost[c, after[c]] - cost[c, after[a]]
    to_b, to_c = (place[b] - place[a]) % size, (place[c] - place[a]) % size
    good = (gains > noise) & (to_b > 0) & (to_b < to_c)
    edges = [np.broadcast_to(place[stop] + 1, good.shape)[good] for stop in (a, b, c)]
    return gains[good], np.sort(edges, axis=0)


def _keeps_order(before: Flags, edges: Ints) -> Flags:
    """Whether nothing in the first stretch must precede anything in the second."""
    pairs = np.pad(before.cumsum(axis=0).cumsum(axis=1), (1, 0))
    i, j, k = edges
    kept: Flags = pairs[j, k] - pairs[i, k] == pairs[j, j] - pairs[i, j]
    return kept

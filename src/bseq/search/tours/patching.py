"""From a flow to a tour nearby: round it, then join its cycles as cheaply as can be (Karp)."""

import numpy as np

from bseq.search.arrays import Floats, Ints
from bseq.search.tours.cuts import Flow
from bseq.search.tours.effort import Effort
from bseq.search.tours.network import Network, cheapest_in_rows

_LONGEST_TO_SHORTEN = 1000
_NEIGHBOURS = 6


def order_near(network: Network, flow: Flow, effort: Effort) -> list[int]:
    """Jobs in the order of that tour, which may break rules."""
    cost = np.where(network.most, network.cost, network.ceiling + 1.0)
    tails, heads = _rounded(network, flow, cost)
    _join_cycles(network, tails, heads, cost)
    tour = _walk(tails, heads, len(cost))
    if not network.before.any() and len(tour) <= _LONGEST_TO_SHORTEN:
        tour = _shortened(np.array(tour[:-1]), cost, effort).tolist()
    waiting = list(map(iter, network.members))
    return [next(waiting[node]) for node in tour if node]


def _rounded(network: Network, flow: Flow, cost: Floats) -> tuple[Ints, Ints]:
    """The ends of arcs that leave and enter each node as often as a tour does."""
    to_leave, to_enter = network.visits.tolist(), network.visits.tolist()
    arcs: list[tuple[int, int]] = []

    def take(tail: int, head: int, most: int) -> None:
        if times := min(most, to_leave[tail], to_enter[head]):
            to_leave[tail] -= times
            to_enter[head] -= times
            arcs.extend([(tail, head)] * times)

    for arc in np.argsort(-flow.amounts.round(6), kind="stable"):
        take(flow.tails[arc], flow.heads[arc], round(flow.amounts[arc] + 0.1))
    tails, heads = np.flatnonzero(to_leave), np.flatnonzero(to_enter)
    for arc in np.argsort(cost[np.ix_(tails, heads)], axis=None, kind="stable").tolist():
        tail = tails[arc // len(heads)]
        take(tail, heads[arc % len(heads)], to_leave[tail])
    return np.array([tail for tail, _ in arcs]), np.array([head for _, head in arcs])


def _join_cycles(network: Network, tails: Ints, heads: Ints, cost: Floats) -> None:
    """Two arcs of different cycles exchange their heads. The smallest cycle goes first."""
    cycle = np.arange(len(cost))
    for tail, head in set(zip(tails.tolist(), heads.tolist(), strict=True)):
        cycle[cycle == max(cycle[tail], cycle[head])] = min(cycle[tail], cycle[head])
    while len(apart := np.unique(cycle[network.needed & (cycle > 0)])):
        smallest = apart[np.bincount(cycle)[apart].argmin()]
        distinct = np.unique(tails * len(cost) + heads, return_index=True)[1]
        inside = cycle[tails[distinct]] == smallest
        own, others = distinct[inside, None], distinct[~inside]
        extra = cost[tails[own], heads[others]] + cost[tails[others], heads[own]]
        extra -= cost[tails[own], heads[own]] + cost[tails[others], heads[others]]
        row, column = divmod(extra.argmin(), len(others))
        pair = [own[row, 0], others[column]]
        heads[pair] = heads[pair[::-1]]
        joined = cycle[tails[pair]]
        cycle[cycle == joined.max()] = joined.min()


def _walk(tails: Ints, heads: Ints, nodes: int) -> list[int]:
    """Along every arc that node 0 leads to, once (Hierholzer)."""
    unused: list[list[int]] = [[] for _ in range(nodes)]
    for tail, head in zip(tails.tolist(), heads.tolist(), strict=True):
        unused[tail].append(head)
    trail, walk = [0], []
    while trail:
        if unused[trail[-1]]:
            trail.append(unused[trail[-1]].pop())
        else:
            walk.append(trail.pop())
    return walk[::-1]


def _shortened(tour: Ints, cost: Floats, effort: Effort) -> Ints:
    """Exchange two neighbouring stretches, for as long as that gains. The tour stays closed."""
    size, stops = len(tour), np.arange(len(tour))
    cost = cost[np.ix_(tour, tour)]
    near, noise = cheapest_in_rows(cost, _NEIGHBOURS), 1e-14 * cost.max()
    effort.count_cells(20 * cost.size)
    while True:
        effort.count_cells(30_000 + 20 * size * _NEIGHBOURS**2)
        place, after, before = (np.empty_like(stops) for _ in range(3))
        place[stops], after[stops], before[stops] = (
            np.arange(size),
            np.roll(stops, -1),
            np.roll(stops, 1),
        )
        # The arcs out of a, b and c give way to a -> after b, b -> after c and c -> after a.
        a, b = np.arange(size)[:, None, None], before[near][:, :, None]
        c = before[near[b[:, :, 0]]]
        gain = cost[a, after[a]] - cost[a, after[b]] + (cost[b, after[b]] - cost[b, after[c]])
        gain += cost[c, after[c]] - cost[c, after[a]]
        to_b, to_c = (place[b] - place[a]) % size, (place[c] - place[a]) % size
        gain *= (to_b > 0) & (to_b < to_c)
        best = np.unravel_index(gain.argmax(), gain.shape)
        if gain[best] <= noise or effort.spent:
            return tour[stops]
        i, j, k = sorted(place[[best[0], b[best[:2]][0], c[best]]] + 1)
        stops = np.concatenate([stops[:i], stops[j:k], stops[i:j], stops[k:]])

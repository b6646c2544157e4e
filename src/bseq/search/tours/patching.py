"""From a flow to a tour nearby: round it, then join its cycles as cheaply as can be (Karp)."""

import numpy as np

from bseq.search.arrays import Floats, Ints
from bseq.search.tours.cuts import Flow
from bseq.search.tours.effort import Effort
from bseq.search.tours.mending import mended
from bseq.search.tours.network import Network

_LONGEST_TO_MEND = 1000


def order_near(network: Network, flow: Flow, effort: Effort) -> list[int]:
    """Jobs in the order of that tour, which may break rules."""
    cost = np.where(network.most, network.cost, network.ceiling + 1.0)
    tails, heads = _rounded(network, flow, cost)
    _join_cycles(network, tails, heads, cost)
    tour = np.array(_walk(tails, heads, len(cost))[:-1])
    if len(tour) <= _LONGEST_TO_MEND:
        stops = np.ix_(tour, tour)
        tour = tour[mended(cost[stops], network.before[stops], effort)]
    waiting = list(map(iter, network.members))
    return [next(waiting[node]) for node in tour.tolist() if node]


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

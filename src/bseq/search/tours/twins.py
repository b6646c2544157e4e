"""Classes that no changeover tells apart, as one node. Else branching would try each in turn."""

from random import Random

import numpy as np

from bseq.search.arrays import Flags, Ints
from bseq.search.tours.network import Network
from bseq.timing.instance import Instance

_BANNED = -1


def without_twins(network: Network, instance: Instance) -> Network:
    """The same tours at the same costs, for a network of classes."""
    firm = [not any(instance.jobs[job].optional for job in own) for own in network.members]
    mergeable = network.needed & firm
    groups = _twins(np.where(network.most, network.cost, _BANNED), network.visits, mergeable)
    kept = [first for first, *_ in groups]
    arcs = np.ix_(kept, kept)
    visits = np.array([network.visits[group].sum() for group in groups])
    cost, most = network.cost[arcs], np.minimum.outer(visits, visits) * (network.most[arcs] > 0)
    for node, group in enumerate(groups):
        within = group[0], group[-1]
        cost[node, node], most[node, node] = network.cost[within], network.most[within]
        if group[1:] and most[node, node]:
            most[node, node] = visits[node] - 1
    return network._replace(
        members=[[job for node in group for job in network.members[node]] for group in groups],
        visits=visits,
        needed=network.needed[kept],
        cost=cost,
        most=most,
        before=network.before[arcs],
    )


def _twins(cost: Ints, visits: Ints, mergeable: Flags) -> list[list[int]]:
    def alike(first: int, second: int) -> bool:
        pair, within = [first, second], cost[first, second]
        rows, columns = cost[pair], cost.T[pair]
        for side, node in enumerate(pair):
            if visits[node] == 1:
                rows[side, node] = columns[side, node] = within
        return np.array_equal(rows[0], rows[1]) and np.array_equal(columns[0], columns[1])

    likely = _likely_twins(cost) & mergeable & mergeable[:, None]
    groups, free = [], np.ones(len(cost), bool)
    for node in range(len(cost)):
        if free[node]:
            free[node] = False
            others = np.flatnonzero(likely[node] & free).tolist()
            groups.append([node, *(other for other in others if alike(node, other))])
            free[groups[-1]] = False
    return groups


def _likely_twins(cost: Ints) -> Flags:
    """Pairs whose rows have one checksum, leaving out the two themselves. The sums wrap round."""
    random = Random(0)
    weights = np.array([random.getrandbits(63) for _ in cost])
    weighted = cost * weights
    rest = (weighted.sum(axis=1) - weighted.diagonal())[:, None] - weighted
    likely: Flags = (rest == rest.T) & (cost == cost.T)
    return likely

"""What every tour does and a fractional flow may not: reach each node, and in the right order."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from ortools.graph.python.max_flow import SimpleMaxFlow

from bseq.search.arrays import Flags, Floats, Ints
from bseq.search.tours.effort import Effort
from bseq.search.tours.network import Network

Arc = tuple[int, int]

_NOISE = 1e-5
# Maximum flows are in whole numbers, of which so many make one tour.
_WHOLE = 10**6
_NEARLY_WHOLE = 0.99 * _WHOLE


class Flow(NamedTuple):
    """How often each arc in use is taken."""

    tails: Ints
    heads: Ints
    amounts: Floats

    def fractional(self) -> dict[Arc, float]:
        split = np.abs(self.amounts - np.rint(self.amounts)) > _NOISE
        tails, heads, amounts = (values[split].tolist() for values in self)
        return dict(zip(zip(tails, heads, strict=True), amounts, strict=True))


class Cut(NamedTuple):
    """Every tour takes an arc from one of the `tails` to one of the `heads`."""

    tails: Flags
    heads: Flags


class _Pipes:
    def __init__(self, flow: Flow, nodes: int, effort: Effort) -> None:
        self.flow, self.nodes, self.effort = flow, nodes, effort
        self.capacity = np.rint(flow.amounts * _WHOLE).astype(np.int64)
        self.solver = SimpleMaxFlow()
        self.arcs = self.solver.add_arcs_with_capacity(flow.tails, flow.heads, self.capacity)
        # It knows only the nodes up to the last that has an arc.
        self.solver.add_arc_with_capacity(0, nodes - 1, 0)

    def cut_off(self, source: int, sink: int, closed: Flags) -> Flags | None:
        """The nodes around the sink, if less than one tour gets there without the closed ones."""
        self.effort.count_flow(len(self.arcs))
        blocked = closed[self.flow.tails] | closed[self.flow.heads]
        self.solver.set_arcs_capacity(self.arcs, np.where(blocked, 0, self.capacity))
        status = self.solver.solve(source, sink)
        if status != SimpleMaxFlow.OPTIMAL or self.solver.optimal_flow() >= _NEARLY_WHOLE:
            return None
        inside = np.zeros(self.nodes, bool)
        inside[self.solver.get_sink_side_min_cut()] = True
        return inside


def broken_cuts(network: Network, flow: Flow, thorough: bool, effort: Effort) -> list[Cut]:
    pipes = _Pipes(flow, len(network.visits), effort)
    cuts = list(_entries(network.needed, network.before, pipes))
    if network.before.any():
        back = _Pipes(Flow(flow.heads, flow.tails, flow.amounts), pipes.nodes, effort)
        exits = _entries(network.needed, network.before.T, back)
        cuts += (Cut(cut.heads, cut.tails) for cut in exits)
        if thorough and not cuts:
            cuts += _passages(network.before, pipes)
    return cuts


def _entries(needed: Flags, before: Flags, pipes: _Pipes) -> Iterator[Cut]:
    """A tour first enters a set of nodes before it meets any node that must follow one of them."""
    waiting = needed.copy()
    # A whole tour through an arc makes its head as easy to reach as its tail.
    whole = pipes.capacity >= _WHOLE
    after = dict(zip(*(ends[whole].tolist() for ends in pipes.flow[:2]), strict=True))
    for node in np.flatnonzero(needed).tolist():
        if not waiting[node]:
            continue
        inside = pipes.cut_off(0, node, before[node])
        if inside is not None:
            later = before[inside].any(axis=0)
            waiting &= ~inside
            yield Cut(~inside & ~later, inside & ~later)
        while (
            waiting[follower := after.get(node, 0)] and not (before[follower] > before[node]).any()
        ):
            node, waiting[follower] = follower, False


def _passages(before: Flags, pipes: _Pipes) -> Iterator[Cut]:
    """From a job to one that must follow it, a tour meets nothing that lies outside the two."""
    for first, followers in enumerate(before):
        for second in np.flatnonzero(followers & ~before[followers].any(axis=0)).tolist():
            closed = before[:, first] | before[second]
            closed[0] = True
            if (inside := pipes.cut_off(first, second, closed)) is not None:
                yield Cut(~inside & ~closed, inside)
                break

"""What the softened shortest path does, found by undoing its minima from first step to last."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bseq.search.arrays import Floats
from bseq.search.compiling import compiled, part
from bseq.search.prices.amounts import Amounts
from bseq.search.prices.network import (
    PAGE,
    Network,
    charge_at,
    follower_cell,
    list_near,
    softer,
    timing_at,
    undo,
    ways_on,
)
from bseq.timing.instance import START

_TRICKLE = 1e-7


class Flow(NamedTuple):
    """The share of the path that has reached each node of the network and is yet to go on."""

    to_go: NDArray[np.float32]
    entering: Floats
    leaving: Floats


@part
def _spread_changes(
    network: Network, changes: Floats, flow: Flow, made: Floats, step: int, softness: float
) -> None:
    for state in range(len(changes) - 1):
        left, least = flow.leaving[state, step], network.leaving[state, step]
        flow.leaving[state, step], to = 0, len(changes) - 1
        while left > _TRICKLE and to > START:
            ready = step + network.setup[state, to]
            share, least = undo(least, changes[state, to] + network.entering[to, ready], softness)
            if share:
                flow.entering[to, ready] += share * left
                made[state, to] += share * left
                left -= share * left
            to -= 1


@part
def _spread_waiting(network: Network, flow: Flow, step: int, softness: float) -> None:
    for state in range(START + 1, len(flow.entering) - 1):
        left = flow.entering[state, step]
        if left > _TRICKLE:
            least, waiting = network.entering[state, step], network.entering[state, step + 1]
            share, starting = undo(least, waiting, softness)
            network.entering[state, step] = starting
            flow.entering[state, step + 1] += share * left
            flow.entering[state, step] -= share * left


@part
def _record_run(
    network: Network, done: Amounts, job: int, step: int, epoch: int, share: float
) -> None:
    delay, early, flow = timing_at(network, network.bands[job], step)
    done.runs[epoch, job] += share
    done.delay[job] += share * delay
    done.early[job] += share * early
    done.late[job] += share * (delay > 0)
    done.flow[job] += share * flow


@part
def _spread_run(
    network: Network,
    weights: Amounts,
    flow: Flow,
    done: Amounts,
    job: int,
    step: int,
    epoch: int,
    softness: float,
) -> None:
    band = network.bands[job]
    node, cell = (np.uintp(band.state), np.uintp(step)), band.origin + step
    leave, stay = ways_on(network, weights, band, step)
    onward = softer(leave, stay, softness)
    cost, running = charge_at(network, weights, job, step, epoch) + onward, 0.0
    if flow.entering[node] > _TRICKLE:
        share, network.entering[node] = undo(network.entering[node], cost, softness)
        running = share * flow.entering[node]
        flow.entering[node] -= running
    if band.row:
        followed, flow.to_go[cell] = flow.to_go[cell], 0
        if followed > _TRICKLE:
            share = undo(network.to_go[cell], cost, softness)[0]
            running += share * followed
            flow.to_go[cell + 1] += (1 - share) * followed * (step < band.last)
    if running:
        _record_run(network, done, job, step, epoch, running)
        staying = running * undo(onward, stay, softness)[0]
        done.stays[band.state] += staying
        flow.to_go[follower_cell(network, band, step)] += staying
        flow.leaving[band.state, step + band.length] += running - staying


@compiled
def spread_flow(
    network: Network, weights: Amounts, softness: float, flow: Flow, done: Amounts
) -> None:
    """Undoes `fill_costs` minimum by minimum, and adds what the path does to `done`."""
    flow.leaving[START, 0], near = 1, 0
    for block in range(network.blocks):
        if block % PAGE == 0:
            near = list_near(network, block)
        low, high = block * network.block, (block + 1) * network.block
        epoch = min(block // network.blocks_per_epoch, len(weights.runs) - 1)
        for step in range(low, high):
            _spread_changes(
                network, weights.changes[epoch], flow, done.changes[epoch], step, softness
            )
            _spread_waiting(network, flow, step, softness)
        for place in range(near - 1, -1, -1):
            job = network.near[place]
            band = network.bands[np.uintp(job)]
            for step in range(max(low, band.first), min(high, band.last + 1)):
                entered = flow.entering[np.uintp(band.state), np.uintp(step)] > _TRICKLE
                if entered or (band.row and flow.to_go[np.uintp(band.origin + step)]):
                    _spread_run(network, weights, flow, done, job, step, epoch, softness)

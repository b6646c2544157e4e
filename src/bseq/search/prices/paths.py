"""The shortest path through time, where a job may run any number of times at its price."""

import numpy as np

from bseq.search.arrays import Floats
from bseq.search.compiling import compiled, part
from bseq.search.prices.amounts import Amounts
from bseq.search.prices.network import NEVER, PAGE, Network, charge_at, list_near, softer, ways_on
from bseq.timing.instance import START


@part
def _fill_job(
    network: Network, weights: Amounts, job: int, low: int, epoch: int, softness: float
) -> None:
    band = network.bands[np.uintp(job)]
    for step in range(min(low + network.block - 1, band.last), max(low, band.first) - 1, -1):
        leave, stay = ways_on(network, weights, band, step)
        cost = charge_at(network, weights, job, step, epoch) + softer(leave, stay, softness)
        node = np.uintp(band.state), np.uintp(step)
        network.entering[node] = softer(network.entering[node], cost, softness)
        if band.row:
            later = network.to_go[np.uintp(band.origin + step + 1)]
            network.to_go[np.uintp(band.origin + step)] = softer(later, cost, softness)


@part
def _fill_changes(network: Network, changes: Floats, low: int, softness: float) -> None:
    entering, leaving, high = network.entering, network.leaving, low + network.block
    for state in range(START + 1, len(changes) - 1):
        for step in range(high - 1, low - 1, -1):
            waiting = entering[state, step + 1]
            entering[state, step] = softer(entering[state, step], waiting, softness)
    for to in range(START + 1, len(changes)):
        for state in range(START + (low > 0), len(changes) - 1):
            cost, setup = changes[state, to], np.uintp(network.setup[state, to])
            if cost < NEVER:
                for at in range(np.uintp(low), np.uintp(high)):
                    onward = cost + entering[to, at + setup]
                    leaving[state, at] = softer(leaving[state, at], onward, softness)


@compiled
def fill_costs(network: Network, weights: Amounts, softness: float) -> None:
    """From the last step to the first. Within the blocks, classes must begin at `NEVER`."""
    near = 0
    for block in range(network.blocks - 1, -1, -1):
        if block == network.blocks - 1 or block % PAGE == PAGE - 1:
            near = list_near(network, block)
        low = block * network.block
        epoch = min(block // network.blocks_per_epoch, len(weights.runs) - 1)
        for place in range(near):
            _fill_job(network, weights, network.near[place], low, epoch, softness)
        _fill_changes(network, weights.changes[epoch], low, softness)

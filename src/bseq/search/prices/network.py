"""The network of jobs and steps, and what both passes over it share.

Each minimum is softened: choices within `softness` of each other share the flow. The cost is then
smooth in the prices, and the flow is its gradient. A softness of 0 gives the true cost.

Steps are taken a block at a time. No job is shorter than a block, so none depends on another in it.
Indices are unsigned where speed matters, which spares the test for a negative one.
"""

from dataclasses import dataclass
from math import sqrt
from typing import NamedTuple

import numpy as np

from bseq.search.arrays import Floats, Ints
from bseq.search.compiling import part
from bseq.search.prices.amounts import Amounts
from bseq.search.prices.grid import NO_JOB, Clock

NEVER = 1e30
# The jobs whose bands are near are listed once for so many blocks.
PAGE = 48


@dataclass
class Band:
    """The steps at which a job may start. With a `row`, its cell for a step is `origin + step`."""

    first: int
    last: int
    origin: int
    length: int
    state: int
    follower: int
    due: float
    target: float
    arrival: float
    unbroken: bool
    row: bool


class Network(NamedTuple):
    """Least costs to go: by cell, for a job that starts then or later; and by state and step,
    for a line that is set up for it, or has just ended a job of it."""

    bands: list[Band]
    setup: Ints
    clock: Clock
    backward: bool
    blocks: int
    block: int
    blocks_per_epoch: int
    near: Ints
    to_go: Floats
    entering: Floats
    leaving: Floats


@part
def softer(one: float, other: float, softness: float) -> float:
    overlap = max(softness - abs(one - other), 0.0)
    return min(one, other) - overlap * overlap * (0.25 / (softness + 1e-300))


@part
def undo(least: float, last: float, softness: float) -> tuple[float, float]:
    """From `softer(other, last)`: the share of the flow that takes `last`, and `other`."""
    if last - least >= softness:
        return 0.0, least
    share = 1 - sqrt(max(0.0, last - least) / softness)
    return share, least + softness * share * share


@part
def list_near(network: Network, block: int) -> int:
    page = PAGE * network.block
    low, count = block // PAGE * page, 0
    for job in range(len(network.bands)):
        if network.bands[job].first < low + page and network.bands[job].last >= low:
            network.near[count] = job
            count += 1
    return count


@part
def timing_at(network: Network, band: Band, step: int) -> tuple[float, float, float]:
    """The least delay, earliness and flow time of a start in this step."""
    clock, end = network.clock, np.uintp(step + band.length)
    edge = clock.soonest_start[np.uintp(step)] if network.backward else clock.soonest_end[end]
    early = max(0.0, band.target - clock.latest_end[end])
    return max(0.0, edge - band.due), early, max(0.0, edge - band.arrival)


@part
def follower_cell(network: Network, band: Band, step: int) -> int:
    """Cell 0, and the one after each row, cost `NEVER`."""
    if band.follower == NO_JOB:
        return 0
    follower, state = network.bands[band.follower], np.uintp(band.state)
    ready = step + band.length + network.setup[state, state]
    return int(follower.origin + min(max(ready, follower.first), follower.last + 1))


@part
def ways_on(network: Network, weights: Amounts, band: Band, step: int) -> tuple[float, float]:
    """The costs of a changeover after the job, and of going on with its follower."""
    state, cell = np.uintp(band.state), np.uintp(follower_cell(network, band, step))
    leave = network.leaving[state, np.uintp(step + band.length)]
    return leave, weights.stays[state] + network.to_go[cell]


@part
def charge_at(network: Network, weights: Amounts, job: int, step: int, epoch: int) -> float:
    at, clock = np.uintp(job), network.clock
    band = network.bands[at]
    end = np.uintp(step + band.length)
    if band.unbroken and clock.start_shift[np.uintp(step)] < clock.end_shift[end]:
        return NEVER
    delay, early, flow = timing_at(network, band, step)
    timing = weights.delay[at] * delay + weights.early[at] * early + weights.flow[at] * flow
    return float(weights.runs[np.uintp(epoch), at] + timing + weights.late[at] * (delay > 0))

"""Closing the gap on a small problem: list the paths that run no job twice and stay below a limit.

Paths grow a job at a time. Each has its `cost`, and a `priced` cost under all the multipliers,
which with the network's cost to go bounds every way to finish it. Of two paths with the same jobs
and class, one that ends no later and costs no more stands for both.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bseq.backends.protocol import Found
from bseq.search.arrays import Ints, records
from bseq.search.compiling import compiled, part
from bseq.search.prices.amounts import Amounts
from bseq.search.prices.dual import Dual
from bseq.search.prices.network import NEVER, Network, charge_at, timing_at, ways_on
from bseq.timing.instance import START

# A set of jobs is the bits of one number.
MOST_JOBS = 62
_SECONDS_PER_TRY = 5e-8
_NONE, _FIRST = 0, 1
_SCRAMBLE = 0x9E3779B97F4A7C15


@dataclass
class Path:
    """`parent` is this path less its last job, and `sibling` the next in its slot of the table.
    A beaten path costs `NEVER`."""

    jobs: int
    state: int
    step: int
    parent: int
    sibling: int
    cost: float
    priced: float


@dataclass
class Tally:
    paths: int
    tries: int
    most_tries: int
    # Paths are dropped above this priced cost. `least` is the cost of the best that is complete.
    limit: float
    least: float
    cheapest: int


class Listing(NamedTuple):
    """`costs` weigh the goal and the caps, and `prices` all rows. `before` are sets, by job."""

    network: Network
    costs: Amounts
    prices: Amounts
    needed: int
    before: Ints
    paths: list[Path]
    slots: Ints
    tally: list[Tally]


@part
def _add(listing: Listing, parent: int, job: int, step: int, cost: float, priced: float) -> None:
    paths, tally = listing.paths, listing.tally[0]
    jobs, state = paths[parent].jobs | 1 << job, listing.network.bands[job].state
    scrambled = (np.uint64(jobs) * np.uint64(67) + np.uint64(state)) * np.uint64(_SCRAMBLE)
    slot = (scrambled >> np.uint64(32)) % np.uint64(len(listing.slots))
    known = listing.slots[slot]
    while known != _NONE:
        other, tally.tries = paths[known], tally.tries + 1
        if other.jobs == jobs and other.state == state:
            if other.step <= step and other.cost <= cost:
                return
            if other.step == step:
                other.cost, other.priced, other.parent = cost, priced, parent
                return
            if other.step > step and other.cost >= cost:
                other.cost = NEVER
        known = other.sibling
    if tally.paths < len(paths):
        path = paths[tally.paths]
        path.jobs, path.state, path.step, path.cost, path.priced = jobs, state, step, cost, priced
        path.parent, path.sibling, listing.slots[slot] = parent, listing.slots[slot], tally.paths
    tally.paths += 1


@part
def _epoch(listing: Listing, step: int) -> int:
    length = listing.network.block * listing.network.blocks_per_epoch
    return min(step // length, len(listing.prices.runs) - 1)


@part
def _extend(listing: Listing, at: int, job: int, epoch: int) -> None:
    """By the job, at each start that charges it less than all sooner ones."""
    network, costs, prices, tally = listing.network, listing.costs, listing.prices, listing.tally[0]
    path, band, least_charge = listing.paths[at], network.bands[job], NEVER
    cost = path.cost + costs.changes[0, path.state, band.state]
    change = prices.changes[epoch, path.state, band.state]
    priced = path.priced + (prices.stays[band.state] if band.state == path.state else change)
    ready = path.step + network.setup[path.state, band.state]
    for start in range(max(ready, band.first), band.last + 1):
        tally.tries += 1
        if priced + network.entering[band.state, start] > tally.limit:
            return
        charge = charge_at(network, costs, job, start, 0)
        if charge < least_charge:
            least_charge = charge
            so_far = priced + charge_at(network, prices, job, start, _epoch(listing, start))
            if so_far + min(ways_on(network, prices, band, start)) <= tally.limit:
                _add(listing, at, job, start + band.length, cost + charge, so_far)
            if not costs.early[job] * timing_at(network, band, start)[1]:
                return


@part
def _finish(listing: Listing, at: int, epoch: int) -> None:
    path, tally = listing.paths[at], listing.tally[0]
    network, costs, end = listing.network, listing.costs, len(listing.network.setup) - 1
    if listing.prices.changes[epoch, path.state, end] < NEVER:
        cost = path.cost + costs.changes[0, path.state, end]
        cost += network.entering[end, path.step + network.setup[path.state, end]]
        for job in range(len(listing.before)):
            cost += 0.0 if path.jobs >> job & 1 else costs.rejected[job]
        if cost < tally.least:
            tally.least, tally.cheapest = cost, at


@compiled
def _list_paths(listing: Listing) -> bool:
    """False if room or work runs out. All paths of one length are there before any is extended."""
    tally, at = listing.tally[0], _FIRST
    while at < tally.paths <= len(listing.paths) and tally.tries <= tally.most_tries:
        path = listing.paths[at]
        if path.cost < NEVER:
            epoch = _epoch(listing, path.step)
            if not listing.needed & ~path.jobs:
                _finish(listing, at, epoch)
            for job in range(len(listing.before)):
                if not path.jobs >> job & 1 and not listing.before[job] & ~path.jobs:
                    _extend(listing, at, job, epoch)
        at += 1
    return bool(at == tally.paths <= len(listing.paths))


class Closing:
    """The dual's bands must be whole windows."""

    def __init__(self, dual: Dual) -> None:
        self.dual, grid, rows = dual, dual.grid, dual.rows
        self.bound = dual.bound()
        self._unpriced = self.bound - float(dual.relaxation.network.leaving[START, 0])
        of_caps = np.zeros(rows.count)
        of_caps[rows.jobs : rows.first_cut] = dual.multipliers[rows.jobs : rows.first_cut]
        self._allowed = float((of_caps * rows.most).sum())
        before = np.zeros(dual.jobs, np.int64)
        for first, second in grid.ordered_pairs():
            before[second] |= 1 << first
        costs = dual.layout.parts(rows.weights(of_caps))
        costs.rejected[~grid.priced] = 0
        self._listing = Listing(
            dual.relaxation.network,
            costs,
            dual.relaxation.with_tolls(rows.weights(dual.multipliers)),
            sum(1 << job for job in np.flatnonzero(grid.needed).tolist()),
            before,
            records(Path, dual.sizes.most_paths),
            np.zeros(dual.sizes.most_paths // 2, np.int64),
            records(Tally, 1),
        )
        self.paths = 0

    def least_up_to(self, limit: float, most_work: float) -> float | None:
        """A bound, which is the limit itself unless some path costs less. None if it gives up."""
        listing, tally = self._listing, self._listing.tally[0]
        listing.slots[:] = _NONE
        tally.paths, tally.tries = _FIRST + 1, 0
        tally.most_tries = int(min(most_work, 1e6) / _SECONDS_PER_TRY)
        tally.limit, tally.least = limit - self._unpriced, NEVER
        complete = _list_paths(listing)
        self.dual.work += 0.002 + _SECONDS_PER_TRY * int(tally.tries)
        self.paths = int(tally.paths)
        least = float(tally.least) * (1 - 1e-11) - self._allowed * (1 + 1e-11) - 1e-6
        return min(limit, least) if complete else None

    def cheapest(self) -> Found | None:
        """The best path of the last listing, if the grid has every job at its true length."""
        paths, tally, grid = self._listing.paths, self._listing.tally[0], self.dual.grid
        if tally.least > NEVER / 2 or grid.width > 1 or not grid.priced.all():
            return None
        order, ends, path = [], [], paths[tally.cheapest]
        while path.jobs:
            order.append(int(path.jobs ^ paths[path.parent].jobs).bit_length() - 1)
            ends.append(int(path.step))
            path = paths[path.parent]
        return Found(order[::-1], ends[::-1], round(float(tally.least)))

"""The cheapest path under given weights, on a network that holds only a band of each job's window.

Outside its band a job is dear, but a schedule may still run it there. It then strays: it pays its
charge at the band's edge, less a `toll`. For that toll, a path may pass through its class by a
stand-in, or break the order of the class. So every schedule is still a path that costs no more.
"""

import numpy as np

from bseq.search.arrays import Floats, column, records
from bseq.search.prices.amounts import Amounts, Layout
from bseq.search.prices.flows import Flow, spread_flow
from bseq.search.prices.grid import NO_JOB, Grid
from bseq.search.prices.network import NEVER, Band, Network
from bseq.search.prices.paths import fill_costs
from bseq.search.prices.sizing import Bands, block_of, work_of
from bseq.timing.instance import START


class Relaxation:
    """The epochs divide the first `span` of uptime. `rows` keeps costs to go for every job."""

    def __init__(
        self, grid: Grid, layout: Layout, bands: Bands, toll: float, span: int, rows: bool = False
    ) -> None:
        self.grid, self.layout, self.toll, self.jobs = grid, layout, toll, len(grid.length)
        self.work = work_of(grid, bands)
        self._cut_early, self._cut_late = bands.first > grid.first, bands.last < grid.last
        self._has_strays = np.zeros(grid.states, bool)
        self._has_strays[grid.state[self._cut_early | self._cut_late]] = True
        block = block_of(grid)
        per_epoch = max(1, -(-span // (grid.width * block * max(1, layout.epochs - 1))))
        blocks = min(bands.steps(grid), grid.horizon) // block + 1
        self._steps = blocks * block
        table = self._table(bands, rows)
        setup = np.minimum(grid.setup, self._steps)
        room = self._steps + int(max(column(table, "length").max(), setup.max())) + 1
        cells = 1 + int(((column(table, "last") - column(table, "first") + 2)[self._rows]).sum())
        self.network = Network(
            table,
            setup,
            grid.uptime.clock(room, grid.width),
            grid.instance.backward,
            blocks,
            block,
            per_epoch,
            np.zeros(len(table), np.int64),
            np.full(cells, NEVER),
            *np.full((2, grid.states, room), NEVER),
        )
        self._flow = Flow(np.zeros(cells, np.float32), *np.zeros((2, grid.states, room)))
        self._edges = self._amounts_at_edges(bands)

    def _table(self, bands: Bands, rows: bool) -> list[Band]:
        grid, jobs = self.grid, self.grid.instance.jobs
        table = records(Band, self.jobs + grid.states)
        shortest = np.array([min(grid.length[chain], default=0) for chain in grid.chains])
        last = np.where(self._has_strays, np.minimum(self._steps - 1, grid.horizon - shortest), -1)
        unbroken = ~column(jobs, "pausable") & (len(grid.instance.shifts) > 1)
        for field, of_jobs, of_stand_ins in (
            ("first", bands.first, 0),
            ("last", bands.last, last),
            ("length", grid.length, shortest),
            ("state", grid.state, np.arange(grid.states)),
            ("follower", grid.follower, NO_JOB),
            ("unbroken", unbroken, False),
            ("row", grid.chained[grid.state] | rows, False),
            *((date, column(jobs, date), 0) for date in ("due", "target", "arrival")),
        ):
            column(table, field)[: self.jobs] = of_jobs
            column(table, field)[self.jobs :] = of_stand_ins
        self._rows = column(table, "row")
        sizes = (column(table, "last") - column(table, "first") + 2) * self._rows
        column(table, "origin")[:] = 1 + np.cumsum(sizes) - sizes - column(table, "first")
        return table

    def _amounts_at_edges(self, bands: Bands) -> tuple[Floats, Floats, Floats]:
        """The least delay and flow time after each band, and the least earliness before it."""
        grid, clock, jobs = self.grid, self.network.clock, self.grid.instance.jobs
        after = clock.soonest_end.take(bands.last + 1 + grid.length, mode="clip")
        if grid.instance.backward:
            after = clock.soonest_start.take(bands.last + 1, mode="clip")
        before = clock.latest_end.take(bands.first - 1 + grid.length, mode="clip")
        due, arrival, target = (column(jobs, date) for date in ("due", "arrival", "target"))
        delay, flow, early = np.maximum(0, [after - due, after - arrival, target - before])
        return delay, flow, early

    def cost(self, vector: Floats, softness: float = 0.0, done: Amounts | None = None) -> float:
        """The least cost under a vector of weights. With some softness, it can fill `done`."""
        network, flow, weights = self.network, self._flow, self.with_tolls(vector)
        self._reset(float(weights.makespan[0]))
        fill_costs(network, weights, softness)
        path = float(network.leaving[START, 0])
        if done and path < NEVER / 2:
            spread_flow(network, weights, softness, flow, done)
            done.makespan[0] = (flow.entering[-1] * network.clock.soonest_end).sum()
            flow.entering[:] = flow.leaving[:, self._steps :] = 0
        return path + self._off_the_path(weights, softness, done)

    def tolls_paid(self, done: Amounts) -> float:
        out_of_order = np.diagonal(done.changes.sum(axis=0))[self.grid.chained]
        return float(done.runs[:, self.jobs :].sum() + out_of_order.sum())

    def with_tolls(self, vector: Floats) -> Amounts:
        grid, weights = self.grid, self.layout.parts(vector.copy())
        weights.runs[:, self.jobs :] = self.toll
        within = np.arange(grid.states)
        again = np.where(self._has_strays, self.toll, NEVER)
        weights.changes[:, within, within] += np.where(grid.chained, again, 0)
        weights.changes[:, within, within] += [NEVER * (len(chain) < 2) for chain in grid.chains]
        weights.changes[:, grid.forbidden] = NEVER
        weights.stays[np.diagonal(grid.forbidden)] = NEVER
        return weights

    def _reset(self, makespan: float) -> None:
        network, steps, horizon = self.network, self._steps, self.grid.horizon
        network.entering[:] = network.leaving[:] = NEVER
        closing = makespan * network.clock.soonest_end
        network.entering[-1, : horizon + 1] = closing[: horizon + 1]
        if steps <= horizon:
            network.leaving[self._has_strays, steps:] = closing[steps]
            network.entering[self._has_strays, steps:] = closing[steps] + self.toll

    def _off_the_path(self, weights: Amounts, softness: float, done: Amounts | None) -> float:
        """What jobs gain by straying or by being turned down."""
        (delay, flow, early), jobs = self._edges, slice(self.jobs)
        after = weights.delay[jobs] * delay + weights.late[jobs] * (delay > 0)
        after = np.where(self._cut_late, after + weights.flow[jobs] * flow, NEVER)
        before = np.where(self._cut_early, weights.early[jobs] * early, NEVER)
        straying = np.minimum(before, after) + weights.strayed - self.toll
        rejecting = np.where(self.grid.optional & self.grid.priced, weights.rejected, NEVER)
        costs = np.array([straying, rejecting])
        shares = np.clip(0.5 - costs / (2 * softness), 0, 1) if softness else 1.0 * (costs < 0)
        if done:
            done.strayed[:], done.rejected[:] = shares
            late = done.strayed * (after <= before)
            done.delay[jobs] += late * delay
            done.late[jobs] += late * (delay > 0)
            done.flow[jobs] += late * flow
            done.early[jobs] += (done.strayed - late) * early
        return float((shares * (costs - softness * (1 - shares))).sum())

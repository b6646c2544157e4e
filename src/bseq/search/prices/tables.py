"""The costs to go under a set of prices, as the tables that steer a dynamic program."""

import numpy as np

from bseq.modelling.estimates import Prices
from bseq.search.arrays import Floats, column
from bseq.search.prices.amounts import Layout
from bseq.search.prices.grid import Grid
from bseq.search.prices.network import NEVER
from bseq.search.prices.relaxation import Relaxation
from bseq.search.prices.rows import Rows
from bseq.search.prices.sizing import Bands

_LARGEST_ENTRY = 2**29
_FINEST_SCALE = 64


def tables_for(grid: Grid, price: Floats) -> Prices:
    """In whole numbers, so that the program's bound suffers no rounding. Caps have no price."""
    changeover = np.asarray(grid.instance.changeover[0][0])
    entry = np.column_stack([changeover[:-1, -1], changeover[:-1, 1:-1]])
    if not grid.priced.all():
        zeros, free = [0] * len(price), [0] * (grid.instance.horizon + 1)
        return Prices(1, 2 * _LARGEST_ENTRY, entry.tolist(), zeros, zeros, [free] * len(price))
    layout = Layout(1, len(price), grid.states)
    rows = Rows(grid, layout)
    relaxation = Relaxation(grid, layout, Bands(grid.first, grid.last), 0, 0, rows=True)
    costs = relaxation.network.to_go

    def fill(price: Floats, scale: int) -> None:
        unpriced = rows.weights(np.zeros(rows.count))
        weights = rows.weights(np.pad(price, (0, rows.count - len(price))))
        relaxation.cost(np.round(weights - unpriced) + scale * unpriced)

    rejection = column(grid.instance.rates[0], "rejection")
    price = np.where(grid.optional, np.minimum(price, rejection), price)
    fill(price, 1)
    largest = np.abs(price).sum() + np.abs(costs[costs < NEVER / 2]).max(initial=0) + entry.max()
    if largest + len(price) >= _LARGEST_ENTRY:
        price, largest = 0 * price, _LARGEST_ENTRY - len(price)
    scale = int(min(_FINEST_SCALE, _LARGEST_ENTRY // (largest + len(price))))
    whole = np.round(price * scale)
    fill(whole, scale)
    to_go = np.minimum(costs, 2 * _LARGEST_ENTRY).astype(np.int64)
    # The grid leaves out downtime, but the program's clock does not.
    steps = grid.uptime.by(np.arange(grid.instance.horizon + 1))
    firsts = np.searchsorted(steps, grid.first)
    ends = np.searchsorted(steps, grid.last, "right")
    origins = column(relaxation.network.bands, "origin")
    return Prices(
        scale=scale,
        never=2 * _LARGEST_ENTRY,
        entry=(entry * scale).tolist(),
        price=whole.astype(np.int64).tolist(),
        first=firsts.tolist(),
        to_go=[
            to_go[origins[job] + steps[firsts[job] : ends[job]]].tolist()
            for job in range(len(price))
        ],
    )

"""How large a network to build: the width of its steps, its epochs, and each job's band."""

from math import ceil
from typing import NamedTuple

import numpy as np

from bseq.search.arrays import Floats, Ints, column
from bseq.search.prices.amounts import Amounts
from bseq.search.prices.grid import Grid

_LONGEST_BLOCK = 32
_PATHS_NEEDED = 200
# Nanoseconds, about: for a cell, and for a changeover once a block and once a step.
_CELL_WORK, _BLOCK_WORK, _CHANGE_WORK = 22.0, 7.0, 0.8


class Sizes(NamedTuple):
    # Whole windows are kept up to the first number of cells, and bands never pass the second.
    few_cells: int = 100_000
    most_cells: int = 14_000_000
    most_nodes: int = 4_000_000
    most_paths: int = 3_000_000
    most_amounts: int = 400_000
    # The first grid is as coarse as a path of so many seconds needs, while a job has so many steps.
    path_seconds: float = 0.004
    steps_per_job: int = 4


class Bands(NamedTuple):
    first: Ints
    last: Ints

    @property
    def cells(self) -> int:
        return int((self.last - self.first + 1).sum())

    def steps(self, grid: Grid) -> int:
        return int((self.last + grid.length).max(initial=0, where=self.last >= self.first))


def bands_within(grid: Grid, weights: Amounts, reach: Floats, most_cells: int) -> Bands:
    """Where no one term charges a job more than its reach."""
    jobs, count = grid.instance.jobs, len(reach)

    def slack(rate: Floats) -> Floats:
        steps = np.full(count, np.inf)
        np.divide(reach, rate[:count], out=steps, where=rate[:count] > 0)
        return steps

    def start_for(end: Floats) -> Ints:
        ends = np.clip(end, 0, grid.instance.horizon).astype(np.int64)
        return np.asarray(grid.uptime.by(ends) // grid.width - grid.length)

    delay = np.where(weights.late[:count] > reach, 0, slack(weights.delay))
    end = np.minimum(column(jobs, "due") + delay, column(jobs, "arrival") + slack(weights.flow))
    last = np.minimum(np.maximum(start_for(end), grid.first), grid.last)
    first = start_for(column(jobs, "target") - slack(weights.early)) - 2
    first = np.maximum(grid.first, np.minimum(first, last))
    while Bands(first, last).cells > max(count, most_cells):
        widest = int((last - first).max()) * 9 // 10
        first = np.where(weights.early[:count] > 0, np.maximum(first, last - widest), first)
        last = np.minimum(last, first + widest)
    return Bands(first, last)


def block_of(grid: Grid) -> int:
    block = int(grid.length[grid.priced].min(initial=_LONGEST_BLOCK))
    return block if block < 8 else block // 8 * 8


def work_of(grid: Grid, bands: Bands) -> float:
    """About how many seconds one path takes."""
    steps = bands.steps(grid)
    changes = grid.states**2 * (_BLOCK_WORK / block_of(grid) + _CHANGE_WORK)
    return 1e-9 * (_CELL_WORK * (bands.cells + 2 * steps * grid.states) + steps * changes)


def busy_span(grid: Grid) -> int:
    """The uptime within which a good schedule is likely to lie."""
    jobs, horizon = grid.instance.jobs, grid.instance.horizon
    dates = np.concatenate([column(jobs, date) for date in ("release", "due", "target")])
    last_date = int(grid.uptime.by(dates[dates < horizon].max(initial=0)))
    work = int(grid.length.sum() + len(jobs) * grid.setup.mean() / 2)
    return min(grid.uptime.total, max(last_date + work // 8, work + work // 4))


def epochs_for(grid: Grid, sizes: Sizes) -> int:
    """Cuts need an epoch for every few jobs. Without room for that, there is only one."""
    jobs = len(grid.length)
    wanted = max(min(2 * jobs, 48), jobs // 4)
    room = sizes.most_amounts // (jobs + grid.states**2)
    return 1 if 4 * room < wanted else min(wanted, room) + 1


def widths_for(grid: Grid, bands: Bands, span: int, seconds: float, sizes: Sizes) -> list[int]:
    """The grids to work on in turn, from a quick one to the finest that time and memory allow."""
    nodes, work = max(bands.steps(grid), span) * grid.states, work_of(grid, bands)
    # Bands may be cut to a third.
    least = ceil(max(1, bands.cells / (3 * sizes.most_cells), nodes / sizes.most_nodes))
    quick = min(ceil(work / sizes.path_seconds), int(grid.length.mean()) // sizes.steps_per_job)
    widths = [max(least, _width_near(grid, quick))]
    finest = max(least, int(work * _PATHS_NEEDED / (seconds + 1e-3)))
    while widths[-1] > 1.5 * finest:
        widths.append(max(least, _width_near(grid, max(finest, widths[-1] // 3))))
    return widths


def _width_near(grid: Grid, width: int) -> int:
    """Of the widths about this one, that which rounds least away for its size."""
    lengths, setups = np.asarray(grid.instance.duration[0]), np.asarray(grid.instance.setup_time[0])
    widths = range(max(1, width - width // 4), width + width // 4 + 1, 1 + width // 500)
    return min(
        widths, key=lambda one: ((lengths % one).mean() + (setups % one).mean()) / one, default=1
    )

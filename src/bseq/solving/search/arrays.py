"""A line as the arrays that the kernels read."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bseq.modelling.line import Line

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

# Columns of `jobs`. HOLD is the date up to which a job may wait at no cost.
CLASS, DURATION, READY, LIMIT, DUE, TARGET, HOLD, PAUSABLE, OPTIONAL = range(9)
# Columns of `rates` and of `weights`.
DELAY, EARLY, REJECTION = range(3)
LATE, FLOW, MAKESPAN, MAX_LATENESS, MOST = range(5)


class Arrays(NamedTuple):
    """The first index of the last three is the sum: the goal, then each cap."""

    jobs: Ints
    setup: Ints
    forbidden: Ints
    changeover: Floats
    rates: Floats
    weights: Floats


def arrays_of(line: Line) -> Arrays:
    sums = [line.goal, *line.caps]
    waits = line.goal.flow == 0
    hold = [
        min(limit, due) if waits or early > line.goal.flow else 0
        for limit, due, early in zip(line.limit, line.due, line.goal.early, strict=True)
    ]
    times = [line.duration, line.ready, line.limit, line.due, line.target, hold]
    columns = [line.job_class, *times, line.pausable, line.optional]
    rates = np.array([[one.delay, one.early, one.rejection] for one in sums], np.float64)
    weights = [[one.late, one.flow, one.makespan, one.max_lateness, one.most] for one in sums]
    return Arrays(
        jobs=np.array(columns, np.int64).T.copy(),
        setup=np.array(line.setup, np.int64),
        forbidden=np.array(line.forbidden, np.int64),
        changeover=np.array([one.changeover for one in sums], np.float64),
        rates=rates.transpose(0, 2, 1).copy(),
        weights=np.array(weights, np.float64),
    )

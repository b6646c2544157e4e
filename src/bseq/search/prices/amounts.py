"""What a path does, as one vector. Costs, caps and cuts are all linear in it."""

from itertools import accumulate
from math import prod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bseq.search.arrays import Floats


class Amounts(NamedTuple):
    """How much a path does of each thing, or else the weight of one unit of each.

    After the jobs comes a stand-in for each state. Time is cut into epochs: a run belongs to the
    one in which it starts, and a changeover to the one in which the job before it ends.
    """

    # By epoch and job, and by epoch and two states.
    runs: Floats
    changes: Floats
    # By state: a job that is followed at once by the next of its class.
    stays: Floats
    # By job: steps past its due date and before its target, lateness as 0 or 1, and flow time.
    delay: Floats
    early: Floats
    late: Floats
    flow: Floats
    # By job: it runs outside its band; it is turned down.
    strayed: Floats
    rejected: Floats
    makespan: Floats


class Layout:
    """Where each amount stands in the vector. `place` holds those indices, in its shape."""

    def __init__(self, epochs: int, jobs: int, states: int) -> None:
        self.epochs, runners = epochs, jobs + states
        by_epoch = [(epochs, runners), (epochs, states, states)]
        shapes = [*by_epoch, (states,), *[(runners,)] * 4, (jobs,), (jobs,), (1,)]
        edges = [0, *accumulate(map(prod, shapes))]
        self._parts = list(zip(map(slice, edges, edges[1:]), shapes, strict=True))
        self.size = edges[-1]
        self.place = self.parts(np.arange(self.size))

    def parts(self, vector: NDArray[np.generic]) -> Amounts:
        """Views, through which the vector can be read and written."""
        return Amounts._make(vector[part].reshape(shape) for part, shape in self._parts)

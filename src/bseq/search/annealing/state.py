"""What the annealer keeps between moves.

A job that is turned down keeps a place in the order, and takes no time. A job that would pass its
deadline is set back to it, and the difference counts as a violation, so that the search can cross
infeasible ground.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bseq.search.arrays import Floats, Ints, records
from bseq.timing.instance import Instance, end_state

# The annealer orders one line.
LINE = 0
GOAL = 0
_EXPONENTIALS = 4096


@dataclass
class Place:
    """A job in the order, and the line after it with every job as soon as it can be."""

    job: int
    clock: int
    state: int
    worst_lateness: int
    violation: int
    # Once jobs have waited: its end, and the start and state of the first job that runs from here.
    end: int
    next_start: int
    next_state: int


class Tour(NamedTuple):
    """Place 0 is the start, and the last is the teardown. Costs are by place and sum."""

    places: list[Place]
    costs: Ints
    waiting_costs: Ints
    totals: Ints


@dataclass
class Mark:
    """By job."""

    place: int
    skipped: bool


@dataclass
class Best:
    job: int
    end: int
    skipped: bool


@dataclass
class Status:
    temperature: float
    # What one step of violation costs.
    penalty: float
    # Of the tour now: its jobs' violation, and that with the caps' too.
    overrun: int
    violation: float
    best_cost: int
    # A dry run counts the uphill moves that it would take, and takes none.
    dry_run: bool
    uphill: int
    taken: int
    # Set when the trial holds a whole order, to be taken as it is.
    afresh: bool
    random: int


class Traits(NamedTuple):
    # Whether any sum charges for earliness, so that jobs wait.
    waiting: bool
    # Whether some class has several jobs, which must keep their order.
    chained: bool
    # The usual time of a job with its setup.
    typical_time: int


class Search(NamedTuple):
    """`status` has one record. `heads` is room for a job of each state."""

    traits: Traits
    now: Tour
    trial: Tour
    marks: list[Mark]
    best: list[Best]
    heads: Ints
    exponentials: Floats
    status: list[Status]


def new_search(instance: Instance, seed: int) -> Search:
    jobs, sums = len(instance.jobs), len(instance.weights)
    random = np.random.default_rng(seed)

    def tour() -> Tour:
        costs, waiting_costs = np.zeros((2, jobs + 2, sums), np.int64)
        return Tour(records(Place, jobs + 2), costs, waiting_costs, np.zeros(sums, np.int64))

    status = records(Status, 1)
    status[0].temperature = status[0].penalty = 1.0
    status[0].best_cost, status[0].random = np.iinfo(np.int64).max, int(random.integers(1, 2**62))
    traits = Traits(
        waiting=any(rates.early for by_job in instance.rates for rates in by_job),
        chained=instance.ordered and end_state(instance) <= jobs,
        typical_time=1 + int(np.mean(instance.duration) + np.mean(instance.setup_time)),
    )
    return Search(
        traits=traits,
        now=tour(),
        trial=tour(),
        marks=records(Mark, jobs),
        best=records(Best, jobs),
        heads=np.zeros(end_state(instance), np.int64),
        exponentials=random.standard_exponential(_EXPONENTIALS),
        status=status,
    )

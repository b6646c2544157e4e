"""What the annealer keeps between moves.

A job that is turned down keeps a place in the order, and takes no time. A job that would pass its
deadline is set back to it, and the difference counts as a violation, so that the search can cross
infeasible ground.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bseq.search.annealing.neighbours import Neighbours, neighbours_of
from bseq.search.annealing.pulse import EXPONENTIALS, GOAL, MENU, Pulse, Tally, start_pulse
from bseq.search.annealing.traits import Traits
from bseq.search.arrays import Floats, Ints, records
from bseq.timing.instance import Instance, end_state

# The annealer orders one line.
LINE = 0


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
    """By job. One that is `held` waits to end at its target, whatever that does to later ones."""

    place: int
    skipped: bool
    held: bool
    # Room for dealing.
    next_of_class: int


@dataclass
class Best:
    job: int
    end: int
    skipped: bool
    held: bool


@dataclass
class Status(Pulse):
    # Of the tour now: its jobs' violation, without the caps', and the goal's charges for setups.
    overrun: int
    changeovers: int
    # What taken moves have won back in timing, and have added in setups, at most but for a few.
    usual_gain: float
    usual_delay: float


@dataclass
class Slope:
    """By place: its job's delay rate and lateness, and what a step later costs for all up to it."""

    rate: int
    lateness: int
    so_far: int


class Search(NamedTuple):
    """`status` has one record. `heads` is room for a job of each state."""

    traits: Traits
    now: Tour
    trial: Tour
    slopes: list[Slope]
    marks: list[Mark]
    best: list[Best]
    heads: Ints
    neighbours: Neighbours
    menu: Ints
    tallies: list[Tally]
    exponentials: Floats
    status: list[Status]


def new_search(instance: Instance, traits: Traits, seed: int, kinds: int) -> Search:
    """For an instance of arrays, and so many kinds of move."""
    jobs, sums = len(instance.jobs), len(instance.weights)
    random = np.random.default_rng(seed)

    def tour() -> Tour:
        costs, waiting_costs = np.zeros((2, jobs + 2, sums), np.int64)
        return Tour(records(Place, jobs + 2), costs, waiting_costs, np.zeros(sums, np.int64))

    status = records(Status, 1)
    start_pulse(status[0], random)
    # Until the search has learnt better, it sifts out only what could never pay.
    status[0].usual_gain = 3 * float(np.max(instance.changeover[GOAL]))
    status[0].usual_delay = 3 * float(np.max(instance.setup_time))
    return Search(
        traits=traits,
        now=tour(),
        trial=tour(),
        slopes=records(Slope, jobs + 2),
        marks=records(Mark, jobs),
        best=records(Best, jobs),
        heads=np.zeros(end_state(instance), np.int64),
        neighbours=neighbours_of(instance, random),
        menu=np.zeros(MENU, np.int64),
        tallies=records(Tally, kinds),
        exponentials=random.standard_exponential(EXPONENTIALS),
        status=status,
    )

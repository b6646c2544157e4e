"""What every annealing kernel keeps, whatever it orders: its heat, its dice and its tallies."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from typing import Protocol

import numpy as np

from bseq.search.arrays import Floats, Ints
from bseq.search.compiling import part

GOAL = 0
REFUSED = inf
MENU, EXPONENTIALS = 256, 4096
NO_COST = np.iinfo(np.int64).max
# A move is credited with the change of cost that it makes, up to so many times the temperature.
_LARGEST_EFFECT = 3.0
_WORK_A_PROPOSAL = 35


@dataclass
class Pulse:
    temperature: float
    # What one step of violation costs, and how many there are now.
    penalty: float
    violation: float
    best_cost: int
    # In about nanoseconds.
    work: int
    # Moves tried, and those taken that cost more.
    tries: int
    uphill: int
    # Set when a whole schedule has been written, to be taken as it is.
    afresh: bool
    random: int


@dataclass
class Tally:
    """What a kind of move has cost and done of late."""

    tries: float
    work: float
    effect: float


class Dice(Protocol):
    """`status` has one record."""

    @property
    def status(self) -> Sequence[Pulse]: ...
    @property
    def exponentials(self) -> Floats: ...


class Walk(Dice, Protocol):
    """`menu` has the kinds of move, each as often as it is to be tried."""

    @property
    def menu(self) -> Ints: ...
    @property
    def tallies(self) -> Sequence[Tally]: ...


def start_pulse(status: Pulse, random: np.random.Generator) -> None:
    status.temperature = status.penalty = 1.0
    status.best_cost, status.random = NO_COST, int(random.integers(1, 2**62))


@part
def count_move(search: Walk, kind: int, began: int, rise: float) -> None:
    status, tally = search.status[0], search.tallies[kind]
    status.work += _WORK_A_PROPOSAL
    status.tries += 1
    tally.tries += 1
    tally.work += status.work - began
    if rise != REFUSED:
        tally.effect += min(abs(rise) / status.temperature, _LARGEST_EFFECT)
        status.uphill += rise > 0
        status.afresh = False

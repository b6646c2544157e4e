"""Batches of a kernel's moves, steered between them: which moves, and what violations cost."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from bseq.backends.protocol import Found
from bseq.search.annealing.pulse import NO_COST, Walk
from bseq.search.arrays import column

# In about nanoseconds: long enough to hide the call, and short enough to steer by.
BATCH_WORK = 2_000_000
# Of the work, every kind of move that suits keeps this share, however little it does.
_LEAST_SHARE = 0.025
_MEMORY = 0.97
# For one typical job of violation, in temperatures.
_LEAST_PENALTY = 0.05


class Steered(ABC):
    """`typical_time` is that of a job with its setup."""

    def __init__(self, walk: Walk, make_moves: Callable[[int], None], typical_time: int) -> None:
        self.walk, self.make_moves, self.typical_time = walk, make_moves, typical_time
        self.status = walk.status[0]

    @property
    @abstractmethod
    def cost(self) -> int: ...

    @abstractmethod
    def best(self) -> Found: ...

    @abstractmethod
    def back_to_best(self) -> None: ...

    @abstractmethod
    def start_from(self, found: Found) -> None: ...

    @property
    def work(self) -> int:
        return int(self.status.work)

    @property
    def best_cost(self) -> int | None:
        return None if self.status.best_cost == NO_COST else int(self.status.best_cost)

    def _first_penalty(self, jobs: int) -> None:
        """To begin with, being one job late costs as much as a job does."""
        self.status.penalty = (1 + self.cost / jobs) / self.typical_time

    def _offer(self, moves: list[int]) -> None:
        self.moves = np.array(moves)
        self._favour_what_works()

    def anneal(self, temperature: float, work: int, patience: float) -> float:
        """One batch of moves. Returns the share of them that went uphill.

        Violations then cost more if there are any, and less if not. Until some tour has been
        feasible they may come to outweigh all cost, and `patience` keeps them from freezing: it
        is the violation, in typical jobs, that one move may easily add.
        """
        status, typical = self.status, self.typical_time
        lost = self.best_cost is None
        status.penalty = max(status.penalty, _LEAST_PENALTY * temperature / typical)
        status.temperature = max(temperature, lost * patience * status.penalty * typical)
        status.tries = status.uphill = 0
        self.make_moves(work)
        status.penalty = min(1e18, status.penalty * (1.05 if status.violation else 0.96))
        if lost and self.best_cost is not None:
            status.penalty = min(status.penalty, temperature / patience / typical)
        self._favour_what_works()
        return float(status.uphill / status.tries)

    def _favour_what_works(self) -> None:
        """Each kind of move gets a share of the work by how much it has moved the cost for it."""
        tallies = [column(self.walk.tallies, key) for key in ("tries", "work", "effect")]
        tries, work, effect = (tally[self.moves] for tally in tallies)
        gain = np.sqrt((effect + 0.1) / (work + 1))
        often = (gain / gain.sum() + _LEAST_SHARE) * (tries + 1) / (work + 50)
        menu = self.walk.menu
        edges = np.cumsum(often / often.sum() + 1 / len(menu))
        spots = (np.arange(len(menu)) + 0.5) * edges[-1] / len(menu)
        menu[:] = self.moves[np.searchsorted(edges, spots)]
        for tally in tallies:
            tally *= _MEMORY

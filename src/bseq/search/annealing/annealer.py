"""One tour, and the batches of moves that change it."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from bseq.backends.protocol import Found
from bseq.search.annealing.kernel import make_moves
from bseq.search.annealing.moves import DEALT, Move
from bseq.search.annealing.pulse import GOAL
from bseq.search.annealing.state import new_search
from bseq.search.annealing.steering import Steered
from bseq.search.annealing.traits import Traits, traits_of
from bseq.search.arrays import as_arrays, column
from bseq.search.compiling import bound_to
from bseq.timing.instance import Instance, chains_of


def moves_for(instance: Instance, traits: Traits) -> list[int]:
    rates, batched = instance.rates[GOAL], any(len(chain) > 1 for chain in chains_of(instance))
    early, late = any(one.early for one in rates), any(one.delay for one in rates)
    suits = {
        Move.JOIN: batched,
        Move.RELINK: np.any(instance.setup_time) or np.any(instance.changeover[GOAL]),
        Move.CROSS: early and late,
        Move.HOLD: early and not instance.backward,
        Move.FLIP: any(job.optional for job in instance.jobs),
    }
    moves = [move.value for move in Move if suits.get(move, True)]
    if traits.chained:
        return [move + DEALT for move in moves]
    # Under free order too, a class's jobs are mostly best left in the order that they have.
    dealing = moves if batched and not traits.slides else []
    return moves + [move + DEALT for move in dealing if move not in (Move.CROSS, Move.HOLD)]


class Annealer(Steered):
    def __init__(self, instance: Instance, seed: int) -> None:
        self.instance, self.arrays = instance, as_arrays(instance)
        self.search = new_search(self.arrays, traits_of(instance), seed, 2 * DEALT)
        kernel = bound_to(make_moves, self.arrays, self.search)
        super().__init__(self.search, kernel, self.search.traits.typical_time)
        self.suited = moves_for(instance, self.search.traits)
        self.allow_every_move()

    @property
    def cost(self) -> int:
        return int(self.search.now.totals[GOAL])

    @property
    def order(self) -> list[int]:
        return cast(list[int], column(self.search.now.places, "job")[1:-1].tolist())

    def best(self) -> Found:
        jobs, ends, skipped = (column(self.search.best, key) for key in ("job", "end", "skipped"))
        return Found(jobs[~skipped].tolist(), ends[~skipped].tolist(), self.best_cost)

    def start_from(self, found: Found) -> None:
        """A job that the order lacks is turned down, before the next of its class."""
        order = found.order[::-1] if self.instance.backward else found.order
        running = set(order)
        before: dict[int, list[int]] = {}
        last: list[int] = []
        for chain in chains_of(self.instance):
            lacking: list[int] = []
            for job in chain:
                if job in running:
                    before[job], lacking = lacking, []
                else:
                    lacking.append(job)
            last += lacking
        whole = [one for job in order for one in (*before[job], job)] + last
        jobs = enumerate(self.instance.jobs)
        self.take(whole, [job for job, facts in jobs if facts.optional and job not in running])
        self._first_penalty(len(whole))

    def back_to_best(self) -> None:
        jobs, skipped, held = (column(self.search.best, key) for key in ("job", "skipped", "held"))
        self.take(jobs.tolist(), jobs[skipped].tolist(), jobs[held].tolist())

    def take(self, order: list[int], skipped: Sequence[int] = (), held: Sequence[int] = ()) -> None:
        """The order has every job."""
        column(self.search.trial.places, "job")[1:-1] = order
        for mark, jobs in (("skipped", skipped), ("held", held)):
            column(self.search.marks, mark)[:] = False
            column(self.search.marks, mark)[list(jobs)] = True
        self.status.afresh = True
        self.make_moves(1)

    @property
    def can_deal(self) -> bool:
        """Whether the order inside classes is free, and may be kept by date for a while."""
        return min(self.suited) < DEALT <= max(self.suited) and not self.instance.precedences

    def keep_date_order(self) -> None:
        """Put each class's jobs in the order of their dates, and make no move that changes it."""
        chains, jobs = list(map(iter, chains_of(self.instance))), self.instance.jobs
        skipped, held = (np.flatnonzero(column(self.search.marks, m)) for m in ("skipped", "held"))
        order = [next(chains[jobs[job].state]) for job in self.order]
        self.take(order, skipped.tolist(), held.tolist())
        self._offer([move for move in self.suited if move >= DEALT or move == Move.HOLD])

    def allow_every_move(self) -> None:
        self._offer(self.suited)

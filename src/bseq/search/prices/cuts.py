"""Rules that every schedule keeps, but that a blend of paths may break.

A path that runs a job twice can make up for one that never comes near it, and so save a setup.
A *visit* forbids that: if a job runs within some epochs, then any set of classes that holds its
own is in hand when they begin, or is entered during them. An *order* says that by the end of an
epoch, a job has run no more often than one that must come before it.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bseq.search.arrays import Floats, Ints, records
from bseq.search.compiling import compiled, part
from bseq.search.prices.amounts import Amounts
from bseq.search.prices.grid import Grid
from bseq.search.prices.rows import Row, row_of
from bseq.timing.instance import START

_LEAST_BREACH = 0.04
# The epochs of a visit begin and end where the job runs at least so much.
_LEAST_RUN = 0.004
_LARGEST_SET = 14


@dataclass
class Visit:
    first: int
    last: int
    size: int
    breach: float


class Search(NamedTuple):
    """For each job, its most broken visit, and that set's classes. The rest is room to work in."""

    visits: list[Visit]
    members: Ints
    grown: Ints
    added: Floats


@part
def _moved(totals: Amounts, first: int, last: int, state: int, to: int) -> float:
    earlier = totals.changes[first - 1, state, to] if first else 0.0
    return float(totals.changes[last, state, to] - earlier)


@part
def _grow(totals: Amounts, search: Search, job: int, state: int, first: int, last: int) -> None:
    """Adds, one by one, the class that keeps the flow into the set least."""
    added, states, visit = search.added, len(search.added), search.visits[job]
    for one in range(START + 1, states - 1):
        added[one] = 0
        for other in range(states):
            if other != one:
                left = totals.changes[first - 1, one, other] if first else 0.0
                added[one] += totals.changes[last, other, one] - left
    breach = totals.runs[last, job] - (totals.runs[first - 1, job] if first else 0.0)
    for size in range(min(len(search.grown), states - 2)):
        search.grown[size], breach, added[state] = state, breach - added[state], np.inf
        if breach > visit.breach + 1e-3:
            visit.first, visit.last, visit.size, visit.breach = first, last, size + 1, breach
            for place in range(size + 1):
                search.members[job, place] = search.grown[place]
        newest = state
        for one in range(START + 1, states - 1):
            added[one] -= _moved(totals, first, last, one, newest)
            added[one] -= _moved(totals, first, last, newest, one)
        for one in range(START + 1, states - 1):
            state = one if added[one] < added[state] else state


@part
def _runs_in(totals: Amounts, job: int, epoch: int) -> bool:
    earlier = totals.runs[epoch - 1, job] if epoch else 0.0
    return bool(totals.runs[epoch, job] - earlier >= _LEAST_RUN)


@compiled
def _find_visits(totals: Amounts, state: Ints, search: Search) -> None:
    epochs = len(totals.runs)
    for job in range(len(state)):
        for first in range(epochs):
            if _runs_in(totals, job, first):
                for last in range(first, epochs):
                    if _runs_in(totals, job, last):
                        _grow(totals, search, job, state[job], first, last)


def broken_visits(grid: Grid, place: Amounts, totals: Amounts) -> list[Row]:
    jobs = len(grid.length)
    members = np.zeros((jobs + 1, _LARGEST_SET), np.int64)
    search = Search(records(Visit, jobs), members, members[-1], np.zeros(grid.states))
    _find_visits(totals, np.ascontiguousarray(grid.state), search)
    rows = []
    for job, (first, last, size, breach) in enumerate(np.asarray(search.visits).tolist()):
        if breach > _LEAST_BREACH:
            inside = np.zeros(grid.states, bool)
            inside[members[job, :size]] = True
            entering = np.outer(~inside, inside) & ~grid.forbidden
            leaving = np.outer(inside, ~inside) & ~grid.forbidden
            # The runs within are written as 1 less all else that can become of the job. That is
            # the same rule, but its price no longer has to move in step with the job's own.
            elsewhere = [place.runs[-1, job], place.strayed[job], place.rejected[job]]
            terms = [(np.array(elsewhere), -1), (place.runs[last, job], 1)]
            terms += [(place.changes[last][entering], -1)]
            earlier = [(place.runs[first - 1, job], -1), (place.changes[first - 1][leaving], 1)]
            rows.append(row_of(*terms, *earlier * (first > 0), most=-1))
    return rows


def broken_orders(grid: Grid, place: Amounts, totals: Amounts) -> list[Row]:
    one, other = grid.ordered_pairs().T
    breaches = totals.runs[:, other] - totals.runs[:, one] - totals.strayed[one]
    worst = zip(one, other, breaches.argmax(axis=0), breaches.max(axis=0), strict=True)
    return [
        row_of((place.runs[epoch, b], 1), (place.runs[epoch, a], -1), (place.strayed[a], -1))
        for a, b, epoch, breach in worst
        if breach > _LEAST_BREACH
    ]

"""A task as a network, in which each schedule is a tour that costs no more than the schedule."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bseq.search.arrays import Flags, Floats, Ints
from bseq.search.tours.ordering import Ordering
from bseq.timing.instance import START, Instance, chains_of, end_state


class Network(NamedTuple):
    """Node 0 is the start and the end. A tour enters any other once for each of its `members`.

    It takes an arc at `most` so many times, and pays `fixed_cost` besides. A job that is turned
    down is a loop at its node, so only the `needed` nodes are sure to be reached.
    """

    members: Sequence[Sequence[int]]
    visits: Ints
    needed: Flags
    cost: Ints
    most: Ints
    before: Flags
    fixed_cost: int

    @property
    def ceiling(self) -> int:
        """No tour's arcs cost more."""
        return int((np.where(self.most, self.cost, 0).max(axis=1) * self.visits).sum())


def class_network(instance: Instance) -> Network:
    """A node for each class, however many jobs it has. Dates and precedences are left out."""
    members = chains_of(instance)
    anything = np.ones((len(members),) * 2, bool)
    return _network(instance, members, anything, ~anything, np.zeros(anything.shape, np.int64))


def job_network(instance: Instance) -> Network:
    ordering = Ordering(instance)
    members = [[], *([job] for job in range(len(instance.jobs)))]
    idle = ordering.earliest_end - ordering.duration - ordering.latest_end[:, None]
    # A job whose window is empty has no arcs, and what they would cost must not overflow.
    idle = idle.clip(0, instance.horizon)
    return _network(instance, members, ordering.neighbours(), ordering.before, idle)


def _network(
    instance: Instance, members: Sequence[Sequence[int]], possible: Flags, before: Flags, gap: Ints
) -> Network:
    """`gap` is the least time that the dates leave between two neighbours."""
    jobs, per_step = instance.jobs, instance.weights[0].makespan
    states = [jobs[own[0]].state for own in members[1:]]
    arcs = np.ix_([START, *states], [end_state(instance), *states])
    gap = np.maximum(gap, np.array(instance.setup_time[0])[arcs])
    cost = np.array(instance.changeover[0][0])[arcs] + per_step * gap
    visits = np.array([1, *map(len, members[1:])])
    allowed = possible & (np.array(instance.forbidden[0])[arcs] == 0)
    most = np.minimum.outer(visits, visits) * allowed
    needed = np.array([any(not jobs[job].optional for job in own) for own in members])
    cost[0, 0], most[0, 0] = 0, not needed.any()
    for node, own in enumerate(members[1:], 1):
        penalties = [instance.rates[0][job].rejection for job in own if jobs[job].optional]
        repeats = (len(own) - 1) * allowed[node, node]
        most[node, node] = min(len(own) - needed[node], repeats + len(penalties))
        cost[node, node] = min([*penalties, cost[node, node]] if repeats else penalties, default=0)
    work = sum(
        time for job, time in zip(jobs, instance.duration[0], strict=True) if not job.optional
    )
    return Network(members, visits, needed, cost, most, before, per_step * work)


def cheapest_in_rows(cost: Floats, count: int) -> Ints:
    """Their columns. Ties go round from the diagonal, so that rows choose differently."""
    rows = np.arange(len(cost))[:, None]
    turned = (rows + rows.T + 1) % len(cost)
    return turned[rows, np.argsort(cost[rows, turned], axis=1, kind="stable")[:, :count]]

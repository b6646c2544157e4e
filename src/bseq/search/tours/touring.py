"""Bounds from a task's networks, the coarse one first, and the schedules met on the way."""

from math import inf, log2

from bseq.backends.protocol import Bound, Exhausted, Link
from bseq.search.tours.branching import BranchAndCut
from bseq.search.tours.costing import schedule_of
from bseq.search.tours.effort import Effort
from bseq.search.tours.network import Network, class_network, job_network
from bseq.search.tours.twins import without_twins
from bseq.timing.instance import Instance

_MOST_JOB_NODES = 500
# With at most so many nodes for each job, the network of classes is worth trying first.
_COARSE_SHARE = 0.75
# The search is reviewed after so much work, and whenever that has doubled.
_FIRST_REVIEW = 3.0
_MOST_DOUBLINGS = 8
_NOTABLE_GAIN = 0.01


class Touring:
    def __init__(self, instance: Instance, link: Link, work: float) -> None:
        self.instance, self.link, self.effort = instance, link, Effort(work)
        self.own_cost: float = inf
        self.bound: float = 0

    @property
    def cost(self) -> float:
        best = self.link.best
        return min(self.own_cost, inf if best is None or best.cost is None else best.cost)

    def offer(self, order: list[int]) -> None:
        self.effort.count_cells(10_000 * len(order))
        found = schedule_of(self.instance, order)
        if found and found.cost is not None and found.cost < self.cost:
            self.own_cost = found.cost
            self.link.send(found)

    def run(self, by_job: bool) -> None:
        """`by_job` is for dates and precedences, which a network of classes leaves out."""
        jobs = len(self.instance.jobs)
        by_job = by_job and jobs <= _MOST_JOB_NODES
        classes = without_twins(class_network(self.instance), self.instance)
        if not by_job or len(classes.visits) <= _COARSE_SHARE * jobs:
            self._search(classes)
        if by_job and self.bound < self.cost and not self.effort.spent:
            self._search(job_network(self.instance))

    def _search(self, network: Network) -> None:
        effort, reviewed = self.effort, self.bound
        review_at = effort.done + _FIRST_REVIEW / 2
        for bound in BranchAndCut(network, self, effort).bounds():
            if bound >= self.cost:
                self.bound = bound
                self.link.send(Exhausted(None if bound == inf else int(bound)))
                return
            if bound > self.bound:
                self.bound = bound
                self.link.send(Bound(int(bound)))
            if effort.done >= review_at:
                if review_at >= _FIRST_REVIEW and not self._promising(self.bound - reviewed):
                    return
                review_at, reviewed = 2 * effort.done, self.bound
            if effort.spent:
                return

    def _promising(self, gain: float) -> bool:
        """Each doubling of the work gains about as much as the last did. Would that be a proof?"""
        doublings = min(_MOST_DOUBLINGS, log2(self.effort.allowed / self.effort.done) + 1)
        return gain > _NOTABLE_GAIN * self.bound or self.bound + gain * doublings >= self.cost

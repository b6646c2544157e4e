"""Branch and cut for the cheapest tour of a network. The branch of least bound always goes next."""

from collections.abc import Generator, Iterator
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import NamedTuple, Protocol

from bseq.search.tours.cuts import Flow, broken_cuts
from bseq.search.tours.effort import Effort
from bseq.search.tours.network import Network
from bseq.search.tours.patching import order_near
from bseq.search.tours.relaxation import Limits, Proof, Relaxation
from bseq.search.tours.splitting import Splitter

# Cutting stops when so many rounds have gained no more than this share.
_ROOT_PATIENCE = 12
_PATIENCE = 2
_LEAST_GAIN = 1e-4


class Incumbent(Protocol):
    @property
    def cost(self) -> float:
        """Of the best schedule known, or infinite."""

    def offer(self, order: list[int]) -> None: ...


class Branch(NamedTuple):
    """In the order of search: among equal bounds, the newest comes first."""

    bound: int
    age: int
    limits: Limits


class BranchAndCut:
    def __init__(self, network: Network, incumbent: Incumbent, effort: Effort) -> None:
        self.network, self.incumbent, self.effort = network, incumbent, effort
        self.relaxation = Relaxation(network, effort)
        self.splitter = Splitter(self.relaxation)
        self.ceiling = network.ceiling
        self.ages = count(0, -1)
        self.open = [Branch(0, next(self.ages), {})]
        self.root: Proof | None = None

    @property
    def cutoff(self) -> int:
        """Only a tour whose arcs cost less is of interest."""
        return int(min(self.ceiling + 1, self.incumbent.cost - self.network.fixed_cost))

    def bounds(self) -> Iterator[float]:
        """One after each step, up to the cost of the cheapest tour. Without a tour, infinity."""
        while self.open and self.open[0].bound < self.cutoff:
            bound, flow = yield from self._cut(branch := heappop(self.open))
            if bound >= self.cutoff:
                continue
            if flow and (fractional := flow.fractional()):
                for limits in self.splitter.split(fractional, self.cutoff):
                    heappush(self.open, Branch(bound, next(self.ages), limits))
            elif self.open and self.open[0].bound < bound:
                heappush(self.open, branch._replace(bound=bound))
            else:
                # The cheapest tour, but its schedule is dearer or impossible. The network is spent.
                return
        yield self._total(self.cutoff)

    def _total(self, bound: int) -> float:
        least = min(bound, self.cutoff, *(branch.bound for branch in self.open[:1]))
        return inf if least > self.ceiling else least + self.network.fixed_cost

    def _cut(self, branch: Branch) -> Generator[float, None, tuple[int, Flow | None]]:
        """Add arcs and cuts while they help. The result is the branch's bound and last flow."""
        relaxation, bound, at_root = self.relaxation, branch.bound, not branch.limits
        costs: list[float] = []
        if self.root:
            relaxation.rule_out(self.root.too_dear(self.cutoff))
        relaxation.limit(branch.limits)
        more_arcs = False
        while (cost := relaxation.solve(more_arcs)) is not None:
            proof = relaxation.proof()
            bound, self.root = max(bound, proof.bound), proof if at_root else self.root
            yield self._total(bound)
            if bound >= self.cutoff:
                break
            arcs = relaxation.useful_arcs(proof)
            if more_arcs := bool(arcs.any()):
                relaxation.add_arcs(arcs)
                continue
            costs.append(cost)
            flow = relaxation.flow()
            whole = not flow.fractional()
            goes_on = whole or not _stalled(costs, _ROOT_PATIENCE if at_root else _PATIENCE)
            cuts = broken_cuts(self.network, flow, at_root, self.effort) if goes_on else []
            if whole or not cuts:
                self.incumbent.offer(order_near(self.network, flow, self.effort))
            if not cuts or bound >= self.cutoff:
                return bound, flow
            relaxation.tidy(proof)
            relaxation.add_cuts(cuts)
        return bound, None


def _stalled(costs: list[float], rounds: int) -> bool:
    return len(costs) > rounds and costs[-1] - costs[-1 - rounds] <= _LEAST_GAIN * costs[-1]

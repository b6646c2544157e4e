"""Which arc to branch on: the one that raises the cost most on both sides."""

from bseq.search.tours.cuts import Arc
from bseq.search.tours.relaxation import TOLERANCE, Limits, Relaxation

_MOST_TRIALS = 8


class Splitter:
    """It tries an arc the first time that it meets it, and goes by that trial afterwards."""

    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation = relaxation
        # What taking an arc less often, and more often, added to the cost for each unit.
        self.gains: dict[Arc, tuple[float, float]] = {}

    def split(self, fractional: dict[Arc, float], cutoff: int) -> list[Limits]:
        """Two sets of limits that share out the tours within the present ones."""
        relaxation = self.relaxation
        limits, cost = relaxation.limits, relaxation.cost

        def sides(arc: Arc) -> list[Limits]:
            least, most = limits.get(arc, (0, int(relaxation.network.most[arc])))
            below = int(fractional[arc])
            return [{**limits, arc: (least, below)}, {**limits, arc: (below + 1, most)}]

        def gain(side: Limits) -> float:
            relaxation.limit(side)
            return min(relaxation.solve() or cost, cutoff) - cost

        def promise(arc: Arc) -> float:
            (down, up), part = self.gains[arc], fractional[arc] % 1
            return max(down * part, TOLERANCE) * max(up * (1 - part), TOLERANCE)

        untried = [arc for arc in fractional if arc not in self.gains]
        untried.sort(key=lambda arc: abs(fractional[arc] % 1 - 0.5))
        for arc in untried[:_MOST_TRIALS]:
            (down, up), part = map(gain, sides(arc)), fractional[arc] % 1
            self.gains[arc] = down / part, up / (1 - part)
        return sides(max((arc for arc in fractional if arc in self.gains), key=promise))

"""The plant is at work already: lines are busy and worn, and the crew has its bookings.

Only a replan states it. The referee's walk begins each line where the outset has left it.
"""

from collections.abc import Iterator

from bseq.core.errors import Location
from bseq.core.numbers import Number
from bseq.core.problem import Problem
from bseq.core.rules.rule import Rule


class UnderWay(Rule):
    name = "under_way"
    description = "work that is under way"
    only_restricts = earlier_is_never_worse = exact_on_coarse_grid = makes_a_plant = True

    def uses(self, problem: Problem) -> Iterator[Location | None]:
        return iter([None] if problem.outset else [])

    def dates(self, problem: Problem) -> Iterator[Number]:
        if outset := problem.outset:
            yield from (start.ready for start in outset.lines.values())
            yield from (time for booking in outset.booked for time in booking)
            yield outset.finish

    def other_times(self, problem: Problem) -> Iterator[Number]:
        # The lines' own views have no lines, and so no names to look up.
        if (outset := problem.outset) and problem.line_names[0] in outset.lines:
            yield outset.lateness
            for line, seen in enumerate(problem.by_line):
                if seen.clean and not seen.clean.counts_jobs:
                    yield problem.line_start(line).wear

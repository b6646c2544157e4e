"""`crew N`: at most N setups, teardowns and cleans are under way at one moment, over all lines.

One that has paused for downtime is still under way. The rule `downtime` keeps the crew's hours.
"""

from collections.abc import Collection, Hashable, Iterator
from dataclasses import replace

from bseq.core.errors import Fault, Location
from bseq.core.plant import Crew
from bseq.core.problem import Problem
from bseq.core.rules.downtime import sample_stop
from bseq.core.rules.rule import Demand, Dice, Rule
from bseq.core.timeline import Piece, Timeline, broken
from bseq.core.words import listed


def crew_is_shared(problem: Problem) -> bool:
    """Whether a line may have to wait for another."""
    return problem.crew is not None and problem.crew.size < len(problem.lines)


class SetupCrew(Rule):
    name = "crew"
    description = "a setup crew"
    only_restricts = exact_on_coarse_grid = makes_a_plant = True

    def uses(self, problem: Problem) -> Iterator[Location | None]:
        if problem.crew and (problem.crew.downtime or crew_is_shared(problem)):
            yield problem.crew.origin

    def check(self, timeline: Timeline) -> Iterator[Fault]:
        if (crew := timeline.problem.crew) is None:
            return
        under_way: list[Piece] = []
        needing = (one for one in timeline.pieces if one.needs_crew and one.start < one.end)
        booked = timeline.problem.outset.booked if timeline.problem.outset else ()
        taken = (Piece(None, None, start, end, False, -1) for start, end in booked)
        for piece in sorted([*taken, *needing], key=lambda one: one.start):
            under_way = [one for one in under_way if one.end > piece.start] + [piece]
            if len(under_way) > crew.size:
                work = f"{listed(list(map(str, under_way)))} are under way"
                message = f"at {timeline.at(piece.start)}, {work}, but the crew is {crew.size}"
                yield broken(message, crew.origin)

    def demands(self, problem: Problem) -> Iterator[Demand]:
        if (crew := problem.crew) is None:
            return
        if crew_is_shared(problem):
            lines = "one line" if crew.size == 1 else f"{crew.size} lines"
            yield Demand(None, f"the crew can set up or clean {lines} at a time", crew.origin)
        for stop in dict.fromkeys(crew.downtime):
            yield Demand(stop, f"the crew is away {stop.text(problem.clock)}", stop.origin)

    def without(self, problem: Problem, keys: Collection[Hashable]) -> Problem:
        assert problem.crew
        size = len(problem.line_names) if None in keys else problem.crew.size
        downtime = tuple(stop for stop in problem.crew.downtime if stop not in keys)
        return replace(problem, crew=replace(problem.crew, size=size, downtime=downtime))

    def sample(self, problem: Problem, dice: Dice) -> Problem:
        away = len(problem.lines) < 2 or dice.chance(0.4)
        size = dice.random.randint(1, max(1, len(problem.lines) - 1))
        return replace(problem, crew=Crew(size, (sample_stop(dice),) if away else ()))

"""Nothing runs on a line during its downtime, nor a setup or a clean during the crew's."""

from collections.abc import Collection, Hashable, Iterable, Iterator
from dataclasses import replace
from fractions import Fraction

from bseq.core.downtime import Downtime, recurring_shifts
from bseq.core.errors import Fault, Location
from bseq.core.numbers import Number, simplest
from bseq.core.problem import Problem, setup_downtime
from bseq.core.rules.rule import Backlog, Demand, Dice, PlainRule
from bseq.core.timeline import Timeline, broken


class Stops(PlainRule):
    name = "downtime"
    description = "downtime"
    only_restricts = True
    varies_by_line = True

    def uses(self, problem: Problem) -> Iterator[Location | None]:
        return (stop.origin for stop in problem.downtime)

    def check(self, timeline: Timeline) -> Iterator[Fault]:
        problem = timeline.problem
        measured = problem.past.measured if problem.past else ()
        for piece in timeline.pieces if any(map(setup_downtime, problem.by_line)) else ():
            has_happened = piece.job is not None and piece.job.name in measured
            for start, end in () if has_happened else timeline.stops_during(piece):
                if not piece.pauses or not piece.start < start <= end < piece.end:
                    does = "starts or ends in" if piece.pauses else "runs during"
                    line_is_down = any(timeline.stops_during(piece._replace(before=None)))
                    whose = "the" if line_is_down else "the crew's"
                    stop = f"{whose} downtime from {timeline.at(start)} to {timeline.at(end)}"
                    yield broken(f"{piece} {does} {stop}", piece.job.origin if piece.job else None)
                    break

    def other_times(self, problem: Problem) -> Iterable[Number]:
        return (t for s in setup_downtime(problem) for t in (s.start, s.end, s.every or 0))

    def finish(self, problem: Problem, backlog: Backlog) -> Number:
        begin, cycle, shifts = recurring_shifts(problem.downtime, backlog.begin)
        if not shifts:
            return begin if cycle else begin + backlog.work
        # A piece longer than every shift cannot run after `begin` at all.
        longest_shift = max(close - opening for opening, close in shifts)
        longest = max(length for length in backlog.lengths if length <= longest_shift)
        roomy = [(opening, close) for opening, close in shifts if close - opening >= longest]
        # A roomy shift wastes less than the longest piece. It also finishes a piece, or else
        # spends all its time on one that pauses. Either count bounds the cycles needed.
        shortest = min(close - opening for opening, close in roomy)
        cycles = (backlog.pieces + Fraction(backlog.pausable_work) / shortest + 1) / len(roomy)
        if sure_work := sum(close - opening - longest for opening, close in roomy):
            cycles = min(cycles, Fraction(backlog.work) / sure_work)
        return roomy[-1][1] + int(cycles) * cycle

    def demands(self, problem: Problem) -> Iterator[Demand]:
        for stop in dict.fromkeys(problem.downtime):
            yield Demand(stop, f"the machine is down {stop.text(problem.clock)}", stop.origin)

    def without(self, problem: Problem, keys: Collection[Hashable]) -> Problem:
        return replace(problem, downtime=tuple(s for s in problem.downtime if s not in keys))

    def sample(self, problem: Problem, dice: Dice) -> Problem:
        return replace(problem, downtime=(sample_stop(dice),))


def sample_stop(dice: Dice) -> Downtime:
    start, every = dice.time(0, 12), dice.random.choice([None, 11, 14])
    return Downtime(start, start + dice.time(1, 3), every and simplest(every * dice.unit))

"""A weighted sum of terms stays within a limit."""

from collections.abc import Collection, Hashable, Iterator
from dataclasses import replace
from fractions import Fraction

from bseq.core.errors import Fault, Location
from bseq.core.numbers import Number, rounded_text, simplest
from bseq.core.objective import HASTENING_TERMS, WeightedSum
from bseq.core.problem import Cap, Problem
from bseq.core.rules.rule import Demand, Dice, Rule
from bseq.core.timeline import Timeline, broken

_SUMS_OF_TIMES = {"earliness", *HASTENING_TERMS} - {"late_jobs"}
_SAMPLE_LIMITS = {
    "setups": 3,
    "setup_cost": 25,
    "setup_time": 8,
    "late_jobs": 2,
    "rejection": 25,
    "makespan": 35,
    "earliness": 40,
    "tardiness": 25,
    "max_lateness": 9,
    "flow_time": 70,
    "moved": 2,
}


def capped_time(cap: Cap) -> Number | None:
    """The time, where the cap works as a deadline. Any other is on a sum."""
    if cap.amount.terms not in (("makespan",), ("max_lateness",)):
        return None
    return Fraction(cap.most) / dict(cap.amount.weights)[cap.amount.terms[0]]


def sums_times(cap: Cap) -> bool:
    return not _SUMS_OF_TIMES.isdisjoint(cap.amount.terms)


class Capped(Rule):
    name = "cap"
    description = "caps on terms"
    only_restricts = earlier_is_never_worse = mirrors = True

    def uses(self, problem: Problem) -> Iterator[Location | None]:
        return (cap.origin for cap in problem.caps)

    def check(self, timeline: Timeline) -> Iterator[Fault]:
        for cap in timeline.problem.caps:
            if (value := cap.amount.value(timeline.terms)) > cap.most:
                message = f"{cap.amount} is {rounded_text(value)}, against the cap {cap}"
                yield broken(message, cap.origin)

    def other_times(self, problem: Problem) -> Iterator[Number]:
        return (time for time in map(capped_time, problem.caps) if time is not None)

    def gains_between_steps(self, problem: Problem, pulls_both_ways: bool) -> bool:
        """A cap that trades earliness against lateness can stop a job anywhere."""
        sums = (cap for cap in problem.caps if capped_time(cap) is None)
        return pulls_both_ways and any(map(sums_times, sums))

    def demands(self, problem: Problem) -> Iterator[Demand]:
        for cap in dict.fromkeys(problem.caps):
            yield Demand(cap, f"the schedule must keep {cap}", cap.origin)

    def without(self, problem: Problem, keys: Collection[Hashable]) -> Problem:
        return replace(problem, caps=tuple(cap for cap in problem.caps if cap not in keys))

    def sample(self, problem: Problem, dice: Dice) -> Problem:
        term = dice.random.choice(sorted(dice.terms))
        most = dice.random.randint(_SAMPLE_LIMITS[term] // 2, _SAMPLE_LIMITS[term])
        cap = Cap(WeightedSum.of(term), simplest(most * max(dice.unit, 1)))
        return replace(problem, caps=(cap,))

"""`setups wait for release`: a setup starts no earlier than its job's release."""

from collections.abc import Collection, Hashable, Iterator

from bseq.core.errors import Fault, Location
from bseq.core.problem import Problem, Statement
from bseq.core.rules.release import Release
from bseq.core.rules.rule import Demand, Dice, Rule
from bseq.core.timeline import Timeline, broken
from bseq.timing.instance import Instance


class SetupsWait(Rule):
    """It does not mirror: backward, a setup comes after its job, and would need a deadline."""

    name = "setups_wait"
    description = "setups that wait for the release"
    only_restricts = earlier_is_never_worse = exact_on_coarse_grid = True

    def uses(self, problem: Problem) -> Iterator[Location | None]:
        return (place for place in super().uses(problem) if Release().in_use(problem))

    def shape(self, instance: Instance) -> Instance:
        return instance._replace(setups_wait=True)

    def check(self, timeline: Timeline) -> Iterator[Fault]:
        for job, slot, *_ in timeline.visits if self.in_use(timeline.problem) else ():
            if slot.setup_time and slot.setup_start < job.release:
                setup = f"the setup for job {job.name} starts at {timeline.at(slot.setup_start)}"
                yield broken(f"{setup}, before its release {timeline.at(job.release)}", job.origin)

    def demands(self, problem: Problem) -> Iterator[Demand]:
        text = "a setup cannot start before its job's release"
        return (Demand(None, text, place) for place in self.uses(problem))

    def without(self, problem: Problem, keys: Collection[Hashable]) -> Problem:
        return self.unstated(problem)

    def sample_statement(self, problem: Problem, dice: Dice) -> Statement:
        return Statement(self.name, "setups wait for release")

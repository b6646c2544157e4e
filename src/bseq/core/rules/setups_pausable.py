"""`setups pausable`: a setup may stop for downtime, and goes on right after it."""

from collections.abc import Iterator

from bseq.core.errors import Location
from bseq.core.problem import Job, Problem, Statement, setup_downtime
from bseq.core.rules.rule import Dice, PlainRule
from bseq.timing.instance import Instance


class SetupsPausable(PlainRule):
    name = "setups_pausable"
    description = "pausable setups"
    _STATEMENT = Statement(name, "setups pausable")

    def uses(self, problem: Problem) -> Iterator[Location | None]:
        return super().uses(problem) if setup_downtime(problem) else iter(())

    def lets_pause(self, problem: Problem, job: Job | None) -> bool:
        return job is None

    def shape(self, instance: Instance) -> Instance:
        return instance._replace(setups_pause=True)

    def repair(self, problem: Problem) -> Statement | None:
        stops = any(map(setup_downtime, problem.by_line))
        return self._STATEMENT if stops and not self.in_use(problem) else None

    def sample_statement(self, problem: Problem, dice: Dice) -> Statement:
        return self._STATEMENT

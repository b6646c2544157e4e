"""A setup after the last job. The paper has none."""

from collections.abc import Iterator
from dataclasses import replace

from bseq.core.errors import Location
from bseq.core.problem import END, Problem
from bseq.core.rules.rule import Dice, PlainRule


class Teardown(PlainRule):
    name = "teardown"
    description = "a final teardown"

    def uses(self, problem: Problem) -> Iterator[Location | None]:
        setups = (problem.setup(name, END) for name in problem.chains)
        return (setup.time_origin or setup.cost_origin for setup in setups if setup.takes_effort)

    def sample(self, problem: Problem, dice: Dice) -> Problem:
        last = {(one.name, END): dice.setup() for one in problem.classes}
        return replace(problem, setups={**problem.setups, **last})

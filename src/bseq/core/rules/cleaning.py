"""A setup between two jobs of one class. The paper has none."""

from collections.abc import Iterator
from dataclasses import replace

from bseq.core.errors import Location
from bseq.core.problem import Problem
from bseq.core.rules.rule import Dice, PlainRule


class Cleaning(PlainRule):
    name = "cleaning"
    description = "cleaning inside a class"

    def uses(self, problem: Problem) -> Iterator[Location | None]:
        setups = (problem.setup(name, name) for name, jobs in problem.chains.items() if jobs[1:])
        return (setup.time_origin or setup.cost_origin for setup in setups if setup.takes_effort)

    def sample(self, problem: Problem, dice: Dice) -> Problem:
        own = {(one.name, one.name): dice.setup() for one in problem.classes}
        return replace(problem, setups={**problem.setups, **own})

"""`holds C`: at time 0 the line is set up for a class, as if a job of it had just ended."""

from collections.abc import Collection, Hashable, Iterator
from dataclasses import replace

from bseq.core.problem import END, START, Problem, Statement, all_setups
from bseq.core.rules.rule import Demand, Dice, PlainRule


class Holds(PlainRule):
    name = "holds"
    description = "a class held at the start"
    varies_by_line = True

    def stated(self, problem: Problem, statement: Statement) -> Problem:
        """The first setup is the one from that class, so the tables carry it to every method."""
        held = statement.subject or START
        first = {
            (START, to.name): replace(problem.setup(held, to.name), cleans=False)
            for to in problem.classes
        }
        from_nothing = {to.name: problem.setup(END, to.name) for to in problem.classes}
        return super().stated(
            replace(problem, setups=all_setups(problem).changed(first)),
            replace(statement, from_nothing=from_nothing),
        )

    def first_class(self, problem: Problem) -> str | None:
        statement = self.statement(problem)
        return statement.subject if statement else None

    def demands(self, problem: Problem) -> Iterator[Demand]:
        if statement := self.statement(problem):
            held = f"class {statement.subject}, held at the start"
            yield Demand(None, f"the first job needs its setup from {held}", statement.origin)

    def without(self, problem: Problem, keys: Collection[Hashable]) -> Problem:
        """It is then ready for whichever class comes first."""
        setups = {pair: setup for pair, setup in problem.setups.items() if pair[0] != START}
        return replace(self.unstated(problem), setups=setups)

    def sample_statement(self, problem: Problem, dice: Dice) -> Statement:
        return Statement(self.name, "holds", dice.random.choice(problem.classes).name)

"""One job runs at some time before another, if both run."""

from collections.abc import Collection, Hashable, Iterator
from dataclasses import replace

from bseq.core.errors import Fault, Location
from bseq.core.problem import Precedence, Problem
from bseq.core.rules.rule import Demand, Dice, PlainRule
from bseq.core.timeline import Timeline, broken


class Before(PlainRule):
    name = "precedence"
    description = "precedence between jobs"
    only_restricts = True

    def uses(self, problem: Problem) -> Iterator[Location | None]:
        return (rule.origin for rule in problem.precedences)

    def check(self, timeline: Timeline) -> Iterator[Fault]:
        place, last = timeline.place, len(timeline.visits)
        for rule in timeline.problem.precedences:
            if place.get(rule.before, -1) > place.get(rule.after, last):
                message = f"job {rule.after} runs before job {rule.before}, against a requirement"
                yield broken(message, rule.origin)

    def demands(self, problem: Problem) -> Iterator[Demand]:
        for rule in dict.fromkeys(problem.precedences):
            yield Demand(rule, f"job {rule.before} must run before job {rule.after}", rule.origin)

    def without(self, problem: Problem, keys: Collection[Hashable]) -> Problem:
        kept = tuple(rule for rule in problem.precedences if rule not in keys)
        return replace(problem, precedences=kept)

    def sample(self, problem: Problem, dice: Dice) -> Problem:
        pairs = [dice.random.sample(problem.jobs, 2) for _ in range(dice.random.randint(1, 2))]
        return replace(problem, precedences=tuple(Precedence(a.name, b.name) for a, b in pairs))

"""One job ends before another starts, on whichever lines, if both run."""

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
        place, visits = timeline.place, timeline.visits
        for rule in timeline.problem.precedences:
            if rule.before not in place or rule.after not in place:
                continue
            first, second = visits[place[rule.before]], visits[place[rule.after]]
            if first.line == second.line and place[rule.before] > place[rule.after]:
                message = f"job {rule.after} runs before job {rule.before}"
            elif first.line != second.line and first.slot.end > second.slot.start:
                message = f"job {rule.after} starts before job {rule.before} has ended"
            else:
                continue
            yield broken(f"{message}, against a requirement", rule.origin)

    def demands(self, problem: Problem) -> Iterator[Demand]:
        for rule in dict.fromkeys(problem.precedences):
            yield Demand(rule, f"job {rule.before} must run before job {rule.after}", rule.origin)

    def without(self, problem: Problem, keys: Collection[Hashable]) -> Problem:
        kept = tuple(rule for rule in problem.precedences if rule not in keys)
        return replace(problem, precedences=kept)

    def sample(self, problem: Problem, dice: Dice) -> Problem:
        pairs = [dice.random.sample(problem.jobs, 2) for _ in range(dice.random.randint(1, 2))]
        return replace(problem, precedences=tuple(Precedence(a.name, b.name) for a, b in pairs))

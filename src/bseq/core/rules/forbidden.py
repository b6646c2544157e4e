"""A forbidden changeover never takes place."""

from collections.abc import Collection, Hashable, Iterator
from dataclasses import replace

from bseq.core.errors import Fault, Location
from bseq.core.problem import END, START, Problem, Setup, all_setups
from bseq.core.rules.holds import Holds
from bseq.core.rules.rule import Demand, Dice, PlainRule
from bseq.core.setups import Pair
from bseq.core.timeline import Timeline, broken


def _as_written(problem: Problem, pair: Pair) -> Pair:
    """A line that holds a class takes its first setup from that class."""
    return (Holds().first_class(problem) or START, pair[1]) if pair[0] == START else pair


class Forbidden(PlainRule):
    name = "forbidden"
    description = "forbidden changeovers"
    only_restricts = True
    varies_by_line = True

    def uses(self, problem: Problem) -> Iterator[Location | None]:
        setups = problem.possible_setups
        return (setups[pair].ban_origin for pair in setups.banned())

    def check(self, timeline: Timeline) -> Iterator[Fault]:
        for seen, visits in timeline.lanes():
            for job, _, before, _ in visits:
                if (setup := seen.setup(before, job.job_class)).forbidden:
                    what = f"the setup {before} -> {job.job_class} before job {job.name}"
                    yield broken(f"{what} is forbidden", setup.ban_origin)
            if (setup := seen.setup(last := visits[-1].job.job_class, END)).forbidden:
                yield broken(f"class {last} may not run last", setup.ban_origin)
        problem, busy = timeline.problem, {visit.line for visit in timeline.visits}
        for line, seen in enumerate(problem.by_line if problem.outset else ()):
            if line not in busy and (setup := seen.setup(START, END)).forbidden:
                yield broken("the class that the line holds may not run last", setup.ban_origin)

    def demands(self, problem: Problem) -> Iterator[Demand]:
        bans = {_as_written(problem, pair): pair for pair in problem.possible_setups.banned()}
        for (before, after), pair in bans.items():
            text = f"the changeover {before} -> {after} is forbidden"
            yield Demand((before, after), text, problem.setup(*pair).ban_origin)

    def without(self, problem: Problem, keys: Collection[Hashable]) -> Problem:
        setups = all_setups(problem)
        lifted = (pair for pair in setups.banned() if _as_written(problem, pair) in keys)
        allowed = {pair: replace(setups[pair], forbidden=False) for pair in lifted}
        return replace(problem, setups=setups.changed(allowed))

    def sample(self, problem: Problem, dice: Dice) -> Problem:
        bans = {pair: Setup(forbidden=True) for pair in problem.setups if dice.chance(0.15)}
        return replace(problem, setups={**problem.setups, **bans})

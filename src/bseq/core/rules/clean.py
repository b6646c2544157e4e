"""`clean`: from the start or a clean to the next, a line runs only so much."""

from collections.abc import Collection, Hashable, Iterable, Iterator
from dataclasses import replace

from bseq.core.clock import Clock
from bseq.core.errors import Fault, Location
from bseq.core.numbers import Number
from bseq.core.plant import CleanRule
from bseq.core.problem import START, Problem
from bseq.core.rules.rule import Demand, Dice, Rule
from bseq.core.timeline import Timeline, broken
from bseq.core.words import counted


def wear_text(rule: CleanRule, wear: Number, clock: Clock) -> str:
    return counted(int(wear), "job") if rule.counts_jobs else clock.duration(wear)


class Cleans(Rule):
    name = "clean"
    description = "cleans after a run"
    only_restricts = earlier_is_never_worse = exact_on_coarse_grid = makes_a_plant = True
    varies_by_line = True

    def uses(self, problem: Problem) -> Iterator[Location | None]:
        if problem.clean:
            yield problem.clean.origin

    def check(self, timeline: Timeline) -> Iterator[Fault]:
        for seen, visits in timeline.lanes():
            if (rule := seen.clean) is None:
                continue
            wear: Number = 0
            follows_the_past = timeline.problem.past is not None
            for job, slot, before, line in visits:
                wear = timeline.carried_wear.get(job.name, wear)
                is_kept = timeline.is_kept(job)
                # The past may have overrun the limit, and what follows it needs a clean no less.
                if follows_the_past and not is_kept:
                    wear, follows_the_past = min(wear, rule.after), False
                if slot.clean and before == START and not wear:
                    message = f"a clean lies between two jobs, but job {job.name} runs first"
                    yield broken(message, rule.origin)
                so_far = 0 if slot.clean or seen.setup(before, job.job_class).cleans else wear
                time = timeline.run_times[job.name] if is_kept else job.time_on(line) or 0
                wear = so_far + (1 if rule.counts_jobs else time)
                if so_far <= rule.after < wear:
                    run, most = (wear_text(rule, one, seen.clock) for one in (wear, rule.after))
                    message = f"with job {job.name}, the line has run {run} without a clean"
                    yield broken(f"{message}, and the most is {most}", rule.origin)

    def other_times(self, problem: Problem) -> Iterable[Number]:
        return [problem.clean.time] if problem.clean else []

    def demands(self, problem: Problem) -> Iterator[Demand]:
        if rule := problem.clean:
            run = wear_text(rule, rule.after, problem.clock)
            takes = problem.clock.duration(rule.time)
            yield Demand(None, f"a clean of {takes} is due after at most {run}", rule.origin)

    def without(self, problem: Problem, keys: Collection[Hashable]) -> Problem:
        return replace(problem, clean=None)

    def sample(self, problem: Problem, dice: Dice) -> Problem:
        longest = max(time or 0 for job in problem.jobs for time in (job.time, *job.times))

        def rule() -> CleanRule:
            by_jobs = dice.chance(0.4)
            after = dice.random.randint(1, 2) if by_jobs else longest + dice.time(1, 4)
            return CleanRule(dice.time(0, 3), dice.random.randint(0, 9), after, by_jobs)

        lines = tuple(
            replace(one, clean=rule()) if dice.chance(0.3) else one for one in problem.lines
        )
        setups = {
            pair: replace(setup, cleans=pair[0] != START and dice.chance(0.2))
            for pair, setup in problem.setups.items()
        }
        return replace(problem, clean=rule(), lines=lines, setups=setups)

"""What a rule of the language says about itself. Each default claims nothing."""

from collections.abc import Collection, Hashable, Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, ClassVar, NamedTuple

from bseq.core.errors import Fault, Location
from bseq.core.numbers import Number, simplest
from bseq.core.problem import Job, Problem, Setup, Statement
from bseq.core.timeline import Timeline
from bseq.timing.instance import Instance

if TYPE_CHECKING:
    from random import Random


class Demand(NamedTuple):
    """One thing that a rule asks of a schedule, and that `explain` can take away."""

    key: Hashable
    text: str
    origin: Location | None = None


class Backlog(NamedTuple):
    """The most work that can be left at `begin`, when every date has passed.

    It comes in `pieces`. Those that cannot pause have these `lengths`.
    """

    begin: Number
    work: Number
    pieces: int
    lengths: set[Number]
    pausable_work: Number


class Dice(NamedTuple):
    """For small random problems, whose times are whole multiples of `unit`, up to about `reach`."""

    random: "Random"
    unit: Number
    reach: int
    terms: Collection[str]
    longest_setup: int
    dearest_setup: int

    def time(self, least: int, most: int) -> Number:
        return simplest(self.random.randint(least, most) * self.unit)

    def setup(self) -> Setup:
        return Setup(self.time(0, self.longest_setup), self.random.randint(0, self.dearest_setup))

    def chance(self, share: float) -> bool:
        return self.random.random() < share


class Rule:
    """`name` is the word for it in templates' headers, and `description` that in messages."""

    name: ClassVar[str]
    description: ClassVar[str]

    # Without it every schedule is still one, at no more cost. So a bound may ignore it.
    only_restricts: ClassVar[bool] = False
    # A job that ends sooner never shuts out what could follow it.
    earlier_is_never_worse: ClassVar[bool] = False
    # It reads the same with time running backward.
    mirrors: ClassVar[bool] = False
    # Some best schedule has all its times on the coarsest grid that holds the problem's own.
    exact_on_coarse_grid: ClassVar[bool] = False
    # A schedule decides more than one order of jobs and their ends.
    makes_a_plant: ClassVar[bool] = False

    def uses(self, problem: Problem) -> Iterator[Location | None]:
        """The places where the problem goes beyond the paper's by this rule."""
        return (one.origin for one in problem.statements if one.rule == self.name)

    def uses_on_any_line(self, problem: Problem) -> Iterator[Location | None]:
        yield from self.uses(problem)
        for line, seen in zip(problem.lines, problem.by_line, strict=False):
            yield from () if line.is_plain else self.uses(seen)

    def in_use(self, problem: Problem) -> bool:
        return any(True for _ in self.uses_on_any_line(problem))

    # Its data

    def stated(self, problem: Problem, statement: Statement) -> Problem:
        """The problem after reading a statement of this rule."""
        return replace(problem, statements=(*problem.statements, statement))

    def statement(self, problem: Problem) -> Statement | None:
        return next((one for one in problem.statements if one.rule == self.name), None)

    def unstated(self, problem: Problem) -> Problem:
        others = tuple(one for one in problem.statements if one.rule != self.name)
        return replace(problem, statements=others)

    def shape(self, instance: Instance) -> Instance:
        """The instance of a problem that uses this rule, with what the step needs to know."""
        return instance

    def first_class(self, problem: Problem) -> str | None:
        """The class that the line is set up for at time 0."""
        return None

    def lets_pause(self, problem: Problem, job: Job | None) -> bool:
        """Whether the job, or with None every setup, may stop for downtime."""
        return False

    # The referee

    def check(self, timeline: Timeline) -> Iterable[Fault]:
        return ()

    # The grid and the horizon

    def dates(self, problem: Problem) -> Iterable[Number]:
        """Times that the grid must hold, and before which waiting may pay."""
        return ()

    def other_times(self, problem: Problem) -> Iterable[Number]:
        """Further times that the grid must hold, on one line."""
        return ()

    def gains_between_steps(self, problem: Problem, pulls_both_ways: bool) -> bool:
        return not self.exact_on_coarse_grid

    def finish(self, problem: Problem, backlog: Backlog) -> Number:
        """A time by which the backlog can be over, as far as this rule goes."""
        return backlog.begin + backlog.work

    # explain

    # Each line may have its own, so `demands` and `without` get what holds on one line.
    varies_by_line: ClassVar[bool] = False

    def demands(self, problem: Problem) -> Iterable[Demand]:
        return ()

    def without(self, problem: Problem, keys: Collection[Hashable]) -> Problem:
        """The problem less those of the demands. It must keep every schedule."""
        return problem

    def repair(self, problem: Problem) -> Statement | None:
        """A statement to try on a problem that has no schedule."""
        return None

    # Tests of models

    def sample(self, problem: Problem, dice: Dice) -> Problem:
        """The problem with some awkward use of this rule."""
        statement = self.sample_statement(problem, dice)
        return self.stated(problem, statement) if statement else problem

    def sample_statement(self, problem: Problem, dice: Dice) -> Statement | None:
        return None


class PlainRule(Rule):
    """A rule that looks at no clock, or only at dates of its own, and so has these traits."""

    earlier_is_never_worse = mirrors = exact_on_coarse_grid = True

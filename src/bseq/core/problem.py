"""A batch sequencing problem, checked and resolved."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from bseq.core.actuals import Actuals
from bseq.core.attributes import Attribute
from bseq.core.baseline import Baseline
from bseq.core.clock import Clock
from bseq.core.downtime import Downtime
from bseq.core.errors import Fault, Location
from bseq.core.numbers import Number, exact_text
from bseq.core.objective import CASES, Objective, WeightedSum
from bseq.core.past import LineStart, Outset, Past
from bseq.core.plant import CleanRule, Crew, Line
from bseq.core.plant import Statement as Statement
from bseq.core.setups import END as END
from bseq.core.setups import NO_SETUP as NO_SETUP
from bseq.core.setups import START as START
from bseq.core.setups import Setup as Setup
from bseq.core.setups import SetupMatrix
from bseq.core.tables import Notes, TableReading
from bseq.core.written import Written


@dataclass(frozen=True, slots=True)
class Job:
    """`earliness` and `tardiness` are costs per time unit. A `penalty` makes the job optional."""

    name: str
    job_class: str
    time: Number
    deadline: Number | None = None
    due: Number | None = None
    release: Number = 0
    earliness: Number = 0
    tardiness: Number = 1
    penalty: Number | None = None
    pausable: bool = False
    origin: Location | None = field(default=None, compare=False, repr=False)
    quantity: Number | None = None
    notes: Notes = field(default=(), compare=False, repr=False)
    # Where lines differ: its time on each, or None if it cannot run there. `time` is the least.
    times: tuple[Number | None, ...] = ()
    # The time at which it must start.
    fixed: Number | None = None
    attributes: Iterable[Attribute] = field(default=(), compare=False, repr=False)
    # bseq's own limits on its start and its end. Unlike dates, they bear on no term and no order.
    not_before: Number = 0
    not_after: Number | None = None

    def time_on(self, line: int) -> Number | None:
        return self.times[line] if self.times else self.time

    @property
    def optional(self) -> bool:
        return self.penalty is not None

    @property
    def earliest_start(self) -> Number:
        return max(self.release, self.fixed or 0, self.not_before)

    @property
    def target(self) -> Number | None:
        """The date that earliness is measured against."""
        return self.deadline if self.due is None else self.due


@dataclass(frozen=True)
class JobClass:
    """`colour` is `#rrggbb`, where the file gives one."""

    name: str
    holding: Number = 0
    colour: str | None = None
    attributes: Iterable[Attribute] = field(default=(), compare=False, repr=False)
    origin: Location | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class Precedence:
    """If both jobs run, `before` runs first."""

    before: str
    after: str
    origin: Location | None = field(default=None, compare=False, repr=False)

    def __str__(self) -> str:
        return f"job {self.before} before job {self.after}"


@dataclass(frozen=True)
class Cap:
    amount: WeightedSum
    most: Number
    origin: Location | None = field(default=None, compare=False, repr=False)

    def __str__(self) -> str:
        return f"{self.amount} <= {exact_text(self.most)}"


@dataclass(frozen=True, repr=False)
class Problem:
    """Get one from `load`, `parse`, `from_dataframe` or `ProblemBuilder`: they check it."""

    classes: tuple[JobClass, ...]
    jobs: tuple[Job, ...]
    setups: Mapping[tuple[str, str], Setup] = field(default_factory=dict, hash=False)
    objective: Objective = CASES["I"]
    free_order: bool = False
    precedences: tuple[Precedence, ...] = ()
    caps: tuple[Cap, ...] = ()
    downtime: tuple[Downtime, ...] = ()
    clock: Clock = field(default_factory=Clock)
    name: str = ""
    # The problem file, then the tables that it reads.
    files: tuple[str, ...] = field(default=(), compare=False)
    reading_warnings: tuple[Fault, ...] = field(default=(), compare=False)
    # Whether "order by date" is written, and not just the default.
    date_order_stated: bool = field(default=False, compare=False)
    # The step that the times have been rounded to, if they have.
    precision: Number | None = None
    # The time of day, in hours, that was given to dates without one.
    day_ends: Number | None = field(default=None, compare=False)
    tables: tuple[TableReading, ...] = field(default=(), compare=False)
    statements: tuple[Statement, ...] = ()
    # Without any, there is one line, which has no name. A lone line has nothing of its own.
    lines: tuple[Line, ...] = ()
    crew: Crew | None = None
    clean: CleanRule | None = None
    # What has really happened. Only a replan reads it.
    actuals: Actuals = field(default=Actuals(), compare=False)
    written: Written | None = field(default=None, compare=False)
    # A replan's whole problem has a past, and what is left of it to solve has an outset.
    past: Past | None = None
    outset: Outset | None = None
    # What the term `moved` counts from. Jobs that are kept are not in it.
    baseline: Baseline | None = field(default=None, hash=False)

    @property
    def line_names(self) -> tuple[str | None, ...]:
        return tuple(line.name for line in self.lines) or (None,)

    @property
    def by_line(self) -> tuple["Problem", ...]:
        """The setups, downtime, statements and clean that hold on each line. Jobs are the same."""
        return self._by_line if len(self.lines) > 1 else (self,)

    @cached_property
    def _by_line(self) -> tuple["Problem", ...]:
        def seen_from(line: Line) -> Problem:
            seen = replace(
                self,
                lines=(),
                setups=self.setups if line.setups is None else line.setups,
                downtime=self.downtime + line.downtime,
                statements=line.statements + self.statements,
                clean=line.clean or self.clean,
            )
            vars(seen).update(chains=self.chains, job_named=self.job_named)
            return seen

        general = seen_from(Line(""))
        return tuple(general if line.is_plain else seen_from(line) for line in self.lines)

    def setup(self, before: str, after: str) -> Setup:
        """From `END`, it is that of a line which has been torn down, and so holds no class."""
        if before == END:
            held = (one.from_nothing for one in self.statements if one.from_nothing is not None)
            if (from_nothing := next(held, None)) is not None:
                setup, step = from_nothing.get(after, NO_SETUP), self.precision
                return replace(setup, time=-(-setup.time // step) * step) if step else setup
            before = START
        return self.setups.get((before, after), NO_SETUP)

    def line_start(self, line: int) -> LineStart:
        return self.outset.lines[self.line_names[line]] if self.outset else LineStart()

    @cached_property
    def possible_setups(self) -> SetupMatrix:
        """Those between classes that have jobs."""
        lone = [name for name, chain in self.chains.items() if len(chain) < 2]
        return SetupMatrix.of(self.setups, self.chains, lone)

    @cached_property
    def job_named(self) -> Mapping[str, Job]:
        return {job.name: job for job in self.jobs}

    @cached_property
    def chains(self) -> Mapping[str, tuple[Job, ...]]:
        """The jobs of each class that has any, by deadline, due date and place in the file."""
        members: dict[str, list[Job]] = {job_class.name: [] for job_class in self.classes}
        for job in self.jobs:
            members[job.job_class].append(job)
        return {name: _in_order(jobs) for name, jobs in members.items() if jobs}

    def __repr__(self) -> str:
        return f"<Problem {self.name!r}: {len(self.jobs)} jobs, {len(self.classes)} classes>"


def all_setups(problem: Problem) -> SetupMatrix:
    """With those of the classes that have no jobs."""
    return SetupMatrix.of(problem.setups, [job_class.name for job_class in problem.classes])


def setup_downtime(seen: Problem) -> tuple[Downtime, ...]:
    """When a line can have no setup, teardown or clean."""
    return seen.downtime + (seen.crew.downtime if seen.crew else ())


def _in_order(jobs: list[Job]) -> tuple[Job, ...]:
    """Those that are fixed share out their places by their starts."""
    fixed = iter(sorted((j for j in jobs if j.fixed is not None), key=lambda job: job.fixed or 0))
    return tuple(job if job.fixed is None else next(fixed) for job in sorted(jobs, key=_urgency))


def _urgency(job: Job) -> tuple[bool, Number, bool, Number]:
    return job.deadline is None, job.deadline or 0, job.due is None, job.due or 0

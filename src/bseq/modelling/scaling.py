"""From a task to its instance in whole numbers, and from a plan back to a schedule."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from bseq.core.features import may_pause
from bseq.core.horizon import horizon_of
from bseq.core.numbers import Number, common_unit, simplest
from bseq.core.problem import END, START, Job, Problem
from bseq.core.rules import RULES
from bseq.core.rules.crew import crew_is_shared
from bseq.core.schedule import Clean, Schedule, Slot, Teardown
from bseq.core.task import Task
from bseq.modelling.calendars import calendars_of
from bseq.modelling.costs import Costs, for_each_line, in_steps, unit_of
from bseq.timing.instance import NO_JOB, Instance, Line, Matrix, Pair, Shift, WholeJob, mirrored
from bseq.timing.plan import NO_CLEAN, Lane, Placing, Plan


class Scaled:
    """The instance of a task, with the names and units that lead back to the problem.

    `coarse` takes the largest units that lose nothing; otherwise whole numbers stay as written.
    `dates` are further times that the grid and the horizon must hold.
    """

    def __init__(self, task: Task, coarse: bool = False, dates: Sequence[Number] = ()) -> None:
        self.task, self.problem, self.coarse = task, task.problem, coarse
        self.jobs = [job for chain in self.problem.chains.values() for job in chain]
        self.class_names = list(self.problem.chains)
        self.time_unit = self._time_unit({*dates})
        timed = self._instance(horizon_of(self.problem, max(dates, default=0)))
        for rule in task.rules:
            timed = rule.shape(timed)
        self.costs = Costs(task, self.jobs, timed, self.time_unit, coarse)
        self.instance = self.costs.charged()

    def _arrival(self, job: Job) -> Number:
        """A release before time 0 matters only to flow time, which a template may ask for."""
        may_count = "flow_time" in self.task.terms or not self.coarse
        return job.release if may_count else max(0, job.release)

    def _time_unit(self, times: set[Number]) -> Fraction:
        times.update(time for job in self.jobs for time in (job.time, self._arrival(job)))
        for rule in RULES:
            times.update(rule.dates(self.problem))
        for seen in {id(one): one for one in (self.problem, *self.problem.by_line)}.values():
            times.update(seen.possible_setups.times.values, *(r.other_times(seen) for r in RULES))
        if self.coarse and not self.task.needs_fine_grid:
            return common_unit(times)
        return unit_of({*times, self.problem.precision or 0}, coarse=False)

    def _instance(self, end: Number) -> Instance:
        problem, steps, lines = self.problem, self.steps, range(len(self.problem.by_line))
        horizon, calendars, shifts, for_setups = calendars_of(problem, end, steps)
        has_stops = any(first < last for first, last in calendars[: len(lines)])
        pauses, states = may_pause(problem), {name: i for i, name in enumerate(self.class_names, 1)}

        def whole(job: Job) -> WholeJob:
            arrival = steps(self._arrival(job))
            release = max(0, steps(job.earliest_start))
            # A job that is fixed before its release can never end in time.
            missed = job.fixed if job.fixed is not None and job.fixed < job.earliest_start else None
            limits = (job.deadline, job.not_after, missed)
            return WholeJob(
                state=states[job.job_class],
                release=release,
                deadline=min([horizon, *(steps(limit) for limit in limits if limit is not None)]),
                due=horizon if job.due is None else steps(job.due),
                target=steps(job.target or 0),
                arrival=arrival,
                optional=job.optional,
                pausable=has_stops and pauses(job),
                fixed=job.fixed is not None,
            )

        instance = Instance(
            horizon=horizon,
            jobs=list(map(whole, self.jobs)),
            lines=list(map(self._line, lines, for_setups)),
            calendars=calendars,
            shifts=shifts,
            duration=list(map(self._durations, lines)),
            may_run=[[job.time_on(line) is not None for job in self.jobs] for line in lines],
            setup_time=for_each_line(problem, self._setup_times),
            forbidden=for_each_line(
                problem, lambda seen: [list(map(int, r)) for r in seen.possible_setups.ban.values]
            ),
            precedences=[
                Pair(self.index_of[rule.before], self.index_of[rule.after])
                for rule in problem.precedences
            ],
            ordered="free_order" not in self.task.features,
            crew=problem.crew.size if problem.crew and crew_is_shared(problem) else 0,
        )
        instance = self._with_baseline(self._with_outset(instance))
        if "clean" not in self.task.features:
            return instance
        cleans = for_each_line(problem, lambda seen: list(map(list, seen.possible_setups.cleans)))
        return instance._replace(serves_as_clean=cleans)

    def _line(self, line: int, setup_calendar: int) -> Line:
        start = self.problem.line_start(line)
        plain = Line(setup_calendar, ready=self.steps(start.ready))
        if (clean := self.problem.by_line[line].clean) is None:
            return plain
        in_units = int if clean.counts_jobs else self.steps
        return plain._replace(
            has_cleans=True,
            clean_time=self.steps(clean.time),
            most_wear=in_units(clean.after),
            counts_jobs=clean.counts_jobs,
            wear=in_units(start.wear),
        )

    def _with_outset(self, instance: Instance) -> Instance:
        if (outset := self.problem.outset) is None:
            return instance
        return instance._replace(
            booked=[Shift(*map(self.steps, booking)) for booking in outset.booked],
            least_finish=self.steps(outset.finish),
            least_lateness=self.steps(outset.lateness),
        )

    def _with_baseline(self, instance: Instance) -> Instance:
        jobs, numbers = list(instance.jobs), {n: at for at, n in enumerate(self.problem.line_names)}
        for name, order in (self.problem.baseline or {}).items():
            line = numbers.get(name, len(numbers))
            still_here = [self.index_of[job] for job in order if job in self.index_of]
            for before, job in pairwise([NO_JOB, *still_here]):
                jobs[job] = jobs[job]._replace(was_on=line, was_after=before)
        return instance._replace(jobs=jobs)

    def _durations(self, line: int) -> list[int]:
        """A job that the line may not take has its least time: a given plan may put it there."""
        times = (job.time if (own := job.time_on(line)) is None else own for job in self.jobs)
        return in_steps(times, self.time_unit)

    def _setup_times(self, seen: Problem) -> Matrix:
        times = seen.possible_setups.times
        return times.replaced(in_steps(times.values, self.time_unit))

    def steps(self, time: Number) -> int:
        unit = self.time_unit
        return time.numerator * unit.denominator // (time.denominator * unit.numerator)

    def time(self, steps: int) -> Number:
        if self.time_unit.denominator == 1:
            return steps * self.time_unit.numerator
        return simplest(steps * self.time_unit)

    @property
    def unit(self) -> Fraction:
        """What one step of the goal is worth."""
        return self.costs.goal.unit

    @cached_property
    def index_of(self) -> Mapping[str, int]:
        return {job.name: index for index, job in enumerate(self.jobs)}

    @property
    def longest_time(self) -> int:
        return self.costs.longest_time

    @cached_property
    def _mirrored(self) -> Instance:
        return mirrored(self.instance)

    def facing(self, backward: bool) -> Instance:
        return self._mirrored if backward else self.instance

    def order_and_ends(self, schedule: Schedule) -> tuple[list[int], list[int]]:
        slots = schedule.slots
        return [self.index_of[s.job] for s in slots], [self.steps(s.end) for s in slots]

    def placing(self, schedule: Schedule) -> Placing:
        steps, slots, names = self.steps, schedule.slots, self.problem.line_names
        numbers = {name: line for line, name in enumerate(names)}
        teardowns = {slot.line: slot.end for slot in slots}
        teardowns |= {one.line: one.start for one in schedule.teardowns}
        return Placing(
            lines=[numbers[slot.line] for slot in slots],
            setups=[steps(slot.setup_start) for slot in slots],
            cleans=[steps(slot.clean.start) if slot.clean else NO_CLEAN for slot in slots],
            teardowns=[steps(teardowns.get(name, 0)) for name in names],
        )

    def schedule(self, plan: Plan) -> Schedule:
        lanes = list(map(self._lane, self.problem.line_names, self.problem.by_line, plan))
        slots = tuple(slot for lane in lanes for slot in lane.slots)
        running = {slot.job for slot in slots}
        left = (job.name for job in self.problem.jobs if job.optional and job.name not in running)
        return Schedule(slots, tuple(left), tuple(one for lane in lanes for one in lane.teardowns))

    def _lane(self, line: str | None, seen: Problem, lane: Lane) -> Schedule:
        (runs, last), time, rule = lane, self.time, seen.clean
        slots, state = [], START
        for run in runs:
            job = self.jobs[run.job]
            setup, begins = seen.setup(state, job.job_class), time(run.setup.start)
            # The instance gives a forbidden setup no time, but the schedule shows what is written.
            pause = 0 if setup.forbidden else time(run.setup.end - run.setup.start) - setup.time
            begins -= setup.time if setup.forbidden else 0
            timed = begins, setup.time, setup.cost, time(run.work.start), time(run.work.end), pause
            clean = None
            if run.clean:
                length = time(run.clean.end - run.clean.start)
                clean = Clean(time(run.clean.start), length, rule.cost if rule else 0, line)
            slots.append(Slot(job.name, job.job_class, *timed, line, clean))
            state = job.job_class
        if not ((setup := seen.setup(state, END)).time or setup.cost):
            return Schedule(tuple(slots))
        pause = max(0, time(last.end - last.start) - setup.time)
        teardown = Teardown(time(last.start), setup.time, setup.cost, pause, line)
        return Schedule(tuple(slots), (), (teardown,))

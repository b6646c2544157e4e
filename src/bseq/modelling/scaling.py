"""From a task to its instance in whole numbers, and from a plan back to a schedule."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property

from bseq.core.downtime import windows_by
from bseq.core.features import may_pause
from bseq.core.horizon import horizon_of
from bseq.core.numbers import Number, common_unit, simplest
from bseq.core.problem import END, START, Job
from bseq.core.rules import RULES
from bseq.core.schedule import Schedule, Slot, Teardown
from bseq.core.task import Task
from bseq.modelling.costs import Costs, in_steps, unit_of
from bseq.timing.instance import Instance, Line, Pair, Shift, WholeJob, mirrored
from bseq.timing.plan import Plan


class Scaled:
    """The instance of a task, with the names and units that lead back to the problem.

    `coarse` takes the largest units that lose nothing; otherwise whole numbers stay as written.
    `dates` are further times that the grid and the horizon must hold.
    """

    def __init__(self, task: Task, coarse: bool = False, dates: Sequence[Number] = ()) -> None:
        self.task, self.problem, self.coarse = task, task.problem, coarse
        self.jobs = [job for chain in self.problem.chains.values() for job in chain]
        self.class_names = list(self.problem.chains)
        self.time_unit = self._time_unit({*self.problem.possible_setups.times.values, *dates})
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
            times.update(rule.dates(self.problem), rule.other_times(self.problem))
        if self.coarse and not self.task.needs_fine_grid:
            return common_unit(times)
        return unit_of({*times, self.problem.precision or 0}, coarse=False)

    def _instance(self, end: Number) -> Instance:
        problem, steps, horizon = self.problem, self.steps, self.steps(end)
        setups = problem.possible_setups
        edges = [steps(time) for stop in windows_by(problem.downtime, end) for time in stop]
        if edges and edges[-1] > horizon:
            *edges, horizon, _ = edges
        shifts = list(map(Shift, [0, *edges[1::2]], [*edges[::2], horizon]))
        pauses, states = may_pause(problem), {name: i for i, name in enumerate(self.class_names, 1)}

        def whole(job: Job) -> WholeJob:
            arrival = steps(self._arrival(job))
            return WholeJob(
                state=states[job.job_class],
                release=max(0, arrival),
                deadline=horizon if job.deadline is None else min(horizon, steps(job.deadline)),
                due=horizon if job.due is None else steps(job.due),
                target=steps(job.target or 0),
                arrival=arrival,
                optional=job.optional,
                pausable=len(shifts) > 1 and pauses(job),
            )

        return Instance(
            horizon=horizon,
            jobs=list(map(whole, self.jobs)),
            lines=[Line(0, len(shifts) - 1)],
            shifts=shifts,
            duration=[in_steps([job.time for job in self.jobs], self.time_unit)],
            setup_time=[setups.times.replaced(in_steps(setups.times.values, self.time_unit))],
            forbidden=[[list(map(int, row)) for row in setups.ban.values]],
            precedences=[
                Pair(self.index_of[rule.before], self.index_of[rule.after])
                for rule in problem.precedences
            ],
            ordered="free_order" not in self.task.features,
        )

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

    def schedule(self, plan: Plan) -> Schedule:
        [(runs, last)], time = plan, self.time
        slots, state, teardown = [], START, None
        for run in runs:
            job = self.jobs[run.job]
            setup, begins = self.problem.setup(state, job.job_class), time(run.setup.start)
            # The instance gives a forbidden setup no time, but the schedule shows what is written.
            pause = 0 if setup.forbidden else time(run.setup.end - run.setup.start) - setup.time
            begins -= setup.time if setup.forbidden else 0
            work = time(run.work.start), time(run.work.end)
            slots.append(
                Slot(job.name, job.job_class, begins, setup.time, setup.cost, *work, pause)
            )
            state = job.job_class
        if runs and ((setup := self.problem.setup(state, END)).time or setup.cost):
            pause = max(0, time(last.end - last.start) - setup.time)
            teardown = Teardown(time(last.start), setup.time, setup.cost, pause)
        running = {slot.job for slot in slots}
        left = (job.name for job in self.problem.jobs if job.optional and job.name not in running)
        return Schedule(tuple(slots), tuple(left), teardown)

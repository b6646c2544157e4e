"""A task in whole numbers, as solvers need it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import floor

from bseq.core.downtime import windows_by
from bseq.core.errors import Location
from bseq.core.features import features_of, possible_setups
from bseq.core.horizon import horizon_of
from bseq.core.numbers import Number, common_unit, simplest
from bseq.core.objective import TERMS, WeightedSum
from bseq.core.problem import END, START, Job
from bseq.core.shifts import Shifts
from bseq.core.task import DATE_CAPS, Task

Matrix = list[list[int]]
# Up to here a dynamic program can add a few costs in 32 bits. Floats hold whole numbers to 2**53.
LARGEST_NARROW_COST = 2**29


@dataclass(frozen=True)
class WholeSum:
    """Whole weights on whole terms. One step is worth `unit`; no schedule passes `ceiling`."""

    weights: Mapping[str, int]
    unit: Fraction
    ceiling: int
    most: int = 0


def _steps(values: Iterable[Number], unit: Fraction) -> list[int]:
    top, bottom = unit.numerator, unit.denominator
    return [value.numerator * bottom // (value.denominator * top) for value in values]


class Scaled:
    """Jobs count from 0, class by class and in class order. Class 0 is the start and the end.

    `coarse` takes the largest units that lose nothing; otherwise whole numbers stay as written.
    `dates` are further times that the grid and the horizon must hold.
    """

    def __init__(self, task: Task, coarse: bool = False, dates: Sequence[Number] = ()) -> None:
        self.task = task
        self.problem = problem = task.problem
        self.coarse = coarse
        self.jobs = jobs = [job for chain in problem.chains.values() for job in chain]
        self.class_names = list(problem.chains)
        self._number = {START: 0, END: 0, **{n: i for i, n in enumerate(problem.chains, 1)}}
        self._setups = list(possible_setups(problem))
        self.job_class = [self._number[job.job_class] for job in jobs]

        horizon = horizon_of(problem, max(dates, default=0))
        stops = windows_by(problem.downtime, horizon)
        self.time_unit = self._time_unit([*dates, *(time for stop in stops for time in stop)])
        self.horizon = self.steps(horizon)
        whole_stops = [(self.steps(start), self.steps(end)) for start, end in stops]
        if whole_stops and whole_stops[-1][1] > self.horizon:
            self.horizon = whole_stops.pop()[0]
        self.shifts = Shifts.between(whole_stops, self.horizon)

        def times(values: Iterable[Number | None], missing: Number) -> list[int]:
            return _steps((missing if v is None else v for v in values), self.time_unit)

        end = self.horizon * self.time_unit
        self.duration = times((job.time for job in jobs), 0)
        # Flow time counts from a job's arrival, which is its release even before time 0.
        self.arrival = times(map(self._arrival, jobs), 0)
        self.release = [max(0, arrival) for arrival in self.arrival]
        self.deadline = [min(d, self.horizon) for d in times((j.deadline for j in jobs), end)]
        self.due = times((job.due for job in jobs), end)
        self.target = times((job.target for job in jobs), 0)
        self.optional = [job.optional for job in jobs]
        self.pausable = [job.pausable and job.time > 0 and bool(whole_stops) for job in jobs]

        self.units: dict[str, Fraction] = dict.fromkeys(TERMS, self.time_unit)
        self.units["setups"] = self.units["late_jobs"] = Fraction(1)
        early = [0 if job.target is None else job.earliness for job in jobs]
        self.earliness_rate = self._amounts("earliness", early, self.time_unit)
        late = [0 if job.due is None else job.tardiness for job in jobs]
        self.tardiness_rate = self._amounts("tardiness", late, self.time_unit)
        self.penalty = self._amounts("rejection", [job.penalty or 0 for job in jobs])
        setups = [setup for _, _, setup in self._setups]
        self.setup_time = self._matrix(times((0 if s.forbidden else s.time for s in setups), 0))
        costs = [0 if setup.forbidden else setup.cost for setup in setups]
        self.setup_cost = self._matrix(self._amounts("setup_cost", costs))
        self.forbidden = self._matrix([int(setup.forbidden) for setup in setups])

    def _arrival(self, job: Job) -> Number:
        may_count = "flow_time" in self.task.terms or not self.coarse
        return job.release if may_count else max(0, job.release)

    def _unit(self, values: Iterable[Number], coarse: bool) -> Fraction:
        unit = common_unit(values)
        return unit if coarse else Fraction(1, unit.denominator)

    def _time_unit(self, times: list[Number]) -> Fraction:
        for job in self.jobs:
            times += (job.time, self._arrival(job), job.due or 0, job.deadline or 0)
        times += (setup.time for _, _, setup in self._setups if not setup.forbidden)
        for rule in self.problem.downtime:
            times += (rule.start, rule.end, rule.every or 0)
        for cap in self.problem.caps:
            if cap.amount.terms in DATE_CAPS:
                times.append(Fraction(cap.most) / dict(cap.amount.weights)[cap.amount.terms[0]])
        if self.coarse and not (self.task.between_steps or self.task.limits_both_ways):
            return self._unit(times, coarse=True)
        return self._unit([*times, self.problem.precision or 0], coarse=False)

    def _amounts(self, term: str, values: list[Number], per: Fraction = Fraction(1)) -> list[int]:
        unit = self._unit(values, self.coarse)
        self.units[term] = unit * per
        return _steps(values, unit)

    def _matrix(self, values: list[int]) -> Matrix:
        size = len(self.class_names) + 1
        matrix = [[0] * size for _ in range(size)]
        for (before, after, _), value in zip(self._setups, values, strict=True):
            matrix[self._number[before]][self._number[after]] = value
        return matrix

    def steps(self, time: Number) -> int:
        return _steps([time], self.time_unit)[0]

    def time(self, steps: int) -> Number:
        if self.time_unit.denominator == 1:
            return steps * self.time_unit.numerator
        return simplest(steps * self.time_unit)

    @cached_property
    def features(self) -> Mapping[str, Location | None]:
        return features_of(self.problem)

    @cached_property
    def index_of(self) -> Mapping[str, int]:
        return {job.name: index for index, job in enumerate(self.jobs)}

    @cached_property
    def members(self) -> list[range]:
        """The jobs of each class; class 0 has none."""
        ranges = [range(0)]
        for chain in self.problem.chains.values():
            ranges.append(range(ranges[-1].stop, ranges[-1].stop + len(chain)))
        return ranges

    @cached_property
    def precedences(self) -> list[tuple[int, int]]:
        index = self.index_of
        return [(index[rule.before], index[rule.after]) for rule in self.problem.precedences]

    @cached_property
    def class_change(self) -> Matrix:
        classes = range(len(self.members))
        return [[int(0 != a != b != 0) for b in classes] for a in classes]

    @cached_property
    def ceilings(self) -> Mapping[str, int]:
        """The most that each term can be."""
        lateness = [max(0, d - due) for d, due in zip(self.deadline, self.due, strict=True)]
        earliness = [max(0, t - r) for t, r in zip(self.target, self.release, strict=True)]

        def setup_total(matrix: Matrix) -> int:
            into = [max(column) for column in zip(*matrix, strict=True)]
            return sum(into[job_class] for job_class in (0, *self.job_class))

        return {
            "setup_cost": setup_total(self.setup_cost),
            "earliness": sum(map(int.__mul__, self.earliness_rate, earliness)),
            "setup_time": setup_total(self.setup_time),
            "setups": len(self.jobs),
            "makespan": self.horizon,
            "tardiness": sum(map(int.__mul__, self.tardiness_rate, lateness)),
            "late_jobs": len(self.jobs),
            "max_lateness": max(lateness, default=0),
            "flow_time": sum(self.deadline) + sum(self.release) - sum(self.arrival),
            "rejection": sum(self.penalty),
        }

    def whole_sum(self, amount: WeightedSum, most: Number = 0) -> WholeSum:
        live = self.task.terms
        worth = {t: weight * self.units[t] for t, weight in amount.weights if weight and t in live}
        unit = common_unit(worth.values())
        weights = dict(zip(worth, _steps(worth.values(), unit), strict=True))
        ceiling = sum(weight * self.ceilings[term] for term, weight in weights.items())
        return WholeSum(weights, unit, ceiling, max(-1, min(ceiling, floor(most / unit))))

    @cached_property
    def goal(self) -> WholeSum:
        return self.whole_sum(self.task.goal or WeightedSum(()))

    @cached_property
    def caps(self) -> list[WholeSum]:
        return [self.whole_sum(cap.amount, cap.most) for cap in self.task.caps]

    @cached_property
    def longest_time(self) -> int:
        """The largest time that a model's arithmetic meets."""
        dates = max(abs(date) for date in (self.horizon, *self.arrival, *self.due, *self.target))
        return dates + max(self.duration, default=0) + max(max(row) for row in self.setup_time)

    @cached_property
    def largest_cost(self) -> int:
        """The largest cost that a model's arithmetic meets."""
        rates = {"earliness": self.earliness_rate, "tardiness": self.tardiness_rate}
        most = {
            term: max(1, self.ceilings[term], sum(rates.get(term, ())) * self.longest_time)
            for term in self.task.terms
        }
        sums = (self.goal, *self.caps)
        return max(sum(weight * most[term] for term, weight in s.weights.items()) for s in sums)

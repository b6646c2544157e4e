"""The terms, the goal and the caps of a task in whole numbers."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import floor
from operator import add

from bseq.core.features import first_class
from bseq.core.numbers import Number, common_unit
from bseq.core.objective import MOVED, TERMS, WeightedSum
from bseq.core.problem import Job, Problem
from bseq.core.task import Task
from bseq.timing.instance import NOT_PLANNED, Instance, Matrix, Rates, Weights

# Up to here a dynamic program can add a few costs in 32 bits. Floats hold whole numbers to 2**53.
LARGEST_NARROW_COST = 2**29


@dataclass(frozen=True)
class WholeSum:
    """Whole weights on whole terms. One step is worth `unit`; no schedule passes `ceiling`."""

    weights: Mapping[str, int]
    unit: Fraction
    ceiling: int
    most: int = 0


def unit_of(values: Collection[Number], coarse: bool) -> Fraction:
    unit = common_unit(values)
    return unit if coarse else Fraction(1, unit.denominator)


def in_steps(values: Iterable[Number], unit: Fraction) -> list[int]:
    top, bottom = unit.numerator, unit.denominator
    if top == bottom:
        return list(map(int, values))
    return [value.numerator * bottom // (value.denominator * top) for value in values]


def for_each_line(problem: Problem, table: Callable[[Problem], Matrix]) -> list[Matrix]:
    """A table made from the setups. Lines that share those share it."""
    distinct = {id(seen.setups): seen for seen in problem.by_line}
    tables = {key: table(seen) for key, seen in distinct.items()}
    return [tables[id(seen.setups)] for seen in problem.by_line]


class Costs:
    """Each term counts steps of its own unit. `timed` is the instance before it has any costs."""

    def __init__(
        self,
        task: Task,
        jobs: list[Job],
        timed: Instance,
        time_unit: Fraction,
        coarse: bool,
    ) -> None:
        self.task, self._timed, self._coarse = task, timed, coarse
        self.units: dict[str, Fraction] = dict.fromkeys(TERMS, time_unit)
        self.units["setups"] = self.units["late_jobs"] = self.units[MOVED] = Fraction(1)
        early = [0 if job.target is None else job.earliness for job in jobs]
        self.earliness_rate = self._amounts("earliness", early, time_unit)
        late = [0 if job.due is None else job.tardiness for job in jobs]
        self.tardiness_rate = self._amounts("tardiness", late, time_unit)
        self.penalty = self._amounts("rejection", [job.penalty or 0 for job in jobs])
        by_line = task.problem.by_line
        cleans = [seen.clean.cost if seen.clean else 0 for seen in by_line]
        costs = {cost for seen in by_line for cost in seen.possible_setups.costs.values}
        self.clean_cost = self._amounts("setup_cost", [*cleans, *costs])[: len(cleans)]
        self.setup_cost = for_each_line(task.problem, self._setup_costs)
        self.clean_time = [line.clean_time for line in timed.lines]
        self.goal = self.whole_sum(task.goal or WeightedSum(()))
        self.caps = [self.whole_sum(cap.amount, cap.most) for cap in task.caps]

    def _amounts(self, term: str, values: list[Number], per: Fraction = Fraction(1)) -> list[int]:
        unit = unit_of(values, self._coarse)
        self.units[term] = unit * per
        return in_steps(values, unit)

    def _setup_costs(self, seen: Problem) -> Matrix:
        costs = seen.possible_setups.costs
        return costs.replaced(in_steps(costs.values, self.units["setup_cost"]))

    @cached_property
    def class_change(self) -> list[Matrix]:
        """By line: 1 where a setup counts in the term `setups`."""
        classes = self.task.problem.chains

        def changes(before: str | None) -> list[int]:
            return [0, *(int(before not in (None, after)) for after in classes), 0]

        others = list(map(changes, [*classes, None]))
        return [[changes(first_class(seen)), *others] for seen in self.task.problem.by_line]

    @cached_property
    def ceilings(self) -> Mapping[str, int]:
        """The most that each term can be."""
        jobs = self._timed.jobs
        lateness = [max(0, job.deadline - job.due) for job in jobs]
        earliness = [max(0, job.target - job.release) for job in jobs]

        planned = sum(job.was_on != NOT_PLANNED for job in jobs)

        def setup_total(matrices: Sequence[Matrix], cleans: Iterable[int]) -> int:
            columns = zip(*(row for rows in matrices for row in rows), strict=True)
            into: list[int] = list(map(max, columns))
            setups = sum(into[job.state] for job in jobs) + into[-1] * len(matrices)
            return setups + len(jobs) * max(cleans)

        return {
            "setup_cost": setup_total(self.setup_cost, self.clean_cost),
            "earliness": sum(map(int.__mul__, self.earliness_rate, earliness)),
            "setup_time": setup_total(self._timed.setup_time, self.clean_time),
            "setups": len(jobs),
            "makespan": max(self._timed.horizon, self._timed.least_finish),
            "tardiness": sum(map(int.__mul__, self.tardiness_rate, lateness)),
            "late_jobs": len(jobs),
            "max_lateness": max([self._timed.least_lateness, *lateness]),
            "flow_time": sum(job.deadline + job.release - job.arrival for job in jobs),
            "rejection": sum(self.penalty),
            **({MOVED: planned} if planned else {}),
        }

    def whole_sum(self, amount: WeightedSum, most: Number = 0) -> WholeSum:
        live = self.task.terms
        worth = {t: weight * self.units[t] for t, weight in amount.weights if weight and t in live}
        unit = common_unit(worth.values())
        weights = dict(zip(worth, in_steps(worth.values(), unit), strict=True))
        ceiling = sum(weight * self.ceilings[term] for term, weight in weights.items())
        return WholeSum(weights, unit, ceiling, max(-1, min(ceiling, floor(most / unit))))

    def charged(self) -> Instance:
        """The instance, with each sum spread over what a sequence does."""
        sums, lines = [self.goal, *self.caps], range(len(self._timed.lines))
        return self._timed._replace(
            weights=list(map(_weights, sums)),
            rates=list(map(self._rates, sums)),
            changeover=[[self._changeover(one, line) for line in lines] for one in sums],
            clean_charge=[[self._clean_charge(one, line) for line in lines] for one in sums],
        )

    def _rates(self, one: WholeSum) -> list[Rates]:
        late, early, drop = (one.weights.get(t, 0) for t in ("tardiness", "earliness", "rejection"))
        amounts = zip(self.tardiness_rate, self.earliness_rate, self.penalty, strict=True)
        return [Rates(late * a, early * b, drop * c) for a, b, c in amounts]

    def _clean_charge(self, one: WholeSum, line: int) -> int:
        by_cost, by_time = (one.weights.get(term, 0) for term in ("setup_cost", "setup_time"))
        return by_cost * self.clean_cost[line] + by_time * self.clean_time[line]

    def _changeover(self, one: WholeSum, line: int) -> Matrix:
        setup_time = self._timed.setup_time[line]
        total = [[0] * len(setup_time) for _ in setup_time]
        for term in one.weights.keys() & {"setup_cost", "setup_time", "setups"}:
            amounts = {"setup_cost": self.setup_cost[line], "setup_time": setup_time}
            weight, matrix = one.weights[term], amounts.get(term) or self.class_change[line]
            rows = (map(weight.__mul__, row) for row in matrix) if weight > 1 else matrix
            total = [list(map(add, *both)) for both in zip(total, rows, strict=True)]
        return total

    @cached_property
    def longest_time(self) -> int:
        """The largest time that a model's arithmetic meets."""
        timed = self._timed
        dates = (abs(date) for job in timed.jobs for date in (job.arrival, job.due, job.target))
        longest_job = max(max(lengths, default=0) for lengths in timed.duration)
        longest_setup = max(max(row) for matrix in timed.setup_time for row in matrix)
        return (
            max([timed.horizon, timed.least_finish, timed.least_lateness, *dates])
            + longest_job
            + longest_setup
            + max(self.clean_time)
        )

    @cached_property
    def largest(self) -> int:
        """The largest cost that a model's arithmetic meets."""
        rates = {"earliness": self.earliness_rate, "tardiness": self.tardiness_rate}
        most = {
            term: max(1, self.ceilings[term], sum(rates.get(term, ())) * self.longest_time)
            for term in self.task.terms
        }
        sums = (self.goal, *self.caps)
        return max(sum(weight * most[term] for term, weight in s.weights.items()) for s in sums)


def _weights(one: WholeSum) -> Weights:
    terms = ("late_jobs", "flow_time", "makespan", "max_lateness", MOVED)
    late, flow, makespan, max_lateness, moved = (one.weights.get(term, 0) for term in terms)
    return Weights(late, flow, makespan, max_lateness, one.most, one.ceiling, moved)

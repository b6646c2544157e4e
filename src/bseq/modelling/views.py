"""An instance of one line as templates see it, under the names `data` and `line`.

There, tables are columns, and state 0 is both the start and the end.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any

from bseq.modelling.scaling import Scaled
from bseq.timing.instance import Instance, chains_of

Matrix = list[list[int]]


@dataclass(frozen=True)
class Shifts:
    opens: list[int]
    closes: list[int]

    def downtime_before(self) -> list[int]:
        """How long the line has stood still when each shift opens."""
        stops = pairwise(zip(self.opens, self.closes, strict=True))
        return [0, *accumulate(after[0] - before[1] for before, after in stops)]


@dataclass(frozen=True)
class Charges:
    """A weighted sum, spread over what a sequence does."""

    changeover: Matrix
    # Per step past `due`; per step before `target`; for turning a job down.
    delay: list[int]
    early: list[int]
    rejection: list[int]
    # Once for passing `due`; per step since `arrival`.
    late: int
    flow: int
    makespan: int
    max_lateness: int
    most: int
    ceiling: int
    moved: int


@dataclass(frozen=True)
class OneWay:
    """The jobs in one direction of time, each placed as soon as it can be. Templates say `line`."""

    backward: bool
    horizon: int
    job_class: list[int]
    # Each class's jobs in the order that they are placed; class 0 has none.
    chains: list[list[int]]
    ordered: bool
    duration: list[int]
    # When a job may start. That is its `arrival`, unless it is fixed later.
    ready: list[int]
    arrival: list[int]
    limit: list[int]
    due: list[int]
    target: list[int]
    optional: list[bool]
    pausable: list[bool]
    # Where the earlier plan had it, as `WholeJob` says.
    was_on: list[int]
    was_after: list[int]
    setup: Matrix
    forbidden: Matrix
    precedences: list[tuple[int, int]]
    shifts: Shifts
    goal: Charges
    caps: list[Charges]


def with_one_edge(matrix: Sequence[Sequence[int]]) -> Matrix:
    return [[row[-1], *row[1:-1]] for row in matrix[:-1]]


def _column(records: Sequence[Any], field: str) -> list[Any]:
    return [getattr(record, field) for record in records]


def one_way(instance: Instance) -> OneWay:
    jobs = instance.jobs
    goal, *caps = (
        Charges(
            with_one_edge(changeover),
            _column(rates, "delay"),
            _column(rates, "early"),
            _column(rates, "rejection"),
            **weights._asdict(),
        )
        for [changeover], rates, weights in zip(
            instance.changeover, instance.rates, instance.weights, strict=True
        )
    )
    return OneWay(
        backward=instance.backward,
        horizon=instance.horizon,
        job_class=_column(jobs, "state"),
        chains=chains_of(instance),
        ordered=instance.ordered,
        duration=list(instance.duration[0]),
        ready=[job.release or job.arrival for job in jobs],
        arrival=_column(jobs, "arrival"),
        limit=_column(jobs, "deadline"),
        **{field: _column(jobs, field) for field in ("due", "target", "optional", "pausable")},
        **{field: _column(jobs, field) for field in ("was_on", "was_after")},
        setup=with_one_edge(instance.setup_time[0]),
        forbidden=with_one_edge(instance.forbidden[0]),
        precedences=[(first, second) for first, second in instance.precedences],
        shifts=Shifts(_column(instance.shifts, "opens"), _column(instance.shifts, "closes")),
        goal=goal,
        caps=caps,
    )


def data_view(scaled: Scaled) -> dict[str, Any]:
    instance, costs = scaled.instance, scaled.costs
    columns = ("release", "arrival", "deadline", "due", "target", "optional", "pausable", "fixed")
    amounts = ("earliness_rate", "tardiness_rate", "penalty", "ceilings", "caps")
    return {
        "horizon": instance.horizon,
        "least_finish": instance.least_finish,
        "least_lateness": instance.least_lateness,
        "job_class": _column(instance.jobs, "state"),
        "duration": instance.duration[0],
        **{field: _column(instance.jobs, field) for field in columns},
        **{name: getattr(costs, name) for name in amounts},
        "setup_time": with_one_edge(instance.setup_time[0]),
        "setup_cost": with_one_edge(costs.setup_cost[0]),
        "class_change": with_one_edge(costs.class_change[0]),
        "forbidden": with_one_edge(instance.forbidden[0]),
        "shifts": Shifts(_column(instance.shifts, "opens"), _column(instance.shifts, "closes")),
        "precedences": [(first, second) for first, second in instance.precedences],
    }

"""A task as a line of jobs, each placed as soon as it can be.

Backward, the line runs from the horizon to time 0. Deadlines become ready times and earliness
becomes delay, so one dynamic program and one search serve both directions.
"""

from dataclasses import dataclass

from bseq.core.shifts import Shifts
from bseq.modelling.scaling import Matrix, Scaled, WholeSum


@dataclass(frozen=True)
class Charges:
    """A weighted sum, spread over what a sequence does."""

    changeover: Matrix
    # Per step past `due`; once for passing it; per step since `ready`; per step before `target`.
    delay: list[int]
    late: int
    flow: int
    early: list[int]
    rejection: list[int]
    makespan: int
    max_lateness: int
    most: int
    ceiling: int


@dataclass(frozen=True)
class Line:
    """Jobs and classes are numbered as in `Scaled`. Backward, delay counts to a job's start."""

    backward: bool
    horizon: int
    job_class: list[int]
    # Each class's jobs in the order that the line takes them; class 0 has none.
    chains: list[list[int]]
    ordered: bool
    duration: list[int]
    ready: list[int]
    limit: list[int]
    due: list[int]
    target: list[int]
    optional: list[bool]
    pausable: list[bool]
    setup: Matrix
    forbidden: Matrix
    precedences: list[tuple[int, int]]
    shifts: Shifts[int]
    goal: Charges
    caps: list[Charges]

    def in_machine_order(self, order: list[int]) -> list[int]:
        return order[::-1] if self.backward else order


def line_of(scaled: Scaled, backward: bool) -> Line:
    horizon = scaled.horizon

    def turned(matrix: Matrix) -> Matrix:
        return [list(column) for column in zip(*matrix, strict=True)] if backward else matrix

    def mirrored(times: list[int]) -> list[int]:
        return [horizon - time for time in times]

    def charges(amount: WholeSum) -> Charges:
        def weight(term: str) -> int:
            return amount.weights.get(term, 0)

        cost, time, change = weight("setup_cost"), weight("setup_time"), weight("setups")
        rows = zip(scaled.setup_cost, scaled.setup_time, scaled.class_change, strict=True)
        matrix = [
            [cost * c + time * t + change * n for c, t, n in zip(*row, strict=True)] for row in rows
        ]
        early = [weight("earliness") * rate for rate in scaled.earliness_rate]
        tardy = [weight("tardiness") * rate for rate in scaled.tardiness_rate]
        return Charges(
            changeover=turned(matrix),
            delay=early if backward else tardy,
            late=weight("late_jobs"),
            flow=weight("flow_time"),
            early=tardy if backward else early,
            rejection=[weight("rejection") * penalty for penalty in scaled.penalty],
            makespan=weight("makespan"),
            max_lateness=weight("max_lateness"),
            most=amount.most,
            ceiling=amount.ceiling,
        )

    step = -1 if backward else 1
    return Line(
        backward=backward,
        horizon=horizon,
        job_class=scaled.job_class,
        chains=[list(members[::step]) for members in scaled.members],
        ordered=not scaled.problem.free_order or all(len(m) < 2 for m in scaled.members),
        duration=scaled.duration,
        ready=mirrored(scaled.deadline) if backward else scaled.arrival,
        limit=mirrored(scaled.release) if backward else scaled.deadline,
        due=mirrored(scaled.target) if backward else scaled.due,
        target=scaled.target,
        optional=scaled.optional,
        pausable=scaled.pausable,
        setup=turned(scaled.setup_time),
        forbidden=turned(scaled.forbidden),
        precedences=[(b, a) if backward else (a, b) for a, b in scaled.precedences],
        shifts=scaled.shifts.mirrored(horizon) if backward else scaled.shifts,
        goal=charges(scaled.goal),
        caps=[charges(cap) for cap in scaled.caps],
    )

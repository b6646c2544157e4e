"""What has really happened to the jobs, as `started` and `finished` tell it."""

from dataclasses import dataclass, field

from bseq.core.errors import Fault, Location
from bseq.core.numbers import Number


@dataclass(frozen=True)
class Actual:
    """An order's first start and last end. Its `jobs` are itself, or else its lots."""

    jobs: tuple[str, ...]
    started: Number | None = None
    finished: Number | None = None
    origin: Location | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class Actuals:
    """`faults` are of columns that nobody asked for: they stop a replan, and nothing else."""

    records: tuple[Actual, ...] = ()
    faults: tuple[Fault, ...] = ()

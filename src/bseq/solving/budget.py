"""What a solve may use, and whom it tells."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from math import inf, isnan
from threading import Event
from time import monotonic

from bseq.core.errors import InputError
from bseq.core.result import Progress
from bseq.core.schedule import Schedule
from bseq.modelling.catalogue import Model

DEFAULT_SECONDS = 60.0
DEFAULT_MEMORY_MIB = 4096


def _ignore(_: object) -> None:
    pass


@dataclass(frozen=True)
class Choices:
    """Without `shortcuts`, only the solver may answer.

    `start_from` is an order of jobs, and `start_lines` has the line of each that is known to have
    one. With a crew or cleans an order does not fix the times, so a `start_schedule` is tried too.
    """

    backend: str = "auto"
    model: Model | None = None
    options: Mapping[str, object] = field(default_factory=dict)
    start_from: tuple[str, ...] | None = None
    shortcuts: bool = True
    start_lines: Mapping[str, str] = field(default_factory=dict)
    start_schedule: Schedule | None = None
    # In a replan that is not proven, moving every job must gain this share of the cost.
    trifle: float = 0.0

    def starting_from(self, schedule: Schedule | None) -> "Choices":
        slots = schedule.slots if schedule else ()
        return replace(
            self,
            start_from=schedule.order if schedule else None,
            start_lines={slot.job: slot.line for slot in slots if slot.line is not None},
            start_schedule=schedule,
        )


@dataclass(frozen=True)
class Budget:
    """Setting `stop` interrupts the solve. `say` gets what users must see, `log` the reasons."""

    began: float = field(default_factory=monotonic)
    deadline: float = inf
    # If set, each method stops after so much counted work and heeds no clock. One unit is about a
    # second of one core.
    work: float | None = None
    threads: int | None = None
    seed: int = 0
    memory_mib: int = DEFAULT_MEMORY_MIB
    stop: Event = field(default_factory=Event)
    progress: Callable[[Progress], None] = _ignore
    say: Callable[[str], None] = _ignore
    log: Callable[[str], None] = _ignore

    def __post_init__(self) -> None:
        if self.threads is not None and not 1 <= self.threads <= 1024:
            raise InputError(f"cannot use {self.threads} threads", "give 1 to 1024")
        if self.work is not None and not 0 < self.work < 1e9:
            raise InputError(
                f"the work limit cannot be {self.work:g}", "give about the seconds to spend"
            )
        if not 0 <= self.seed < 2**31:
            raise InputError(f"cannot use the seed {self.seed}", f"give 0 to {2**31 - 1}")

    def limited_to(self, seconds: float | None) -> "Budget":
        """Counted from `began`. None and 0 set no limit."""
        if seconds is not None and (seconds < 0 or isnan(seconds)):
            raise InputError(f"the time limit cannot be {seconds:g}", "give seconds, or 0 for none")
        return replace(self, deadline=self.began + seconds if seconds and seconds < 1e9 else inf)

    def share(self, share: float) -> "Budget":
        """A share of the time that is left, or of the work. That must not hang on the clock."""
        if self.work is not None:
            return replace(self, work=share * self.work)
        return replace(self, deadline=monotonic() + share * self.left)

    def part(self, share: float) -> "Budget":
        """The same, with progress kept quiet."""
        return replace(self.share(share), progress=_ignore)

    def within(self, seconds: float) -> "Budget":
        """At most so long from now, for a look on the side that tells nobody."""
        quiet = replace(self, progress=_ignore, say=_ignore, log=_ignore)
        if self.work is not None:
            return replace(quiet, work=seconds)
        return replace(quiet, deadline=min(self.deadline, monotonic() + seconds))

    @property
    def left(self) -> float:
        return max(0.0, self.deadline - monotonic())

    @property
    def seconds(self) -> float | None:
        return None if self.deadline == inf else self.left

    @property
    def elapsed(self) -> float:
        return monotonic() - self.began

    @property
    def spent(self) -> bool:
        return self.stop.is_set() or not self.left

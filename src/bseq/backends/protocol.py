"""What passes between bseq and a solver, which runs in a process of its own.

Jobs count from 0, and times and costs are scaled. Solver processes import this file, so it
imports nothing heavy.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from bseq.timing.plan import Placing


class Found(NamedTuple):
    """Jobs in the order that the model placed them, each with its end if the model gives one.

    A plant's has a `placing`. Its order may mix the lines, but has each line's jobs in their turn.
    """

    order: list[int]
    ends: list[int] | None = None
    cost: int | None = None
    placing: Placing | None = None


class Bound(NamedTuple):
    """No schedule costs less."""

    cost: int


class Exhausted(NamedTuple):
    """The search is complete: no schedule costs less, or with None, no schedule is left."""

    cost: int | None


class Timed(NamedTuple):
    compile_seconds: float | None
    solve_seconds: float | None


class Notice(NamedTuple):
    text: str


class Warned(NamedTuple):
    """A doubt about the model's text. `places` are its lines and columns, the innermost first.

    Without any, it is about the whole run. An `aside` needs no mending.
    """

    message: str
    places: Sequence[tuple[int, int]] = ()
    remedy: str = ""
    aside: bool = False


class Returned(NamedTuple):
    value: object


class Failed(NamedTuple):
    """`blame` is "model", at a line of its text if known, or "input", "solver" or "memory"."""

    blame: str
    message: str
    remedy: str = ""
    line: int = 0
    column: int = 1


class Ended(NamedTuple):
    """The call is over, or its process is gone. From bseq: what follows is the next call's."""


Event = Found | Bound | Exhausted | Timed | Notice | Warned | Returned | Failed | Ended


class FailureError(Exception):
    """Raised in a solver's process, to report a `Failed`."""


class Link(Protocol):
    """A solver's line to bseq. `best` is the cheapest schedule known anywhere, if it is shared."""

    best: Found | None

    def send(self, event: Event) -> None: ...


class Request(NamedTuple):
    """`order` names the model's array that gives the sequence.

    `listing` asks for every solution of a model without an objective, or else, where the backend
    can, for every sequence, cheapest first.
    """

    text: str
    order: str = "position"
    optimising: bool = True
    listing: bool = False
    seconds: float | None = None
    threads: int | None = None
    seed: int = 0
    chains: Sequence[Sequence[int]] = ()
    work: float | None = None
    # Whether the model gives each job its end.
    timed: bool = True
    # Only of a built-in model is it known that its numbers fit the solver.
    built_in: bool = True

    @property
    def jobs(self) -> int:
        return sum(map(len, self.chains))


Run = Callable[[Request, Link], None]

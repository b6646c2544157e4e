"""What a plant has beyond one line: lines with statements of their own, a crew, and cleans."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from bseq.core.downtime import Downtime
from bseq.core.errors import Location
from bseq.core.numbers import Number
from bseq.core.setups import Pair, Setup


@dataclass(frozen=True)
class Statement:
    """What turns a rule on. `words` are its keywords, and `subject` a class that it names."""

    rule: str
    words: str
    subject: str | None = None
    origin: Location | None = field(default=None, compare=False, repr=False)
    # If it replaces the setups from the start: those that it replaced, by class.
    from_nothing: Mapping[str, Setup] | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class CleanRule:
    """Between cleans, a line runs jobs of at most `after` in all: in time, or else in number."""

    time: Number
    cost: Number
    after: Number
    counts_jobs: bool = False
    origin: Location | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class Crew:
    size: int
    downtime: tuple[Downtime, ...] = ()
    origin: Location | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class Line:
    """Its downtime adds to the general. Its setups, which are whole, and its clean replace it."""

    name: str
    setups: Mapping[Pair, Setup] | None = field(default=None, hash=False)
    downtime: tuple[Downtime, ...] = ()
    statements: tuple[Statement, ...] = ()
    clean: CleanRule | None = None
    origin: Location | None = field(default=None, compare=False, repr=False)

    @property
    def is_plain(self) -> bool:
        return self.setups is None and not (self.downtime or self.statements or self.clean)

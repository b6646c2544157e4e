"""What the user tells of a job or a class, for a template to read."""

from dataclasses import dataclass, field

from bseq.core.errors import Fault, Location
from bseq.core.numbers import Number


@dataclass(frozen=True, slots=True)
class Attribute:
    """A `value` that is a fault could not be read, which matters only if it is asked for."""

    name: str
    value: Number | str | Fault
    origin: Location | None = field(default=None, compare=False, repr=False)

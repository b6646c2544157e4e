"""What the user tells of a job or a class, for a template to read."""

import re
from dataclasses import dataclass, field
from typing import Literal

from bseq.core.errors import Fault, Location
from bseq.core.numbers import Number

Kind = Literal["number", "duration", "date", "text"]


@dataclass(frozen=True, slots=True)
class Attribute:
    """A duration or a date is in the problem's time.

    `doubt` says why a text is no number or time, or why a number is no time. It matters only to a
    template that asks.
    """

    name: str
    kind: Kind
    value: Number | str
    origin: Location | None = field(default=None, compare=False, repr=False)
    doubt: Fault | None = field(default=None, compare=False, repr=False)


def attribute_key(name: str) -> str:
    """The same for `coil_width` and "Coil width"."""
    return re.sub(r"[\W_]", "", name.casefold())


def without_brackets(label: str) -> str:
    return re.sub(r"[(\[（][^()\[\]（）]*[)\]）]", " ", label)

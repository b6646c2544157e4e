"""What a problem remembers of the tables that it was read from."""

from dataclasses import dataclass
from datetime import date, time, timedelta
from fractions import Fraction

from bseq.core.numbers import Number

Note = str | Number | date | time | timedelta
# A job's cells in the columns that bseq has no use for, by header. They travel to the outputs.
Notes = tuple[tuple[str, Note], ...]


class Percentage(Fraction):
    """A number that its sheet shows as a percentage: 1/4 for 25%."""


@dataclass(frozen=True)
class Column:
    """`read_as` says how, where there was a choice: "minutes", "day first"."""

    field: str
    header: str
    read_as: str = ""


@dataclass(frozen=True)
class TableReading:
    """`kind` is jobs, classes, setup time or setup cost. `remarks` tell what was left out."""

    kind: str
    file: str
    rows: int
    used: tuple[Column, ...] = ()
    unused: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()

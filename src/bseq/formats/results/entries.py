"""What reading and writing schedules agree on."""

from typing import NamedTuple

from bseq.core.errors import Location
from bseq.core.numbers import Number

RESULT_FORMAT = 1
# A table of ours puts this before a name that a spreadsheet would run as a formula.
FORMULA_SIGNS = ("=", "+", "-", "@", "'")


class Entry(NamedTuple):
    job: str
    origin: Location
    setup_start: Number | None = None
    start: Number | None = None
    end: Number | None = None

"""What reading and writing schedules agree on."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from bseq.core.errors import Location
from bseq.core.numbers import Number
from bseq.core.past import Gone

RESULT_FORMAT = 1
# A table of ours puts this before a name that a spreadsheet would run as a formula.
FORMULA_SIGNS = ("=", "+", "-", "@", "'")


class Entry(NamedTuple):
    """A job of a plan. Its `line` and `job_class` are as they were written.

    Only a replan reads `started` and `finished`, which say what really happened.
    """

    job: str
    origin: Location
    setup_start: Number | None = None
    start: Number | None = None
    end: Number | None = None
    line: str | None = None
    job_class: str | None = None
    started: Number | None = None
    finished: Number | None = None

    @property
    def times(self) -> tuple[Number | None, ...]:
        return self.setup_start, self.start, self.end

    @property
    def is_timed(self) -> bool:
        return self.start is not None or self.end is not None


class Chore(NamedTuple):
    """A clean or a teardown. It may name the `job` after it, or for a teardown the one before."""

    start: Number
    origin: Location
    line: str | None = None
    job: str | None = None


class GivenPlan(NamedTuple):
    """`cleans` are all that it has, or None where it does not speak of any."""

    entries: Sequence[Entry]
    cleans: Sequence[Chore] | None = None
    teardowns: Sequence[Chore] = ()
    rejected: tuple[str, ...] = ()
    gone: Sequence[Gone] = ()

    @property
    def times(self) -> list[Number]:
        of_jobs = (time for entry in self.entries for time in entry.times if time is not None)
        return [*of_jobs, *(chore.start for chore in (*(self.cleans or ()), *self.teardowns))]

    def with_times(self, change: Callable[[Number], Number]) -> "GivenPlan":
        def entry(one: Entry) -> Entry:
            setup, start, end = (None if time is None else change(time) for time in one.times)
            return one._replace(setup_start=setup, start=start, end=end)

        def chores(some: Sequence[Chore]) -> list[Chore]:
            return [one._replace(start=change(one.start)) for one in some]

        cleans = self.cleans and chores(self.cleans)
        entries = list(map(entry, self.entries))
        gone = [replace(one, end=change(one.end)) for one in self.gone]
        teardowns = chores(self.teardowns)
        return self._replace(entries=entries, cleans=cleans, teardowns=teardowns, gone=gone)

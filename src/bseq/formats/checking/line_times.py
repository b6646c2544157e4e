"""Which lines may take each order, and how long it runs on each.

Every `on` and every `x` bars lines. On the others, the first of these counts: the job's cell in a
table of times, its `time`, and its quantity at its own rate, its class's cell or its class's rate.
"""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cache, partial

from bseq.core.clock import Clock
from bseq.core.numbers import Number, simplest
from bseq.core.words import counted, quoted
from bseq.formats import values
from bseq.formats.checking.classes import CheckedClass
from bseq.formats.checking.line_names import LineNames
from bseq.formats.checking.line_tables import SUBJECTS, ByLine, amounts_by_line, read_rate
from bseq.formats.checking.orders import Work
from bseq.formats.draft import Draft, JobDraft
from bseq.formats.source import Findings, Word

BLANK_MEANS_BARRED = 'after the file\'s name add: columns forbidden = ""'


class LineTimes:
    """`by_rate` has the jobs whose time on some line has come from a rate."""

    def __init__(
        self, draft: Draft, classes: Mapping[str, CheckedClass], clock: Clock, findings: Findings
    ) -> None:
        self.findings, self.classes = findings, classes
        self.lines = lines = LineNames(draft.lines, findings)
        faults = len(findings.errors)
        jobs = dict.fromkeys(job.name.text for job in draft.jobs if isinstance(job, JobDraft))
        rates, times = ([t for t in draft.line_tables if t.kind.key == kind] for kind in SUBJECTS)
        read_time = partial(values.duration, clock=clock)
        self.rates = amounts_by_line(rates, classes, lines, read_rate, findings)
        self.times = amounts_by_line(times, jobs, lines, read_time, findings)
        # What a faulty table lacks is no fault of its own.
        self.tables_are_sound = len(findings.errors) == faults
        self.class_lines = {one.name.text: lines.allowed_by(one.on) for one in draft.classes}
        self.kinds = {table.kind.key for table in draft.line_tables}
        self.by_rate: set[str] = set()
        self._quotient = cache(lambda quantity, rate: simplest(Fraction(quantity, rate or 1)))
        self._told: set[tuple[int, int]] = set()
        self._unlisted: dict[tuple[int, int], tuple[ByLine, int]] = {}

    def of(self, job: JobDraft, work: Work) -> list[Number | None] | None:
        """None if nothing at all gives it a time. After a fault, 0 stands in."""
        allowed, owner = self.lines.allowed_by(job.on), self.classes.get(job.job_class.text)
        if owner is None or not self.lines.names or not self.tables_are_sound:
            return [0]
        rates, cells = self.rates.get(job.job_class.text), self.times.get(job.name.text)
        has_rate = work.rate is not None or owner.rate is not None or rates is not None
        if work.time is None and cells is None and (work.quantity is None or not has_rate):
            return [0] if self._tell_of_missing_row(job, work) else None
        allowed &= self.class_lines[job.job_class.text]
        allowed = allowed.difference(*(table.barred for table in (rates, cells) if table))
        times: list[Number | None] = [None] * len(self.lines.names)
        for line in sorted(allowed):
            times[line] = self._time_on(line, job, work, owner.rate, rates, cells)
        if any(time is not None for time in times):
            return times
        message = f"no line takes job {quoted(job.name.text)}"
        self.findings.error(job.name, message, "; ".join(self._bars(job, rates, cells)))
        return [0]

    def _time_on(
        self,
        line: int,
        job: JobDraft,
        work: Work,
        class_rate: Number | None,
        rates: ByLine | None,
        cells: ByLine | None,
    ) -> Number | None:
        if cells and cells.amounts[line] is not None:
            return cells.amounts[line]
        # A list of rates is also the list of a class's lines, unless it gives only exceptions.
        if rates and class_rate is None and self._is_left_out(rates, line, job):
            return None
        if work.time is not None:
            return work.time
        rate = work.rate
        if rate is None:
            rate = (rates and rates.amounts[line]) or class_rate
        if work.quantity is not None and rate is not None:
            self.by_rate.add(job.name.text)
            return self._quotient(work.quantity, rate)
        if cells and self._is_left_out(cells, line, job):
            return None
        self._tell_of_gap(cells or rates, line)
        return 0

    def _is_left_out(self, own: ByLine, line: int, job: JobDraft) -> bool:
        """Whether a list bars the line by lacking it. A job's own `on` says otherwise."""
        if not own.is_unlisted(line) or any(on.text == self.lines.names[line] for on in job.on):
            return False
        self._unlisted[id(own), line] = own, line
        return True

    def _tell_of_missing_row(self, job: JobDraft, work: Work) -> bool:
        """Whether there is a table that should have given the time."""
        if work.quantity is not None and "rate" in self.kinds:
            owner = quoted(job.job_class.text)
            message = f"job {quoted(job.name.text)} has a quantity, but class {owner} has no rate"
            self.findings.error(job.name, message, "add the class to the table of rates")
        elif "time" in self.kinds:
            message = f"job {quoted(job.name.text)} has no time"
            self.findings.error(job.name, message, "add it to the table of times")
        else:
            return False
        return True

    def warn_of_unlisted(self) -> None:
        """Once for each table."""
        by_table: dict[int, list[tuple[ByLine, int]]] = {}
        for own, line in self._unlisted.values():
            by_table.setdefault(id(own.table), []).append((own, line))
        for (own, line), *others in by_table.values():
            label = own.cell(line)
            message = (
                f"{_subject(label, own)} has no row for {self.lines.text([line])}, so it is taken"
                " that it cannot run there"
            )
            more = f", and so for {counted(len(others), 'other pair')}" if others else ""
            self.findings.warn(label, message + more, f"if that is right, {BLANK_MEANS_BARRED}")

    def _tell_of_gap(self, own: ByLine | None, line: int) -> None:
        assert own
        if (id(own), line) not in self._told:
            self._told.add((id(own), line))
            kind, subject = own.table.kind.key, _subject(own.rows[-1][0].before, own)
            remedy = "give one, or write x if it cannot run there"
            if own.table.from_file:
                remedy += f"; if every gap means that, {BLANK_MEANS_BARRED}"
            message = f"{subject} has no {kind} on {self.lines.text([line])}"
            self.findings.error(own.cell(line), message, remedy)

    def _bars(self, job: JobDraft, *tables: ByLine | None) -> Iterator[str]:
        every = range(len(self.lines.names))
        if job.on:
            yield f"it is only on {self.lines.text(self.lines.allowed_by(job.on))}"
        if len(own := self.class_lines[job.job_class.text]) < len(every):
            yield f"its class is only on {self.lines.text(own)}"
        for table in filter(None, tables):
            if barred := table.barred.union(filter(table.is_unlisted, every)):
                yield f"the table of {table.table.kind.key}s bars {self.lines.text(barred)}"


def _subject(label: Word, own: ByLine) -> str:
    return f"{SUBJECTS[own.table.kind.key]} {quoted(label.text)}"

"""A workbook of bseq has each job on several sheets, and a planner may have edited any of them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from bseq.core.clock import Clock
from bseq.core.errors import Fault, InputError, Location
from bseq.core.words import counted, quoted
from bseq.formats.results.entries import Entry, GivenPlan
from bseq.formats.source import loose_name
from bseq.formats.tables.sheet import Sheet

_TIMES = {"setup_start": "setup start", "start": "start", "end": "end"}
_ACTUALS = ("started", "finished")
_MOST_SHOWN = 10
# From a sheet, and the header of its jobs, to what it says.
SheetReader = Callable[[Sheet, str], GivenPlan]


def beside_other_sheets(
    plan: GivenPlan, others: Sequence[Sheet], read: SheetReader, clock: Clock, warnings: list[Fault]
) -> GivenPlan:
    """Warns of what contradicts the plan. `started` and `finished` may stand on any sheet."""
    comparison = _Comparison(plan, clock)
    for sheet in others:
        labels = [cell.text for cell in next(iter(sheet.rows.values()), ())]
        try:
            if "work" in labels and "next" in labels:
                comparison.crew_sheet(sheet, labels, read)
            elif {"work", "start", "end"} <= {*labels}:
                comparison.line_sheet(sheet, read(sheet, "work"))
        except InputError as error:
            fault = error.faults[0]
            message = f"{fault.message}, so this sheet is not compared with the schedule"
            warnings.append(replace(fault, message=message, severity="warning"))
    warnings += comparison.doubts[:_MOST_SHOWN]
    if more := comparison.doubts[_MOST_SHOWN:]:
        message = f"the sheets differ in {counted(len(more), 'more place')}, from here on"
        warnings.append(replace(more[0], message=message))
    return plan._replace(entries=[comparison.updated(entry) for entry in plan.entries])


class _Comparison:
    def __init__(self, plan: GivenPlan, clock: Clock) -> None:
        self.plan, self.clock = plan, clock
        self.entries = {entry.job: entry for entry in plan.entries}
        self.doubts: list[Fault] = []

    def updated(self, entry: Entry) -> Entry:
        known = self.entries[entry.job]
        return known if known.origin is entry.origin else entry

    def line_sheet(self, sheet: Sheet, listed: GivenPlan) -> None:
        for copy in listed.entries:
            self._compare(copy)
        line, jobs = loose_name(sheet.name), {entry.job for entry in listed.entries}
        for entry in self.plan.entries:
            if loose_name(entry.line or "") == line and entry.job not in jobs:
                message = f"job {quoted(entry.job)} is not on this sheet, but on this line"
                self._doubt(f"{message} at {entry.origin}", Location(sheet.file))
        cleans = {clean.start for clean in self.plan.cleans or ()}
        for clean in (one for one in listed.cleans or () if one.start not in cleans):
            message = f"the schedule has no clean at {self.clock.moment(clean.start)}"
            self._doubt(message, clean.origin)

    def crew_sheet(self, sheet: Sheet, labels: list[str], read: SheetReader) -> None:
        header, work = min(sheet.rows), labels.index("work")
        setups = {
            row: cells
            for row, cells in sheet.rows.items()
            if row == header or sheet.cell(row, work).text.startswith("setup")
        }
        for setup in read(replace(sheet, rows=setups), "next").entries:
            self._compare(Entry(setup.job, setup.origin, setup_start=setup.start, line=setup.line))

    def _compare(self, copy: Entry) -> None:
        job = quoted(copy.job)
        if (entry := self.entries.get(copy.job)) is None:
            self._doubt(f"job {job} is on this sheet, but not in the schedule", copy.origin)
            return
        if difference := next(self._differences(copy, entry), None):
            self._doubt(f"job {job} {difference} at {entry.origin}", copy.origin)
        added = {name: getattr(copy, name) for name in _ACTUALS if getattr(entry, name) is None}
        self.entries[copy.job] = entry._replace(**added)

    def _differences(self, copy: Entry, entry: Entry) -> Iterator[str]:
        if copy.line and entry.line and loose_name(copy.line) != loose_name(entry.line):
            yield f"is on the line {quoted(copy.line)} here, but on {quoted(entry.line)}"
        for name in (*_TIMES, *_ACTUALS):
            here, there = getattr(copy, name), getattr(entry, name)
            if None not in (here, there) and here != there:
                what = f"has the {_TIMES[name]}" if name in _TIMES else name
                yield f"{what} {self.clock.moment(here)} here, but {self.clock.moment(there)}"

    def _doubt(self, message: str, at: Location) -> None:
        remedy = (
            "only the sheet with the whole schedule counts: change it there, or delete this one"
        )
        self.doubts.append(Fault(message, at, remedy, "warning"))

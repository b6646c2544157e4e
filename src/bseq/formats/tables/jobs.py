"""A table of jobs to drafts."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

from bseq.core import limits
from bseq.core.errors import Fault, InputError
from bseq.core.tables import Note, Notes, TableReading
from bseq.core.words import quoted
from bseq.formats.checking.fields import ACTUAL_FIELDS, JOB_FIELDS
from bseq.formats.checking.line_names import LineNames
from bseq.formats.draft import Field, JobDraft
from bseq.formats.source import Word
from bseq.formats.tables import job_header
from bseq.formats.tables.actual_columns import ActualColumns
from bseq.formats.tables.attributes import Asked
from bseq.formats.tables.flags import is_yes
from bseq.formats.tables.headers import Header
from bseq.formats.tables.job_classes import JobClasses
from bseq.formats.tables.line_columns import lines_reader
from bseq.formats.tables.moments import Moments
from bseq.formats.tables.own_columns import attributes_reader
from bseq.formats.tables.rows import Shape
from bseq.formats.tables.sheet import BLANKS, EMPTY, Cell, Unreadable
from bseq.formats.tables.table import Table

_FLAGS = ("optional", "pausable")


@dataclass(frozen=True)
class Wants:
    """What the rest of the problem wants of its jobs.

    `attributes` are those that no class has, and `stray_attributes` those that only some may have.
    """

    attributes: Mapping[str, Asked]
    stray_attributes: Mapping[str, Asked]
    quantities: bool
    due_dates: bool
    # Not where a table by line gives them.
    times: bool
    has_rates_by_line: bool

    @property
    def fields(self) -> set[str]:
        return set(JOB_FIELDS) - (self.attributes.keys() & job_header.ASKED_MOMENTS)


def job_drafts(
    table: Table, wants: Wants, classes: JobClasses, lines: LineNames
) -> tuple[list[JobDraft], TableReading, list[Fault]]:
    """The faults are those of the `started` and `finished` that nobody asked for."""
    sheet, findings, known = table.sheet, table.findings, wants.fields
    header = job_header.job_header(sheet, table.renamed, wants.attributes, wants.times)
    rows = _job_rows(table, header, wants)
    job_header.adopt_amounts(table, header, rows, wants.quantities)
    if wants.has_rates_by_line:
        job_header.doubt_own_rates(table, header, rows)
    moments = {
        name: Moments(table, header, name, rows, signed=name in job_header.ASKED_MOMENTS)
        for name in job_header.MOMENTS
        if name in header.columns and name in known
    }
    numeric = [c for name, c in header.columns.items() if name in known and name not in _FLAGS]
    table.learn(rows, {*numeric, *(one.date_column for one in moments.values())})
    asked = {*wants.attributes, *wants.stray_attributes}
    lines_of = lines_reader(table, header, rows, lines, "on", asked)
    notes_of = _notes_reader(header, wants)
    readers = [
        (name, _field_reader(table, name, column, moments.get(name)))
        for name, column in header.columns.items()
        if name in known
    ]
    class_of = classes.reader(table, header, rows, wants.attributes, wants.stray_attributes)
    job_header.warn_of_unused(table, header, rows, wants.due_dates)
    actuals = ActualColumns(table, header, rows)
    held = {"job", "class", *known} - {"rate", "lot", *ACTUAL_FIELDS}
    attributes_of = attributes_reader(table, header, rows, held)
    drafts, says_optional = [], "optional" in header.columns
    for row in rows:
        try:
            fields = {name: found for name, read in readers if (found := read(row))}
            _settle_companions(fields, says_optional)
            job = sheet.word(row, header.columns["job"])
            owner, own = class_of(row, job), list(fields.values())
            rest = notes_of(row), lines_of(row), actuals.fields(row)
            drafts.append(JobDraft(job, owner, own, *rest, cells=attributes_of(row)))
        except InputError as error:
            findings.add(error)
    return drafts, table.reading("jobs", header, len(rows)), actuals.faults


def _job_rows(table: Table, header: Header, wants: Wants) -> list[int]:
    sheet, columns = table.sheet, header.columns
    quantities = [column for label in job_header.QUANTITY_LABELS for column in header.named(label)]
    amounts = [columns[name] for name in ("time", "quantity") if name in columns]
    kinds = [columns[name] for name in wants.attributes if name in columns]
    shape = Shape(
        columns["job"],
        kinds=[columns["class"]] if "class" in columns else kinds,
        amounts=list(dict.fromkeys(amounts + quantities)),
        dates=[columns[name] for name in ("due", "deadline") if name in columns],
    )
    rows = table.rows(header, shape, "job")
    if len(rows) > limits.JOBS:
        message = f"this job is over the limit of {limits.JOBS:,}"
        raise sheet.word(rows[limits.JOBS], 0).error(message, "split the problem")
    if not rows:
        remedy = "; ".join(table.remarks) or "add a row for each job"
        raise header.word(0).error("the table has no jobs", remedy)
    table.warn_of_hidden(header, rows)
    for column in sheet.zeroed.intersection(amounts):
        if {"0", "00:00:00", "0:00:00"}.issuperset(sheet.texts(rows, column)):
            message = f"each formula under {quoted(header.label(column))} has the result 0"
            remedy = "have a spreadsheet program calculate the workbook anew, and save it"
            table.findings.warn(header.word(column), message, remedy)
    return rows


def _field_reader(
    table: Table, name: str, column: int, moments: Moments | None
) -> Callable[[int], Field | None]:
    sheet, spelling = table.sheet, table.spelling
    if moments is not None and moments.time_column is not None:
        return partial(_joined_field, moments)
    readers = {"time": spelling.duration, "rate": spelling.rate}
    readers |= dict.fromkeys(("quantity", "lot"), spelling.quantity)
    read = moments.read_cell if moments else readers.get(name, spelling.number)
    if moments is not None and name != "release" and moments.are_all_midnight():
        read = moments.read_day
    # A column repeats its values, and reading one takes far longer than looking it up.
    known: dict[Cell, str] = {}

    def field(row: int) -> Field | None:
        cell = sheet.cell(row, column)
        if cell.text in BLANKS:
            return None
        label = Word(name, sheet, row, column + 1)
        if name in _FLAGS:
            return Field(label, None) if is_yes(sheet.word(row, column)) else None
        if (text := known.get(cell)) is None:
            text = known[cell] = read(row, column).text
        return Field(label, Word(text, sheet, row, column + 1))

    return field


def _joined_field(moments: Moments, row: int) -> Field | None:
    word = moments.read(row)
    return None if word is None else Field(word._replace(text=moments.name), word)


def _notes_reader(header: Header, wants: Wants) -> Callable[[int], Notes]:
    attributes = wants.attributes.keys() - {"job", "class", *wants.fields}
    own = {column for name, column in header.columns.items() if name not in attributes}
    labels, seen = {}, Counter[str]()
    for column in range(len(header.names)):
        if (label := header.label(column)) and column not in own:
            seen[label] += 1
            labels[column] = f"{label} ({seen[label]})" if seen[label] > 1 else label

    def notes(row: int) -> Notes:
        cells = header.sheet.rows[row]
        found: list[tuple[str, Note]] = []
        for column, label in labels.items():
            text, value, _ = cells[column] if column < len(cells) else EMPTY
            if isinstance(value, Unreadable):
                # A formula with no result has nothing to hand on, while #N/A is what was shown.
                found += [(label, text)] * text.startswith("#")
            elif text:
                padded = type(value) is int and text[0] == "0" and text != "0"
                found.append((label, text if value is None or padded else value))
        return tuple(found)

    return notes


def _settle_companions(fields: dict[str, Field], says_optional: bool) -> None:
    """A column is often filled down through rows where it means nothing."""
    if "due" not in fields:
        fields.pop("tardiness", None)
    if "quantity" not in fields and "time" in fields:
        fields.pop("lot", None)
    if "penalty" in fields and "optional" not in fields:
        penalty = fields["penalty"]
        if says_optional:
            del fields["penalty"]
        elif penalty.value and penalty.value.text == "0":
            remedy = 'leave the cell empty, or add a column "optional"'
            raise penalty.value.error(
                "a penalty of 0 may mean free to turn down, or not optional", remedy
            )
        else:
            fields["optional"] = Field(penalty.name._replace(text="optional"), None)

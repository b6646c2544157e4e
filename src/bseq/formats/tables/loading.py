"""Filling a draft from the tables that it names."""

import codecs
import os
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import partial
from pathlib import Path

from bseq.core import limits
from bseq.core.clock import Clock
from bseq.core.errors import Fault
from bseq.core.numbers import Number
from bseq.core.words import quoted, suggestion
from bseq.formats.decoding import decode, read_bytes
from bseq.formats.draft import (
    ClassDraft,
    Comparison,
    Condition,
    Draft,
    JobDraft,
    SetupRule,
    TableSource,
)
from bseq.formats.source import Findings, Word
from bseq.formats.tables.delimited import delimited_sheet
from bseq.formats.tables.jobs import class_drafts, has_jobs, job_drafts
from bseq.formats.tables.setups import setup_cells
from bseq.formats.tables.sheet import Sheet
from bseq.formats.tables.spelling import Spelling
from bseq.formats.values import NEEDS_CALENDAR

_UNITS: dict[str, Number] = {
    "hours": 1,
    "minutes": Fraction(1, 60),
    "seconds": Fraction(1, 3600),
    "days": 24,
}
_CHOICES = {"decimal": ("point", "comma"), "dates": ("dmy", "mdy"), "in": tuple(_UNITS)}


def fill_from_files(
    draft: Draft, folder: Path, clock: Clock, findings: Findings, given: Mapping[str, Sheet]
) -> list[str]:
    """Returns the files read. A name in `given` is that sheet, and no file."""
    files: list[str] = []

    def spelling_of(table: TableSource) -> Spelling:
        options = _options(table, clock)
        sheet = given.get(table.path.text)
        if sheet is None:
            path = folder / table.path.text
            path = path if os.path.exists(path) else folder / table.path.text.replace("\\", "/")
            files.append(str(path))
            if table.kind.key == "jobs":
                suits = partial(has_jobs, table.columns)
                sheet = read_sheet(path, table.path, options, findings.warnings, suits, limits.JOBS)
            else:
                sheet = read_sheet(path, table.path, options, findings.warnings)
        decimal, dates, unit = (options[key].key if key in options else None for key in _CHOICES)
        return Spelling(sheet, clock, decimal, dates, _UNITS[unit or "hours"])

    faults = len(findings.errors)
    for table in draft.tables:
        if table.kind.key == "classes":
            with findings.collecting():
                draft.classes += class_drafts(
                    spelling_of(table), table.columns, _attributes(draft), findings, draft.readings
                )
    written, draft.jobs = draft.jobs, []
    for entry in written:
        with findings.collecting():
            draft.jobs += (
                job_drafts(spelling_of(entry), entry.columns, findings, draft.readings)
                if isinstance(entry, TableSource)
                else [entry]
            )
    if not draft.classes:
        named = {
            job.job_class.text: job.job_class for job in draft.jobs if isinstance(job, JobDraft)
        }
        draft.classes += (ClassDraft(word, [], []) for word in named.values())
        spelled: dict[str, str] = {}
        for name, word in named.items():
            if (other := spelled.setdefault(name.casefold(), name)) != name:
                message = f"{quoted(name)} and {quoted(other)} are taken as two classes"
                findings.warn(word, message, "spell them alike, or declare the classes")
    classes = {job_class.name.text for job_class in draft.classes}
    for table in draft.tables:
        if table.setups is not None and (classes or len(findings.errors) == faults):
            with findings.collecting():
                kind = table.kind.key
                table.setups.cells += setup_cells(
                    spelling_of(table), kind, table.columns, classes, findings, draft.readings
                )
    if len(findings.errors) > faults:
        # What a faulty table lacks would be reported again, as unknown names and forgotten setups.
        findings.raise_errors()
    return files


def read_sheet(
    path: Path,
    named_at: Word,
    options: Mapping[str, Word],
    warnings: list[Fault],
    suits: Callable[[Sheet], bool] = bool,
    most_rows: int = limits.TABLE_ROWS,
) -> Sheet:
    data = read_bytes(path, named_at.location)
    if data.startswith(b"\xd0\xcf\x11\xe0") or path.suffix.lower() in (".ods", ".numbers"):
        message = f"{quoted(path.name)} is an old, protected or foreign kind of workbook"
        raise named_at.error(message, "save it as .xlsx or .csv, without a password")
    if data.startswith(b"PK\x03\x04") or path.suffix.lower() in (".xlsx", ".xlsm"):
        from bseq.formats.tables.workbook import workbook_sheet

        return workbook_sheet(data, str(path), options.get("sheet"), named_at, suits, most_rows)
    if "sheet" in options:
        raise options["sheet"].error("only a workbook has sheets", "remove this")
    encoding = options["encoding"].text if "encoding" in options else None
    return delimited_sheet(decode(data, str(path), warnings, encoding), str(path), most_rows)


def _options(table: TableSource, clock: Clock) -> dict[str, Word]:
    options: dict[str, Word] = {}
    for name, value in table.options:
        if options.setdefault(name.key, value) is not value:
            raise name.error(f"{quoted(name.key)} is given twice", "keep one")
        if value.key not in _CHOICES.get(name.key, (value.key,)):
            raise value.error(
                f"{quoted(value.text)} cannot follow {name.key}",
                suggestion(value.key, _CHOICES[name.key]),
            )
        if name.key == "in" and clock.start is None:
            raise value.error("a unit of time needs a calendar", NEEDS_CALENDAR)
        if name.key == "encoding":
            try:
                b"a".decode(codecs.lookup(value.text).name, "replace")
            except (LookupError, ValueError):
                raise value.error(
                    f"there is no encoding {quoted(value.text)}", 'such as "cp1250"'
                ) from None
    return options


def _attributes(draft: Draft) -> set[str]:
    """Those that the rules ask about."""

    def operands(condition: Condition) -> Iterator[Word]:
        if isinstance(condition, Comparison):
            yield from filter(None, (condition.left, condition.right))
        else:
            yield from (word for part in condition.parts for word in operands(part))

    rules = (rule for rule in draft.setups if isinstance(rule, SetupRule))
    words = (
        word for rule in rules for condition in rule.conditions for word in operands(condition)
    )
    sides = (word.text.casefold().partition(".") for word in words if not word.quoted)
    return {name for side, _, name in sides if side in ("from", "to") and name}

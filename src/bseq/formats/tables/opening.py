"""From a statement that names a table to its sheet and its options."""

import codecs
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from bseq.core import limits
from bseq.core.clock import Clock
from bseq.core.errors import Fault
from bseq.core.words import quoted, suggestion
from bseq.formats.draft import TableSource
from bseq.formats.files.decoding import decode, read_bytes
from bseq.formats.source import Findings, Word
from bseq.formats.tables.delimited import delimited_sheet
from bseq.formats.tables.sheet import Sheet
from bseq.formats.tables.spelling import Spelling
from bseq.formats.tables.table import Table
from bseq.formats.values import NEEDS_CALENDAR

_CHOICES = {
    "decimal": ("point", "comma"),
    "dates": ("dmy", "mdy"),
    "in": ("hours", "minutes", "seconds", "days"),
    "rows": ("visible", "all"),
}


@dataclass
class Opener:
    """A name in `given` is that sheet, and no file. `files` and `tables` are those opened."""

    folder: Path
    clock: Clock
    findings: Findings
    given: Mapping[str, Sheet]
    files: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)

    def open(
        self,
        source: TableSource,
        suits: Callable[[Sheet], int] = bool,
        most_rows: int = limits.TABLE_ROWS,
    ) -> Table:
        options, name = _options(source, self.clock), source.path.text
        sheet = self.given.get(name)
        if sheet is None:
            path = self.folder / name
            path = path if os.path.exists(path) else self.folder / name.replace("\\", "/")
            self.files.append(str(path))
            sheet = read_sheet(path, source.path, options, self.findings.warnings, suits, most_rows)
        chosen = {key: word.key for key, word in options.items()}
        spelling = Spelling(sheet, self.clock, self.findings, chosen)
        self.tables.append(Table(spelling, source.columns, source.conditions, chosen.get("rows")))
        return self.tables[-1]


def read_sheet(
    path: Path,
    named_at: Word,
    options: Mapping[str, Word],
    warnings: list[Fault],
    suits: Callable[[Sheet], int] = bool,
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

"""From a statement that names a table to its sheet and its options."""

import codecs
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from bseq.core import limits
from bseq.core.clock import Clock
from bseq.core.errors import Fault
from bseq.core.words import listed, quoted, suggestion
from bseq.formats.draft import TableSource
from bseq.formats.files.decoding import decode, read_bytes
from bseq.formats.source import Findings, Word
from bseq.formats.tables.delimited import delimited_sheet
from bseq.formats.tables.sheet import Sheet
from bseq.formats.tables.spelling import Spelling
from bseq.formats.tables.table import Table
from bseq.formats.values import NEEDS_CALENDAR

OPTION_CHOICES = {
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
            path = table_path(self.folder, name)
            self.files.append(str(path))
            self.findings.named_at.setdefault(str(path), source.path)
            sheets = read_sheets(path, source.path, options, self.findings.warnings, most_rows)
            sheet = best_sheet(sheets, source.path, suits)
            self.findings.named_at.setdefault(sheet.file, source.path)
        chosen = {key: word.key for key, word in options.items()}
        spelling = Spelling(sheet, self.clock, self.findings, chosen)
        self.tables.append(Table(spelling, source.columns, source.conditions, chosen.get("rows")))
        return self.tables[-1]


def table_path(folder: Path, name: str) -> Path:
    return folder / (name if os.path.exists(folder / name) else name.replace("\\", "/"))


def best_sheet(sheets: Sequence[Sheet], named_at: Word, suits: Callable[[Sheet], int]) -> Sheet:
    if len(sheets) == 1:
        return sheets[0]
    fits = [(suits(sheet), sheet) for sheet in sheets]
    (best_fit, best), (second_fit, _) = sorted(fits, key=lambda fit: -fit[0])[:2]
    if best_fit == second_fit:
        message = f"the workbook has the sheets {listed([quoted(one.name) for one in sheets])}"
        raise named_at.error(message, f"say which: sheet {quoted(best.name)}")
    return best


def read_sheets(
    path: Path,
    named_at: Word,
    options: Mapping[str, Word],
    warnings: list[Fault],
    most_rows: int = limits.TABLE_ROWS,
) -> list[Sheet]:
    data = read_bytes(path, named_at.location)
    if data.startswith(b"\xd0\xcf\x11\xe0") or path.suffix.lower() in (".ods", ".numbers"):
        message = f"{quoted(path.name)} is an old, protected or foreign kind of workbook"
        raise named_at.error(message, "save it as .xlsx or .csv, without a password")
    if data.startswith(b"PK\x03\x04") or path.suffix.lower() in (".xlsx", ".xlsm"):
        from bseq.formats.tables.workbook import workbook_sheets

        return workbook_sheets(data, str(path), options.get("sheet"), most_rows)
    if "sheet" in options:
        raise options["sheet"].error("only a workbook has sheets", "remove this")
    encoding = options["encoding"].text if "encoding" in options else None
    return [delimited_sheet(decode(data, str(path), warnings, encoding), str(path), most_rows)]


def _options(table: TableSource, clock: Clock) -> dict[str, Word]:
    options: dict[str, Word] = {}
    for name, value in table.options:
        if options.setdefault(name.key, value) is not value:
            raise name.error(f"{quoted(name.key)} is given twice", "keep one")
        if value.key not in OPTION_CHOICES.get(name.key, (value.key,)):
            raise value.error(
                f"{quoted(value.text)} cannot follow {name.key}",
                suggestion(value.key, OPTION_CHOICES[name.key]),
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

"""One sheet of an xlsx workbook."""

import re
import warnings
from io import BytesIO
from typing import Any
from zipfile import ZipFile

from bseq.core import limits
from bseq.core.errors import InputError, Location
from bseq.core.words import listed, quoted, suggestion
from bseq.formats.source import Word, tidy_name
from bseq.formats.tables.sheet import Cell, Sheet, Unreadable
from bseq.formats.tables.typed import typed_cell

_NO_VALUE = Unreadable(
    "this formula has no stored value",
    "open the workbook in a spreadsheet program and save it, or type the value",
)


def workbook_sheet(data: bytes, file: str, wanted: Word | None, named_at: Word) -> Sheet:
    try:
        has_formulas = _check_archive(data, file)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return _read(data, file, wanted, named_at, has_formulas)
    except InputError:
        raise
    except Exception as error:  # The library has no error of its own for a damaged file.
        message = f"this is no sound xlsx workbook ({type(error).__name__})"
        raise InputError(message, "save it again as .xlsx or .csv", Location(file)) from None


def _check_archive(data: bytes, file: str) -> bool:
    """Refuse what would unpack too large, and say whether any cell has a formula."""
    most, has_formulas = limits.UNPACKED_WORKBOOK_BYTES, False
    with ZipFile(BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > most:
            message = f"unpacked, this workbook is over the limit of {most >> 20} MiB"
            raise InputError(message, "copy the table into a workbook of its own", Location(file))
        for member in archive.infolist():
            if member.filename.endswith((".xml", ".rels")):
                content = archive.read(member)
                # Entities can unpack without limit, and no spreadsheet program writes them.
                if b"<!DOCTYPE" in content[:100_000].replace(b"\0", b"") or b"<!ENTITY" in content:
                    raise ValueError
                has_formulas = has_formulas or re.search(rb"<(\w+:)?f[ >/]", content) is not None
    return has_formulas


def _read(data: bytes, file: str, wanted: Word | None, named_at: Word, has_formulas: bool) -> Sheet:
    from openpyxl import load_workbook

    book = load_workbook(BytesIO(data), read_only=True, data_only=True)
    chosen = _choose(book, wanted, named_at)
    sheet = Sheet(f"{file}[{chosen.title}]" if len(book.worksheets) > 1 else file)
    written = load_workbook(BytesIO(data), read_only=True)[chosen.title] if has_formulas else None
    formulas = _rows(written) if written else None
    for number, row in enumerate(_rows(chosen), 1):
        sources = next(formulas) if formulas else row
        sheet.add(number, list(map(_cell, row, sources)))
    return sheet


def _rows(worksheet: Any) -> Any:
    # The stated size is often wrong, and reading would stop at it.
    worksheet.reset_dimensions()
    return iter(worksheet.iter_rows())


def _cell(stored: Any, source: Any) -> Cell:
    if stored.value is None and source.data_type == "f" and stored.data_type not in ("s", "str"):
        return Cell(str(source.value)[:60], _NO_VALUE)
    if stored.data_type == "e":
        return Cell(
            str(stored.value), Unreadable(f"this cell holds {stored.value}", "mend its formula")
        )
    numeric = isinstance(stored.value, int | float)
    return typed_cell(stored.value, stored.number_format if numeric else "")


def _choose(book: Any, wanted: Word | None, named_at: Word) -> Any:
    by_name = {tidy_name(sheet.title): sheet for sheet in book.worksheets}
    if wanted is not None:
        for name, sheet in by_name.items():
            if name.casefold() == wanted.text.casefold():
                return sheet
        raise wanted.error(
            f"the workbook has no sheet {quoted(wanted.text)}", suggestion(wanted.text, by_name)
        )
    filled = [
        name
        for name, sheet in by_name.items()
        if sheet.sheet_state == "visible"
        and (
            len(by_name) == 1 or any(cell.value is not None for row in _rows(sheet) for cell in row)
        )
    ]
    if len(filled) > 1:
        message = f"the workbook has the sheets {listed(list(map(quoted, filled)))}"
        raise named_at.error(message, f"say which: sheet {quoted(filled[0])}")
    return by_name[filled[0]] if filled else book.worksheets[0]

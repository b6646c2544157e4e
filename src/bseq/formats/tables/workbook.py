"""One sheet of an xlsx workbook."""

import re
import warnings
from collections.abc import Callable, Iterator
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


def workbook_sheet(
    data: bytes,
    file: str,
    wanted: Word | None,
    named_at: Word,
    suits: Callable[[Sheet], bool],
    most_rows: int,
) -> Sheet:
    """The one `wanted`, or the only one with any cells, or else the only one that `suits`."""
    try:
        has_formulas = _check_archive(data, file)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            sheets = {
                name: one
                for name, one in _sheets(data, file, wanted, has_formulas, most_rows)
                if one.rows
            }
    except InputError:
        raise
    except Exception as error:  # The library has no error of its own for a damaged file.
        message = f"this is no sound xlsx workbook ({type(error).__name__})"
        raise InputError(message, "save it again as .xlsx or .csv", Location(file)) from None
    fitting = list(sheets.values()) if len(sheets) < 2 else list(filter(suits, sheets.values()))
    if len(sheets) > 1 and len(fitting) != 1:
        names = list(map(quoted, sheets))
        raise named_at.error(
            f"the workbook has the sheets {listed(names)}", f"say which: sheet {names[0]}"
        )
    return fitting[0] if fitting else Sheet(file)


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


def _sheets(
    data: bytes, file: str, wanted: Word | None, has_formulas: bool, most_rows: int
) -> Iterator[tuple[str, Sheet]]:
    from openpyxl import load_workbook

    book = load_workbook(BytesIO(data), read_only=True, data_only=True)
    written = load_workbook(BytesIO(data), read_only=True) if has_formulas else None
    by_name = {tidy_name(one.title): one for one in book.worksheets}
    chosen = [name for name, one in by_name.items() if one.sheet_state == "visible"]
    if wanted is not None:
        chosen = [name for name in by_name if name.casefold() == wanted.text.casefold()]
        if not chosen:
            message = f"the workbook has no sheet {quoted(wanted.text)}"
            raise wanted.error(message, suggestion(wanted.text, by_name))
    for name in chosen:
        sheet = Sheet(f"{file}[{name}]" if len(by_name) > 1 else file, most_filled=most_rows)
        formulas = _rows(written[by_name[name].title]) if written else None
        for number, row in enumerate(_rows(by_name[name]), 1):
            sheet.add(number, list(map(_cell, row, next(formulas) if formulas else row)))
        yield name, sheet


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

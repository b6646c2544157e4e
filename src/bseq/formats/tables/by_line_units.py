"""Where a table by line names its unit. Each answer is a label for `Spelling`, or nothing."""

import re
from collections.abc import Sequence

from bseq.formats.tables import units
from bseq.formats.tables.headers import Header

_UNIT_LABELS = ("unit", "units", "uom")
_SHIFTS = re.compile(r"(?i)(?:/|\bper) ?shift|(?:\(|\bin )shifts")
BRACKETS = re.compile(r"[(\[][^()\[\]]*[)\]]$")


def unit_in(text: str) -> str:
    """One that does not suit the table, such as "per shift", is passed on to be refused."""
    if units.rate_unit(text) or units.cycle_unit(text) or _SHIFTS.search(text):
        return text
    return f"({unit})" if (unit := units.title_unit(text)) else ""


def unit_after_name(label: str) -> str:
    found = BRACKETS.search(label)
    return unit_in(found[0]) if found else ""


def common_unit(header: Header, corner: str = "") -> str:
    """From the corner, a title or the sheet's name."""
    sheet = header.sheet
    above = (cell.text for row in range(1, header.row) for cell in sheet.rows.get(row, ()))
    return next(filter(None, (unit_in(text) for text in (corner, *above, sheet.name))), "")


def units_by_row(header: Header, rows: Sequence[int]) -> dict[int, str]:
    """From a column of units. "kg" and "m" say nothing of time."""
    for column in (column for label in _UNIT_LABELS for column in header.named(label)):
        texts = header.sheet.texts(rows, column)
        meant = {text: unit_in(f"({text})") for text in set(texts) - {"m"}}
        if found := {
            row: unit for row, t in zip(rows, texts, strict=True) if (unit := meant.get(t))
        }:
            header.columns["unit"] = column
            return found
    return {}

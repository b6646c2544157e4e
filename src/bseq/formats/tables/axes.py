"""Which way a matrix of setups leads: from the row to the column, unless the file says not."""

import re
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from bseq.formats.source import Word
from bseq.formats.tables.sheet import ROWS_ABOVE_A_HEADER, Cell
from bseq.formats.tables.table import Table
from bseq.formats.tables.units import words_in

SIDE_WORDS = {
    "from": {"from", "prev", "previous", "predecessor", "preceding", "before", "current", "von"},
    "to": {"to", "next", "successor", "following", "after", "nach"},
}
_EDGES = ("left", "top")
_DIAGONAL = re.compile(r"[\\/|]")
_FROM_POINTS_DOWN = re.compile(r"(?i)(from|von)\s*(?:[↓▼]|\(rows?\))")
# More words than this are a title, and no name of an axis.
_MOST_WORDS = 2


class Strip(NamedTuple):
    """The setups in one row of a sheet: their labels, and the columns of their values."""

    before: Word
    afters: Sequence[Word]
    columns: Sequence[int]


def take_stated_edge(table: Table, field: str = "from", other: str = "to") -> str | None:
    """For `columns from = top` or `left`, which is then no longer a column's name."""
    match table.renamed:
        case [(name, edge)] if name.key == field and edge.key in _EDGES:
            if not any(cell.text.casefold() == other for cell in _row_with(table, edge.key)):
                table.renamed = ()
                return edge.key
    return None


def _row_with(table: Table, text: str) -> list[Cell]:
    """A list of setups may have a column of that very name."""
    rows = islice(table.sheet.rows.values(), ROWS_ABOVE_A_HEADER)
    return next((cells for cells in rows if any(c.text.casefold() == text for c in cells)), [])


def turned(strips: Sequence[Strip]) -> list[Strip]:
    """From the column to the row. A strip's values lie in its label's row, so each has one."""
    return [
        Strip(label._replace(line=strip.before.line), [strip.before], [column])
        for strip in strips
        for label, column in zip(strip.afters, strip.columns, strict=True)
    ]


def doubt_direction(table: Table, top: int, side: int) -> None:
    """A corner `to \\ from`, or "To" beside the rows and "From" above the columns."""
    sheet = table.sheet
    corner = sheet.cell(top, side).text
    margin = [sheet.cell(top, column).text for column in range(side + 1)]
    margin += (text for c in range(side) for text in sheet.texts(sheet.rows, c))
    above = [cell.text for cell in sheet.rows.get(top - 1, ())[side + 1 :]]
    is_split = _DIAGONAL.search(corner) or len(words_in(corner)) == _MOST_WORDS
    in_corner = is_split and _sides_in(corner) == ["to", "from"]
    in_corner = in_corner and not _FROM_POINTS_DOWN.search(corner)
    if in_corner or (_names_axis(margin, "to") and _names_axis(above, "from")):
        message = 'this matrix is read from the row to the column, but its rows seem to be "to"'
        remedy = 'after the file\'s name add "columns from = top", or else "columns from = left"'
        table.findings.warn(sheet.word(top, side), message, remedy)


def _sides_in(text: str) -> list[str]:
    return [side for word in words_in(text) for side in SIDE_WORDS if word in SIDE_WORDS[side]]


def _names_axis(texts: Sequence[str], side: str) -> bool:
    return any(_sides_in(text) == [side] and len(words_in(text)) <= _MOST_WORDS for text in texts)

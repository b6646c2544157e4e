"""Rows of cells, from whatever kind of file."""

from dataclasses import dataclass, field
from datetime import date, time, timedelta
from typing import NamedTuple

from bseq.core import limits
from bseq.core.errors import InputError, Location
from bseq.core.numbers import Number
from bseq.formats.source import Word


class Unreadable(NamedTuple):
    """A cell that is an error only if it is used."""

    message: str
    remedy: str


class Cell(NamedTuple):
    """`text` is what a person sees. A workbook or a data frame also knows the `value`."""

    text: str
    value: Number | date | time | timedelta | Unreadable | None = None


EMPTY = Cell("")
ROWS_ABOVE_A_HEADER = 50


@dataclass
class Sheet:
    """`rows` has the rows that are not empty, by number. `delimiter` is that of a text file."""

    file: str
    rows: dict[int, list[Cell]] = field(default_factory=dict)
    delimiter: str = ""
    most_filled: int = limits.TABLE_ROWS
    _cells: int = 0

    def add(self, number: int, cells: list[Cell]) -> None:
        self._cells += len(cells)
        while cells and not cells[-1].text and cells[-1].value is None:
            cells.pop()
        for size, most, what in (
            (number, limits.TABLE_ROWS, "rows"),
            (len(self.rows) - ROWS_ABOVE_A_HEADER, self.most_filled, "filled rows"),
            (len(cells), limits.TABLE_COLUMNS, "columns"),
            (self._cells, limits.TABLE_CELLS, "cells"),
        ):
            if size > most:
                message = f"the table is over the limit of {most:,} {what}"
                raise InputError(
                    message, "keep only what this problem needs", Location(self.file, number)
                )
        if cells:
            self.rows[number] = cells

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else EMPTY

    def word(self, row: int, column: int, text: str | None = None) -> Word:
        """Columns count from 0 here, and from 1 in messages."""
        cell = self.cell(row, column)
        word = Word(cell.text if text is None else text, self, row, column + 1)
        if isinstance(cell.value, Unreadable):
            raise word.error(*cell.value)
        return word

    def locate(self, line: int, column: int, width: int = 1) -> Location:
        # A few cells around the one at fault are enough to find it.
        first = max(0, column - 6)
        texts = [cell.text for cell in self.rows.get(line, [])[first : column + 5]]
        texts += [""] * (column - first - len(texts))
        offset = sum(len(text) + 3 for text in texts[: column - 1 - first])
        return Location(
            self.file, line, column, " | ".join(texts), offset, len(texts[column - 1 - first])
        )

"""Rows of cells, from whatever kind of file."""

from bisect import bisect_left
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from itertools import product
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
    """`text` is what a person sees. A workbook or a data frame also knows the `value`.

    `unit` is what a number format shows beside the number.
    """

    text: str
    value: Number | date | time | timedelta | Unreadable | None = None
    unit: str = ""


class Block(NamedTuple):
    """Cells that are merged into one. The top left one holds the value."""

    rows: range
    columns: range


EMPTY = Cell("")
BLANKS = frozenset(("", "-", "–", "—", "−"))
ROWS_ABOVE_A_HEADER = 50


@dataclass
class Sheet:
    """`rows` has the rows that are not empty, by number.

    A text file has a `delimiter`. A workbook's sheet has a `name`, and the fields after it.
    """

    file: str
    rows: dict[int, list[Cell]] = field(default_factory=dict)
    delimiter: str = ""
    most_filled: int = limits.TABLE_ROWS
    name: str = ""
    hidden: set[int] = field(default_factory=set)
    merged: list[Block] = field(default_factory=list)
    # Rows with a formula that adds up its own column, and columns whose formulas all give 0.
    sums: set[int] = field(default_factory=set)
    zeroed: set[int] = field(default_factory=set)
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

    def texts(self, rows: Iterable[int], column: int) -> list[str]:
        lines = map(self.rows.__getitem__, rows)
        return [cells[column].text if column < len(cells) else "" for cells in lines]

    def spread(self, block: Block, rows: Sequence[int], columns: Collection[int]) -> None:
        """Give a block's value to those of its cells that are in these sorted rows and columns."""
        if block.rows[0] not in self.rows:
            return
        value = self.cell(block.rows[0], block.columns[0])
        covered = rows[bisect_left(rows, block.rows[0]) : bisect_left(rows, block.rows.stop)]
        for row, column in product(covered, [c for c in columns if c in block.columns]):
            cells = self.rows[row]
            self._cells += max(1, column + 1 - len(cells))
            if self._cells > limits.TABLE_CELLS:
                message = f"the table is over the limit of {limits.TABLE_CELLS:,} cells"
                raise InputError(message, "merge fewer cells", Location(self.file, row))
            cells += [EMPTY] * (column + 1 - len(cells))
            # Some programs keep an old value under a merged cell, where nobody sees it.
            cells[column] = value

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

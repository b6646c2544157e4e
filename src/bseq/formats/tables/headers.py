"""Finding a table's header, and the column of each field."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from bseq.core.errors import InputError, Location
from bseq.core.tables import Column, Notes, TableReading
from bseq.core.words import listed, nearest, quoted, suggestion
from bseq.formats.source import Findings, Word
from bseq.formats.tables.sheet import ROWS_ABOVE_A_HEADER, Sheet, Unreadable


def header_key(text: str) -> str:
    return re.sub(r"[\s_-]+", " ", text.casefold()).strip(" :")


@dataclass(frozen=True)
class Header:
    """`columns` has the column of each field that is there."""

    sheet: Sheet
    row: int
    columns: Mapping[str, int]

    def others(self) -> list[int]:
        named = enumerate(self.sheet.rows[self.row])
        return [index for index, cell in named if cell.text and index not in self.columns.values()]

    def reading(self, kind: str, rows: int) -> TableReading:
        labels = [cell.text for cell in self.sheet.rows[self.row]]
        used = tuple(Column(field, labels[column]) for field, column in self.columns.items())
        unused = tuple(labels[column] for column in self.others())
        return TableReading(kind, self.sheet.file, rows, used, unused)

    def notes(self, row: int, columns: Sequence[int]) -> Notes:
        cells = ((self.sheet.cell(self.row, c).text, self.sheet.cell(row, c)) for c in columns)
        return tuple(
            (label, text if value is None or isinstance(value, Unreadable) else value)
            for label, (text, value, _) in cells
            if text
        )

    def body(self) -> Iterator[int]:
        """The rows below, less repeats of the header and rows with nothing in any field."""
        sheet, labels = self.sheet, self.sheet.rows[self.row]
        for row, cells in sheet.rows.items():
            if row > self.row and cells != labels:
                if sheet.delimiter == "," and len(cells) > len(labels):
                    remedy = 'put a cell that holds a comma in quotes: "1,5"'
                    raise sheet.word(row, len(labels)).error(
                        "this row has more cells than the header", remedy
                    )
                if any(sheet.cell(row, column).text for column in self.columns.values()):
                    yield row

    def warn_of_near_misses(self, fields: Sequence[str], findings: Findings) -> None:
        """A column that is left alone by a slip would change the problem in silence."""
        absent = [field for field in fields if field not in self.columns]
        for column in self.others():
            label = Word(self.sheet.cell(self.row, column).text, self.sheet, self.row, column + 1)
            words = re.findall(r"\w+", header_key(label.text))
            close = next((field for field in absent if field in words), None)
            close = close or nearest(label.text, absent, cutoff=0.8)
            if close:
                remedy = f"to use it, add: columns {close} = {quoted(label.text)}"
                findings.warn(label, f"the column {quoted(label.text)} is not used", remedy)


def find_header(
    sheet: Sheet,
    fields: Sequence[str],
    needed: Sequence[str],
    renamed: Sequence[tuple[Word, Word]] = (),
    also: Mapping[str, str] | None = None,
) -> Header:
    """The first row that names the needed fields. `also` maps further labels to fields."""
    own = {name.key: label for name, label in renamed}
    for name, _ in renamed:
        if name.key not in fields:
            raise name.error(
                f"this table has no field {quoted(name.text)}", suggestion(name.key, fields)
            )
    if len(own) < len(renamed):
        raise renamed[-1][0].error("a field is given two columns", "keep one")
    labels = [(header_key(field), field) for field in fields if field not in own]
    labels += [(label, field) for label, field in (also or {}).items() if field not in own]
    taken = {header_key(label.text) for label in own.values()}
    labels = [pair for pair in labels if pair[0] not in taken]
    labels += [(header_key(label.text), field) for field, label in own.items()]

    def columns_in(row: int) -> list[tuple[str, int]]:
        keys = [header_key(cell.text) for cell in sheet.rows[row]]
        return [
            (field, index)
            for index, key in enumerate(keys)
            for label, field in labels
            if label == key
        ]

    rows = list(islice(sheet.rows, ROWS_ABOVE_A_HEADER))
    if not rows:
        raise InputError(
            "the table is empty", f"give it the columns {listed(needed)}", Location(sheet.file)
        )
    row = next((r for r in rows if set(needed) <= dict(columns_in(r)).keys()), None)
    row = row or max(rows, key=lambda r: (len(columns_in(r)), len(sheet.rows[r])))
    columns: dict[str, int] = {}
    for field, index in columns_in(row):
        if columns.setdefault(field, index) != index:
            raise sheet.word(row, index).error(f"two columns give the field {field}", "rename one")
    present = [cell.text for cell in sheet.rows[row] if cell.text]
    for field, label in own.items():
        if field not in columns:
            raise label.error(
                f"the table has no column {quoted(label.text)}", suggestion(label.text, present)
            )
    if missing := [field for field in needed if field not in columns]:
        example = ", ".join(
            f"{field} = {quoted(nearest(field, present) or '...')}" for field in missing
        )
        message = f"the table has no column {listed(list(map(quoted, missing)), 'or')}"
        raise InputError(message, f"rename yours, or add: columns {example}", sheet.locate(row, 1))
    return Header(sheet, row, columns)

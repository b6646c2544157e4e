"""A table of setups, as from/to rows or as a labelled matrix."""

from collections.abc import Collection, Iterator
from itertools import islice

from bseq.core.errors import InputError, Location
from bseq.core.problem import END
from bseq.formats.draft import SetupCell
from bseq.formats.setups import BLANK_CELLS, FORBIDDING_CELLS
from bseq.formats.source import Findings, Word
from bseq.formats.tables.headers import find_header, header_key
from bseq.formats.tables.sheet import Sheet
from bseq.formats.tables.spelling import Spelling

# The labels, and the row and column of the value.
Place = tuple[Word, Word, int, int]


def setup_cells(
    spelling: Spelling,
    kind: str,
    renamed: list[tuple[Word, Word]],
    classes: Collection[str],
    findings: Findings,
) -> list[SetupCell]:
    sheet = spelling.sheet
    top = [{header_key(cell.text) for cell in cells} for cells in islice(sheet.rows.values(), 50)]
    as_rows = renamed or any({"from", "to"} <= labels for labels in top)
    places = list(_from_rows(sheet, kind, renamed) if as_rows else _from_matrix(sheet, classes))
    spelling.learn(sheet.cell(row, column) for _, _, row, column in places)
    read = spelling.duration if kind == "time" else spelling.number
    cells = []
    for before, after, row, column in places:
        value = before._replace(text="0")  # Stands in for a faulty one, which is reported.
        with findings.collecting():
            word = sheet.word(row, column)
            value = word if word.key in (*BLANK_CELLS, *FORBIDDING_CELLS) else read(row, column)
        cells.append(SetupCell(before, after, value))
    return cells


def _from_rows(sheet: Sheet, kind: str, renamed: list[tuple[Word, Word]]) -> Iterator[Place]:
    also = {"setup time": "time", "setup cost": "cost", "value": kind}
    header = find_header(sheet, ("from", "to", "time", "cost"), ("from", "to", kind), renamed, also)
    for row in header.body():
        before, after = (sheet.word(row, header.columns[side]) for side in ("from", "to"))
        yield before, after, row, header.columns[kind]


def _from_matrix(sheet: Sheet, classes: Collection[str]) -> Iterator[Place]:
    def known_labels(row: int) -> int:
        return sum(cell.text in classes or cell.text.lower() == END for cell in sheet.rows[row])

    rows = list(sheet.rows)
    # Classes may be named 1, 2, 3, so values can look like labels: the first good row is taken.
    most = max(map(known_labels, rows[:50]), default=0)
    top = next((row for row in rows[:50] if known_labels(row) >= min(2, most)), None)
    body = [row for row in rows if top is not None and row > top]
    if top is None or not most or not body:
        remedy = (
            'give a matrix with the classes as labels, or the columns "from", "to" and the value'
        )
        raise InputError("this table names no setups", remedy, Location(sheet.file, top or 1))
    side = min(next(i for i, cell in enumerate(sheet.rows[row]) if cell.text) for row in body)
    labels = {
        i: sheet.word(top, i) for i, cell in enumerate(sheet.rows[top]) if cell.text and i > side
    }
    for row in body:
        before = sheet.word(row, side)
        for column, cell in enumerate(sheet.rows[row]):
            if cell.text and column > side and column not in labels:
                remedy = "label its column; the header begins with a cell above the row labels"
                raise sheet.word(row, column).error("this value has no label above it", remedy)
        yield from ((before, after, row, column) for column, after in labels.items())

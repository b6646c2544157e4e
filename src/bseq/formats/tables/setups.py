"""A table of setups, as from/to rows or as a labelled matrix."""

from collections import Counter
from collections.abc import Collection, Iterator
from itertools import islice

from bseq.core.errors import InputError, Location
from bseq.core.problem import END, START
from bseq.core.tables import TableReading
from bseq.core.words import quoted
from bseq.formats.draft import SetupCell
from bseq.formats.setups import BLANK_CELLS, FORBIDDING_CELLS
from bseq.formats.source import Findings, Word
from bseq.formats.tables.headers import find_header, header_key
from bseq.formats.tables.sheet import ROWS_ABOVE_A_HEADER, Sheet
from bseq.formats.tables.spelling import Spelling

# The labels, and the row and column of the value.
Place = tuple[Word, Word, int, int]


def setup_cells(
    spelling: Spelling,
    kind: str,
    renamed: list[tuple[Word, Word]],
    classes: Collection[str],
    findings: Findings,
    readings: list[TableReading],
) -> list[SetupCell]:
    sheet = spelling.sheet
    top = [
        {header_key(cell.text) for cell in cells}
        for cells in islice(sheet.rows.values(), ROWS_ABOVE_A_HEADER)
    ]
    as_rows = renamed or any({"from", "to"} <= labels for labels in top)
    places = list(
        _from_rows(sheet, kind, renamed) if as_rows else _from_matrix(sheet, classes, findings)
    )
    readings.append(TableReading(f"setup {kind}", sheet.file, len({place[2] for place in places})))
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


def _from_matrix(sheet: Sheet, classes: Collection[str], findings: Findings) -> Iterator[Place]:
    # Labels are headers, so their letter case does not count unless it tells two classes apart.
    folded = Counter(name.casefold() for name in classes)
    known = {
        name.casefold(): name for name in (START, END, *classes) if folded[name.casefold()] < 2
    }

    def named(row: int, column: int) -> str | None:
        text = sheet.cell(row, column).text
        return text if text in classes else known.get(text.casefold())

    def labels_in(row: int) -> int:
        return sum(bool(named(row, column)) for column in range(len(sheet.rows[row])))

    # Classes may be named 1, 2, 3, so values can look like labels: the first good row is taken.
    rows = list(sheet.rows)
    most = max(map(labels_in, rows[:ROWS_ABOVE_A_HEADER]), default=0)
    top = next((row for row in rows[:ROWS_ABOVE_A_HEADER] if labels_in(row) >= min(2, most)), None)
    body = [row for row in rows if top is not None and row > top]
    if top is None or not most or not body:
        remedy = (
            'give a matrix with the classes as labels, or the columns "from", "to" and the value'
        )
        raise InputError("this table names no setups", remedy, Location(sheet.file, top or 1))
    columns = range(max(len(sheet.rows[row]) for row in (top, *body)))
    side = max(
        columns,
        key=lambda column: (not named(top, column)) * sum(bool(named(row, column)) for row in body),
    )
    if named(top, side):
        remedy = "the header needs a cell above the row labels"
        raise sheet.word(top, side).error("there is no label for the last column", remedy)
    labels = {}
    complete = set(classes) <= {named(top, column) for column in columns}
    for column in (column for column in columns if column != side):
        label = sheet.word(top, column, named(top, column))
        filled = [row for row in body if sheet.cell(row, column).text]
        if filled and not label.text:
            raise sheet.word(filled[0], column).error(
                "this value has no label above it", "label its column"
            )
        if label.text and (named(top, column) or not complete):
            labels[column] = label
        elif any(sheet.cell(row, column).text[0].isdigit() for row in filled):
            findings.warn(
                label, f"the column {quoted(label.text)} is not used", "it names no class"
            )
    for row in body:
        before = sheet.word(row, side, named(row, side))
        yield from ((before, after, row, column) for column, after in labels.items())

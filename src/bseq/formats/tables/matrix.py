"""Where the labels and the values of a matrix of setups are."""

from collections.abc import Sequence
from itertools import islice

from bseq.core.errors import InputError, Location
from bseq.core.words import quoted
from bseq.formats.checking.conditions import comparisons_in
from bseq.formats.checking.setup_cells import FORBIDDING_CELLS
from bseq.formats.source import loose_name
from bseq.formats.tables.axes import Strip, doubt_direction, turned
from bseq.formats.tables.headers import Header, header_at
from bseq.formats.tables.product_range import Labels
from bseq.formats.tables.row_words import is_note, is_total_label
from bseq.formats.tables.sheet import ROWS_ABOVE_A_HEADER, Sheet
from bseq.formats.tables.table import Table
from bseq.formats.tables.units import is_unit, time_unit, title_unit

_OWN_COLUMNS = 'for a list of setups, add: columns from = "...", to = "...", {} = "..."'


def labels_in(sheet: Sheet, row: int, labels: Labels) -> int:
    return sum(bool(labels.meant(cell.text)) for cell in sheet.rows[row])


def matrix_strips(
    table: Table, labels: Labels, kind: str, edge: str | None
) -> tuple[list[Strip], Header]:
    """`edge` is where the classes that run first are labelled, if the file says so."""
    sheet = table.sheet
    top = _top_row(sheet, labels, kind)
    body = [row for row in sheet.rows if row > top]
    width = max(len(sheet.rows[row]) for row in (top, *body))

    def rows_labelled(column: int) -> int:
        if labels.meant(sheet.cell(top, column).text):
            return 0
        return sum(bool(labels.meant(text)) for text in sheet.texts(body, column))

    side = max(range(width), key=rows_labelled)
    if labels.meant(sheet.cell(top, side).text):
        remedy = "the header needs a cell above the row labels"
        raise sheet.word(top, side).error("there is no label for the last column", remedy)
    for block in sheet.merged:
        # A label that is merged across has one value under it, and one merged down has one row.
        if block.rows[0] > top and block.columns[0] != side:
            spanned = [c for c in block.columns[:width] if c != side and sheet.cell(top, c).text]
            sheet.spread(block, [row for row in body if sheet.cell(row, side).text], spanned)
        elif block.rows[0] < top and top in block.rows:
            sheet.spread(block, [top], block.columns[:1])
    header = header_at(sheet, top)
    body, notes = _value_rows(table, labels, top, side, body)
    body = table.select(header, body)
    columns = _value_columns(table, labels, top, side, body, width)
    header.columns = {f"to {column}": column for column in (side, *columns)}
    unit = time_unit(sheet.cell(top, side).text) or table.unit_in([*range(1, top), *notes])
    if unit := unit or title_unit(sheet.name):
        table.spelling.labels.update(dict.fromkeys(columns, f"({unit})"))
    afters = [sheet.word(top, column) for column in columns]
    strips = [Strip(sheet.word(row, side), afters, columns) for row in body]
    if edge is None:
        doubt_direction(table, top, side)
    return turned(strips) if edge == "top" else strips if columns else [], header


def _is_setup(text: str) -> bool:
    return text[:1].isdigit() or text.lower() in FORBIDDING_CELLS


def _top_row(sheet: Sheet, labels: Labels, kind: str) -> int:
    # Classes may be named 1, 2, 3, so values can look like labels: the first good row is taken.
    rows = list(islice(sheet.rows, ROWS_ABOVE_A_HEADER))
    counts = [labels_in(sheet, row, labels) for row in rows]
    most = max(counts, default=0)
    top = next((row for row, n in zip(rows, counts, strict=True) if n >= min(2, most)), 1)
    cells = sheet.rows.get(top, [])
    # In a list, the first row with two classes also has a value, and stands under a header.
    values = [cell for cell in cells if cell.text[:1].isdigit() and not labels.meant(cell.text)]
    under = [labels_in(sheet, row, labels) for row in rows if row > top and row != rows[-1]]
    is_list = most == 2 and values and top != rows[0] and 2 in (under or [2]) and len(cells) < 7
    first_labelled = bool(cells) and labels.meant(cells[0].text)
    if not most or top == max(sheet.rows) or (is_list and first_labelled):
        remedy = f"give a matrix with the classes as labels; or, {_OWN_COLUMNS.format(kind)}"
        at = Location(sheet.file, rows[0] if rows else 1)
        raise InputError(
            "this table has no class as a label, and no columns from and to", remedy, at
        )
    return top


def _value_rows(
    table: Table, labels: Labels, top: int, side: int, body: Sequence[int]
) -> tuple[list[int], list[int]]:
    """Those with values, and those with notes."""
    sheet, across = (
        table.sheet,
        {loose_name(cell.text) for cell in table.sheet.rows[top] if cell.text},
    )
    rows, totals, notes = list[int](), list[int](), list[int]()
    for row in body:
        label, cells = sheet.cell(row, side).text, sheet.rows[row]
        if labels.meant(label) or (loose_name(label) in across and not is_total_label(label)):
            rows.append(row)
        elif is_total_label(label) or row in sheet.sums:
            totals.append(row)
        elif any(_is_setup(cell.text) for cell in cells[side + 1 :]):
            rows.append(row)
        else:
            texts = [cell.text for cell in cells if cell.text]
            no_values = len(texts) == 1 or (not label and all(map(is_unit, texts)))
            (notes if no_values or is_note(table.first_text(row)) else rows).append(row)
    table.leave_out(totals, "as totals")
    table.leave_out(notes, "as headings or notes")
    return rows, notes


def _value_columns(
    table: Table, labels: Labels, top: int, side: int, body: Sequence[int], width: int
) -> list[int]:
    sheet, down = table.sheet, set(map(loose_name, table.sheet.texts(body, side)))
    complete = set(labels.classes) <= {labels.meant(cell.text) for cell in sheet.rows[top]}
    asked = {
        column
        for condition in table.conditions
        for comparison in comparisons_in(condition)
        for column in header_at(sheet, top).named(comparison.left.text)
    }
    columns = []
    for column in (column for column in range(width) if column != side and column not in asked):
        label = sheet.word(top, column)
        if label.text and (labels.meant(label.text) or loose_name(label.text) in down):
            columns.append(column)
            continue
        texts = sheet.texts(body, column)
        has_numbers = any(text[:1].isdigit() for text in texts)
        if not label.text:
            # Words to the left of the labels name the axis, or groups of classes.
            if any(texts) and (column > side or has_numbers):
                row = next(row for row, text in zip(body, texts, strict=True) if text)
                message = "this value has no label above it"
                raise sheet.word(row, column).error(message, "label its column")
        elif any(map(_is_setup, texts)) and not is_total_label(label.text):
            if not complete:
                columns.append(column)
            elif has_numbers:
                message = f"the column {quoted(label.text)} is not used"
                table.findings.warn(label, message, "it names no class")
    return columns

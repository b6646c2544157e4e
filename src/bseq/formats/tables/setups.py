"""A table of setups, as from/to rows or as a labelled matrix."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import islice

from bseq.core.errors import InputError
from bseq.core.problem import START
from bseq.core.tables import Column, TableReading
from bseq.core.words import quoted
from bseq.formats.checking.setups import BLANK_CELLS, FORBIDDING_CELLS
from bseq.formats.draft import SetupCell
from bseq.formats.source import Word
from bseq.formats.tables.flags import FLAGS
from bseq.formats.tables.headers import Header, Layout, find_header, header_key
from bseq.formats.tables.matrix import Place, labels_in, matrix_places
from bseq.formats.tables.product_range import Known, Labels, own_pairs
from bseq.formats.tables.rows import Shape
from bseq.formats.tables.sheet import ROWS_ABOVE_A_HEADER
from bseq.formats.tables.table import Table
from bseq.formats.tables.units import is_money, time_unit, words_in

_SIDE_WORDS = {
    "from": {"from", "prev", "previous", "predecessor", "preceding", "before", "current", "von"},
    "to": {"to", "next", "successor", "following", "after", "nach"},
}
_TIME_WORDS = {"time", "duration", "zeit", "dauer"}
_VALUE_WORDS = {"value", "setup", "changeover"}
# `columns allowed = X` says what the marks of a matrix mean.
_MARKS = ("allowed", "forbidden")


def setup_cells(table: Table, kind: str, known: Known) -> tuple[list[SetupCell], TableReading]:
    sheet, spelling, labels = table.sheet, table.spelling, Labels(known.classes)
    marks = [pair for pair in table.renamed if pair[0].key in _MARKS]
    table.renamed = [pair for pair in table.renamed if pair[0].key not in _MARKS]
    if len(marks) > 1:
        raise marks[1][0].error("the marks are given two meanings", "keep one")
    is_matrix = not table.renamed and not _is_list(table, labels, kind)
    places, header = matrix_places(table, labels, kind) if is_matrix else _list(table, kind, known)
    spelling.learn(sheet.cell(row, column) for _, _, row, column in places)
    pairs = own_pairs(table, [place[:2] for place in places], known, is_matrix)
    read = spelling.duration if kind == "time" else spelling.number
    cells = []
    for pair, (_, _, row, column) in zip(pairs, places, strict=True):
        if pair is not None:
            value = pair[0]._replace(text="0")  # Stands in for a faulty one, which is reported.
            with table.findings.collecting():
                word = sheet.word(row, column)
                is_mark = word.key in (*BLANK_CELLS, *FORBIDDING_CELLS)
                value = word if is_mark else read(row, column)
            cells.append(SetupCell(*pair, value))
    if marks:
        cells = _marked(table, cells, *marks[0])
    else:
        _check_marks(table, places)
    reading = table.reading(f"setup {kind}", header, len({place[2] for place in places}))
    if is_matrix:
        how = dict.fromkeys(key for one in spelling.read_as.values() for key in one)
        read_as = ", ".join(["from the row to the column", *how])
        reading = replace(reading, used=(Column(kind, "a matrix", read_as),))
    return cells, reading


def _field_for(kind: str, label: str) -> str | None:
    words = set(words_in(label))
    sides = [side for side, names in _SIDE_WORDS.items() if words & names]
    if words & {"cost", "costs", "kosten"} or is_money(label):
        return "cost"
    if words & _TIME_WORDS or time_unit(label):
        return "time"
    if sides:
        return sides[0] if len(sides) == 1 else None
    return kind if words and words <= _VALUE_WORDS else None


def _is_list(table: Table, labels: Labels, kind: str) -> bool:
    for row, cells in islice(table.sheet.rows.items(), ROWS_ABOVE_A_HEADER):
        if {"from", "to"} <= {header_key(cell.text) for cell in cells}:
            # Merged above a matrix, these name its axes.
            spans = (len(block.columns) for block in table.sheet.merged if block.rows[0] == row)
            return max(spans, default=1) == 1 or sum(bool(cell.text) for cell in cells) > 2
        fields = {_field_for(kind, cell.text) for cell in cells}
        if {"from", "to"} <= fields and not labels_in(table.sheet, row, labels):
            return len([cell for cell in cells if cell.text]) > 2
    return False


def _list(table: Table, kind: str, known: Known) -> tuple[list[Place], Header]:
    sheet = table.sheet
    exact = {"setup time": "time", "setup cost": "cost", "value": kind}
    layout = Layout(("from", "to", "time", "cost"), (["from"], ["to"], [kind]))
    try:
        header = find_header(
            sheet, replace(layout, alias=lambda t: exact.get(header_key(t))), table.renamed
        )
    except InputError:
        header = find_header(sheet, replace(layout, alias=partial(_field_for, kind)), table.renamed)
    header.columns.pop("cost" if kind == "time" else "time", None)
    before, after, value = (header.columns[name] for name in ("from", "to", kind))
    rows = table.rows(
        header, Shape(before, [after], [value], known={START, *known.classes}), "setup"
    )
    return [(sheet.word(r, before), sheet.word(r, after), r, value) for r in rows], header


def _marked(table: Table, cells: list[SetupCell], meaning: Word, mark: Word) -> list[SetupCell]:
    """A ban where the marks say so. The table gives no amounts, so that other cells are blank."""
    if not any(cell.value.key == mark.key for cell in cells):
        raise mark.error(f"no cell of the table is {quoted(mark.text)}", "name the mark it uses")
    table.remarks.append(f"{quoted(mark.text)} is read as {meaning.key}")
    found = []
    for before, after, value in cells:
        banned = (value.key == mark.key) == (meaning.key == "forbidden")
        if before.text == after.text:
            continue
        has_amount = value.text[:1].isdigit() and not mark.text.isdigit()
        text = value.text if has_amount else "forbidden" if banned else ""
        found.append(SetupCell(before, after, value._replace(text=text)))
    return found


def _check_marks(table: Table, places: Sequence[Place]) -> None:
    """With no number beside it, an X may as well mean "may follow"."""
    sheet = table.sheet
    between = [place for place in places if place[0].text != place[1].text]
    texts = {sheet.cell(row, column).text: (row, column) for *_, row, column in reversed(between)}
    marks = {text: place for text, place in texts.items() if text not in BLANK_CELLS}
    if not marks or not all(text.lower() in FLAGS and not text[0].isdigit() for text in marks):
        return
    word = sheet.word(*min(marks.values(), key=lambda at: not FLAGS[sheet.cell(*at).text.lower()]))
    mark = quoted(word.text)
    remedy = f"after the file's name add: columns forbidden = {mark}, or: columns allowed = {mark}"
    if any(text.lower() != "x" for text in marks):
        raise word.error(f"this table has marks and no numbers: what does {mark} mean?", remedy)
    message = f"this table has marks and no numbers: {mark} is read as forbidden"
    table.findings.warn(word, message, remedy)

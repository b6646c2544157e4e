"""A table of setups, as from/to rows or as a labelled matrix."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import compress, islice
from typing import NamedTuple

from bseq.core.errors import InputError
from bseq.core.problem import START
from bseq.core.tables import Column, TableReading
from bseq.core.words import quoted
from bseq.formats.checking.line_names import LineNames
from bseq.formats.checking.setup_cells import BLANK_CELLS, FORBIDDING_CELLS
from bseq.formats.draft import Draft, SetupRow, SetupTable
from bseq.formats.source import Word
from bseq.formats.tables.axes import SIDE_WORDS, Strip, take_stated_edge
from bseq.formats.tables.flags import FLAGS
from bseq.formats.tables.headers import Header, Layout, find_header, header_key
from bseq.formats.tables.line_columns import lines_reader
from bseq.formats.tables.matrix import labels_in, matrix_strips
from bseq.formats.tables.product_range import Known, Labels, own_labels
from bseq.formats.tables.rows import Shape
from bseq.formats.tables.sheet import EMPTY, ROWS_ABOVE_A_HEADER, Cell, Sheet
from bseq.formats.tables.table import Table
from bseq.formats.tables.units import is_money, time_unit, words_in

_TIME_WORDS = {"time", "duration", "zeit", "dauer"}
_VALUE_WORDS = {"value", "setup", "changeover"}
# `columns allowed = X` says what the marks of a matrix mean.
_MARKS = ("allowed", "forbidden")
# What a diagonal is filled with. Elsewhere these could as well be a ban.
_NO_CHANGE = ("n/a", "na", "n.a.", "none", "same", "/", "\\")


class Setups(NamedTuple):
    """`lines_in` gives the lines that a row of the sheet is for, which are none if for all."""

    rows: list[SetupRow]
    lines_in: Callable[[int], list[Word]]
    reading: TableReading


def take_mark(table: Table) -> tuple[Word, Word] | None:
    """For `columns forbidden = X` and `allowed = X`, which name no column."""
    marks = [pair for pair in table.renamed if pair[0].key in _MARKS]
    table.renamed = [pair for pair in table.renamed if pair[0].key not in _MARKS]
    if len(marks) > 1:
        raise marks[1][0].error("the marks are given two meanings", "keep one")
    return marks[0] if marks else None


def read_setups(table: Table, kind: str, known: Known, lines: LineNames) -> Setups:
    sheet, spelling, labels = table.sheet, table.spelling, Labels(known.classes)
    mark, edge = take_mark(table), take_stated_edge(table)
    is_matrix = bool(edge) or not (table.renamed or _is_list(table, labels, kind))
    strips, header = (
        matrix_strips(table, labels, kind, edge) if is_matrix else _list(table, kind, known)
    )
    listed_rows = [strip.before.line for strip in strips]
    lines_in = lines_reader(table, header, listed_rows, lines, "line")
    spelling.learn(set().union(*(_cells(sheet, strip) for strip in strips)))
    pairs = [(strip.before, after) for strip in strips[:1] for after in strip.afters]
    pairs += ((strip.before, strip.afters[0]) for strip in strips[1:])
    rows = list(_rows(table, kind, _respelt(strips, own_labels(table, pairs, known, is_matrix))))
    if mark:
        rows = _marked(table, rows, *mark)
    else:
        _check_marks(table, strips)
    reading = table.reading(f"setup {kind}", header, len(strips))
    if is_matrix:
        how = dict.fromkeys(key for one in spelling.read_as.values() for key in one)
        way = "from the column to the row" if edge == "top" else "from the row to the column"
        read_as = ", ".join([way, *how])
        reading = replace(reading, used=(Column(kind, "a matrix", read_as),))
    return Setups(rows, lines_in, reading)


def hand_out(found: Setups, table: SetupTable, draft: Draft, lines: LineNames) -> list[SetupTable]:
    """Fills the table. Rows that name a line go to it, in further tables, which are returned."""
    drafts = {line.name.text: line for line in reversed(draft.lines)}
    owners = {name for name, line in drafts.items() if any(one is table for one in line.setups)}
    parts: dict[str, SetupTable] = {}
    for row in found.rows:
        words = found.lines_in(row.before.line)
        names = {word.text for word in words if lines.place_of(word) is not None}
        if not words or names & owners:
            table.rows.append(row)
        for name in () if owners else names:
            parts.setdefault(name, SetupTable(table.kind)).rows.append(row)
    table.is_handed_on = bool(parts) and not table.rows
    for name, part in parts.items():
        drafts[name].listed_setups.append(part)
    return list(parts.values())


def _cells(sheet: Sheet, strip: Strip) -> list[Cell]:
    cells = sheet.rows[strip.before.line]
    # The columns ascend, and a row's empty cells at the end are not kept.
    filled = cells + [EMPTY] * (strip.columns[-1] + 1 - len(cells))
    return list(map(filled.__getitem__, strip.columns))


def _respelt(strips: list[Strip], own: Callable[[Word, int], Word | None]) -> Iterator[Strip]:
    """In the problem's own spelling, and without other products."""
    header: Sequence[Word] = ()
    for strip in strips:
        if strip.afters is not header:
            header = strip.afters
            meant = [own(after, 1) for after in header]
            afters, columns = list(filter(None, meant)), list(compress(strip.columns, meant))
        if afters and (before := own(strip.before, 0)):
            yield Strip(before, afters, columns)


def _rows(table: Table, kind: str, strips: Iterable[Strip]) -> Iterator[SetupRow]:
    """All the values of a table share their unit, so equal cells are read once."""
    sheet, spelling = table.sheet, table.spelling
    read = spelling.duration if kind == "time" else spelling.number
    spelt: dict[Cell, str] = {}

    def spell(cell: Cell, strip: Strip, place: int) -> str:
        if strip.before.text == strip.afters[place].text and cell.text.lower() in _NO_CHANGE:
            return ""
        row, column = strip.before.line, strip.columns[place]
        with table.findings.collecting():
            word = sheet.word(row, column)
            is_mark = word.key in (*BLANK_CELLS, *FORBIDDING_CELLS)
            spelt[cell] = word.text if is_mark else read(row, column).text
        return spelt.get(cell, "0")  # 0 stands in for a faulty one, which is reported.

    for strip in strips:
        cells = _cells(sheet, strip)
        texts = [
            spell(cells[place], strip, place) if text is None else text
            for place, text in enumerate(map(spelt.get, cells))
        ]
        yield SetupRow(strip.before, strip.afters, texts, strip.columns, sheet)


def _field_for(kind: str, label: str) -> str | None:
    words = set(words_in(label))
    sides = [side for side, names in SIDE_WORDS.items() if words & names]
    if words & {"cost", "costs", "kosten"} or is_money(label):
        return "cost"
    if words & _TIME_WORDS or time_unit(label):
        return "time"
    if sides:
        return sides[0] if len(sides) == 1 else None
    return kind if words and words <= _VALUE_WORDS else None


def _is_list(table: Table, labels: Labels, kind: str) -> bool:
    field_for = cache(partial(_field_for, kind))
    for row, cells in islice(table.sheet.rows.items(), ROWS_ABOVE_A_HEADER):
        texts = {cell.text for cell in cells if not cell.text.isdigit()}
        if {"from", "to"} <= set(map(header_key, texts)):
            # Merged above a matrix, these name its axes.
            spans = (len(block.columns) for block in table.sheet.merged if block.rows[0] == row)
            return max(spans, default=1) == 1 or sum(bool(cell.text) for cell in cells) > 2
        fields = set(map(field_for, texts))
        if {"from", "to"} <= fields and not labels_in(table.sheet, row, labels):
            return len([cell for cell in cells if cell.text]) > 2
    return False


def _list(table: Table, kind: str, known: Known) -> tuple[list[Strip], Header]:
    sheet = table.sheet
    exact = {"setup time": "time", "setup cost": "cost", "value": kind}
    layout = Layout(("from", "to", "time", "cost"), (["from"], ["to"], [kind]), ["line"])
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
    return [Strip(sheet.word(r, before), [sheet.word(r, after)], [value]) for r in rows], header


def _marked(table: Table, rows: list[SetupRow], meaning: Word, mark: Word) -> list[SetupRow]:
    """A ban where the marks say so. The table gives no amounts, so that other cells are blank."""
    if not any(text.lower() == mark.key for row in rows for text in row.texts):
        raise mark.error(f"no cell of the table is {quoted(mark.text)}", "name the mark it uses")
    table.remarks.append(f"{quoted(mark.text)} is read as {meaning.key}")

    @cache
    def meant(text: str) -> str:
        banned = (text.lower() == mark.key) == (meaning.key == "forbidden")
        has_amount = text[:1].isdigit() and not mark.text.isdigit()
        return text if has_amount else "forbidden" if banned else ""

    between = (row.without([row.before.text]) for row in rows)
    return [row._replace(texts=list(map(meant, row.texts))) for row in between]


def _check_marks(table: Table, strips: Sequence[Strip]) -> None:
    """With no number beside it, an X may as well mean "may follow"."""
    sheet, marks = table.sheet, dict[str, tuple[int, int]]()
    for before, afters, columns in strips:
        for after, column in zip(afters, columns, strict=True):
            text = sheet.cell(before.line, column).text
            if before.text != after.text and text not in BLANK_CELLS:
                if text.lower() not in FLAGS or text[0].isdigit():
                    return
                marks.setdefault(text, (before.line, column))
    if not marks:
        return
    word = sheet.word(*min(marks.values(), key=lambda at: not FLAGS[sheet.cell(*at).text.lower()]))
    mark = quoted(word.text)
    remedy = f"after the file's name add: columns forbidden = {mark}, or: columns allowed = {mark}"
    if any(text.lower() != "x" for text in marks):
        raise word.error(f"this table has marks and no numbers: what does {mark} mean?", remedy)
    message = f"this table has marks and no numbers: {mark} is read as forbidden"
    table.findings.warn(word, message, remedy)

"""Where the amounts of a table by line are: in a list, or in a matrix that is either way round."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import islice
from typing import NamedTuple

from bseq.core.errors import InputError
from bseq.core.words import quoted, suggestion
from bseq.formats.checking.fields import CLASS_FIELDS, JOB_FIELDS
from bseq.formats.checking.line_names import LineNames
from bseq.formats.checking.line_tables import SUBJECTS
from bseq.formats.source import Word
from bseq.formats.tables import units
from bseq.formats.tables.axes import Strip, take_stated_edge, turned
from bseq.formats.tables.headers import Header, Layout, find_header, header_at, header_key
from bseq.formats.tables.line_columns import LINE_LABELS
from bseq.formats.tables.product_range import Labels
from bseq.formats.tables.row_words import is_total_label
from bseq.formats.tables.rows import Shape
from bseq.formats.tables.sheet import ROWS_ABOVE_A_HEADER, Sheet
from bseq.formats.tables.table import Table

Meaning = Callable[[str], str | None]
_WORDS = {
    "class": {"class", "product", "sku", "item", "family", "article", "material"},
    "job": {"job", "order"},
    "rate": {"rate", "speed", "throughput", "output", "value"},
    "time": {"time", "duration", "value"},
}
_UNIT_LABELS = ("unit", "units", "uom")
_BRACKETS = re.compile(r"\s*[(\[][^()\[\]]*[)\]]$")


class Found(NamedTuple):
    """Each strip leads from a class or job to lines. `unit_of` a cell is text that may name one."""

    strips: list[Strip]
    header: Header
    is_list: bool
    unit_of: Callable[[int, int], str]


class _Grid(NamedTuple):
    """The row and the column of a matrix's labels, and how many names those two hold."""

    names: int
    top: int
    side: int


def find_amounts(table: Table, kind: str, subjects: Labels, lines: LineNames) -> Found:
    edge, noun = take_stated_edge(table, "line", SUBJECTS[kind]), SUBJECTS[kind]
    fields = (noun, "line", kind)
    layout = Layout(fields, [[name] for name in fields], alias=partial(_field_for, kind))
    try:
        header = find_header(table.sheet, layout, table.renamed)
    except InputError as error:
        if table.renamed or not (found := _matrix(table, kind, subjects, lines, edge)):
            remedy = f"or give a matrix with the lines and each {noun} as labels"
            faults = (replace(f, remedy=f"{f.remedy}; {remedy}") for f in error.faults)
            raise (error if table.renamed else InputError(faults)) from None
        return found
    subject, line, value = (header.columns[name] for name in fields)
    shape = Shape(subject, [line], [value], known=subjects.classes)
    rows, word = table.rows(header, shape, kind), table.sheet.word
    strips = [
        Strip(word(row, subject), [_respelt(word(row, line), lines)], [value]) for row in rows
    ]
    label, in_row = table.spelling.labels[value], _units_by_row(header, rows)
    label += "" if _names_a_unit(kind, label) else f" {_common_unit(table, kind, header)}"
    return Found(strips, header, True, lambda row, _: in_row.get(row) or label.strip())


def _field_for(kind: str, label: str) -> str | None:
    words, noun = set(units.words_in(label)), SUBJECTS[kind]
    if header_key(label) in LINE_LABELS:
        return "line"
    if words & {"setup", "changeover", "due", "release", "description", "qty", "quantity", "date"}:
        return None
    if words & _WORDS[kind] or _names_a_unit(kind, label):
        return None if units.is_money(label) else kind
    return noun if words & _WORDS[noun] else None


def _names_a_unit(kind: str, text: str) -> bool:
    if kind == "time":
        return bool(units.title_unit(text))
    return bool(units.rate_unit(text) or units.cycle_unit(text) or "shift" in units.words_in(text))


def _common_unit(table: Table, kind: str, header: Header, corner: str = "") -> str:
    """From the corner, a title or the sheet's name."""
    above = (cell.text for row in range(1, header.row) for cell in table.sheet.rows.get(row, ()))
    text = next((t for t in (corner, *above, table.sheet.name) if _names_a_unit(kind, t)), "")
    return f"({units.title_unit(text)})" if text and kind == "time" else text


def _units_by_row(header: Header, rows: Sequence[int]) -> dict[int, str]:
    """A column of units counts where it names one of time. "kg" alone says nothing of that."""
    columns = [column for label in _UNIT_LABELS for column in header.named(label)]
    texts = {row: f"({header.sheet.cell(row, c).text})" for c in columns[:1] for row in rows}
    timed = {t for t in {*texts.values()} if units.is_per_something(t) or units.rate_unit(t)}
    timed |= {t for t in {*texts.values()} if t != "(m)" and units.time_unit(t)}
    if timed:
        header.columns["unit"] = columns[0]
    return {row: text for row, text in texts.items() if text in timed}


def _line_in(lines: LineNames, label: str) -> str | None:
    """A label may end with a unit."""
    return lines.meant(label) or lines.meant(_BRACKETS.sub("", label))


def _respelt(label: Word, lines: LineNames) -> Word:
    return label._replace(text=_line_in(lines, label.text) or label.text)


def _grid(sheet: Sheet, across: Meaning, down: Meaning) -> _Grid:
    # Names may be numbers, so that values can look like labels: the first good row is taken.
    rows = list(islice(sheet.rows, ROWS_ABOVE_A_HEADER))
    counts = [len({across(cell.text) for cell in sheet.rows[row]} - {None}) for row in rows]
    top, count = next(p for p in zip(rows, counts, strict=True) if p[1] >= min(2, max(counts)))
    body = [row for row in sheet.rows if row > top]
    # The labels stand to the left of the values.
    first = next((c for c, cell in enumerate(sheet.rows[top]) if across(cell.text)), 0)
    found = [
        len(set(map(down, set(sheet.texts(body, column)))) - {None}) for column in range(first)
    ]
    beside = any(down(cell.text) for cell in sheet.rows[top][:first])
    if not any(found) or (beside and count == 1):
        return _Grid(0, top, 0)
    return _Grid(count + max(found), top, found.index(max(found)))


def _matrix(
    table: Table, kind: str, subjects: Labels, lines: LineNames, edge: str | None
) -> Found | None:
    """`edge` is where the lines are labelled, if the file says so."""
    sheet, line_in = table.sheet, cache(partial(_line_in, lines))
    if not sheet.rows:
        return None
    grids = {"top": _grid(sheet, line_in, subjects.meant)}
    grids["left"] = _grid(sheet, subjects.meant, line_in)
    edge = edge or _likelier_edge(table, grids, SUBJECTS[kind])
    names, top, side = grids[edge]
    if not names:
        return None
    header = header_at(sheet, top)
    across, down = (line_in, subjects.meant)[:: 1 if edge == "top" else -1]
    columns = [c for c in header.others() if c > side and across(header.label(c))]
    header.columns = {f"label {column}": column for column in (side, *columns)}
    known = set(filter(down, sheet.texts(sheet.rows, side)))
    rows = table.rows(header, Shape(side, amounts=columns, known=known), kind)
    for block in sheet.merged:
        sheet.spread(block, rows, columns if block.columns[0] in columns else ())
    strips = [Strip(sheet.word(row, side), [], columns) for row in rows]
    if edge == "top":
        others = [c for c in header.others() if c > side and _has_amounts(sheet, rows, [c])]
        _doubt_lines(table, [header.word(c) for c in others], map(header.label, columns), lines)
    else:
        odd = [s.before for s in strips if not line_in(s.before.text)]
        odd = [label for label in odd if _has_amounts(sheet, [label.line], columns)]
        strips = [strip for strip in strips if line_in(strip.before.text)]
        _doubt_lines(table, odd, (strip.before.text for strip in strips), lines)
    common = _common_unit(table, kind, header, sheet.cell(top, side).text)
    by_column = {c: _own_unit(table.spelling.labels[c], kind) for c in columns}
    by_row = {row: _own_unit(sheet.cell(row, side).text, kind) for row in rows}
    by_row |= _units_by_row(header, rows)
    labels = [header.word(column) for column in columns]
    if edge == "top":
        labels = [_respelt(label, lines) for label in labels]
        strips = [strip._replace(afters=labels) for strip in strips]
    else:
        strips = turned([Strip(_respelt(s.before, lines), labels, columns) for s in strips])
    return Found(strips, header, False, lambda row, c: by_row[row] or by_column[c] or common)


def _own_unit(label: str, kind: str) -> str:
    """Only what stands in brackets: the rest is a name."""
    found = _BRACKETS.search(label)
    return found[0].strip() if found and _names_a_unit(kind, found[0].strip()) else ""


def _has_amounts(sheet: Sheet, rows: Sequence[int], columns: Sequence[int]) -> bool:
    return any(text[:1].isdigit() for column in columns for text in sheet.texts(rows, column))


def _likelier_edge(table: Table, grids: dict[str, _Grid], noun: str) -> str:
    """Where lines and jobs are both numbered, either may fit."""
    if grids["top"].names != grids["left"].names or not grids["top"].names:
        return max(grids, key=lambda edge: grids[edge].names)
    corner = table.sheet.word(grids["top"].top, grids["top"].side)
    first, *_ = *units.words_in(corner.text), ""
    if first in LINE_LABELS:
        return "left"
    if first not in _WORDS[noun]:
        remedy = 'after the file\'s name add "columns line = top", or else "columns line = left"'
        raise corner.error("the rows of this matrix may be the lines, or its columns", remedy)
    return "top"


def _doubt_lines(
    table: Table, odd: Sequence[Word], labels: Iterable[str], lines: LineNames
) -> None:
    """`odd` are the labels of numbers that name no line. Beside a gap, each is likely a slip."""
    there = {_line_in(lines, label) for label in labels}
    absent = [name for name in lines.names if name not in there]
    for label in odd:
        is_field = units.without_unit(label.text) in (*JOB_FIELDS, *CLASS_FIELDS, "class", "qty")
        if is_field or is_total_label(label.text):
            continue
        message = f"no line is named {quoted(label.text)}"
        if absent:
            table.findings.error(label, message, suggestion(label.text, absent))
        else:
            remedy = "declare the line, or take it out of the table"
            table.findings.warn(label, f"{message}, so its numbers are not used", remedy)

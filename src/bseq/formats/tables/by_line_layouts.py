"""Where the amounts of a table by line are: in a list, or in a matrix that is either way round."""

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
from bseq.formats.tables.by_line_units import (
    BRACKETS,
    common_unit,
    unit_after_name,
    unit_in,
    units_by_row,
)
from bseq.formats.tables.headers import Header, Layout, find_header, header_at, header_key
from bseq.formats.tables.line_columns import LINE_LABELS, names_in_cell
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
    names_in = cache(partial(names_in_cell, lines))
    strips = []
    for row in rows:
        cell = word(row, line)
        names = (names_in(cell.text) or lines.names) if cell.text else [""]
        afters = [cell._replace(text=name) for name in names]
        strips.append(Strip(word(row, subject), afters, [value] * len(afters)))
    label, in_row = table.spelling.labels[value], units_by_row(header, rows)
    label = label if unit_in(label) else f"{label} {common_unit(header)}".strip()
    return Found(strips, header, True, lambda row, _: in_row.get(row, label))


def _field_for(kind: str, label: str) -> str | None:
    words, noun = set(units.words_in(label)), SUBJECTS[kind]
    if header_key(label) in LINE_LABELS:
        return "line"
    if words & {"setup", "changeover", "due", "release", "description", "qty", "quantity", "date"}:
        return None
    has_unit = (
        units.time_unit(label)
        if kind == "time"
        else units.rate_unit(label) or units.cycle_unit(label)
    )
    if words & _WORDS[kind] or has_unit:
        return None if units.is_money(label) else kind
    return noun if words & _WORDS[noun] else None


def _line_in(lines: LineNames, label: str) -> str | None:
    """A label may end with a unit."""
    return lines.meant(label) or lines.meant(BRACKETS.sub("", label).strip())


def _respelt(label: Word, lines: LineNames) -> Word:
    return label._replace(text=_line_in(lines, label.text) or label.text)


def _grid(sheet: Sheet, across: Meaning, down: Meaning) -> _Grid:
    # Names may be numbers, so that values can look like labels: the first good row is taken.
    rows = list(islice(sheet.rows, ROWS_ABOVE_A_HEADER))
    counts = [len({across(cell.text) for cell in sheet.rows[row]} - {None}) for row in rows]
    top, count = next(p for p in zip(rows, counts, strict=True) if p[1] >= min(2, max(counts)))
    body = [row for row in sheet.rows if row > top]
    width = max(len(sheet.rows[row]) for row in (top, *body))
    sides = [column for column in range(width) if not across(sheet.cell(top, column).text)]
    found = {side: len(set(map(down, set(sheet.texts(body, side)))) - {None}) for side in sides}
    # A row with one name of each kind belongs to a list.
    is_listed = count == 1 and any(down(sheet.cell(top, side).text) for side in sides)
    if not count or is_listed or not any(found.values()):
        return _Grid(0, top, 0)
    side = max(found, key=found.__getitem__)
    return _Grid(count + found[side], top, side)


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
    columns = [c for c in header.others() if across(header.label(c))]
    header.columns = {f"label {column}": column for column in (side, *columns)}
    known = set(filter(down, sheet.texts(sheet.rows, side)))
    rows = table.rows(header, Shape(side, amounts=columns, known=known), kind)
    for block in sheet.merged:
        sheet.spread(block, rows, columns if block.columns[0] in columns else ())
    strips = [Strip(sheet.word(row, side), [], columns) for row in rows]
    if edge == "top":
        others = [
            c for c in header.others() if c > min(side, *columns) and _has_amounts(sheet, rows, [c])
        ]
        _doubt_lines(table, [header.word(c) for c in others], map(header.label, columns), lines)
    else:
        odd = [s.before for s in strips if not line_in(s.before.text)]
        odd = [label for label in odd if _has_amounts(sheet, [label.line], columns)]
        strips = [strip for strip in strips if line_in(strip.before.text)]
        _doubt_lines(table, odd, (strip.before.text for strip in strips), lines)
    common = common_unit(header, sheet.cell(top, side).text)
    by_column = {c: unit_after_name(table.spelling.labels[c]) for c in columns}
    by_row = {row: unit_after_name(sheet.cell(row, side).text) for row in rows}
    by_row |= units_by_row(header, rows)
    labels = [header.word(column) for column in columns]
    if edge == "top":
        labels = [_respelt(label, lines) for label in labels]
        strips = [strip._replace(afters=labels) for strip in strips]
    else:
        strips = turned([Strip(_respelt(s.before, lines), labels, columns) for s in strips])
    return Found(strips, header, False, lambda row, c: by_row[row] or by_column[c] or common)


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

"""Finding a table's header, and the column of each field."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from itertools import islice, product

from bseq.core.errors import InputError, Location
from bseq.core.words import listed, nearest, quoted, suggestion
from bseq.formats.source import Word
from bseq.formats.tables.rows import Shape
from bseq.formats.tables.sheet import BLANKS, EMPTY, ROWS_ABOVE_A_HEADER, Sheet
from bseq.formats.tables.units import is_unit, without_unit, words_in

Renamed = Sequence[tuple[Word, Word]]
_ALSO_CALLED = {"quantity": "qty", "job": "order"}
_UNIT_ROW_LABELS = ("unit", "units", "uom", "id", "no", "name", "text", "code", "number", "#")


def header_key(text: str) -> str:
    return re.sub(r"[\s_-]+", " ", text.casefold()).strip(" :")


@dataclass(frozen=True)
class Layout:
    """What a kind of table looks for. One field of each group in `needed` must be there.

    A field `on_request` is read only if `columns` names it. `alias` gives the field for a
    further label, or nothing.
    """

    fields: Sequence[str]
    needed: Sequence[Sequence[str]]
    on_request: Collection[str] = ()
    alias: Callable[[str], str | None] = lambda label: None


@dataclass
class Header:
    """`columns` has the column of each field that is there, and `stated` those that were named.

    A header may be two rows deep. Then a column has several `names`, the fullest first.
    """

    sheet: Sheet
    row: int
    last_row: int
    names: list[list[str]]
    columns: dict[str, int] = field(default_factory=dict)
    stated: Collection[str] = ()

    def label(self, column: int) -> str:
        return self.names[column][0] if column < len(self.names) and self.names[column] else ""

    def word(self, column: int) -> Word:
        return Word(self.label(column), self.sheet, self.row, column + 1)

    def others(self) -> list[int]:
        used = set(self.columns.values())
        return [column for column, names in enumerate(self.names) if names and column not in used]

    def named(self, label: str) -> list[int]:
        """The columns with this label, or else with this label and a unit."""
        key = header_key(label)
        for reduce in (header_key, without_unit):
            found = [c for c, names in enumerate(self.names) if key in map(reduce, names)]
            if found:
                return found
        return []

    def adopt(self, name: str, *labels: str) -> None:
        """Take the first label that only one unused column has, for a field that has none."""
        for label in labels:
            found = [column for column in self.named(label) if column in self.others()]
            if len(found) == 1:
                self.columns.setdefault(name, found[0])

    def near_misses(self, fields: Sequence[str]) -> dict[int, str]:
        """Unused columns that look like one of these fields, where that field is absent."""
        absent, found = [name for name in fields if name not in self.columns], {}
        for column in self.others():
            words = re.findall(r"\w+", header_key(self.label(column)))
            close = next((name for name in absent if name in words), None)
            if close := close or nearest(self.label(column), absent, cutoff=0.8):
                found[column] = close
        return found

    def has_units_in(self, row: int, shape: Shape) -> bool:
        """Whether this row holds units where a row of the table has values."""
        cells = dict(enumerate(self.sheet.rows[row]))
        name = cells.pop(shape.name, EMPTY).text
        if name not in BLANKS and header_key(name).strip("()[].") not in _UNIT_ROW_LABELS:
            return False
        used = [cells[c].text for c in (*self.columns.values(), *shape.amounts) if c in cells]
        has_value = any(text[:1].isdigit() for text in used)
        return not has_value and any(is_unit(text) for text in used if text not in BLANKS)


def header_at(sheet: Sheet, row: int) -> Header:
    """The labels of a row, joined with those of the next or last one where merged cells say so."""
    deep = any(block.rows == range(row, row + 2) for block in sheet.merged) and all(
        cell.value is None for cell in sheet.rows.get(row + 1, ())
    )
    upper, lower = (row, row + 1) if deep and row + 1 in sheet.rows else (row - 1, row)
    names = [[cell.text] if cell.text else [] for cell in sheet.rows[row]]
    if upper not in sheet.rows or not sheet.merged:
        return Header(sheet, row, row, names)
    width = max(len(sheet.rows[upper]), len(sheet.rows[lower]))
    names += ([] for _ in range(width - len(names)))
    groups = {block.columns[0]: block.columns for block in sheet.merged if block.rows[0] == upper}
    for first in range(width):
        top, group = sheet.cell(upper, first).text, groups.get(first, range(first, first + 1))
        below = {c: sheet.cell(lower, c).text for c in group[: width - first]}
        keys = [header_key(text) for text in below.values()]
        if top and sorted(keys) == ["date", "time"]:
            for column, key in zip(below, keys, strict=True):
                names[column] = [f"{top} {below[column]}", *[top] * (key == "date")]
        elif upper == row:
            for column, text in below.items():
                if text and top and text != top:
                    names[column] = [f"{top} {text}", text, *[top] * (len(group) == 1)]
                elif text and not names[column]:
                    names[column] = [text]
    return Header(sheet, row, lower, names)


def find_header(sheet: Sheet, layout: Layout, renamed: Renamed = ()) -> Header:
    """The first row that names the needed fields."""
    own = _own_labels(renamed, [*layout.fields, *layout.on_request])
    rows = list(islice(sheet.rows, ROWS_ABOVE_A_HEADER))
    if not rows:
        remedy = f"give it the columns {listed([group[0] for group in layout.needed])}"
        raise InputError("the table is empty", remedy, Location(sheet.file))
    tried = []
    for row in rows:
        header = header_at(sheet, row)
        tried.append((header, matches := _matches(header, layout, own)))
        if not _missing(layout, dict(matches)):
            break
    else:
        header, matches = max(tried, key=lambda one: (len(one[1]), len(one[0].names)))
    header.stated = own.keys()
    for name, column in matches:
        if header.columns.setdefault(name, column) != column:
            raise header.word(column).error(f"two columns give the field {name}", "rename one")
    present = [names[0] for names in header.names if names]
    for name, label in own.items():
        if name not in header.columns:
            message = f"the table has no column {quoted(label.text)}"
            raise label.error(message, suggestion(label.text, present))
    if missing := _missing(layout, header.columns):
        unused = list(map(header.label, header.others()))
        example = ", ".join(
            _example(group, unused) for group in layout.needed if group[0] in missing
        )
        message = f"the table has no column {listed(list(map(quoted, missing)), 'or')}"
        remedy = f"rename yours, or add: columns {example}"
        raise InputError(message, remedy, sheet.locate(header.row, 1))
    return header


def _own_labels(renamed: Renamed, fields: Sequence[str]) -> dict[str, Word]:
    own = {name.key: label for name, label in renamed}
    for name, _ in renamed:
        if name.key not in fields:
            message = f"this table has no field {quoted(name.text)}"
            raise name.error(message, suggestion(name.key, fields))
    if len(own) < len(renamed):
        raise renamed[-1][0].error("a field is given two columns", "keep one")
    return own


def _matches(header: Header, layout: Layout, own: dict[str, Word]) -> list[tuple[str, int]]:
    taken = {header_key(label.text) for label in own.values()}
    labels = [(header_key(name), name) for name in layout.fields if name not in own]
    labels = [pair for pair in labels if pair[0] not in taken]
    labels += [(header_key(label.text), name) for name, label in own.items()]
    keys = [set(map(header_key, names)) for names in header.names]
    found = [(name, c) for c, known in enumerate(keys) for label, name in labels if label in known]
    settled, used = {*own, *dict(found)}, {column for _, column in found}
    guessed: dict[str, set[int]] = {}
    for column, names in enumerate(header.names):
        for name in filter(None, map(layout.alias, () if column in used else names)):
            if name in layout.fields and name not in settled:
                guessed.setdefault(name, set()).add(column)
    return found + [(name, min(columns)) for name, columns in guessed.items() if len(columns) == 1]


def _missing(layout: Layout, found: Collection[str]) -> list[str]:
    return [group[0] for group in layout.needed if not any(name in found for name in group)]


def _example(group: Sequence[str], labels: Sequence[str]) -> str:
    """What `columns` might say for one of these fields."""
    for name, label in product(group, labels):
        words = set(words_in(label))
        if {name, _ALSO_CALLED.get(name)} & words and (
            name != "job" or not words & {"qty", "date"}
        ):
            return f"{name} = {quoted(label)}"
    only = labels[0] if len(labels) == 1 else "..."
    return f"{group[0]} = {quoted(nearest(group[0], labels) or only)}"

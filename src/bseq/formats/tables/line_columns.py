"""Columns whose cells name lines: `on` for jobs and classes, and `line` in a list of setups."""

import re
from collections.abc import Callable, Collection, Sequence
from functools import cache, partial

from bseq.core.words import quoted
from bseq.formats.checking.line_names import LineNames
from bseq.formats.source import Word
from bseq.formats.tables.headers import Header, header_key
from bseq.formats.tables.sheet import BLANKS
from bseq.formats.tables.table import Table

_NOUNS = ("line", "machine", "resource", "work centre", "work center", "workcenter", "workstation")
_FOREIGN_NOUNS = ("linie", "anlage", "maschine", "ligne", "línea", "linea")
LINE_LABELS = (
    "on",
    *(f"{noun}{end}" for noun in _NOUNS for end in ("", "s", "(s)", " no", " no.", " id", " name")),
    *(f"{kind} {noun}" for kind in ("allowed", "eligible") for noun in ("lines", "machines")),
    *("production line", "runs on", *_FOREIGN_NOUNS),
)
_EVERY_LINE = {*BLANKS, "*", "all", "any", "both", "either", "all lines", "any line"}
_BETWEEN_NAMES = re.compile(r"(?i)[,;/|+&{}]|\s(?:and|or)\s")


def lines_reader(
    table: Table,
    header: Header,
    rows: Sequence[int],
    lines: LineNames,
    field: str,
    attributes: Collection[str] = (),
) -> Callable[[int], list[Word]]:
    """Gives the lines that a row names, which are none where it holds for all.

    Where the problem declares no lines, a column is read only if `columns` names it.
    """
    if field in attributes:
        return lambda row: []
    names_in = cache(partial(names_in_cell, lines))
    if lines.names and field not in header.columns:
        _adopt(table, header, rows, field, attributes, lines)
    if (column := header.columns.get(field)) is None:
        return lambda row: []

    def read(row: int) -> list[Word]:
        word = table.sheet.word(row, column)
        return [word._replace(text=name) for name in names_in(word.text)]

    return read


def names_in_cell(lines: LineNames, text: str) -> list[str]:
    """What means no line stays as it is, for the checker to refuse."""
    if name := lines.meant(text):
        return [name]
    if text.casefold() in _EVERY_LINE:
        return []
    names: list[str] = []
    for part in filter(None, map(str.strip, _BETWEEN_NAMES.split(text))):
        words = [lines.meant(part)] if lines.meant(part) else list(map(lines.meant, part.split()))
        names += filter(None, words) if all(words) else [part]
    return names or [text]


def _adopt(
    table: Table,
    header: Header,
    rows: Sequence[int],
    field: str,
    attributes: Collection[str],
    lines: LineNames,
) -> None:
    """In an export of orders, "Line" may as well number the items of each."""
    labels = {column: header_key(header.label(column)) for column in header.others()}
    found, doubted = [], []
    for column, label in labels.items():
        texts = set(table.sheet.texts(rows, column))
        if label in LINE_LABELS and label not in attributes:
            names = {name for text in texts for name in names_in_cell(lines, text)}
            is_other = table.conditions or all(map(str.isdigit, names))
            if label == "on" or not names or not is_other or not names.isdisjoint(lines.names):
                found.append((label != field, not names, column))
            else:
                table.remarks.append(
                    f"{quoted(header.label(column))} names no line: it is not used"
                )
        elif label not in attributes and _holds_lines(texts - BLANKS, lines):
            doubted.append(column)
    found.sort()
    if len(found) > 1 and found[0][:2] == found[1][:2] == (True, False):
        first, second = (quoted(header.label(column)) for *_, column in found[:2])
        remedy = f"say which: columns {field} = {first}"
        raise header.word(found[1][2]).error(f"both {first} and {second} may name lines", remedy)
    if found:
        is_synonym, _, column = found[0]
        header.columns[field] = column
        if is_synonym and "".join(table.sheet.texts(rows, column)).isdigit():
            label = quoted(header.label(column))
            table.remarks.append(f"the numbers under {label} are read as the plant's lines")
    elif doubted:
        table.warn_of_column(header, doubted[0], field)


def _holds_lines(texts: set[str], lines: LineNames) -> bool:
    """Numbers may be anything, even where the lines are numbered."""
    named = (set(names_in_cell(lines, text)) for text in texts)
    return not all(map(str.isdigit, texts)) and all(n and n <= lines.index.keys() for n in named)

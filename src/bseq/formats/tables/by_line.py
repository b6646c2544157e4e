"""A table of rates by class and line, or of times by job and line."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

from bseq.core.tables import Column, TableReading
from bseq.core.words import nearest, quoted
from bseq.formats.checking.line_names import LineNames
from bseq.formats.checking.line_tables import SUBJECTS
from bseq.formats.checking.setup_cells import BLANK_CELLS, FORBIDDING_CELLS
from bseq.formats.draft import LineTable, SetupRow
from bseq.formats.source import Word
from bseq.formats.tables.axes import Strip
from bseq.formats.tables.by_line_layouts import Found, find_amounts
from bseq.formats.tables.flags import FLAGS
from bseq.formats.tables.product_range import Labels, same_digits
from bseq.formats.tables.setups import take_mark
from bseq.formats.tables.sheet import Cell
from bseq.formats.tables.table import Table

_MOST_LOOKED_AT = 200
_ADD = "after the file's name add: columns"


def fill_by_line(
    into: LineTable, table: Table, subjects: Collection[str], lines: LineNames
) -> TableReading:
    """`subjects` are the classes that have jobs, or the jobs. The table may list others too."""
    kind, labels = into.kind.key, Labels(subjects)
    mark = take_mark(table)
    found = find_amounts(table, kind, labels, lines)
    strips = list(_own_strips(table, found.strips, labels, SUBJECTS[kind]))
    cells = (table.sheet.cell(s.before.line, column) for s in strips for column in s.columns)
    table.spelling.learn(texts := set(cells))
    if mark is None:
        _doubt_marks(table, kind, strips, {cell.text.lower() for cell in texts})
    into.is_list = found.is_list
    into.rows += _Speller(table, kind, found, mark).rows(strips)
    if mark and mark[0].key == "forbidden" and not mark[1].text:
        into.rows += _gaps_barred(into.rows, lines)
    reading = table.reading(kind, found.header, len({s.before.line for s in found.strips}))
    if found.is_list:
        return reading
    how = dict.fromkeys(key for one in table.spelling.read_as.values() for key in one)
    return replace(reading, used=(Column(kind, "a matrix", ", ".join(how)),))


def _own_strips(
    table: Table, strips: Sequence[Strip], labels: Labels, noun: str
) -> Iterator[Strip]:
    meant = labels.on_one_side(dict.fromkeys(strip.before.text for strip in strips))
    foreign: dict[str, Word] = {}
    for strip in strips:
        if (name := meant[strip.before.text]) and name in labels.classes:
            yield strip._replace(before=strip.before._replace(text=name))
        else:
            foreign.setdefault(strip.before.text, strip.before)
    table.leave_out_names(foreign, noun)
    there = set(meant.values())
    absent = (name for name in labels.classes if foreign and name not in there)
    for name in islice(absent, _MOST_LOOKED_AT):
        if close := nearest(name, same_digits(name, islice(foreign, 2000)), 0.75):
            message = f"{quoted(close)} is left out: no {noun} that runs has this name"
            table.findings.warn(foreign[close], message, f"did you mean {quoted(name)}?")


def _doubt_marks(table: Table, kind: str, strips: Sequence[Strip], texts: set[str]) -> None:
    def first(text: str) -> Word:
        words = (table.sheet.word(s.before.line, column) for s in strips for column in s.columns)
        return next(word for word in words if word.key == text)

    if "x" in texts and not any(text[:1].isdigit() for text in texts):
        message, text = 'this table has marks and no numbers: "x" is read as "cannot run"', "x"
    elif "0" in texts and kind == "time":
        message, text = '0 is read as a job that takes no time, and not as "cannot run"', "0"
    else:
        return
    remedy = f"{_ADD} forbidden = {text}, or: columns allowed = {text}"
    table.findings.warn(first(text), message, remedy)


class _Speller:
    """Cells to the language's spelling. Equal cells under one unit are read once."""

    def __init__(
        self, table: Table, kind: str, found: Found, mark: tuple[Word, Word] | None
    ) -> None:
        self.table, self.kind, self.found = table, kind, found
        self.forbidding = {*FORBIDDING_CELLS}
        self.allowing: str | None = None
        if mark and mark[0].key == "forbidden":
            self.forbidding |= {mark[1].key} if mark[1].text else {*BLANK_CELLS}
        elif mark and not mark[1].text.isdigit():
            self.allowing = mark[1].key
        self.spelt: dict[tuple[Cell, str], str] = {}

    def rows(self, strips: Iterable[Strip]) -> Iterator[SetupRow]:
        sheet = self.table.sheet
        for before, afters, columns in strips:
            texts = [self.text(before.line, column) for column in columns]
            yield SetupRow(before, afters, texts, columns, sheet)

    def text(self, row: int, column: int) -> str:
        key = self.table.sheet.cell(row, column), self.found.unit_of(row, column)
        if (text := self.spelt.get(key)) is None:
            self.table.spelling.labels[column] = key[1]
            with self.table.findings.collecting():
                text = self.spelt[key] = self.spell(self.table.sheet.word(row, column))
        return text or ""

    def spell(self, word: Word) -> str:
        if word.key == self.allowing:
            return ""
        if word.key in self.forbidding or (self.allowing and FLAGS.get(word.key) is False):
            return "x"
        if word.text in BLANK_CELLS:
            return ""
        spelling = self.table.spelling
        read = spelling.rate if self.kind == "rate" else spelling.duration
        text = read(word.line, word.column - 1).text
        if (not text[:1].isdigit() and text[:1] not in ".-−") or (self.kind, text) == ("rate", "0"):
            mark = quoted(word.text)
            remedy = f'if it means "cannot run", {_ADD} forbidden = {mark}'
            raise word.error(f"{mark} is no {self.kind}", remedy)
        return text


def _gaps_barred(rows: Sequence[SetupRow], lines: LineNames) -> list[SetupRow]:
    """A row of x for the lines that the table does not give each class or job."""
    first, given = dict[str, SetupRow](), dict[str, set[str | None]]()
    for row in rows:
        first.setdefault(row.before.text, row)
        given.setdefault(row.before.text, set()).update(after.text for after in row.afters)
    barred = []
    for name, row in first.items():
        gaps = [row.before._replace(text=line) for line in lines.names if line not in given[name]]
        columns = row.columns[:1]
        barred.append(
            row._replace(afters=gaps, texts="x" * len(gaps), columns=[*columns] * len(gaps))
        )
    return barred

"""The cells of setup tables, written into the matrix."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import count
from typing import NamedTuple

from bseq.core.errors import InputError, Location
from bseq.core.numbers import Number
from bseq.core.setups import END, START, SetupMatrix
from bseq.core.words import printable
from bseq.formats.checking.setup_gaps import Blanks, layer_of
from bseq.formats.checking.setup_sides import Sides
from bseq.formats.draft import SetupRow, SetupTable
from bseq.formats.source import Findings, Source, Word

BLANK_CELLS = ("", "-", "–", "—", "−")
FORBIDDING_CELLS = ("forbidden", "x")

Reader = Callable[[Word], Number]


def quiet(reader: Reader, source: Source) -> Callable[[str], Number | None]:
    """A reader of bare text. What it gives None for must be read again as a located word."""

    @cache
    def read(text: str) -> Number | None:
        try:
            return reader(Word(text, source, 1, 1)) if text else None
        except InputError:
            return None

    return read


class _Header(NamedTuple):
    """The state that each label leads to, by name and as a column. None is no setup."""

    afters: Sequence[str | None]
    columns: Sequence[int | None]


class _Row(NamedTuple):
    """A row whose labels are resolved. It is the origin of its setups."""

    written: SetupRow
    before: str
    header: _Header

    def locate(self, after: str) -> Location:
        return self.written.word(self.header.afters.index(after)).location


class TableWriter:
    def __init__(self, matrix: SetupMatrix, sides: Sides, findings: Findings) -> None:
        self.matrix, self.sides, self.findings = matrix, sides, findings
        # For time and for cost, the last table that gives it between classes.
        self.last_tables: dict[str, Word] = {}
        self.blanks: list[Blanks] = []

    def apply(self, table: SetupTable, reader: Reader) -> None:
        kind, read = table.kind.key, quiet(reader, table.kind.source)
        seen: dict[str, set[str | None]] = {}
        for row in self._rows(table):
            before, afters = row.before, row.header.afters
            self._check_repeats(row, seen.setdefault(before, set()))
            if before != START and any(after not in (None, before, END) for after in afters):
                self.last_tables[kind] = table.kind
            if others := self._write_amounts(row, kind, read):
                self._write_marks(row, kind, others, reader)

    def _rows(self, table: SetupTable) -> Iterator[_Row]:
        labels: Sequence[Word] = ()
        for written in (row for row in table.rows if row.afters):
            before = self.sides.labelled(written.before, START)
            if written.afters is not labels:
                labels = written.afters
                header = self._header([self.sides.labelled(label, END) for label in labels])
            if before == START:
                first = self._header([None if after == END else after for after in header.afters])
                yield _Row(written, before, first)
            elif before is not None:
                yield _Row(written, before, header)

    def _header(self, afters: list[str | None]) -> _Header:
        return _Header(
            afters, [None if name is None else self.matrix.index[name] for name in afters]
        )

    def _check_repeats(self, row: _Row, seen: set[str | None]) -> None:
        afters = row.header.afters
        if not seen and len(own := set(afters)) == len(afters):
            seen |= own
            return
        for place, after in enumerate(afters):
            if after is not None and after in seen:
                message = f"the table gives {printable(row.before)} -> {printable(after)} twice"
                remedy = "remove the repeated row or column"
                self.findings.error(row.written.word(place), message, remedy)
            seen.add(after)

    def _write_amounts(
        self, row: _Row, kind: str, read: Callable[[str], Number | None]
    ) -> list[tuple[int, int]]:
        """Returns the place in the row, and the column, of each cell that holds no amount."""
        at, layer, others = self.matrix.index[row.before], layer_of(self.matrix, kind), []
        given, amounts, origins = self.matrix.given[at], layer.values[at], layer.origins[at]
        for place, column, amount in zip(count(), row.header.columns, map(read, row.written.texts)):
            if column is None:
                continue
            if amount is None:
                others.append((place, column))
            else:
                given[column], amounts[column], origins[column] = 1, amount, row
        if kind == "time" and 1 in (cleans := self.matrix.cleans[at]):
            cleans[:] = (mark and by is not row for mark, by in zip(cleans, origins, strict=True))
        return others

    def _write_marks(
        self, row: _Row, kind: str, cells: list[tuple[int, int]], reader: Reader
    ) -> None:
        matrix, at, blanks = self.matrix, self.matrix.index[row.before], []
        for place, column in cells:
            text = row.written.texts[place].lower()
            if text in BLANK_CELLS or (at == column and text == "x"):
                blanks.append((matrix.states[column], place))
                continue
            matrix.given[at][column] = 1
            if text in FORBIDDING_CELLS:
                matrix.ban.values[at][column], matrix.ban.origins[at][column] = 1, row
            else:
                with self.findings.collecting():
                    reader(row.written.word(place))
        self.blanks.append(Blanks(kind, row.before, row.written, blanks))

"""The cells of the tables of rates, or of times, by line."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field

from bseq.core.numbers import Number
from bseq.core.words import quoted, suggestion
from bseq.formats import values
from bseq.formats.checking.line_names import LineNames
from bseq.formats.checking.setup_cells import BLANK_CELLS, FORBIDDING_CELLS, Reader, quiet
from bseq.formats.draft import LineTable, SetupRow
from bseq.formats.source import Findings, Word, loose_name

SUBJECTS = {"rate": "class", "time": "job"}


@dataclass
class ByLine:
    """What the tables say of one class or job. `table` is the last that names it."""

    table: LineTable
    amounts: list[Number | None]
    barred: set[int] = field(default_factory=set)
    rows: list[tuple[SetupRow, Sequence[int | None]]] = field(default_factory=list)

    def cell(self, line: int) -> Word:
        """Or else the label of a row that lacks it."""
        cells = (row.word(lines.index(line)) for row, lines in self.rows[::-1] if line in lines)
        return next(cells, self.rows[-1][0].before)

    def is_unlisted(self, line: int) -> bool:
        return self.table.is_list and not any(line in lines for _, lines in self.rows)


def read_rate(word: Word) -> Number:
    if rate := values.number(word):
        return rate
    raise word.error("a rate cannot be 0", "write x if the class cannot run on this line")


def amounts_by_line(
    tables: Sequence[LineTable],
    subjects: Collection[str],
    lines: LineNames,
    reader: Reader,
    findings: Findings,
) -> dict[str, ByLine]:
    """The tables are of one kind. A later one overrides an earlier one, cell by cell."""
    found: dict[str, ByLine] = {}
    for table in tables:
        read, seen = quiet(reader, table.kind.source), dict[str, set[int | None]]()
        for subject, row, places in _rows(table, subjects, lines, findings):
            if subject not in found:
                found[subject] = ByLine(table, [None] * len(lines.names))
            own = found[subject]
            own.table = table
            own.rows.append((row, places))
            _check_repeats(row, places, seen.setdefault(subject, set()), lines)
            _write(own, read, reader, findings)
    return found


def _rows(
    table: LineTable, subjects: Collection[str], lines: LineNames, findings: Findings
) -> Iterator[tuple[str, SetupRow, list[int | None]]]:
    labels: Sequence[Word] = ()
    for row in table.rows:
        if row.afters is not labels:
            labels = row.afters
            meant = (label._replace(text=lines.meant(label.text) or label.text) for label in labels)
            places = list(map(lines.place_of, meant))
        with findings.collecting():
            yield _subject(row.before, subjects, SUBJECTS[table.kind.key]), row, places


def _subject(label: Word, subjects: Collection[str], noun: str) -> str:
    """A class may be spelt loosely. A job may not, or the class A would pass for the job a."""
    if label.text in subjects:
        return label.text
    loose, classes = loose_name(label.text.rstrip(",;:")), subjects if noun == "class" else ()
    if len(alike := [name for name in classes if loose_name(name) == loose]) == 1:
        return alike[0]
    raise label.error(f"no {noun} is named {quoted(label.text)}", suggestion(label.text, subjects))


def _check_repeats(
    row: SetupRow, places: list[int | None], seen: set[int | None], lines: LineNames
) -> None:
    for index, place in enumerate(places):
        if place is not None and place in seen:
            message = f"the table gives {quoted(row.before.text)} twice on {lines.text([place])}"
            lines.findings.error(row.word(index), message, "remove the repeated row or column")
        seen.add(place)


def _write(
    own: ByLine, read: Callable[[str], Number | None], reader: Reader, findings: Findings
) -> None:
    row, places = own.rows[-1]
    for index, (place, text) in enumerate(zip(places, row.texts, strict=True)):
        if place is None or text in BLANK_CELLS:
            continue
        if (amount := read(text)) is None and text.lower() in FORBIDDING_CELLS:
            own.barred.add(place)
            continue
        if amount is None:
            amount = 1  # It stands in for a faulty one.
            with findings.collecting():
                reader(row.word(index))
        own.amounts[place] = amount
        own.barred.discard(place)

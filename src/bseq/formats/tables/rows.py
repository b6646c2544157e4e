"""Telling the rows of a list from its totals, headings and footnotes."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from math import inf

from bseq.formats.tables.dates import is_date
from bseq.formats.tables.row_words import (
    COUNT,
    NOTE,
    ONLY_A_TOTAL,
    RULE,
    SENTENCE,
    TOTAL,
    TOTAL_STEMS,
    is_total_label,
    rest_of,
)
from bseq.formats.tables.sheet import BLANKS, Sheet
from bseq.formats.tables.sums import Sums

# With no word for it, the sum of fewer rows is too often chance.
_FEWEST_SUMMED = 3


class Verdict(Enum):
    TOTALS = auto()
    NOTE = auto()
    PERHAPS_TOTALS = auto()
    PERHAPS_NOTE = auto()


@dataclass(frozen=True)
class Shape:
    """The columns of a proper row: its name, and one of `kinds` and of `amounts`, if there are any.

    A row with a `known` name is proper whatever else it holds.
    """

    name: int
    kinds: Sequence[int] = ()
    amounts: Sequence[int] = ()
    dates: Sequence[int] = ()
    known: Collection[str] = ()


def odd_rows(sheet: Sheet, rows: Sequence[int], shape: Shape) -> dict[int, Verdict]:
    """Those that may be no proper rows. One that is merely faulty is not among them."""
    judge = _Judge(sheet, rows, shape)
    return {row: verdict for row in judge.suspects if (verdict := judge.verdict(row))}


def _suspects(sheet: Sheet, rows: Sequence[int], shape: Shape) -> set[int]:
    def texts(some: Sequence[int], column: int) -> Iterator[tuple[int, str]]:
        return zip(some, sheet.texts(some, column), strict=True)

    if shape.known:
        return {row for row, name in texts(rows, shape.name) if name not in shape.known}
    found = sheet.sums.intersection(rows)
    if len(rows) > _FEWEST_SUMMED and _is_unlike_the_rest(sheet, rows, shape):
        found.add(rows[-1])
    for column in (shape.name, *shape.kinds[:1]):
        whole = " ".join(sheet.texts(rows, column)).lower()
        if TOTAL_STEMS.search(whole):
            found.update(row for row, text in texts(rows, column) if TOTAL.search(text))
    for columns in filter(None, ([shape.name], shape.kinds)):
        unfilled = rows
        for column in columns:
            unfilled = [row for row, text in texts(unfilled, column) if text in BLANKS]
        found.update(unfilled)
    unfilled = rows if shape.amounts else ()
    for column in shape.amounts:
        unfilled = [row for row, text in texts(unfilled, column) if not text[:1].isdigit()]
    return found.union(unfilled)


def _is_unlike_the_rest(sheet: Sheet, rows: Sequence[int], shape: Shape) -> bool:
    """Whether the last row has a count for its class, or alone has no date."""
    last, others = rows[-1], rows[:-1]
    for column in shape.kinds[:1]:
        kind = sheet.cell(last, column).text
        if COUNT.fullmatch(kind) or kind == str(len(others)):
            return not any(map(str.isdigit, sheet.texts(others, column)))
    return any(
        sheet.cell(last, column).text in BLANKS and BLANKS.isdisjoint(sheet.texts(others, column))
        for column in shape.dates
    )


class _Judge:
    def __init__(self, sheet: Sheet, rows: Sequence[int], shape: Shape) -> None:
        self.sheet, self.rows, self.shape = sheet, rows, shape
        self.suspects = sorted(_suspects(sheet, rows, shape))

    def text(self, row: int, column: int) -> str:
        text = self.sheet.cell(row, column).text
        return "" if text in BLANKS else text

    def has(self, row: int, columns: Sequence[int]) -> bool:
        return any(self.text(row, column) for column in columns)

    def has_amount(self, row: int) -> bool:
        return any(self.text(row, column)[:1].isdigit() for column in self.shape.amounts)

    def kind(self, row: int) -> str:
        return self.text(row, self.shape.kinds[0]) if self.shape.kinds else ""

    def verdict(self, row: int) -> Verdict | None:
        shape = self.shape
        name, label = self.text(row, shape.name), self.label(row)
        whole = name and all(self.has(row, c) for c in (shape.kinds, shape.amounts) if c)
        if whole and not shape.known and (label or row in self.sheet.sums):
            return self.whole_row_verdict(row, label)
        if whole and not shape.known and self.sums_all_others(row):
            return Verdict.PERHAPS_TOTALS
        if row in self.sheet.sums or self.says_total(label):
            return Verdict.TOTALS
        bare = not self.has(row, (*shape.kinds, *shape.dates))
        unnamed = bare and (not name or COUNT.fullmatch(name))
        if (label or unnamed) and self.sums.rows_summed(row) > 1:
            return Verdict.TOTALS
        if bare and shape.kinds and not shape.known and row > self.closing_total:
            return Verdict.NOTE
        return self.note_verdict(row)

    def sums_all_others(self, row: int) -> bool:
        """A total in words that bseq does not know: the last row, in a class of its own."""
        others = self.rows[:-1] if row == self.rows[-1] else ()
        if len(others) < _FEWEST_SUMMED or self.kind(row) in map(self.kind, others):
            return False
        return Sums(self.sheet, others, [row], self.shape.amounts).rows_summed(row) == len(others)

    def label(self, row: int) -> str:
        """The cell that speaks of a total. Beside a name, only a count leaves room for one."""
        name = self.text(row, self.shape.name)
        texts = [name] if name else [cell.text for cell in self.sheet.rows[row]]
        if name.isdigit() and rest_of(self.kind(row)) in self.class_keys:
            texts = [self.kind(row)]
        return next(filter(TOTAL.search, texts), "")

    def says_total(self, label: str) -> bool:
        """Whether it says no more than that, or names a class with it."""
        rest = rest_of(label)
        return bool(label and (not rest or ONLY_A_TOTAL.search(label) or rest in self.class_keys))

    def whole_row_verdict(self, row: int, label: str) -> Verdict | None:
        """It would pass as a job, so that its name is not enough to leave it out."""
        if row in self.sheet.sums:
            return Verdict.TOTALS if label else Verdict.PERHAPS_TOTALS
        if not self.says_total(label):
            return None
        kind, summed = self.kind(row), self.sums.rows_summed(row)
        own_kind, dated = kind not in self.classes, self.has(row, self.shape.dates)
        lacks_date = not dated and self.others_are_dated
        no_name = own_kind and (kind.isdigit() or is_total_label(kind))
        plain_label = ONLY_A_TOTAL.search(label) or self.labels[label] > 1
        if (
            (own_kind and COUNT.fullmatch(kind))
            or (summed > 0 and (plain_label or (own_kind and lacks_date)))
            or (summed > 1 and not dated and (no_name or lacks_date or rest_of(label)))
        ):
            return Verdict.TOTALS
        doubtful = summed > 1 or plain_label or (own_kind and lacks_date)
        return Verdict.PERHAPS_TOTALS if doubtful else None

    def note_verdict(self, row: int) -> Verdict | None:
        filled = [(c, cell.text) for c, cell in enumerate(self.sheet.rows[row]) if cell.text]
        if not filled or self.has_amount(row):
            return None
        column, first = filled[0]
        if len(filled) == 1 and column == self.shape.name and is_date(self.sheet.cell(row, column)):
            return Verdict.NOTE
        is_heading = (row, column) in self.banners or first[0] in "*†‡" or RULE.fullmatch(first)
        if len(filled) == 1 and (is_heading or self.heads_a_class(row, first)):
            return Verdict.NOTE
        if self.kind(row) in self.classes or self.has(row, self.shape.dates):
            return None
        if NOTE.match(first):
            return Verdict.NOTE
        below_all = row > self.proper[-1] if self.proper else False
        # A comma cuts a sentence into cells.
        alone = len(filled) == 1 or (self.sheet.delimiter == "," and below_all)
        words = len(first.split())
        is_text = words >= (
            2 if len(filled) == 1 and first.replace(" ", "").isalpha() else SENTENCE
        )
        if not alone or not is_text or words <= self.words_in_a_name:
            return None
        return Verdict.NOTE if below_all and len(filled) == 1 else Verdict.PERHAPS_NOTE

    def heads_a_class(self, row: int, text: str) -> bool:
        index = bisect_left(self.proper, row)
        below = self.proper[index : index + 1]
        return not text.isdigit() and [text] == list(map(self.kind, below))

    @cached_property
    def proper(self) -> list[int]:
        """The rows that a total would add up."""
        shape = self.shape
        odd = {
            row
            for row in self.suspects
            if not (self.text(row, shape.name) and (self.has_amount(row) or not shape.amounts))
            or (shape.kinds and not self.has(row, shape.kinds))
            or row in self.sheet.sums
            or self.says_total(self.label(row))
        }
        return [row for row in self.rows if row not in odd]

    @cached_property
    def closing_total(self) -> float:
        """The first total below all proper rows. Capacities and signatures follow it."""
        below = (row for row in self.suspects if self.proper and row > self.proper[-1])
        return next((row for row in below if self.says_total(self.label(row))), inf)

    @cached_property
    def sums(self) -> Sums:
        others = sorted(set(self.suspects).difference(self.proper))
        return Sums(self.sheet, self.proper, others, self.shape.amounts)

    @cached_property
    def others_are_dated(self) -> bool:
        return any(self.has(row, self.shape.dates) for row in self.proper)

    @cached_property
    def words_in_a_name(self) -> int:
        names = self.shape.known or self.sheet.texts(self.proper, self.shape.name)
        return max((len(name.split()) for name in names), default=0)

    @cached_property
    def classes(self) -> set[str]:
        return set(map(self.kind, self.proper)) - {""}

    @cached_property
    def class_keys(self) -> set[str]:
        kinds = {text for c in self.shape.kinds[:1] for text in self.sheet.texts(self.rows, c)}
        return {rest_of(kind) for kind in kinds if not TOTAL.search(kind)} - {""}

    @cached_property
    def labels(self) -> Counter[str]:
        return Counter(self.sheet.texts(self.suspects, self.shape.name))

    @cached_property
    def banners(self) -> set[tuple[int, int]]:
        return {(b.rows[0], b.columns[0]) for b in self.sheet.merged if len(b.columns) > 2}

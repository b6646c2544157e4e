"""The `where` after a table's name, which selects its rows."""

import operator
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date, datetime

from bseq.core.errors import InputError
from bseq.core.numbers import Number
from bseq.core.words import nearest, quoted, suggestion
from bseq.formats import values
from bseq.formats.checking.conditions import attribute_value
from bseq.formats.draft import Comparison, Condition
from bseq.formats.source import Word
from bseq.formats.tables.dates import is_date
from bseq.formats.tables.flags import FLAGS, is_yes
from bseq.formats.tables.headers import Header, header_key
from bseq.formats.tables.sheet import BLANKS, Cell
from bseq.formats.tables.spelling import Spelling

Value = Number | str | date
# The outcomes, -1 for less, 0 for equal and 1 for more, that each sign accepts.
_SIGNS = {"=": (0,), "==": (0,), "!=": (-1, 1), "≠": (-1, 1), "<": (-1,), ">": (1,)}
_SIGNS |= {"<=": (-1, 0), "≤": (-1, 0), ">=": (0, 1), "≥": (0, 1)}


def selected(
    condition: Condition, header: Header, spelling: Spelling, rows: Sequence[int]
) -> set[int]:
    if isinstance(condition, Comparison):
        return _compared(condition, header, spelling, rows)
    found, left = set[int](), list(rows)
    # Each part sees only the rows that are still open, so that one can guard the next.
    for part in condition.parts:
        passed = selected(part, header, spelling, left)
        found |= passed
        left = [row for row in left if (row in passed) == (condition.joint == "and")]
    return found if condition.joint == "or" else set(left)


def column_of(name: Word, header: Header) -> int:
    found = header.named(name.text)
    if len(found) > 1:
        raise name.error(f"two columns are called {quoted(name.text)}", "rename one")
    if not found and header_key(name.text) not in header.columns:
        labels = [names[0] for names in header.names if names]
        message = f"the table has no column {quoted(name.text)}"
        raise name.error(message, suggestion(name.text, labels))
    return found[0] if found else header.columns[header_key(name.text)]


def _compared(
    comparison: Comparison, header: Header, spelling: Spelling, rows: Sequence[int]
) -> set[int]:
    sheet, column = header.sheet, column_of(comparison.left, header)
    by_cell: dict[Cell, list[int]] = {}
    for row in rows:
        by_cell.setdefault(sheet.cell(row, column), []).append(row)
    test: Callable[[Word], bool] = is_yes
    if comparison.right is not None:
        test = _Test(comparison, comparison.right, spelling, list(by_cell))
    return {row for some in by_cell.values() if test(sheet.word(some[0], column)) for row in some}


class _Test:
    def __init__(
        self, comparison: Comparison, constant: Word, spelling: Spelling, cells: list[Cell]
    ) -> None:
        self.constant, self.spelling = constant, spelling
        self.accepted = _SIGNS[comparison.comparator]
        self.orders = (-1 in self.accepted) != (1 in self.accepted)
        self.text = _folded(constant.text)
        self.value = _constant(constant, spelling)
        texts = {_folded(cell.text) for cell in cells}
        self.is_flag = self.text in ("yes", "no", "true", "false") and texts <= FLAGS.keys()
        if self.orders and isinstance(self.value, str):
            message = f"{comparison.comparator} needs a number or a date"
            raise constant.error(message, "compare texts with = or !=")
        if not isinstance(self.value, str):
            # A column that is only selected by has no say in how the others are read.
            self.spelling = spelling.copy()
            self.spelling.learn(cells)
        elif not self.is_flag:
            self.warn_of_slips(comparison.left, cells)

    def warn_of_slips(self, column: Word, cells: list[Cell]) -> None:
        """Values that differ in their digits, as Line 1 and Line 2 do, are no slips."""
        digits = re.findall(r"\d+", self.text)
        others = [c.text for c in cells if re.findall(r"\d+", c.text) == digits]
        is_there = self.text in map(_folded, others)
        others = [text for text in others if _folded(text) != self.text]
        if is_there:
            # Beside the value itself, "unconfirmed" is another value, and "confirmd" a slip.
            others = [text for text in others if abs(len(text) - len(self.text)) < 2]
        if len(self.text) > 3 and (close := nearest(self.text, others, 0.85 if is_there else 0.75)):
            message = f"{quoted(close)} under {quoted(column.text)} does not match this"
            self.spelling.findings.warn(self.constant, message, "spell them alike, if they are one")

    def __call__(self, word: Word) -> bool:
        text = _folded(word.text)
        if self.is_flag:
            return (0 if FLAGS[text] == FLAGS[self.text] else 1) in self.accepted
        if text == self.text or (text in BLANKS and not self.text):
            return 0 in self.accepted
        own = None if text in BLANKS or isinstance(self.value, str) else self.read(word)
        if own is not None:
            return _outcome(own, self.value) in self.accepted
        if self.orders and text not in BLANKS:
            message = f"{quoted(word.text)} cannot be compared with {self.constant.text}"
            raise word.error(message, "mend this cell, or leave its row out with != first")
        return not self.orders and 1 in self.accepted

    def read(self, word: Word) -> Value | None:
        """The cell as a value of the constant's kind, if it is one."""
        spelling, place = self.spelling, (word.line, word.column - 1)
        if isinstance(self.value, date):
            if not is_date(spelling.sheet.cell(*place)):
                return None
            moment = values.date(spelling.moment(*place))
            return moment if isinstance(self.value, datetime) else moment.date()
        if is_date(spelling.sheet.cell(*place)) and not word.text.isdigit():
            return None
        is_length = not values.is_number(self.constant.text.lstrip("-"))
        read = spelling.duration if is_length else spelling.number
        number = attribute_value(read(*place))
        return None if isinstance(number, str) else number


def _constant(word: Word, spelling: Spelling) -> Value:
    if re.match(r"\d{4}-\d\d?-\d", word.text):
        moment = values.date(word)
        return moment.date() if values.is_plain_date(word.text) else moment
    value = attribute_value(word)
    if isinstance(value, str) and not word.quoted and word.text[0].isdigit():
        with suppress(InputError):
            return values.duration(word, spelling.clock)
    return value


def _outcome(first: Value, second: Value) -> int:
    less: Callable[..., bool] = operator.lt
    return less(second, first) - less(first, second)


def _folded(text: str) -> str:
    return " ".join(text.casefold().split())

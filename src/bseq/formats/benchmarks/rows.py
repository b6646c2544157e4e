"""A benchmark file as rows of words. A word is located only when it is asked for."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple, TypeVar

from bseq.core import limits
from bseq.core.errors import InputError, Location
from bseq.core.numbers import Number
from bseq.core.setups import END, START, SetupMatrix
from bseq.core.words import counted
from bseq.formats.source import TextSource, Word
from bseq.formats.values import number

# Where a matrix has this, the changeover cannot happen.
BARRED = -1


class Row:
    """The words of one line."""

    def __init__(self, source: TextSource, line: int, text: str, word: re.Pattern[str]) -> None:
        self._source, self._line, self._text, self._word = source, line, text, word
        self.texts: list[str] = word.findall(text)

    def __len__(self) -> int:
        return len(self.texts)

    def __iter__(self) -> Iterator[Word]:
        return map(self._located, self._word.finditer(self._text))

    def __getitem__(self, index: int) -> Word:
        return self._located(next(islice(self._word.finditer(self._text), index % len(self), None)))

    def _located(self, match: re.Match[str]) -> Word:
        return Word(match[0], self._source, self._line, match.start() + 1, len(match[0]))

    def numbers(self, barred: bool = False, skipped: int | None = None) -> list[Number]:
        """With `barred`, -1 is allowed. The word at `skipped` counts as 0."""
        texts = self.texts.copy()
        if skipped is not None:
            texts[skipped] = "0"
        unsigned = [text for text in texts if text != "-1"] if barred else texts
        digits = "".join(unsigned)
        if digits.isascii() and digits.isdigit() and max(map(len, unsigned)) <= limits.DIGITS:
            return list(map(int, texts))
        return [
            BARRED if barred and text == "-1" else 0 if text == "0" else number(word)
            for text, word in zip(texts, self, strict=True)
        ]


_Row = TypeVar("_Row", Row, list[Word])


def rows_of(source: TextSource, word: str = r"\S+", comment: str = "#") -> list[Row]:
    pattern = re.compile(word)
    rows = (
        Row(source, line, text.partition(comment)[0], pattern)
        for line, text in enumerate(source.lines, 1)
    )
    if found := [row for row in rows if row]:
        return found
    raise InputError("the file is empty", "", Location(source.file))


def parted_rows(source: TextSource, separator: str) -> list[Row]:
    """Rows whose values are parted by a sign. No value may be missing between two."""
    rows = rows_of(source, rf"[^\s{separator}]+")
    gap = re.compile(rf"(?:^|{separator})\s*({separator})\s*[^\s{separator}]")
    for line, text in enumerate(source.lines, 1):
        if match := gap.search(text.partition("#")[0]):
            at = source.locate(line, match.start(1) + 1)
            raise InputError("a value is missing here", "give a number in every place", at)
    return rows


def count(word: Word, what: str, most: int, least: int = 1) -> int:
    value = number(word)
    if not isinstance(value, int) or not least <= value <= most:
        raise word.error(f"the number of {what} cannot be {word.text}", f"give {least} to {most:,}")
    return value


def block(rows: Sequence[_Row], first: int, height: int, width: int, what: str) -> Sequence[_Row]:
    found = rows[first : first + height]
    for row in found:
        if len(row) != width:
            message = f"this row of {what} has {counted(len(row), 'value')}, not {width}"
            raise row[0].error(message, "the file disagrees with its own header")
    if len(found) < height:
        raise rows[-1][-1].error(
            f"the file ends before {what} does", f"it needs {counted(height, 'row')}"
        )
    return found


class _Cells(NamedTuple):
    """The origin of a row of setups."""

    word: Callable[[int, int], Word]
    row: int
    afters: Sequence[str]

    def locate(self, after: str) -> Location:
        return self.word(self.row, self.afters.index(after)).location


def word_in(rows: Sequence[Row], row: int, column: int) -> Word:
    return rows[row][column]


def setup_matrix(
    kind: str,
    befores: Sequence[str],
    afters: Sequence[str],
    amounts: Sequence[Sequence[Number]],
    word: Callable[[int, int], Word],
) -> SetupMatrix:
    """Times or costs, from row to column, between nodes that are each visited once."""
    matrix = SetupMatrix([name for name in befores if name != START])
    layer = matrix.time if kind == "time" else matrix.cost
    columns = [matrix.index[after] for after in afters]
    for place, before in enumerate(befores):
        row, origin = matrix.index[before], _Cells(word, place, afters)
        impossible = matrix.index[END] if before == START else row
        for column, amount in zip(columns, amounts[place], strict=True):
            if column != impossible:
                matrix.given[row][column] = 1
                own, value = (matrix.ban, 1) if amount == BARRED else (layer, amount)
                own.values[row][column], own.origins[row][column] = value, origin
    return matrix


def refuse_more(rows: Sequence[Row], used: int, what: str) -> None:
    if len(rows) > used:
        raise rows[used][0].error(f"there is more here than {what}", "remove it")

"""A benchmark file as rows of words. A word is located only when it is asked for."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import TypeVar

from bseq.core import limits
from bseq.core.errors import InputError, Location
from bseq.core.numbers import Number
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

    def numbers(self, barred: bool = False) -> list[Number]:
        """With `barred`, -1 is allowed."""
        texts = [text for text in self.texts if text != "-1"] if barred else self.texts
        digits = "".join(texts)
        if digits.isascii() and digits.isdigit() and max(map(len, texts)) <= limits.DIGITS:
            return list(map(int, self.texts))
        return [BARRED if barred and word.text == "-1" else number(word) for word in self]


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


def refuse_more(rows: Sequence[Row], used: int, what: str) -> None:
    if len(rows) > used:
        raise rows[used][0].error(f"there is more here than {what}", "remove it")

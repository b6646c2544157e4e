"""The rows of `setup time { ... }` and its like. A value is located only when that is asked for."""

import re
from collections.abc import Iterator
from functools import cache, partial
from itertools import groupby
from sys import intern

from lark import Token

from bseq.core.words import counted, quoted
from bseq.formats.draft import SetupRow
from bseq.formats.language.parser import cells_in
from bseq.formats.language.tokens import word_of
from bseq.formats.source import Findings, TextSource, Word

_CORNER = re.compile(r"from(?:\W*to)?|to\W*from|class|[-\\/.*]", re.I)
_CORNER_BY_LINE = re.compile(r"(?:class|job)(?:\W*line)?|line|rate|time|[-\\/.*]", re.I)


def table_rows(
    kind: Word, tokens: list[Token], source: TextSource, findings: Findings, of_setups: bool
) -> list[SetupRow]:
    grid = _Lines(tokens, source)
    rows = [(line, texts) for line in grid.tokens if (texts := grid.texts(line))]
    if len(rows) < 2:
        each = "class" if of_setups or kind.key == "rate" else "job"
        remedy = f"give a line of column labels, then a labelled line for each {each}"
        raise kind.error("this table has no rows", remedy)
    labels, table = list(grid.words(rows[0][0])), []
    corner = _CORNER if of_setups else _CORNER_BY_LINE
    if corner.fullmatch(labels[0].text) and all(len(row) == len(labels) for _, row in rows):
        labels = labels[1:]
    amount = cache(partial(_amount, kind=kind))
    for line, (_, *values) in rows[1:]:
        before = next(grid.words(line))
        if len(values) == len(labels):
            amounts = values if "".join(values).isdigit() else list(map(amount, values))
            table.append(SetupRow(before, labels, amounts, range(1, len(labels) + 1), grid))
            continue
        sizes = f"{counted(len(values), 'value')} for {counted(len(labels), 'column')}"
        remedy = "give one value under each label"
        findings.error(before, f"the row {quoted(before.text)} has {sizes}", remedy)
        # Count the row as present, so that it is not also reported as forgotten.
        table.append(SetupRow(before, labels, ["1"] * len(labels), [0] * len(labels), grid))
    return table


def _without_bars(token: Token) -> list[str]:
    return [text for text in token.split() if text != "|"] if "|" in token else token.split()


def _amount(cell: str, kind: Word) -> str:
    """A table's value without the comma or the currency sign that it was pasted with."""
    text = cell.rstrip(",;")
    return (text.strip("€$£¥") if kind.key == "cost" else text) or cell


class _Lines:
    """The cells of each line, without the bars between them."""

    def __init__(self, tokens: list[Token], source: TextSource) -> None:
        self.tokens = {line or 1: list(own) for line, own in groupby(tokens, lambda t: t.line)}
        self._source = source
        self._last: tuple[int, list[Word]] = 0, []

    def words(self, line: int) -> Iterator[Word]:
        return (word for token in self.tokens[line] for word in self._words_in(token))

    def texts(self, line: int) -> list[str]:
        texts: list[str] = []
        for token in self.tokens[line]:
            if token.type == "CELLS" and token.isascii():
                texts += map(intern, _without_bars(token))
            else:
                texts += (word.text for word in self._words_in(token))
        return texts

    def word(self, line: int, column: int) -> Word:
        if (last := self._last)[0] != line:
            last = self._last = line, list(self.words(line))
        return last[1][column]

    def _words_in(self, token: Token) -> Iterator[Word]:
        words = (word_of(cell, self._source) for cell in cells_in(token))
        return (word for word in words if word.quoted or word.text != "|")

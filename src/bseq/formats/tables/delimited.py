"""CSV and TSV text to a sheet."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from io import StringIO
from itertools import islice

from bseq.core.errors import InputError, Location
from bseq.formats.source import tidy_name
from bseq.formats.tables.sheet import EMPTY, Cell, Sheet

_DELIMITERS = "\t;,|"
_SEP_LINE = re.compile(r'\s*"?sep=([^\n])"?[,;\t]*\n', re.I)
# Excel's way to keep 007 as it is.
_KEPT_AS_TEXT = re.compile(r'="(.*)"')
_CURLY_QUOTED = re.compile(r"(?m)(^|[,;\t|] *)[“„]([^“”„\"\n]*)[“”](?= *(?:$|[,;\t|]))")


def delimited_sheet(text: str, file: str, most_filled: int) -> Sheet:
    if "”" in text or "“" in text:
        text = _CURLY_QUOTED.sub(r'\1"\2"', text)
    if declared := _SEP_LINE.match(text):
        delimiter, text = declared[1], "\n" * declared[0].count("\n") + text[declared.end() :]
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _evenness(text[:100_000], candidate))
    if delimiter == '"':
        raise InputError("a quote cannot part the cells", "remove the sep= line", Location(file))
    # Spaces after a closing quote would count as a fault.
    if delimiter != " " and '" ' in text:
        text = re.sub(
            rf'(?m)(?<=[^"{re.escape(delimiter)}\n]") +(?={re.escape(delimiter)}|$)', "", text
        )
    lines = (line[0] for line in re.finditer(r".*\n|.+", text))
    sheet = Sheet(file, delimiter=delimiter, most_filled=most_filled)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    line, cell = 1, cache(_cell)
    try:
        for row in reader:
            sheet.add(line, list(map(cell, row)))
            line = reader.line_num + 1
    except csv.Error as error:
        what = (
            "a cell is too long"
            if "limit" in str(error)
            else "a quote is never closed, or stands inside a cell"
        )
        remedy = 'put a cell that holds a quote in quotes, and double that quote: "12"" pipe"'
        raise InputError(f"in this row {what}", remedy, Location(file, line)) from None
    return sheet


def _cell(written: str) -> Cell:
    if not written:
        return EMPTY
    if written[0] == "=" and (kept := _KEPT_AS_TEXT.fullmatch(written)):
        written = kept[1]
    return Cell(tidy_name(written))


def _sample(text: str, delimiter: str) -> Iterator[list[str]]:
    try:
        yield from islice(
            csv.reader(StringIO(text), delimiter=delimiter, skipinitialspace=True), 200
        )
    except csv.Error:
        return


def _evenness(text: str, delimiter: str) -> tuple[bool, int, int]:
    """The true delimiter cuts most rows into the same number of cells, the header included."""
    rows = [row for row in _sample(text, delimiter) if len(row) > 1]
    widths = Counter(map(len, rows))
    width, count = max(widths.items(), key=lambda item: (item[1], item[0]), default=(0, 0))
    # Decimal commas cut evenly too, but leave the true delimiter inside most cells.
    others = _DELIMITERS[: _DELIMITERS.index(delimiter)]
    tainted = sum(any(other in cell for cell in row for other in others) for row in rows)
    return count > 0 and tainted < len(rows), count, width

"""The key below a chart: its signs, and then the colours of the classes."""

from collections.abc import Iterator
from itertools import islice

from bseq.core.words import columns_of
from bseq.report.chart import FADED, LETTER_WIDTH, WIDTH, Chart, Shape
from bseq.report.layout import clipped

_ROW, _INK = 22, "#333"
_MOST_CLASSES, _LONGEST_NAME = 60, 22
_MARKS = ("due", "deadline", "now", "moved", "added")
_BANDS = {"late": (10, 13), "setup": (8, 14), "clean": (7, 15), "now": (3, 19)}
_SIGNS_A_ROW = 9


def _signs(chart: Chart) -> Iterator[Shape]:
    for index, (kind, name) in enumerate([("idle", "idle"), *chart.key]):
        row, column = divmod(index, _SIGNS_A_ROW)
        left, opacity = 0.105 * column, FADED if kind in ("kept", "frozen") else 1
        across = (left + 0.016,) * 2 if kind in _MARKS else (left, left + 0.022)
        sign = Shape(kind, *across, *_BANDS.get(kind, (6, 16)), opacity=opacity)
        label = Shape("label", left + 0.028, left + 0.028 + 0.0065 * len(name), 6, 16, _INK, name)
        yield from (shape.lowered(_ROW * row) for shape in (sign, label))


def _rows_of_signs(chart: Chart) -> int:
    return len(chart.key) // _SIGNS_A_ROW + 1


def _classes(chart: Chart) -> Iterator[Shape]:
    """In columns, as many as the longest name allows."""
    shown = islice(chart.legend.items(), _MOST_CLASSES)
    entries = [(clipped(name, _LONGEST_NAME), colour) for name, colour in shown]
    if more := len(chart.legend) - len(entries):
        entries.append((f"and {more:,} more", ""))
    longest = max((columns_of(name) for name, _ in entries), default=0)
    pitch = max(0.105, (40 + LETTER_WIDTH * longest) / WIDTH)
    above = _rows_of_signs(chart)
    for index, (name, colour) in enumerate(entries):
        row, column = divmod(index, int(1 / pitch))
        left, top = pitch * column, _ROW * (row + above) + 4
        if colour:
            yield Shape("swatch", left, left + 0.022, top, top + 14, colour)
        yield Shape("caption", left + 0.028, left + 0.028, top, top + 14, _INK, name)


def key_shapes(chart: Chart) -> list[Shape]:
    return [*_signs(chart), *_classes(chart)]


def key_height(chart: Chart) -> float:
    return max(
        (shape.bottom + 4 for shape in _classes(chart)), default=_ROW * _rows_of_signs(chart)
    )

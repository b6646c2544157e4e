"""The key below a chart: its signs, and then the colours of the classes."""

from collections.abc import Iterator
from itertools import islice

from bseq.core.words import columns_of
from bseq.report.chart import LETTER_WIDTH, WIDTH, Chart, Shape
from bseq.report.layout import clipped

_ROW, _INK = 22, "#333"
_MOST_CLASSES, _LONGEST_NAME = 60, 22
_MARKS = ("due", "deadline")
_BANDS = {"late": (10, 13), "setup": (8, 14), "clean": (7, 15)}


def _signs(chart: Chart) -> Iterator[Shape]:
    for index, (kind, name) in enumerate([("idle", "idle"), *chart.key]):
        left = 0.105 * index
        across = (left + 0.016,) * 2 if kind in _MARKS else (left, left + 0.022)
        yield Shape(kind, *across, *_BANDS.get(kind, (6, 16)))
        yield Shape("label", left + 0.028, left + 0.028 + 0.0065 * len(name), 6, 16, _INK, name)


def _classes(chart: Chart) -> Iterator[Shape]:
    """In columns, as many as the longest name allows."""
    shown = islice(chart.legend.items(), _MOST_CLASSES)
    entries = [(clipped(name, _LONGEST_NAME), colour) for name, colour in shown]
    if more := len(chart.legend) - len(entries):
        entries.append((f"and {more:,} more", ""))
    longest = max((columns_of(name) for name, _ in entries), default=0)
    pitch = max(0.105, (40 + LETTER_WIDTH * longest) / WIDTH)
    for index, (name, colour) in enumerate(entries):
        row, column = divmod(index, int(1 / pitch))
        left, top = pitch * column, _ROW * (row + 1) + 4
        if colour:
            yield Shape("swatch", left, left + 0.022, top, top + 14, colour)
        yield Shape("caption", left + 0.028, left + 0.028, top, top + 14, _INK, name)


def key_shapes(chart: Chart) -> list[Shape]:
    return [*_signs(chart), *_classes(chart)]


def key_height(chart: Chart) -> float:
    return max((shape.bottom + 4 for shape in _classes(chart)), default=_ROW)

"""Names, times and tables as the language writes them."""

import re
from collections.abc import Iterable, Sequence
from itertools import zip_longest

from bseq.core.clock import Clock
from bseq.core.numbers import Number, exact_text

_BARE = re.compile(r"\w[\w.-]*(?<!-)")


def name_text(name: str, quote: bool = False) -> str:
    if not quote and _BARE.fullmatch(name) and name.lower() not in ("time", "cost"):
        return name
    return '"' + re.sub(r'(["\\])', r"\\\1", name).replace("\n", " ") + '"'


def aligned(rows: list[list[str]]) -> list[str]:
    """The lines of a table: labels to the left, values to the right."""
    widths = [max(map(len, column)) for column in zip_longest(*rows, fillvalue="")]
    return [
        "  ".join(["", label.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]).rstrip()
        for label, *cells in rows
    ]


def names_text(names: Sequence[str]) -> str:
    """One name, or a set."""
    texts = ", ".join(map(name_text, names))
    return texts if len(names) == 1 else f"{{{texts}}}"


def block_text(head: str, body: Iterable[str]) -> list[str]:
    """Without braces if there is no body."""
    lines = [f"  {line}" for line in body]
    return [f"{head} {{", *lines, "}"] if lines else [head]


def time_of_day_text(hour: Number) -> str:
    minutes, seconds = divmod(round(hour * 3600), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")


def step_text(step: Number, clock: Clock) -> str:
    """`1min` under a calendar, where that is exact."""
    seconds = step * 3600
    if clock.start is None or "/" in exact_text(seconds):
        return exact_text(step)
    return clock.duration(step) if seconds.denominator == 1 else f"{exact_text(seconds)}s"

"""Plain text in columns. Names pass through `printable`, so they cannot steer a terminal."""

from collections.abc import Sequence

from bseq.core.words import columns_of, printable


def padded(text: str, width: int, right: bool = False) -> str:
    space = " " * (width - columns_of(text))
    return space + text if right else text + space


def table(rows: Sequence[Sequence[str]], left: int = 1, last_left: bool = False) -> list[str]:
    """The first row is the header. Columns after the first `left` align to the right."""
    cells = [list(map(printable, row)) for row in rows]
    widths = [max(map(columns_of, column)) for column in zip(*cells, strict=True)]
    right = [left <= index < len(widths) - last_left for index in range(len(widths))]
    return ["  ".join(map(padded, row, widths, right)).rstrip() for row in cells]


def paragraphs(*parts: list[str]) -> str:
    return "\n\n".join("\n".join(part) for part in parts if part) + "\n"


def without_empty_columns(rows: list[list[str]]) -> list[list[str]]:
    """The first row is the header. The first two columns always stay."""
    used = [i for i in range(len(rows[0])) if i < 2 or any(row[i] for row in rows[1:])]
    return [[row[index] for index in used] for row in rows]


def shortened(lines: list[str], most: int | None, advice: str) -> list[str]:
    if most is None or len(lines) <= most + 1:
        return lines
    return [*lines[:most], f"... and {len(lines) - most:,} more; {advice}"]


def clipped(text: str, most: int) -> str:
    text = printable(text)
    return text if len(text) <= most else text[: most - 1] + "…"

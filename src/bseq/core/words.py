"""Small pieces of the sentences that users read."""

from collections.abc import Iterable, Sequence
from itertools import islice
from unicodedata import combining, east_asian_width

_HIDDEN = [*range(32), *range(127, 160), *range(0x2028, 0x202F), *range(0x2066, 0x206A)]
_HIDDEN += [*range(0xD800, 0xE000), 0xFFFE, 0xFFFF]
_ESCAPES = {code: f"\\x{code:02x}" if code < 256 else f"\\u{code:04x}" for code in _HIDDEN}
_ESCAPES.update({9: " ", 0x202F: " "})


def printable(text: str) -> str:
    """The text with control characters spelled out, so that they cannot steer a terminal."""
    return text if text.isprintable() else text.translate(_ESCAPES)


def columns_of(text: str) -> int:
    """How wide the text is on a terminal."""
    if text.isascii():
        return len(text)
    return sum(0 if combining(c) else 2 if east_asian_width(c) in "WF" else 1 for c in text)


def quoted(text: str) -> str:
    return f'"{printable(text if len(text) <= 60 else text[:57] + "...")}"'


def listed(items: Sequence[str], joint: str = "and", most: int = 12) -> str:
    if len(items) > most:
        return f"{', '.join(items[:most])} {joint} {len(items) - most:,} more"
    return f"{', '.join(items[:-1])} {joint} {items[-1]}" if len(items) > 1 else "".join(items)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 'es' if noun.endswith('s') else 's'}"


def nearest(word: str, known: Iterable[str], cutoff: float = 0.65) -> str | None:
    from difflib import get_close_matches

    by_folded = {name.casefold(): name for name in islice(known, 2000)}
    close = get_close_matches(word.casefold()[:60], by_folded, n=1, cutoff=cutoff)
    return by_folded[close[0]] if close else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """A remedy for an unknown word: the nearest known one, or else the choice."""
    names = list(islice(known, 2000))
    if close := nearest(word, names):
        return f"did you mean {quoted(close)}?"
    return f"use {listed([printable(name) for name in names], 'or')}" if names else "none exists"

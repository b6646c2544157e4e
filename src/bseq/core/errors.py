"""Every error that bseq raises on purpose."""

from collections.abc import Iterable
from dataclasses import dataclass

from bseq.core.words import columns_of, printable

_SHOWN_FAULTS = 100
_CONTEXT = 70


@dataclass(frozen=True, slots=True)
class Location:
    """A place in a file. In a table, `line` is the row and `column` counts cells."""

    file: str
    line: int = 1
    column: int = 1
    text: str = ""
    offset: int = 0
    width: int = 1

    def __str__(self) -> str:
        return f"{printable(self.file)}:{self.line}:{self.column}"


@dataclass(frozen=True)
class Fault:
    message: str
    location: Location | None = None
    remedy: str = ""
    severity: str = "error"

    def __str__(self) -> str:
        place = self.location
        head = f"{f'{place}: ' if place else ''}{self.severity}: {self.message}"
        if place is None or not place.text.strip():
            return f"{head}\n  {self.remedy}" if self.remedy else head
        start, end = place.offset, place.offset + min(place.width, _CONTEXT)
        before = printable(place.text[max(0, start - _CONTEXT) : start])
        marked = printable(place.text[start:end])
        after = printable(place.text[end : end + _CONTEXT])
        carets = " " * columns_of(before) + "^" * max(1, columns_of(marked))
        gutter = " " * len(str(place.line))
        shown = f"{place.line} | {before}{marked}{after}"
        return f"{head}\n{shown}\n{gutter} | {carets} {self.remedy}".rstrip()


class BseqError(Exception):
    """The base of bseq's errors. `faults` holds each finding with its place and remedy."""

    def __init__(self, what: str | Iterable[Fault], remedy: str = "", at: Location | None = None):
        self.faults = (Fault(what, at, remedy),) if isinstance(what, str) else tuple(what)
        super().__init__(self.faults)

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[:_SHOWN_FAULTS]]
        if len(self.faults) > _SHOWN_FAULTS:
            lines.append(f"... and {len(self.faults) - _SHOWN_FAULTS:,} more")
        return "\n".join(lines)


class InputError(BseqError):
    """A problem, table, template or argument is at fault."""


class UnsupportedError(InputError):
    """The chosen model or backend cannot take this problem."""


class SolverError(BseqError):
    """A solver failed, or returned a schedule that the referee refused."""

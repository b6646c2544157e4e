"""Words as users wrote them, each of which can say where it stands."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol
from unicodedata import normalize

from bseq.core import limits
from bseq.core.errors import Fault, InputError, Location


class Source(Protocol):
    def locate(self, line: int, column: int, width: int) -> Location: ...


class TextSource:
    def __init__(self, file: str, text: str) -> None:
        self.file = file
        self.lines = text.split("\n")

    def locate(self, line: int, column: int = 1, width: int = 1) -> Location:
        return Location(self.file, line, column, self.lines[line - 1], column - 1, width)


class Word(NamedTuple):
    text: str
    source: Source
    line: int
    column: int
    width: int = 1
    quoted: bool = False

    @property
    def key(self) -> str:
        """The word as a keyword, which ignores case."""
        return self.text.lower()

    @property
    def location(self) -> Location:
        return self.source.locate(self.line, self.column, self.width)

    def error(self, message: str, remedy: str) -> InputError:
        return InputError(message, remedy, self.location)


def tidy_name(text: str) -> str:
    """One spelling for names that look the same: composed accents and plain spaces."""
    if not (text.isascii() and text.isprintable()):
        text = normalize("NFC", text.translate(_LOOKALIKES))
    return text.strip()


def loose_name(text: str) -> str:
    """The same for names that differ only in case, spacing or a dot. 1.5 and 15 stay apart."""
    return _LOOSE_SIGNS.sub("", " ".join(text.casefold().split()))


_LOOSE_SIGNS = re.compile(r"(?<=[^\W\d_])(?:[ .]|[_-](?=\w))+|[ ._-]+(?=[^\W\d_])|[ .]+(?![ .\d])")
_LOOKALIKES = str.maketrans("\u00a0\u2007\u202f\n\r\t", "      ", "\u200b\ufeff")


@dataclass
class Findings:
    """Collects faults, so that one run reports them all."""

    errors: list[Fault] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)
    # For the file of each place in a table, the path in the statement that reads it.
    named_at: dict[str, Word] = field(default_factory=dict)

    def error(self, at: Word, message: str, remedy: str) -> None:
        self.add(at.error(message, remedy))

    def warn(self, at: Word, message: str, remedy: str) -> None:
        self.warnings.append(Fault(message, at.location, remedy, "warning"))

    def add(self, error: InputError) -> None:
        self.errors.extend(error.faults)
        if len(self.errors) >= limits.FAULTS:
            self.raise_errors()

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Note an error raised in the block, and carry on after it."""
        try:
            yield
        except InputError as error:
            if len(self.errors) >= limits.FAULTS:
                raise
            self.add(error)

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(sorted(dict.fromkeys(self.errors), key=_place))


def _place(fault: Fault) -> tuple[str, int, int]:
    at = fault.location
    return (at.file, at.line, at.column) if at else ("", 0, 0)

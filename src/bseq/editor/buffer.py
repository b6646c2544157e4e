"""An editor's text, and the way between its positions and bseq's."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from lsprotocol import types as lsp
from pygls.workspace import PositionCodec

# pygls's own documents also end a line at a form feed or U+2028, which no editor does.
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")


class Place(NamedTuple):
    """As in bseq's messages, both count from 1, and the column counts characters."""

    line: int
    column: int


@dataclass(frozen=True, eq=False)
class Buffer:
    """One version of the text. Its `lines` keep their ends, and `codec` has the editor's units."""

    codec: PositionCodec
    lines: tuple[str, ...] = ()

    @cached_property
    def text(self) -> str:
        """As the checker reads it."""
        return "".join(self.lines).replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")

    def line(self, number: int) -> str:
        return self.lines[number - 1].rstrip("\r\n") if 0 < number <= len(self.lines) else ""

    def holding(self, text: str) -> "Buffer":
        return replace(self, lines=tuple(_LINE.findall(text)))

    def changed(self, change: lsp.TextDocumentContentChangeEvent) -> "Buffer":
        if not isinstance(change, lsp.TextDocumentContentChangePartial):
            return self.holding(change.text)
        start, end = self.place(change.range.start), self.place(change.range.end)
        # The line before is split anew too, since it may lack its end, or get the rest of it.
        first = max(0, min(start.line - 2, len(self.lines) - 1))
        head = "".join(self.lines[first : start.line - 1])
        head += self.line(start.line)[: start.column - 1]
        tail = "".join(self.lines[end.line - 1 : end.line])[end.column - 1 :]
        middle = tuple(_LINE.findall(head + change.text + tail))
        return replace(self, lines=self.lines[:first] + middle + self.lines[end.line :])

    def replaced_by(self, text: str) -> list[lsp.TextEdit]:
        """Line ends are the editor's affair, so they stay as they are."""
        if text == self.text:
            return []
        in_crlf = self.lines and self.lines[0].endswith("\r\n")
        last = len(self.lines) + (not self.lines or self.lines[-1][-1] in "\r\n")
        end = self.position(Place(last, len(self.line(last)) + 1))
        whole = lsp.Range(lsp.Position(0, 0), end)
        return [lsp.TextEdit(whole, text.replace("\n", "\r\n") if in_crlf else text)]

    def place(self, position: lsp.Position) -> Place:
        text = self.line(position.line + 1)
        if position.character >= self.codec.client_num_units(text):
            return Place(position.line + 1, len(text) + 1)
        within = self.codec.position_from_client_units([text], lsp.Position(0, position.character))
        return Place(position.line + 1, within.character + 1)

    def position(self, place: Place) -> lsp.Position:
        before = self.line(place.line)[: place.column - 1]
        return lsp.Position(place.line - 1, self.codec.client_num_units(before))

    def range(self, line: int, column: int, width: int) -> lsp.Range:
        ends = Place(line, column), Place(line, column + width)
        return lsp.Range(*map(self.position, ends))

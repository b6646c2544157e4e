"""Which line of a user's template wrote each line of a model.

Jinja keeps no such record. So the template is rendered once more with marks around all that it
writes, and the two texts are read side by side.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from jinja2.ext import Extension
from jinja2.lexer import Token, TokenStream

from bseq.formats.source import TextSource
from bseq.modelling.shipped import is_built_in

# Characters of private use, which no model has.
_LINE, _BLOCK, _NAMED, _DONE = "\ue000", "\ue001", "\ue002", "\ue003"
_MARK = re.compile(f"([{_LINE}{_BLOCK}])(\\w+) ([0-9a-f]*){_NAMED}|{_DONE}")
_TAG = re.compile(r"\{\{.*?\}\}|\{%.*?%\}|\{#.*?#\}")
_WRITTEN = re.compile(r"\S(?:.*\S)?")


@dataclass(frozen=True)
class Origins:
    """The file and line behind each line that is the user's, and the blocks that were rendered."""

    lines: Mapping[int, tuple[str, int]] = field(default_factory=dict)
    blocks: frozenset[tuple[str, str]] = frozenset()


class Marking(Extension):
    def filter_stream(self, stream: TokenStream) -> Iterator[Token]:
        if stream.filename is None or is_built_in(stream.filename):
            yield from stream
            return
        # In hexadecimal, a file's name passes through most filters unharmed.
        file = stream.filename.encode(errors="surrogateescape").hex()
        tag: list[Token] = []
        for token in stream:
            if token.type == "data":
                yield Token(token.lineno, "data", _marked_text(token, file))
                continue
            tag.append(token)
            if token.type in ("variable_end", "block_end"):
                yield from _marked_tag(tag, file)
                tag = []
        yield from tag


def _marked_text(token: Token, file: str) -> str:
    lines = enumerate(token.value.split("\n"), token.lineno)
    return "\n".join(
        _WRITTEN.sub(f"{_LINE}{number} {file}{_NAMED}\\g<0>{_DONE}", line) for number, line in lines
    )


def _marked_tag(tag: list[Token], file: str) -> list[Token]:
    line, words = tag[0].lineno, [token.value for token in tag if token.type == "name"]
    if tag[0].type == "variable_begin" and words[:1] not in (["super"], ["self"]):
        opening = Token(line, "data", f"{_LINE}{line} {file}{_NAMED}")
        return [opening, *tag, Token(tag[-1].lineno, "data", _DONE)]
    if tag[0].type == "block_begin" and words[:1] == ["block"] and "required" not in words[2:]:
        return [*tag, Token(tag[-1].lineno, "data", f"{_BLOCK}{words[1]} {file}{_NAMED}")]
    return tag


def origins_in(marked: str, text: str) -> Origins | None:
    """None if the marks have changed the text, as a filter that counts or cuts may make them."""
    numbers = [number for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    writers: list[tuple[str, int] | None] = []
    writing: list[tuple[str, int]] = []
    blocks = set()
    for line in marked.split("\n"):
        seen, done = [], 0
        for mark in (*_MARK.finditer(line), None):
            if line[done : mark.start() if mark else None].strip():
                seen.append(writing[-1] if writing else None)
            if mark is None:
                break
            done, file = mark.end(), bytes.fromhex(mark[3] or "").decode(errors="surrogateescape")
            if mark[1] == _BLOCK:
                blocks.add((file, mark[2]))
            elif mark[1]:
                writing.append((file, int(mark[2])))
            else:
                del writing[-1:]
        writers += [next(filter(None, seen), None)] if seen else []
    if writing or len(writers) != len(numbers):
        return None
    lines = {number: writer for number, writer in zip(numbers, writers, strict=True) if writer}
    return Origins(lines, frozenset(blocks))


def likely_origins(sources: Sequence[TextSource], text: str) -> dict[int, tuple[str, int]]:
    """Without marks: for each line, the user's line with most words that could have written it."""
    patterns = []
    for source in sources:
        for number, written in enumerate(source.lines, 1):
            literals = [part.strip() for part in _TAG.split(written)]
            if (size := len("".join(literals))) > 2:
                pattern = re.compile(".*".join(map(re.escape, literals)))
                patterns.append((size, pattern, (source.file, number)))
    patterns.sort(key=lambda one: -one[0])
    return {
        number: place
        for number, line in enumerate(text.split("\n"), 1)
        if (place := next((at for _, one, at in patterns if one.fullmatch(line.strip())), None))
    }

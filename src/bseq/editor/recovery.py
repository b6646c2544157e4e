"""Reading text that is being typed: what is unfinished or wrong is left out, and the rest kept."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice, pairwise, takewhile

from lark import Token, UnexpectedInput

from bseq.editor.buffer import Buffer
from bseq.editor.roles import fields_after
from bseq.editor.steps import END_OF_TEXT, Step
from bseq.formats.language.parser import stepwise
from bseq.formats.language.syntax_errors import statement_words

_OPEN, _CLOSE = Token("LBRACE", "{"), Token("RBRACE", "}")
_NEAR_CHARACTERS, _NEAR_BRACES = 4_000, 20
_FIRST_WORD = re.compile(r"\s*(\S*)")


def step_after(buffer: Buffer, line: int, text: str) -> Step:
    """Where the parser stands if that line ends after `text`.

    However long the file, it reads just the lines before, and the braces that those stand in.
    """
    first, size = min(line, len(buffer.lines) + 1), 0
    while first > 1 and size < _NEAR_CHARACTERS:
        first -= 1
        size += len(buffer.lines[first - 1])
    lines = buffer.lines
    braces = (at + 1 for at in range(first - 2, -1, -1) if "{" in lines[at] or "}" in lines[at])
    numbers = [*sorted(islice(braces, _NEAR_BRACES)), *range(first, line)]
    return _read([*((number, buffer.line(number)) for number in numbers), (line, text)])


def mended(text: str) -> str:
    """The part of the text that parses, with each token in its place, and its braces closed."""
    lines = text.split("\n")
    *_, last = _closings(settled(_read(enumerate(lines, 1))))
    tokens = [step.token for step in last.history() if step.token is not None]
    kept, line = [""] * len(lines), 1
    for token in reversed(tokens):
        line = token.line or line
        kept[line - 1] = kept[line - 1].ljust((token.column or 1) - 1) + token
    return "\n".join(kept)


def settled(step: Step) -> Step:
    """The last step at which nothing was missing but braces."""
    return next(
        earlier
        for earlier in step.history()
        if any(closed.accepts(END_OF_TEXT) for closed in _closings(earlier))
    )


def _closings(step: Step | None) -> Iterator[Step]:
    while step:
        yield step
        step = step.then(_CLOSE)


def _read(lines: Iterable[tuple[int, str]]) -> Step:
    step = Step.first()
    written = (one for one in lines if one[1].lstrip()[:1] not in ("", "#"))
    for (number, text), (_, following) in pairwise(chain(written, [(0, "")])):
        step = _read_line(step, number, text, following)
    return step


def _read_line(step: Step, number: int, text: str, following: str) -> Step:
    starts: Iterable[Step] = _ways_into(step, text)
    offset = 0
    while True:
        tries = []
        for start in starts:
            tries.append(_read_on(start, number, text, offset, following))
            if tries[-1][1] == len(text):
                return tries[-1][0]
        step, reached = max(tries, key=lambda one: one[1])
        if not text[offset:reached].strip():
            reached = _first_word(text, offset).end()
        starts, offset = [settled(step)], reached


def _ways_into(step: Step, text: str) -> Iterator[Step]:
    """The line goes on from the one before, unless that was cut short or lacks a brace."""
    if _first_word(text)[1].lower() in statement_words():
        yield settled(step)  # Otherwise "setup A ->" would take the keyword as its class.
    yield step
    yield from _closings(step := settled(step))
    yield from filter(None, [step.then(_OPEN)])


def _read_on(step: Step, number: int, text: str, offset: int, following: str) -> tuple[Step, int]:
    """The last step, and the offset in the line of what could not follow it."""
    # Some keywords look ahead to the next line.
    run = stepwise(f"{text[offset:]}\n{following}")
    state, reached = run.parser_state, offset
    state.state_stack[:] = [step.position]
    tokens: Iterator[Token] = run.lexer_thread.lex(state)  # type: ignore[no-untyped-call]
    with suppress(UnexpectedInput):
        for token in takewhile(lambda token: token.line == 1, tokens):
            token.line, token.column = number, offset + (token.column or 1)
            after = None if _is_no_field(step, token) else step.then(token)
            if after is None:
                break
            step, reached = after, token.column - 1 + len(token)
            state.state_stack[:] = [step.position]
    is_whole = _first_word(text, reached)[1][:1] in ("", "#")
    return step, len(text) if is_whole else reached


def _is_no_field(step: Step, token: Token) -> bool:
    """To the grammar, a statement inside the braces of a class looks like a field of a job."""
    if token.type != "WORD" or token.lower() not in (*statement_words(), "job"):
        return False
    fields = fields_after(step)
    return bool(fields) and token.lower() not in fields


def _first_word(text: str, offset: int = 0) -> re.Match[str]:
    match = _FIRST_WORD.match(text, offset)
    assert match
    return match

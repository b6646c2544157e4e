"""Text to a parse tree, with syntax errors in a planner's words."""

import re
from collections import deque
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from zlib import crc32

import lark
from lark import Lark, ParseTree, Token, UnexpectedInput
from lark.lark import PostLex

from bseq.core import limits
from bseq.core.errors import InputError, Location
from bseq.core.words import listed, nearest, quoted
from bseq.formats.checking.fields import CLASS_FIELDS, JOB_FIELDS
from bseq.formats.files.cache import recall, remember
from bseq.formats.language.storing import restored, stored
from bseq.formats.source import TextSource
from bseq.resources import GRAMMAR

_FLAGS = ("optional", "pausable", "forbidden", "allowed", "add", "cleans")
# The keywords that are patterns, since they look ahead.
_SPELLINGS = {"BY_LINE": (), "JOBS_RUN": ("jobs",)}
_DESCRIPTIONS = {
    "WORD": "a name",
    "STRING": "a name in quotes",
    "VALUE": "a number",
    "CELLS": "a cell",
    "ARROW": '"->"',
    "COMPARATOR": "a comparison",
    "AT_MOST": '"<="',
}
_BARE_COLOUR = r"[^#]*=\s*(#[0-9a-fA-F]{3,6})\b"
_COUNTED = r'#[^\n]*|"[^"\n]*"|\b(?:require|before)\s+job\b|(?<![\w.-])(job|class)\s|([()])'


class _SoftKeywords(PostLex):
    # With WORD always on offer, a keyword matches whole words only.
    always_accept = ("WORD",)

    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        return stream


@cache
def _parser() -> Lark:
    """Building it takes longer than solving a small problem, so it is kept in the cache."""
    grammar = GRAMMAR.read_text("utf-8")
    code = b"".join(Path(__file__).with_stem(stem).read_bytes() for stem in ("parser", "storing"))
    name = f"grammar-{lark.__version__}-{crc32(grammar.encode() + code):x}"
    if data := recall(name):
        return restored(data)
    parser = Lark(
        grammar,
        parser="lalr",
        postlex=_SoftKeywords(),
        keep_all_tokens=True,
        maybe_placeholders=False,
    )
    remember(name, stored(parser))
    return parser


@cache
def statement_words() -> tuple[str, ...]:
    """The keywords that a statement can begin with."""
    first: set[str] = _parser().parse_interactive("").accepts()  # type: ignore[no-untyped-call]
    return tuple(_keywords(first))


def parse_tree(text: str, source: TextSource) -> ParseTree:
    _check_size(text, source)
    run = _parser().parse_interactive(text)
    recent: deque[Token] = deque(maxlen=2)
    try:
        recent.extend(run.iter_parse())
        return run.feed_eof(recent[-1] if recent else None)  # type: ignore[no-any-return, no-untyped-call]
    except UnexpectedInput as error:
        # The lexer fails before a token is fed, the parser after.
        if recent and getattr(error, "token", None) is recent[-1]:
            recent.pop()
        expected: set[str] = run.accepts()  # type: ignore[no-untyped-call]
        raise _syntax_error(error, expected, recent, source) from None


def cells_in(token: Token) -> Iterator[Token]:
    """Each cell of a run of them. Any other token stays as it is."""
    if token.type != "CELLS":
        yield token
        return
    for cell in re.finditer(r"\S+", token):
        yield Token(token.type, cell[0], line=token.line, column=(token.column or 1) + cell.start())


def terminal_pattern(name: str) -> str:
    return _parser().get_terminal(name).pattern.to_regexp()


def _check_size(text: str, source: TextSource) -> None:
    """Refuse an oversized problem without the wait for parsing it."""
    most = {"job": limits.JOBS, "class": limits.CLASSES, "(": limits.NESTING}
    folded = text.lower()
    if all(folded.count(word) <= limit for word, limit in most.items()):
        return
    seen = dict.fromkeys(most, 0)
    for match in re.finditer(_COUNTED, text, re.I):
        word = (match[1] or match[2] or "").lower()
        if word == ")":
            seen["("] -= 1
        elif word in seen:
            seen[word] += 1
            if seen[word] > most[word]:
                start = match.start()
                at = source.locate(
                    text.count("\n", 0, start) + 1, start - text.rfind("\n", 0, start)
                )
                what = {"job": "jobs", "class": "classes", "(": "levels of nesting"}[word]
                raise InputError(
                    f"this is over the limit of {most[word]:,} {what}", "use fewer", at
                )


def _syntax_error(
    error: UnexpectedInput, expected: set[str], recent: deque[Token], source: TextSource
) -> InputError:
    token: Token | None = getattr(error, "token", None)
    token = None if token is None else next(cells_in(token))
    last = [*cells_in(recent[-1])][-1] if recent else None
    ended = token is not None and token.type == "$END"
    is_statement = token and (token.type == "BY_LINE" or token.lower() in statement_words())
    cut_short = last is not None and error.line != last.line and "$END" not in expected
    if last is not None and (ended or (cut_short and "RBRACE" not in expected)):
        # A statement was cut short, so the place to look is its own line.
        at = source.locate(last.line or 1, last.column or 1, len(last))
    else:
        at = source.locate(error.line, error.column, len(token or " "))
    found = source.lines[error.line - 1][error.column - 1 :][:1] if token is None else str(token)

    if colour := _bare_colour(source, at.line):
        return colour
    # An unknown word parses as the name of a field, so the error shows one word later.
    if last is not None and last.type == "WORD" and expected == {"VALUE"}:
        at = source.locate(last.line or 1, last.column or 1, len(last))
        return _after_word(last, found, ended, at)
    if found[:1] in ('"', "“", "„", "‘", "'") and (token is None or token.type != "STRING"):
        at = source.locate(error.line, error.column)
        return InputError("this quote is never closed", "end the name with a quote", at)
    if is_statement and "RBRACE" in expected:
        block = "line" if "HOLDS" in expected else "crew" if "DOWNTIME" in expected else "class"
        return _misplaced(found, block, at)
    if ended and "RBRACE" in expected:
        return InputError('the file ends inside "{"', 'add a closing "}"', at)
    keywords = _keywords(expected)
    remedy = f"expected {_choices(expected)}"
    if token is not None and token.type in ("WORD", "JOB") and found.lower() == "job":
        remedy = "a job stands inside the braces of its class"
    elif found.lower() in ("rate", "time") and "HOLDS" in expected:
        remedy = f'{found.lower()}s by line stand in a table of their own: "{found} {{ ... }}"'
    elif found.isalpha() and (close := nearest(found, keywords)):
        remedy = f"did you mean {quoted(close)}?"
    elif found[:1] in ("-", "−") and "PLUS" in expected:
        remedy = 'terms can only be added, with "+"'
    what = "the file ends too soon" if ended else f"did not expect {quoted(found)} here"
    return InputError(what, remedy, at)


def _misplaced(word: str, block: str, at: Location) -> InputError:
    remedy = 'add a "}" before it'
    if word.lower() == "line" and block == "class":
        remedy = f'write "on" for the line that takes a job, or {remedy}'
    elif block != "class":
        remedy += ", or move it out"
    return InputError(f"{quoted(word)} stands inside a {block}", remedy, at)


def _bare_colour(source: TextSource, failed_on: int) -> InputError | None:
    """`colour = #ffffff` has no value, so it takes a word from the lines after it."""
    for line in range(max(1, failed_on - 2), failed_on + 1):
        if match := re.match(_BARE_COLOUR, source.lines[line - 1]):
            at = source.locate(line, match.start(1) + 1, len(match[1]))
            return InputError('"#" begins a comment here', f'put it in quotes: "{match[1]}"', at)
    return None


def _after_word(word: Token, found: str, ended: bool, at: Location) -> InputError:
    fields = [key for key in (*JOB_FIELDS, *CLASS_FIELDS, "cost") if key not in _FLAGS]
    if word.lower() in fields:
        instead = "" if ended else f", not {quoted(found)}"
        return InputError(f"{quoted(word)} needs a number{instead}", "such as 6, 1.5 or 2/3", at)
    if word.lower() == "job":
        return InputError("this job is outside any class", "move it into a class's braces", at)
    if word.lower() in statement_words():
        return _misplaced(word, "class", at)
    known = (*statement_words(), *fields, *_FLAGS, "job", "where", "with", "on", "after")
    close = nearest(word, known)
    remedy = f"did you mean {quoted(close)}?" if close else "a name with spaces needs quotes"
    if word.lower() in ("h", "min", "hours", "minutes"):
        remedy = "write a duration without a space, such as 90min"
    return InputError(f"unknown word {quoted(word)}", remedy, at)


def _keywords(expected: set[str]) -> list[str]:
    terminals = (t for t in _parser().terminals if t.name in expected - _DESCRIPTIONS.keys())
    return sorted(word for t in terminals for word in _SPELLINGS.get(t.name, [t.pattern.value]))


def _choices(expected: set[str]) -> str:
    keywords = [word for word in _keywords(expected) if word != "minimise"]
    choices = [text for name, text in _DESCRIPTIONS.items() if name in expected]
    if "WORD" in expected and "STRING" in expected:
        choices.remove(_DESCRIPTIONS["STRING"])
        keywords = [word for word in keywords if word not in ("time", "cost")]
    elif "WORD" in expected:
        choices[0] = "a field" if "$END" in expected or "JOB" in expected else "a word"
    if "$END" in expected:
        keywords = [word for word in keywords if word not in statement_words()]
        return listed(
            [*choices, *map(quoted, keywords), "a statement such as class or setup"], "or"
        )
    return listed([*choices, *map(quoted, keywords)], "or")

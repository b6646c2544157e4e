"""Syntax errors in a planner's words."""

import re
from collections import deque
from functools import cache

from lark import Token, UnexpectedInput

from bseq.core.errors import InputError, Location
from bseq.core.words import listed, nearest, quoted
from bseq.formats.checking.fields import CLASS_FIELDS, JOB_FIELDS
from bseq.formats.language.parser import cells_in, first_terminals, terminal_spellings
from bseq.formats.source import TextSource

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
_BY_LINE = 'what differs by line stands in a table: "rate { ... }" or "time { ... }"'
# For words that a planner may well try.
_HINTS = {
    **dict.fromkeys(
        ("h", "min", "hours", "minutes"), "write a duration without a space, such as 90min"
    ),
    **dict.fromkeys(("batches", "lots", "runs", "orders"), 'a clean counts jobs: "after 5 jobs"'),
    **dict.fromkeys(("machine", "machines", "lines"), 'declare each line by itself: "line north"'),
    **dict.fromkeys(("rate", "rates", "times"), _BY_LINE),
    "on": 'what holds for one line stands in its braces: "line north { ... }"',
}


@cache
def statement_words() -> tuple[str, ...]:
    """The keywords that a statement can begin with."""
    return tuple(_keywords(first_terminals()))


def syntax_error(
    error: UnexpectedInput, expected: set[str], recent: deque[Token], source: TextSource
) -> InputError:
    token: Token | None = getattr(error, "token", None)
    token = None if token is None else next(cells_in(token))
    last = [*cells_in(recent[-1])][-1] if recent else None
    ended = token is not None and token.type == "$END"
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
    is_table = token is not None and token.type == "BY_LINE"
    if (is_table or found.lower() in statement_words()) and "RBRACE" in expected:
        block = "line" if "HOLDS" in expected else "crew" if "DOWNTIME" in expected else "class"
        return _misplaced(found, block, at)
    if ended and "RBRACE" in expected:
        return InputError('the file ends inside "{"', 'add a closing "}"', at)
    keywords = _keywords(expected)
    remedy = f"expected {_choices(expected)}"
    if token is not None and token.type in ("WORD", "JOB") and found.lower() == "job":
        remedy = "a job stands inside the braces of its class"
    elif found.lower() in _HINTS and "HOLDS" in expected:
        remedy = _HINTS[found.lower()]
    elif found == "," and len(recent) > 1 and recent[-2].type in ("ON", "LINE"):
        remedy = 'write "on {north, south}"' if recent[-2].type == "ON" else _HINTS["lines"]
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
    return InputError(f"unknown word {quoted(word)}", _HINTS.get(word.lower(), remedy), at)


def _keywords(expected: set[str]) -> list[str]:
    spellings = terminal_spellings()
    names = spellings.keys() & expected - _DESCRIPTIONS.keys()
    return sorted(word for name in names for word in _SPELLINGS.get(name, [spellings[name]]))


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

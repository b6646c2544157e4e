"""Text to a parse tree."""

import re
from collections import deque
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from zlib import crc32

import lark
from lark import Lark, ParseTree, Token, UnexpectedInput
from lark.lark import PostLex
from lark.parsers.lalr_interactive_parser import InteractiveParser

from bseq.core import limits
from bseq.core.errors import InputError
from bseq.formats.files.cache import recall, remember
from bseq.formats.language.storing import restored, stored
from bseq.formats.source import TextSource
from bseq.resources import GRAMMAR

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


def stepwise(text: str) -> InteractiveParser:
    return _parser().parse_interactive(text)


def parse_tree(text: str, source: TextSource) -> ParseTree:
    _check_size(text, source)
    run = stepwise(text)
    recent: deque[Token] = deque(maxlen=3)
    try:
        recent.extend(run.iter_parse())
        return run.feed_eof(recent[-1] if recent else None)  # type: ignore[no-any-return, no-untyped-call]
    except UnexpectedInput as error:
        # The lexer fails before a token is fed, the parser after.
        if recent and getattr(error, "token", None) is recent[-1]:
            recent.pop()
        expected: set[str] = run.accepts()  # type: ignore[no-untyped-call]
        from bseq.formats.language.syntax_errors import syntax_error

        raise syntax_error(error, expected, recent, source) from None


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


def first_terminals() -> set[str]:
    """Those that a statement can begin with."""
    return stepwise("").accepts()  # type: ignore[no-any-return, no-untyped-call]


def terminal_spellings() -> dict[str, str]:
    return {terminal.name: terminal.pattern.value for terminal in _parser().terminals}

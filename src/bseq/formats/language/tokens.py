"""Tokens to located words."""

import re

from lark import Token

from bseq.formats.source import TextSource, Word, tidy_name


def unquoted(token: str) -> str:
    inner = token[1:-1]
    return re.sub(r'\\(["\\])', r"\1", inner) if token[0] == '"' else inner


def word_of(token: Token, source: TextSource) -> Word:
    in_quotes = token.type == "STRING"
    text = tidy_name(unquoted(token) if in_quotes else token.value)
    return Word(text, source, token.line or 1, token.column or 1, len(token), in_quotes)

"""The grammar's parser as steps that can be taken back, and what may follow each."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

from lark import Token
from lark.parsers.lalr_analysis import Shift

from bseq.formats.language.parser import stepwise, terminal_spellings

END_OF_TEXT = "$END"
# A keyword that looks ahead is a pattern, which begins as `(?:rate|time)\b` or `jobs?\b` does.
_KEYWORDS = re.compile(r"(?:\(\?:)?([a-z_|?]+)\)?(?:\\b|$)")


@cache
def _table() -> Any:
    return stepwise("").parser_state.parse_conf


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Step:
    """The top of the parser's stack. Lark's lexer reads `position`, which is its state.

    `token` is None for a finished part of a statement. `previous` is the step of the token before.
    """

    position: int
    token: Token | None = None
    below: "Step | None" = None
    previous: "Step | None" = None

    @classmethod
    def first(cls) -> "Step":
        return cls(_table().start_state)

    def then(self, token: Token) -> "Step | None":
        """None if the grammar does not allow it here."""
        table, top = _table(), self
        while action := table.states[top.position].get(token.type):
            kind, target = action
            if kind is Shift:
                return Step(target, token, top, self)
            for _ in target.expansion:
                top = top.below or top
            top = Step(table.states[top.position][target.origin.name][1], None, top)
            if token.type == END_OF_TEXT and top.position == table.end_state:
                return top
        return None

    def accepts(self, terminal: str) -> bool:
        return self.then(Token(terminal, "")) is not None

    def open_tokens(self) -> Iterator[Token]:
        """Those of the statements and parts that are still being read, from the last one back."""
        step: Step | None = self
        while step:
            if step.token is not None:
                yield step.token
            step = step.below

    def history(self) -> "Iterator[Step]":
        step: Step | None = self
        while step:
            yield step
            step = step.previous

    def keywords(self) -> list[str]:
        """Those that may come next."""
        return sorted(
            word
            for terminal, spelling in terminal_spellings().items()
            if (words := _KEYWORDS.match(spelling)) and self.accepts(terminal)
            for word in words[1].replace("?", "").split("|")
        )

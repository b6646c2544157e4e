"""The word that the cursor is on."""

from itertools import takewhile
from typing import NamedTuple, cast

from lark import Token

from bseq.editor.buffer import Place
from bseq.editor.checking import Checked
from bseq.editor.recovery import step_after
from bseq.editor.roles import Role, role_after
from bseq.editor.steps import Step
from bseq.formats.language.parser import cells_in
from bseq.formats.language.tokens import word_of
from bseq.formats.source import TextSource, Word

_NAMES = ("WORD", "STRING", "CELLS")


class Pointed(NamedTuple):
    word: Word
    role: Role | None
    is_cell: bool
    step: Step

    @property
    def place(self) -> Place:
        return Place(self.word.line, self.word.column)


def pointed_at(checked: Checked, place: Place) -> Pointed | None:
    """The cursor may also stand right behind a name."""
    if checked.draft is None:
        return None
    buffer, source = checked.buffer, cast(TextSource, checked.draft.top.source)
    last = step_after(buffer, place.line, buffer.line(place.line))
    steps = takewhile(lambda step: step.token and step.token.line == place.line, last.history())
    touched = [
        _pointed(step, token, index, source)
        for step in steps
        for index, token in enumerate(cells_in(step.token) if step.token else ())
        if 0 <= place.column - (token.column or 1) < len(token) + (token.type in _NAMES)
    ]
    return min(touched, key=lambda one: one.role is None, default=None)


def _pointed(step: Step, token: Token, cells_before: int, source: TextSource) -> Pointed:
    word, before = word_of(token, source), step.previous or step
    is_name = token.type in _NAMES
    role = role_after(step if cells_before else before, word.line) if is_name else None
    return Pointed(word, role, is_name and before.accepts("CELLS"), step)

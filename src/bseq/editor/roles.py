"""What a word stands for where the grammar takes any: a class, a field, a term and so on."""

from enum import StrEnum
from itertools import takewhile

from lark import Token

from bseq.editor.steps import Step
from bseq.formats.checking.fields import CLASS_FIELDS, JOB_FIELDS


class Role(StrEnum):
    CLASS = "class"
    JOB = "job"
    LINE = "line"
    FILE = "file"
    FIELD = "field"
    TERM = "term"
    WEEKDAY = "weekday"
    OPTION = "option"
    COLUMN = "column"
    ATTRIBUTE = "attribute"
    OPERAND = "operand"


_PASSED_OVER = frozenset(("LBRACE", "COMMA", "PLUS", "STAR", "LPAR", "VALUE", "CELLS", "STRING"))
# By the terminal that leads up to it: a word that could be in quotes, and one that could not.
_NAMES = {
    **dict.fromkeys(("CLASS", "SETUP", "ARROW", "HOLDS"), Role.CLASS),
    **dict.fromkeys(("LINE", "ON"), Role.LINE),
    **dict.fromkeys(("DECIMAL", "DATES", "IN", "ROWS"), Role.OPTION),
    **dict.fromkeys(("WHERE", "AND", "OR", "NOT", "COMPARATOR"), Role.OPERAND),
    "JOB": Role.JOB,
    "FROM": Role.FILE,
}
_FIELDS = {
    "CLASS": CLASS_FIELDS,
    "JOB": JOB_FIELDS,
    "ARROW": ("time", "cost"),
    "CLEAN": ("time", "cost"),
}
_BARE_WORDS = {
    **dict.fromkeys(_FIELDS, Role.FIELD),
    **dict.fromkeys(("MINIMIZE", "MINIMISE", "THEN", "REQUIRE"), Role.TERM),
    **dict.fromkeys(("DOWNTIME", "TO"), Role.WEEKDAY),
    "COLUMNS": Role.COLUMN,
    "WITH": Role.ATTRIBUTE,
}


def leading(step: Step) -> Token:
    """The keyword or sign that the step's token belongs to."""
    tokens = (token for token in step.open_tokens() if token.type not in _PASSED_OVER)
    return next(tokens, Token("", ""))


def any_word_after(step: Step) -> Step | None:
    return step.then(Token("WORD", "")) or step.then(Token("STRING", ""))


def _leading_to(word: Step) -> Token:
    return leading(word.below or word)


def role_after(step: Step, line: int) -> Role | None:
    """That of a word which follows the step, and stands on that line."""
    if step.accepts("CELLS"):
        return _label_after(step, line)
    if word := any_word_after(step):
        return (_NAMES if step.accepts("STRING") else _BARE_WORDS).get(_leading_to(word).type)
    return None


def fields_after(step: Step) -> tuple[str, ...]:
    word = None if step.accepts("STRING") else any_word_after(step)
    return _FIELDS.get(_leading_to(word).type, ()) if word else ()


def declares_next(step: Step) -> bool:
    """Whether the name that follows is a new one."""
    open_now = [token.type for token in step.open_tokens()]
    is_name = step.accepts("STRING") and "REQUIRE" not in open_now
    return is_name and open_now[:1] in (["CLASS"], ["JOB"], ["LINE"])


def _label_after(step: Step, line: int) -> Role | None:
    """A table has its labels in the first row, and at the start of the others."""
    tokens = (earlier.token for earlier in step.history() if earlier.token is not None)
    rows = {cell.line for cell in takewhile(lambda token: token.type != "LBRACE", tokens)}
    in_first_row, kind = rows <= {line}, leading(step)
    if line in rows and not in_first_row:
        return None
    if kind.type != "BY_LINE":
        return Role.CLASS
    return Role.LINE if in_first_row else Role.CLASS if kind.lower() == "rate" else Role.JOB

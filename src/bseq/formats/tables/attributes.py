"""Columns that hold the attributes which the setup rules ask about."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from bseq.formats.checking.conditions import attributes_in, comparisons_in
from bseq.formats.draft import SetupRule
from bseq.formats.source import Word
from bseq.formats.tables.flags import FLAGS, is_yes
from bseq.formats.tables.sheet import BLANKS
from bseq.formats.tables.table import Table

_WORDS = {"yes", "no", "true", "false"}


@dataclass
class Asked:
    """How the rules use one attribute: `bare` as yes or no, `ordered` with < or >."""

    bare: bool = False
    ordered: bool = False
    constants: set[str] = field(default_factory=set)


def asked_by(rules: Iterable[SetupRule]) -> dict[str, Asked]:
    asked: dict[str, Asked] = {}
    conditions = (condition for rule in rules for condition in rule.conditions)
    for comparison in (one for condition in conditions for one in comparisons_in(condition)):
        left, sign, right = comparison
        constants = {w.key for w in (left, right) if w and not w.key.startswith(("from.", "to."))}
        for name in sorted(attributes_in(comparison)):
            use = asked.setdefault(name, Asked())
            use.bare |= right is None
            use.ordered |= sign not in ("=", "==", "!=", "≠")
            use.constants |= constants
    return asked


class AttributeColumn:
    """Its values in the spelling that the rules use."""

    def __init__(self, table: Table, column: int, rows: Sequence[int], asked: Asked) -> None:
        self.table, self.column, self.asked = table, column, asked
        texts = {text.lower() for text in table.sheet.texts(rows, column)}
        self.is_flag = asked.bare or (not asked.ordered and _are_flags(texts, asked.constants))
        if self.is_flag:
            table.spelling.read_as[column]["yes or no"] = None

    def read(self, row: int) -> Word | None:
        word = self.table.sheet.word(row, self.column)
        if self.is_flag:
            answer = is_yes(word)
            spelt = (text for text in sorted(self.asked.constants) if FLAGS.get(text) is answer)
            usual = "yes" if answer else "no"
            return word._replace(text=usual if self.asked.bare else next(spelt, usual))
        if word.text in BLANKS:
            return None
        if any(constant.endswith("%") for constant in self.asked.constants) and "%" in word.text:
            return word
        return self.table.spelling.number(row, self.column)


def _are_flags(texts: set[str], constants: set[str]) -> bool:
    """Sizes may be called X and Y, and shades 0 and 1, so that it takes more than those."""
    both = texts | constants
    if not both <= FLAGS.keys() or len({FLAGS[text] for text in constants}) < len(constants):
        return False
    letters = {text for text in both if text.isalpha() and len(text) == 1}
    if both & _WORDS:
        return letters <= {"y", "n", "x"} or constants >= both & _WORDS
    return letters <= {"y", "n"} if letters - {"x"} else both - BLANKS in ({"x"}, {"✓"}, {"✔"})

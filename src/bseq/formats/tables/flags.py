"""Yes and no as tables spell them."""

from bseq.core.words import quoted
from bseq.formats.source import Word
from bseq.formats.tables.sheet import BLANKS

_YES = "yes y true t 1 1.0 x ja j wahr oui vrai si sí ✓ ✔ √ ☑ ☒ ✅"
_NO = "no n false f 0 0.0 nein nee falsch non faux ☐"
FLAGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys((*_NO.split(), *BLANKS), False)


def is_yes(word: Word) -> bool:
    if word.key not in FLAGS:
        raise word.error(f"{quoted(word.text)} is neither yes nor no", "write yes or no")
    return FLAGS[word.key]

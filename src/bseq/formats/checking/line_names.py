"""The lines that a problem declares, and the words that stand for them."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from bseq.core.words import listed, printable, quoted, suggestion
from bseq.formats.draft import LineDraft
from bseq.formats.language.spelling import name_text
from bseq.formats.source import Findings, Word, loose_name

_NOUN = re.compile(r"(?i)^(?:line|machine)(?![^\W\d_])[ _#.-]*|[ _-]+(?:line|machine)$")


def _loose(text: str) -> str:
    return loose_name(_NOUN.sub("", text) or text)


class LineNames:
    def __init__(self, drafts: Iterable[LineDraft], findings: Findings) -> None:
        self.findings = findings
        self.names = list(dict.fromkeys(draft.name.text for draft in drafts))
        self.index = {name: index for index, name in enumerate(self.names)}
        alike = Counter(map(_loose, self.names))
        self._alike = {key: name for name in self.names if alike[key := _loose(name)] == 1}
        self._reported: set[str] = set()

    def meant(self, label: str) -> str | None:
        """In a table, "North" and "Line north" both mean `north`."""
        return label if label in self.index else self._alike.get(_loose(label.rstrip(",;:")))

    def place_of(self, word: Word) -> int | None:
        """An unknown line is reported once, however many jobs name it."""
        if word.text not in self.index and word.text not in self._reported:
            self._reported.add(word.text)
            declare = printable(f"declare it: line {name_text(word.text)}")
            remedy = suggestion(word.text, self.names) if self.names else declare
            self.findings.error(word, f"no line is named {quoted(word.text)}", remedy)
        return self.index.get(word.text)

    def allowed_by(self, on: Sequence[Word]) -> frozenset[int]:
        """With a slip in it, it allows all, so that the slip is the only fault."""
        places = [self.place_of(word) for word in on]
        known = [place for place in places if place is not None]
        return frozenset(known if on and len(known) == len(on) else range(len(self.names)))

    def text(self, places: Iterable[int]) -> str:
        """`line north`, or `lines north and south`."""
        names = [printable(self.names[place]) for place in sorted(places)]
        return f"line{'s' * (len(names) > 1)} {listed(names, most=6)}"

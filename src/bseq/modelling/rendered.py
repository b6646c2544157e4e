"""A model's text, and the way back from a line of it to the user's template."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from bseq.core.errors import Location
from bseq.formats.source import TextSource
from bseq.modelling.catalogue import Model
from bseq.modelling.scaling import Scaled

Options = Mapping[str, object]


@dataclass(frozen=True)
class Rendered:
    """`scaled` may be finer than the one given, for the template's own times."""

    model: Model
    scaled: Scaled
    text: str = field(repr=False)
    own_sources: tuple[TextSource, ...] = ()

    def trace(self, line: int, column: int) -> Location:
        """The line of the user's template behind an emitted line, or else that line itself."""
        from difflib import SequenceMatcher

        emitted = TextSource(f"<emitted {self.model.name}>", self.text)
        at = emitted.locate(min(max(line, 1), len(emitted.lines)), column)
        matches = [
            (SequenceMatcher(None, written, at.text).ratio(), source, number)
            for source in self.own_sources
            for number, written in enumerate(source.lines, 1)
            if _could_emit(written, at.text)
        ]
        if not matches:
            return at
        _, source, number = max(matches, key=lambda match: match[0])
        word = re.match(r"\w+|.?", at.text[column - 1 :])
        marked = word[0] if word else ""
        written = source.lines[number - 1]
        same_start = written[: column - 1] == at.text[: column - 1]
        place = column if same_start else max(0, written.find(marked)) + 1
        return source.locate(number, place, len(marked))


def _could_emit(written: str, emitted: str) -> bool:
    literals = [part.strip() for part in re.split(r"\{\{.*?\}\}|\{%.*?%\}|\{#.*?#\}", written)]
    pattern = ".*".join(map(re.escape, literals))
    return len("".join(literals)) > 2 and re.fullmatch(pattern, emitted.strip()) is not None

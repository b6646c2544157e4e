"""A model's text, and the way back from a line of it to the user's template."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from bseq.core.errors import Fault, Location
from bseq.formats.source import TextSource
from bseq.modelling.catalogue import Model
from bseq.modelling.scaling import Scaled
from bseq.modelling.statements import code_of

Options = Mapping[str, object]


@dataclass(frozen=True)
class Rendered:
    """`scaled` may be finer than the one given, for the template's own times.

    `origins` has the user's template, and its line, for each line of the text that one wrote.
    """

    model: Model
    scaled: Scaled
    text: str = field(repr=False)
    origins: Mapping[int, tuple[TextSource, int]] = field(default_factory=dict, repr=False)
    doubts: tuple[Fault, ...] = ()

    def is_own(self, line: int) -> bool:
        return line in self.origins

    @cached_property
    def _own_lines(self) -> dict[int, str]:
        code = code_of(self.text, self.model.language).split("\n") if self.origins else []
        return {number: code[number - 1] for number in self.origins}

    @property
    def own_code(self) -> str:
        """What the user's templates wrote, without comments."""
        return "\n".join(self._own_lines.values())

    def first_use(self, names: Collection[str]) -> Location | None:
        name = re.compile(rf"\b(?:{'|'.join(names)})\b")
        uses = ((number, name.search(code)) for number, code in self._own_lines.items())
        return next((self.trace(number, use.start() + 1) for number, use in uses if use), None)

    def unfinished(self, line: int, column: int) -> Location | None:
        """The end of the user's MiniZinc, if it runs on into this place of the parent's."""
        lines = code_of(self.text).split("\n")[:line]
        before = "\n".join([*lines[:-1], lines[-1][: column - 1]]).rstrip()
        last = before.count("\n") + 1
        if self.is_own(line) or not self.is_own(last) or before.endswith(";"):
            return None
        source, number = self.origins[last]
        return source.locate(number, max(1, len(source.lines[number - 1].rstrip())))

    def trace(self, line: int, column: int) -> Location:
        """The line of the user's template behind an emitted line, or else that line itself."""
        emitted = TextSource(f"<emitted {self.model.name}>", self.text)
        at = emitted.locate(min(max(line, 1), len(emitted.lines)), column)
        if not self.is_own(at.line):
            return at
        source, number = self.origins[at.line]
        word = re.match(r"\w+|.?", at.text[column - 1 :])
        marked = word[0] if word else ""
        written = source.lines[number - 1]
        same_start = written[: column - 1] == at.text[: column - 1]
        place = column if same_start else max(0, written.find(marked)) + 1
        return source.locate(number, place, len(marked))

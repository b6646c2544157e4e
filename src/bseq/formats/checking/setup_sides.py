"""The classes that the sides of a setup rule, and the labels of a table, stand for."""

from collections.abc import Collection

from bseq.core.problem import END, START
from bseq.core.words import quoted, suggestion
from bseq.formats.source import Findings, Word, loose_name


class Sides:
    def __init__(self, classes: Collection[str], findings: Findings) -> None:
        self.classes, self.findings = classes, findings
        self.alike: dict[str, list[str]] = {}
        for name in classes:
            self.alike.setdefault(loose_name(name), []).append(name)
        self.unknown_labels: set[tuple[int, int, int]] = set()

    def class_named(self, word: Word, own_edge: str) -> str | None:
        """`own_edge` is `start` on the left of a setup and `end` on the right."""
        if word.text in self.classes:
            return word.text
        if word.key == own_edge:
            return own_edge
        if (place := (id(word.source), word.line, word.column)) in self.unknown_labels:
            return None
        self.unknown_labels.add(place)
        if word.key in (START, END):
            message = f"a setup cannot lead {'to' if word.key == START else 'from'} {word.key}"
            self.findings.error(word, message, 'write "start -> A" or "A -> end"')
        else:
            remedy = suggestion(word.text, [*self.classes, own_edge])
            self.findings.error(word, f"no class is named {quoted(word.text)}", remedy)
        return None

    def labelled(self, label: Word, own_edge: str) -> str | None:
        """A table's label may be spelt loosely, if only one class is near it."""
        if label.text in self.classes:
            return label.text
        loose = loose_name(label.text.rstrip(",;:"))
        if loose == own_edge:
            return own_edge
        near = self.alike.get(loose, [])
        return near[0] if len(near) == 1 else self.class_named(label, own_edge)

    def side(self, words: list[Word] | None, own_edge: str) -> list[str]:
        if words is None:
            return [START, *self.classes] if own_edge == START else list(self.classes)
        names = (self.class_named(word, own_edge) for word in words)
        return list(dict.fromkeys(name for name in names if name is not None))

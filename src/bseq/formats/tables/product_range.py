"""The labels of a table of setups, which may list products that have no order, or hold a slip."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, product
from typing import NamedTuple

from bseq.core.problem import END, START
from bseq.core.words import nearest, quoted
from bseq.formats.source import Word, loose_name
from bseq.formats.tables.table import Table

Pair = tuple[Word, Word]
# The class that each label on one side means, or None.
Side = dict[str, str | None]
_NEAR = 0.75
_MOST_LOOKED_AT, _MOST_DOUBTS = 500, 10
# These stand for the start, or for every class, in words that bseq does not have.
_NO_PRODUCTS = ("*", "any", "all", "other", "others", "default", "initial", "idle", "empty", "none")


@dataclass(frozen=True)
class Known:
    """The problem's `classes`, and those of them with jobs.

    `ruled` has the two sides of each setup that the file gives by name, where None is `*`.
    With a `fallback`, a rule `* -> *` or another table gives what this table does not.
    """

    classes: Collection[str]
    ordered: Collection[str]
    ruled: Sequence[tuple[Collection[str] | None, Collection[str] | None]]
    fallback: bool

    def has_rule(self, before: str, after: str) -> bool:
        return any(
            (left is None or before in left) and (right is None or after in right)
            for left, right in self.ruled
        )


class _Doubt(NamedTuple):
    label: Word
    message: str
    remedy: str
    is_near: bool


class Labels:
    """The class that each label of one table means."""

    def __init__(self, classes: Collection[str]) -> None:
        self.classes = classes
        loose = Counter(map(loose_name, classes))
        self._alike = {key: name for name in classes if loose[key := loose_name(name)] == 1}
        self._found: dict[str, str | None] = {}

    def meant(self, text: str) -> str | None:
        if text not in self._found:
            edge = text.casefold() if text.casefold() in (START, END) else None
            alike = edge or self._alike.get(loose_name(text))
            self._found[text] = text if text in self.classes else alike
        return self._found[text]

    def on_one_side(self, texts: Collection[str]) -> Side:
        """Beside a class's own spelling, a second one is another product."""
        return {
            text: None if (name := self.meant(text)) != text and name in texts else name
            for text in texts
        }


def own_labels(
    table: Table, pairs: Sequence[Pair], known: Known, is_matrix: bool
) -> Callable[[Word, int], Word | None]:
    """For a label on side 0 or 1: the problem's own spelling, or None for another product.

    Of a matrix, any `pairs` that hold all of its labels will do.
    A label that is more likely a slip than a product stays, and is then refused as no class.
    """
    labels = Labels(known.classes)
    written = [dict.fromkeys(pair[side].text for pair in pairs) for side in (0, 1)]
    sides = [
        labels.on_one_side(texts) if is_matrix else {text: labels.meant(text) for text in texts}
        for texts in written
    ]
    if not is_matrix:
        _part_twins(pairs, sides)
    first = {word.text: word for pair in reversed(pairs) for word in pair}
    foreign = {text: first[text] for side in sides for text, name in side.items() if name is None}
    slips = _slips(foreign, sides, is_matrix)
    if foreign and not slips:
        doubts = list(_absent_classes(foreign, sides, known, is_matrix))
        doubts += () if is_matrix else _strays(pairs, sides, known)
        for doubt in doubts[:_MOST_DOUBTS]:
            if known.fallback or not doubt.is_near:
                table.findings.warn(doubt.label, doubt.message, doubt.remedy)
            else:
                slips.add(doubt.label.text)
    table.leave_out_names({loose_name(t): t for t in foreign if t not in slips}.values())
    table.remarks += dict.fromkeys(
        f"{quoted(text)} is read as {quoted(name)}"
        for side in sides
        for text, name in side.items()
        if name and name.casefold() != text.casefold()
    )

    def own(word: Word, side: int) -> Word | None:
        name = sides[side][word.text]
        return word._replace(text=name) if name else word if word.text in slips else None

    return own


def _part_twins(pairs: Sequence[Pair], sides: list[Side]) -> None:
    """A row that leads from one spelling of a class to another shows that they are two."""
    for before, after in pairs:
        name = sides[0][before.text]
        if name and before.text != after.text and name == sides[1][after.text]:
            for side, text in product(sides, {before.text, after.text} - {name}):
                if text in side and name in (before.text, after.text):
                    side[text] = None


def _slips(foreign: Collection[str], sides: list[Side], is_matrix: bool) -> set[str]:
    slips = {text for text in foreign if not text or text.casefold() in _NO_PRODUCTS}
    for side, other, edge in ((sides[0], sides[1], START), (sides[1], sides[0], END)):
        opposite = set(map(loose_name, other))
        lone = [text for text in side if text in foreign and loose_name(text) not in opposite]
        slips.update(filter(None, [nearest(edge, lone, _NEAR)]))
        # A matrix has each product on both sides.
        lacks = set(other.values()).difference(side.values(), (START, END, None))
        slips.update(lone if is_matrix and (lacks or (edge == START and len(lone) == 1)) else ())
    return slips


def _absent_classes(
    foreign: dict[str, Word], sides: list[Side], known: Known, is_matrix: bool
) -> Iterator[_Doubt]:
    """A matrix of the range should have every class. A list may give only the exceptions."""
    there = {name for side in sides for name in side.values()}
    absent = (
        name
        for name in known.ordered
        if name not in there
        if not all(known.has_rule(name, other) for other in known.ordered if other != name)
    )
    is_whole = is_matrix or not known.fallback
    for name in islice(absent, _MOST_LOOKED_AT):
        close = nearest(name, foreign if is_whole else same_digits(name, foreign), _NEAR)
        remedy = f"is it a slip for {quoted(close)}? If not, " if close else ""
        remedy += f"add it, or give it a rule: setup {quoted(name)} -> * ..."
        if close or is_whole:
            message = f"this table lists other products, but not {quoted(name)}"
            yield _Doubt(foreign[close or next(iter(foreign))], message, remedy, bool(close))


def _strays(pairs: Sequence[Pair], sides: list[Side], known: Known) -> Iterator[_Doubt]:
    """Names on one side of a list only, which would fill a gap if they were a class near them."""
    given = {(sides[0][before.text], sides[1][after.text]) for before, after in pairs}
    ordered = set(known.ordered)
    is_dense = 2 * sum(map(ordered.issuperset, given)) >= len(ordered) * (len(ordered) - 1)
    strays = (
        (pair[side], partner, 1 - 2 * side)
        for pair, side in product(pairs, (0, 1))
        if sides[side][pair[side].text] is None and pair[side].text not in sides[1 - side]
        if (partner := sides[1 - side][pair[1 - side].text])
    )
    for word, partner, way in islice(strays, _MOST_LOOKED_AT):
        names = known.ordered if is_dense else same_digits(word.text, known.ordered)
        gaps = {name: (name, partner)[::way] for name in names if name != partner}
        free = (n for n, pair in gaps.items() if pair not in given and not known.has_rule(*pair))
        # Where a full list has a gap that nothing else fills, any name in its place is suspect.
        if close := nearest(word.text, free, 0 if is_dense and not known.fallback else 0.65):
            message = f"this row is left out: no class is named {quoted(word.text)}"
            rule = " -> ".join(map(quoted, gaps[close]))
            remedy = f"did you mean {quoted(close)}? If not, add a rule: setup {rule} ..."
            yield _Doubt(word, message, remedy, True)


def same_digits(name: str, others: Iterable[str]) -> list[str]:
    """In a range, P-101 is near to P-102 and yet no slip for it."""
    digits = re.findall(r"\d+", name)
    return [other for other in others if re.findall(r"\d+", other) == digits]

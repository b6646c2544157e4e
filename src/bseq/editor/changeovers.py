"""The changeovers that a setup statement, or one cell of its table, speaks of."""

from collections.abc import Iterator
from itertools import product

from bseq.core.setups import END, START, Pair
from bseq.editor.buffer import Place
from bseq.editor.pointing import Pointed
from bseq.formats.checking.checker import clock_of
from bseq.formats.checking.classes import checked_classes
from bseq.formats.checking.conditions import compile_condition
from bseq.formats.checking.setup_sides import Sides
from bseq.formats.draft import Draft, PlainSetups, SetupRule, SetupTable
from bseq.formats.source import Findings

Statement = SetupRule | SetupTable


def statement_at(draft: Draft, pointed: Pointed) -> tuple[Statement, int | None] | None:
    """With the index of the line whose braces it stands in. The draft must be sound."""
    tokens = list(pointed.step.open_tokens())
    if not any(token.type == "SETUP" for token in tokens):
        return None
    places = {Place(token.line or 1, token.column or 1) for token in tokens}
    for index, block in [(None, draft), *enumerate(draft.lines)]:
        for statement in block.setups:
            if isinstance(statement, PlainSetups):
                if any(entry[0] == pointed.word.line for entry in statement.entries):
                    return statement.rule(pointed.word.line), index
                continue
            word = statement.at if isinstance(statement, SetupRule) else statement.kind
            if (word.line, word.column) in places:
                return statement, index
    return None


def pairs_of(statement: Statement, draft: Draft, pointed: Pointed) -> Iterator[Pair]:
    classes = checked_classes(draft.classes, clock_of(draft, Findings()), Findings())
    sides = Sides(classes, Findings())
    if isinstance(statement, SetupTable):
        yield from _cells(statement, sides, pointed)
        return
    attributes = {name: one.attributes for name, one in classes.items()}
    tests = [compile_condition(one, attributes, Findings()) for one in statement.conditions]
    is_named = statement.before is not None and statement.after is not None
    for pair in product(sides.side(statement.before, START), sides.side(statement.after, END)):
        is_possible = (is_named or pair[0] != pair[1]) and pair != (START, END)
        if is_possible and all(test(*pair) for test in tests):
            yield pair


def _cells(table: SetupTable, sides: Sides, pointed: Pointed) -> Iterator[Pair]:
    """A value stands for itself, a label for its row or column, and anything else for all."""
    place = pointed.place
    own = [row for row in table.rows if pointed.is_cell and row.before.line == place.line]
    for row in own or table.rows:
        cells = map(row.word, range(len(row.afters))) if own else row.afters
        chosen = [
            label
            for label, cell in zip(row.afters, cells, strict=True)
            if pointed.is_cell and (cell.line, cell.column) == place
        ]
        before = sides.labelled(row.before, START)
        for after in (sides.labelled(label, END) for label in chosen or row.afters):
            if before and after and (before, after) != (START, END):
                yield before, after

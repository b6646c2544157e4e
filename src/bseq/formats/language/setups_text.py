"""A matrix of setups to .bseq text: whole, or where it differs from the general one."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import compress, product
from operator import ne

from bseq.core.numbers import Number, exact_text
from bseq.core.setups import END, NO_SETUP, START, Pair, SetupMatrix
from bseq.formats.language.spelling import aligned, name_text

_TABLE_FROM_CLASSES = 4
_KINDS = ("time", "cost")

Rows = Sequence[Sequence[Number]]


def whole_setups(setups: SetupMatrix, is_needed: bool) -> Iterator[str]:
    """It `is_needed` even if no setup takes anything, where lines build on it."""
    names = setups.states[1:-1]
    if not any(any(row) for rows in _layers(setups) for row in rows):
        yield from ["setup * -> * time 0"] * is_needed
    elif len(names) < _TABLE_FROM_CLASSES:
        pairs = (pair for pair in product((START, *names), (*names, END)) if pair != (START, END))
        plain = {(name, other) for name in names for other in (name, END)}
        said = (p for p in pairs if p not in plain or setups.get(p, NO_SETUP) != NO_SETUP)
        yield from _rules(setups, said)
    else:
        kinds = [kind for kind in _KINDS if _has(setups, kind)]
        yield from ["setup * -> * time 0"] * (not kinds)
        for kind in kinds:
            yield from _table(setups, kind, _has_teardown(setups))
        yield from _rules(setups, _marked(setups, setups.cleans))


def own_setups(own: SetupMatrix, general: SetupMatrix, holds: bool) -> Iterator[str]:
    """A line that `holds` a class has no first setups of its own."""
    layers = zip(_layers(own), _layers(general), strict=True)
    changed = [_differences(rows, others, holds) for rows, others in layers]
    size = len(own.states)
    many = [sum(map(sum, rows)) > 2 * size for rows in changed[:2]]
    if size - 2 < _TABLE_FROM_CLASSES:
        many = [False, False]
    for kind in compress(_KINDS, many):
        yield from _table(own, kind, _has_teardown(own) or _has_teardown(general))
    # A table lifts no ban, and one of times takes away the mark of a clean.
    rest = [rows for rows, written in zip(changed, many, strict=False) if not written]
    rest += [*changed[2:], *[own.cleans] * many[0]]
    yield from _rules(own, dict.fromkeys(pair for rows in rest for pair in _marked(own, rows)))


def _layers(setups: SetupMatrix) -> list[Rows]:
    return [setups.time.values, setups.cost.values, setups.ban.values, setups.cleans]


def _differences(own: Rows, general: Rows, skips_start: bool) -> Rows:
    rows = [[] if a == b else list(map(ne, a, b)) for a, b in zip(own, general, strict=True)]
    return [[], *rows[1:]] if skips_start else rows


def _marked(setups: SetupMatrix, rows: Rows) -> Iterator[Pair]:
    for before, row in zip(setups.states, rows, strict=True):
        yield from ((before, after) for after in compress(setups.states, row))


def _has(setups: SetupMatrix, kind: str) -> bool:
    amounts = setups.times if kind == "time" else setups.costs
    return len(amounts.values) > 1 or any(map(any, setups.ban.values))


def _has_teardown(setups: SetupMatrix) -> bool:
    return any(setups.get((name, END), NO_SETUP) != NO_SETUP for name in setups.states[1:-1])


def _table(setups: SetupMatrix, kind: str, has_teardown: bool) -> list[str]:
    amounts, afters = (
        setups.times if kind == "time" else setups.costs,
        slice(1, None if has_teardown else -1),
    )
    cells = amounts.replaced(list(map(exact_text, amounts.values)))
    for before, after in setups.banned():
        cells[setups.index[before]][setups.index[after]] = "forbidden"
    rows = [["", *map(name_text, setups.states[afters])]]
    rows += ([name_text(name), *cells[at][afters]] for at, name in enumerate(setups.states[:-1]))
    return [f"setup {kind} {{", *aligned(rows), "}"]


def _rules(setups: SetupMatrix, pairs: Iterable[Pair]) -> Iterator[str]:
    for before, after in pairs:
        setup = setups.get((before, after), NO_SETUP)
        fields = f"time {exact_text(setup.time)} cost {exact_text(setup.cost)}"
        fields = "forbidden" if setup.forbidden else fields + " cleans" * setup.cleans
        yield f"setup {name_text(before)} -> {name_text(after)} {fields}"

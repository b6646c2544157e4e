"""The pairs of classes that no rule and no table has given a setup."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from bseq.core.setups import Layer, Pair, SetupMatrix
from bseq.core.words import listed, printable, quoted
from bseq.formats.draft import SetupRow
from bseq.formats.source import Findings, Word


class Blanks(NamedTuple):
    """The cells that a row leaves to other rules: each one's class, and its place in the row."""

    kind: str
    before: str
    row: SetupRow
    cells: list[tuple[str, int]]


class Scope(NamedTuple):
    """The classes that need setups, those of them that are `used`, and words for `where`."""

    classes: Sequence[str]
    used: Sequence[str]
    where: str = ""


def layer_of(matrix: SetupMatrix, kind: str) -> Layer:
    return matrix.time if kind == "time" else matrix.cost


def check_blanks(
    matrix: SetupMatrix, blanks: Iterable[Blanks], scope: Scope, findings: Findings
) -> None:
    classes = set(scope.classes)
    for kind, before, row, cells in blanks:
        for after, place in cells if before in classes else ():
            if after in classes and after != before and lacks(matrix, kind, before, after):
                message = f"no setup {kind} is given for {_listed([(before, after)])}{scope.where}"
                findings.error(row.word(place), message, "write 0 if there is none")


def check_coverage(matrix: SetupMatrix, at: Word, scope: Scope, findings: Findings) -> None:
    classes = {name: matrix.index[name] for name in scope.classes}
    forgotten = [
        (before, after)
        for before, row in classes.items()
        if matrix.given[row].count(0, 1, -1) > 1 - matrix.given[row][row]
        for after, column in classes.items()
        if not matrix.given[row][column] and after != before
    ]
    if not forgotten:
        return
    remedy = 'add it, or if it takes nothing, put "setup * -> * time 0" before the other setups'
    absent = [quoted(name) for name in classes if _is_absent(matrix, name)]
    if 0 < len(absent) < len(classes):
        remedy = f"nothing names {listed(absent, most=8)}: add the setups, or mend the spelling"
    findings.error(at, f"no setup is given for {_listed(forgotten)}{scope.where}", remedy)


def _is_absent(matrix: SetupMatrix, name: str) -> bool:
    at = matrix.index[name]
    return not any(matrix.given[at][1:-1]) and not any(row[at] for row in matrix.given[1:-1])


def warn_of_gaps(matrix: SetupMatrix, at: Word, scope: Scope, findings: Findings) -> None:
    """One table can cover a pair and so hide that the other lacks it."""
    classes, where = scope.used, scope.where
    kind, columns = at.key, [(name, matrix.index[name]) for name in classes]
    origins = layer_of(matrix, kind).origins
    gaps = [
        (before, after)
        for before, row in columns
        for after in [name for name, column in columns if origins[row][column] is None]
        if after != before and lacks(matrix, kind, before, after)
    ]
    if not gaps:
        return
    counts = Counter(name for pair in gaps for name in pair)
    message = f"this table gives no {kind} for {_listed(gaps)}{where}, so it is taken as 0"
    if absent := [quoted(name) for name in classes if counts[name] == 2 * (len(classes) - 1)]:
        message = f"this table lacks {listed(absent)}, whose setup {kind}s{where} are taken as 0"
    remedy = f'fill it in, or put "setup * -> * {kind} 0" before the other setups'
    findings.warn(at, message, remedy)


def lacks(matrix: SetupMatrix, kind: str, before: str, after: str) -> bool:
    """Whether the setup is given, and may happen, but has no amount of this kind."""
    row, column = matrix.index[before], matrix.index[after]
    if not matrix.given[row][column] or matrix.ban.values[row][column]:
        return False
    return layer_of(matrix, kind).origins[row][column] is None


def _listed(pairs: list[Pair]) -> str:
    shown = [printable(" -> ".join(pair)) for pair in pairs[:8]]
    return listed(shown + [""] * (len(pairs) - len(shown)), most=8)

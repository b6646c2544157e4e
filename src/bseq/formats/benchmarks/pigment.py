"""Pigment sequencing, as .psp and as .dzn."""

from collections.abc import Sequence

from bseq.core import limits
from bseq.core.numbers import Number
from bseq.core.problem import Job, JobClass, Problem, Setup
from bseq.core.words import counted
from bseq.formats.benchmarks.rows import Row, block, count, rows_of
from bseq.formats.source import TextSource, Word
from bseq.formats.values import number

_Table = Sequence[Row | list[Word]]


def _pigment(demands: _Table, holding: Sequence[Number], matrix: _Table) -> Problem:
    """Jobs of length 1, one for each unit of demand; no setup times, and a free first setup."""
    names = [f"item{item}" for item in range(1, len(demands) + 1)]
    jobs: list[Job] = []
    for name, row, rate in zip(names, demands, holding, strict=True):
        for period, word in enumerate(row, 1):
            for unit in range(count(word, "units", limits.JOBS - len(jobs), least=0)):
                label = f"{name}-{period}{f'-{unit + 1}' if unit else ''}"
                jobs.append(Job(label, name, 1, period, earliness=rate, origin=word.location))
    if not jobs:
        raise demands[0][0].error("the problem has no jobs", "no period has any demand")
    setups = {
        (before, after): Setup(cost=number(word))
        for before, row in zip(names, matrix, strict=True)
        for after, word in zip(names, row, strict=True)
        if before != after or number(word)
    }
    return Problem(tuple(map(JobClass, names, holding)), tuple(jobs), setups)


def read_psp(source: TextSource) -> Problem:
    rows = rows_of(source)
    head = block(rows, 0, 2, 1, "the header")
    periods = count(head[0][0], "periods", limits.TABLE_CELLS)
    items = count(head[1][0], "items", limits.CLASSES)
    demands = block(rows, 2, items, periods, "the demands")
    holding = number(block(rows, 2 + items, 1, 1, "the holding cost")[0][0])
    rest = rows[3 + items :]
    if rest and len(rest[0]) != items:
        height = sum(len(row) == len(rest[0]) for row in rest)
        message = f"the file declares {counted(items, 'item')}, but its changeover matrix is"
        raise rest[0][0].error(f"{message} {height} × {len(rest[0])}", "make the two agree")
    matrix = block(rows, 3 + items, items, items, "the changeover matrix")
    # What follows is the stated optimum, or two bounds. It is not trusted, so it is not read.
    if len(stated := [word for row in rest[items:] for word in row]) > 2:
        raise stated[0].error(
            "there is more after the changeover matrix than two bounds", "remove it"
        )
    return _pigment(demands, [holding] * items, matrix)


def read_dzn(source: TextSource) -> Problem:
    words = [word for row in rows_of(source, r"[^\s,;=\[\]|]+|[|=]", "%") for word in row]
    given: dict[str, list[list[Word]]] = {}
    rows: list[list[Word]] = [[]]
    for word, following in zip(words, [*words[1:], words[0]], strict=True):
        if following.text == "=":
            if word.text in given:
                raise word.error(f"{word.text} is given twice", "keep one")
            rows = given[word.text] = [[]]
        elif word.text == "|":
            rows.append([])
        elif word.text != "=":
            rows[-1].append(word)

    def named(name: str, height: int, width: int) -> Sequence[list[Word]]:
        found = [row for row in given.get(name, ()) if row]
        if not found:
            needed = "Periods, Items, Demands, StockingCosts and SetupCosts"
            raise words[0].error(f"the file gives no {name}", f"a pigment file has {needed}")
        if len(found) > height:
            raise found[height][0].error(
                f"{name} has more than {counted(height, 'row')}", "check Items"
            )
        return block(found, 0, height, width, name)

    periods = count(named("Periods", 1, 1)[0][0], "periods", limits.TABLE_CELLS)
    items = count(named("Items", 1, 1)[0][0], "items", limits.CLASSES)
    holding = list(map(number, named("StockingCosts", 1, items)[0]))
    return _pigment(named("Demands", items, periods), holding, named("SetupCosts", items, items))

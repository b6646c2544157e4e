"""Public benchmark files: pigment sequencing, weighted tardiness and time windows."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from bseq.core import limits
from bseq.core.errors import InputError, Location
from bseq.core.numbers import Number
from bseq.core.objective import Objective, WeightedSum
from bseq.core.problem import END, START, Cap, Job, JobClass, Problem, Setup
from bseq.core.words import counted, quoted, suggestion
from bseq.formats.source import TextSource, Word
from bseq.formats.values import number

Row = list[Word]


def read_benchmark(text: str, path: Path, kind: str | None) -> Problem | None:
    """None for a .txt file that does not begin with a number: it is read as .bseq."""
    suffix = path.suffix.lower()
    if kind is None and suffix == ".txt" and not re.match(r"(\s*#.*\n)*\s*\d", text):
        return None
    kind = kind or {".psp": "psp", ".dzn": "dzn", ".instance": "wtsds"}.get(suffix, "tsptw")
    if kind not in _READERS:
        raise InputError(f"there is no format {quoted(kind)}", suggestion(kind, _READERS))
    return _READERS[kind](TextSource(str(path), text))


def _rows(source: TextSource, word: str = r"\S+", comment: str = "#") -> list[Row]:
    rows = (
        [
            Word(match[0], source, line, match.start() + 1, len(match[0]))
            for match in re.finditer(word, text.partition(comment)[0])
        ]
        for line, text in enumerate(source.lines, 1)
    )
    if found := [row for row in rows if row]:
        return found
    raise InputError("the file is empty", "", Location(source.file))


def _count(word: Word, what: str, most: int, least: int = 1) -> int:
    value = number(word)
    if not isinstance(value, int) or not least <= value <= most:
        raise word.error(f"the number of {what} cannot be {word.text}", f"give {least} to {most:,}")
    return value


def _block(rows: list[Row], first: int, height: int, width: int, what: str) -> list[Row]:
    block = rows[first : first + height]
    for row in block:
        if len(row) != width:
            message = f"this row of {what} has {counted(len(row), 'value')}, not {width}"
            raise row[0].error(message, "the file disagrees with its own header")
    if len(block) < height:
        raise rows[-1][-1].error(
            f"the file ends before {what} does", f"it needs {counted(height, 'row')}"
        )
    return block


def _pigment(demands: list[Row], holding: Sequence[Number], matrix: list[Row]) -> Problem:
    """Jobs of length 1, one for each unit of demand; no setup times, and a free first setup."""
    names = [f"item{item}" for item in range(1, len(demands) + 1)]
    jobs: list[Job] = []
    for name, row, rate in zip(names, demands, holding, strict=True):
        for period, word in enumerate(row, 1):
            for unit in range(_count(word, "units", limits.JOBS - len(jobs), least=0)):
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


def _psp(source: TextSource) -> Problem:
    rows = _rows(source)
    head = _block(rows, 0, 2, 1, "the header")
    periods = _count(head[0][0], "periods", limits.TABLE_CELLS)
    items = _count(head[1][0], "items", limits.CLASSES)
    demands = _block(rows, 2, items, periods, "the demands")
    holding = number(_block(rows, 2 + items, 1, 1, "the holding cost")[0][0])
    rest = rows[3 + items :]
    if rest and len(rest[0]) != items:
        height = sum(len(row) == len(rest[0]) for row in rest)
        message = f"the file declares {counted(items, 'item')}, but its changeover matrix is"
        raise rest[0][0].error(f"{message} {height} × {len(rest[0])}", "make the two agree")
    matrix = _block(rows, 3 + items, items, items, "the changeover matrix")
    # What follows is the stated optimum, or two bounds. It is not trusted, so it is not read.
    if len(stated := [word for row in rest[items:] for word in row]) > 2:
        raise stated[0].error(
            "there is more after the changeover matrix than two bounds", "remove it"
        )
    return _pigment(demands, [holding] * items, matrix)


def _dzn(source: TextSource) -> Problem:
    words = [word for row in _rows(source, r"[^\s,;=\[\]|]+|[|=]", "%") for word in row]
    given: dict[str, list[Row]] = {}
    rows: list[Row] = [[]]
    for word, following in zip(words, [*words[1:], words[0]], strict=True):
        if following.text == "=":
            if word.text in given:
                raise word.error(f"{word.text} is given twice", "keep one")
            rows = given[word.text] = [[]]
        elif word.text == "|":
            rows.append([])
        elif word.text != "=":
            rows[-1].append(word)

    def block(name: str, height: int, width: int) -> list[Row]:
        found = [row for row in given.get(name, ()) if row]
        if not found:
            needed = "Periods, Items, Demands, StockingCosts and SetupCosts"
            raise words[0].error(f"the file gives no {name}", f"a pigment file has {needed}")
        if len(found) > height:
            raise found[height][0].error(
                f"{name} has more than {counted(height, 'row')}", "check Items"
            )
        return _block(found, 0, height, width, name)

    periods = _count(block("Periods", 1, 1)[0][0], "periods", limits.TABLE_CELLS)
    items = _count(block("Items", 1, 1)[0][0], "items", limits.CLASSES)
    holding = list(map(number, block("StockingCosts", 1, items)[0]))
    return _pigment(block("Demands", items, periods), holding, block("SetupCosts", items, items))


def _wtsds(source: TextSource) -> Problem:
    """Each job is its own class, and both keep the file's numbers, from 0."""
    rows = _rows(source)
    titles = [" ".join(word.key for word in row).rstrip(":") for row in rows]

    def after(title: str) -> int:
        if title not in titles:
            raise rows[0][0].error(f'the file has no "{title.title()}:"', "is it a wtsds file?")
        return titles.index(title) + 1

    count = after("weights") - after("process times") - 1
    if not 0 < count <= limits.CLASSES:
        raise rows[after("weights") - 1][0].error(
            f"there are {count} jobs", f"give 1 to {limits.CLASSES:,}"
        )
    blocks = ("process times", "weights", "duedates")
    for title, following in zip(blocks[1:], ("duedates", "setup times"), strict=True):
        if after(following) - after(title) - 1 != count:
            raise rows[after(title) - 1][0].error(
                f"this block does not have {count} values", "check it"
            )
    columns = [[row[0] for row in _block(rows, after(title), count, 1, title)] for title in blocks]
    names = list(map(str, range(count)))
    jobs = tuple(
        Job(
            name,
            name,
            number(time),
            due=number(due),
            tardiness=number(weight),
            origin=time.location,
        )
        for name, time, weight, due in zip(names, *columns, strict=True)
    )
    known, setups = {"-1": START, **{name: name for name in names}}, {}
    for before, to, time in _block(rows, after("setup times"), count * count, 3, "the setup times"):
        pair = known.get(before.text, ""), known.get(to.text, START)
        if not pair[0] or pair[1] in (START, pair[0]) or pair in setups:
            raise before.error("this pair of jobs is unknown or repeated", "give each pair once")
        setups[pair] = Setup(number(time))
    return Problem(tuple(map(JobClass, names)), jobs, setups, Objective.of("tardiness"))


def _tsptw(source: TextSource) -> Problem:
    """Node 0 is the start and the end. Every other is a job of length 0 in its own class."""
    rows = _rows(source)
    nodes = _count(_block(rows, 0, 1, 1, "the header")[0][0], "nodes", limits.CLASSES + 1, least=2)
    matrix = _block(rows, 1, nodes, nodes, "the time matrix")
    (opens, closes), *windows = _block(rows, 1 + nodes, nodes, 2, "the time windows")
    if extra := rows[1 + 2 * nodes :]:
        raise extra[0][0].error(
            f"there is more here than {counted(nodes, 'time window')}", "remove it"
        )
    if number(opens):
        raise opens.error("node 0 opens after time 0", "move every window earlier by that much")
    names = list(map(str, range(1, nodes)))
    jobs = tuple(
        Job(name, name, 0, number(latest), release=number(earliest), origin=earliest.location)
        for name, (earliest, latest) in zip(names, windows, strict=True)
    )
    setups = {
        (before, after): Setup(number(word))
        for before, row in zip([START, *names], matrix, strict=True)
        for after, word in zip([END, *names], row, strict=True)
        if before != after and (before, after) != (START, END)
    }
    cap = Cap(WeightedSum.of("makespan"), number(closes), closes.location)
    return Problem(
        tuple(map(JobClass, names)), jobs, setups, Objective.of("setup_time"), caps=(cap,)
    )


_READERS: dict[str, Callable[[TextSource], Problem]] = {
    "psp": _psp,
    "dzn": _dzn,
    "wtsds": _wtsds,
    "tsptw": _tsptw,
}

"""Cheapest paths: TSPLIB's atsp and sop, and the coils of a galvanizing line.

Each node is a job that takes no time, in a class of its own, named by its number from 0.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from graphlib import CycleError, TopologicalSorter
from itertools import accumulate, chain

from bseq.core import limits
from bseq.core.numbers import Number
from bseq.core.objective import Objective
from bseq.core.problem import END, START, Job, JobClass, Precedence, Problem
from bseq.core.words import counted, quoted
from bseq.formats.benchmarks.rows import (
    BARRED,
    Row,
    block,
    count,
    parted_rows,
    refuse_more,
    rows_of,
    setup_matrix,
    word_in,
)
from bseq.formats.source import TextSource, Word

Matrix = Sequence[Sequence[Number]]

_SECTION = "EDGE_WEIGHT_SECTION"
_SUPPORTED = {"EDGE_WEIGHT_TYPE": "EXPLICIT", "EDGE_WEIGHT_FORMAT": "FULL_MATRIX"}


def read_galvanizing(source: TextSource) -> Problem:
    """The start and the end are free."""
    rows = parted_rows(source, ";")
    coils = len(rows[0])
    if coils > limits.CLASSES:
        raise rows[0][0].error(f"there are {coils:,} coils", f"give 1 to {limits.CLASSES:,}")
    for row in rows:
        if len(row) != coils:
            message = f"this row has {counted(len(row), 'cost')}, and the first has {coils}"
            raise row[0].error(message, 'give a cost for each coil, parted by ";"')
    costs = [row.numbers(barred=True) for row in block(rows, 0, coils, coils, "the matrix")]
    refuse_more(rows, coils, f"a row for each of {counted(coils, 'coil')}")
    names = list(map(str, range(coils)))
    return _path(names, names, costs, partial(word_in, rows))


def read_atsp(source: TextSource) -> Problem:
    """A closed tour: node 0 is the start and the end."""
    weights = _Weights(source, ("ATSP", "TSP"), ends=1)
    for row, costs in ((r, costs) for r, costs in enumerate(weights.matrix) if BARRED in costs):
        for column in (c for c, cost in enumerate(costs) if cost == BARRED and c != row):
            raise weights.word(row, column).error('"-1" is negative', "numbers must be 0 or more")
    names = list(map(str, range(1, len(weights.matrix))))
    return _path([START, *names], [END, *names], weights.matrix, weights.word)


def read_sop(source: TextSource) -> Problem:
    """The first node is the start and the last the end. -1 puts its column before its row."""
    weights = _Weights(source, ("SOP",), ends=2)
    matrix, last = weights.matrix, len(weights.matrix) - 1
    for row, column in (*((0, n) for n in range(1, last + 1)), *((n, last) for n in range(last))):
        if matrix[row][column] == BARRED:
            message = f"this -1 puts node {column} before node {row}"
            remedy = "the first node is the start and the last is the end; give a cost"
            raise weights.word(row, column).error(message, remedy)
    names = list(map(str, range(1, last)))
    return _path(
        [START, *names],
        [*names, END],
        [costs[1:] for costs in matrix[:-1]],
        partial(weights.word, first=1),
        tuple(_direct_precedences(weights)),
    )


def _direct_precedences(weights: "_Weights") -> Iterator[Precedence]:
    """Those that do not follow from others."""
    inner = range(1, len(weights.matrix) - 1)
    earlier = {
        node: [other for other in inner if weights.matrix[node][other] == BARRED and other != node]
        for node in inner
    }
    try:
        order = list(TopologicalSorter(earlier).static_order())
    except CycleError as error:
        cycle = error.args[1]
        message = f"the precedences form a circle: {' before '.join(map(str, cycle))}"
        raise weights.word(cycle[1], cycle[0]).error(message, "replace a -1 by a cost") from None
    # Sets of nodes, as bits.
    ancestors: dict[int, int] = {}
    for node in order:
        implied = 0
        for other in earlier[node]:
            implied |= ancestors[other]
        direct = [other for other in earlier[node] if not implied >> other & 1]
        ancestors[node] = implied | sum(1 << other for other in direct)
        for other in direct:
            yield Precedence(str(other), str(node), weights.word(node, other).location)


def _path(
    befores: Sequence[str],
    afters: Sequence[str],
    costs: Matrix,
    word: Callable[[int, int], Word],
    precedences: tuple[Precedence, ...] = (),
) -> Problem:
    jobs = tuple(
        Job(name, name, 0, origin=word(row, 0).location)
        for row, name in enumerate(befores)
        if name != START
    )
    setups = setup_matrix("cost", befores, afters, costs, word)
    classes = tuple(JobClass(job.name) for job in jobs)
    return Problem(classes, jobs, setups, Objective.of("setup_cost"), precedences=precedences)


class _Weights:
    """The matrix of a TSPLIB file, whose lines may break anywhere. `ends` nodes are no jobs."""

    def __init__(self, source: TextSource, types: tuple[str, ...], ends: int) -> None:
        rows = rows_of(source, r"[^\s:]+")
        titles = [row.texts[0].upper() for row in rows]
        section = titles.index(_SECTION) if _SECTION in titles else len(rows)
        header = dict(zip(titles[:section], rows, strict=False))
        _check_kind(header, types)
        for title in ("DIMENSION", _SECTION):
            if title not in titles[: section + 1]:
                raise rows[0][0].error(f"the file has no {title}", "is it a TSPLIB file?")
        nodes = count(header["DIMENSION"][-1], "nodes", limits.CLASSES + ends, least=ends + 1)
        if len(rows[section]) > 1:
            raise rows[section][1].error(f"a value stands beside {_SECTION}", "begin a new line")
        end = titles.index("EOF") if "EOF" in titles else len(rows)
        refuse_more(rows, end + 1, "the matrix and EOF")
        self._rows = rows[section + 1 : end]
        lines = [row.numbers(barred=True) for row in self._rows]
        values = list(chain.from_iterable(lines))
        self._starts = [0, *accumulate(map(len, lines))]
        # A sop file may give the number of nodes once more.
        self._skipped = int("SOP" in types and len(values) != nodes**2 and values[:1] == [nodes])
        self._nodes = nodes
        if (given := len(values) - self._skipped) != nodes**2:
            at = self.word(nodes, 0) if given > nodes**2 else rows[end - 1][-1]
            message = f"the matrix has {counted(given, 'value')}, not {nodes} × {nodes}"
            raise at.error(message, "make it agree with DIMENSION")
        self.matrix = [values[at : at + nodes] for at in range(self._skipped, len(values), nodes)]

    def word(self, row: int, column: int, first: int = 0) -> Word:
        place = self._skipped + row * self._nodes + first + column
        line = bisect_right(self._starts, place) - 1
        return self._rows[line][place - self._starts[line]]


def _check_kind(header: dict[str, Row], types: tuple[str, ...]) -> None:
    if "TYPE" in header and (stated := header["TYPE"][-1]).text.upper() not in types:
        message = f"the file's type is {quoted(stated.text)}, not {types[0]}"
        raise stated.error(message, "use --from atsp or --from sop; no other type is read")
    for title, supported in _SUPPORTED.items():
        if title in header and (stated := header[title][-1]).text.upper() != supported:
            message = f"{title} {quoted(stated.text)} cannot be read"
            raise stated.error(message, f"give every cost, as {supported}")

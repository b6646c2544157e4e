"""The travelling salesman with time windows."""

from functools import partial

from bseq.core import limits
from bseq.core.objective import Objective, WeightedSum
from bseq.core.problem import END, START, Cap, Job, JobClass, Problem
from bseq.core.words import counted
from bseq.formats.benchmarks.rows import block, count, refuse_more, rows_of, setup_matrix, word_in
from bseq.formats.source import TextSource
from bseq.formats.values import number


def read_tsptw(source: TextSource) -> Problem:
    """Node 0 is the start and the end. Every other is a job of length 0 in its own class."""
    rows = rows_of(source)
    nodes = count(block(rows, 0, 1, 1, "the header")[0][0], "nodes", limits.CLASSES + 1, least=2)
    matrix = block(rows, 1, nodes, nodes, "the time matrix")
    (opens, closes), *windows = block(rows, 1 + nodes, nodes, 2, "the time windows")
    refuse_more(rows, 1 + 2 * nodes, counted(nodes, "time window"))
    if number(opens):
        raise opens.error("node 0 opens after time 0", "move every window earlier by that much")
    names = list(map(str, range(1, nodes)))
    jobs = tuple(
        Job(name, name, 0, number(latest), release=number(earliest), origin=earliest.location)
        for name, (earliest, latest) in zip(names, windows, strict=True)
    )
    # Where a node meets itself, anything may stand.
    times = [row.numbers(skipped=place) for place, row in enumerate(matrix)]
    setups = setup_matrix("time", [START, *names], [END, *names], times, partial(word_in, matrix))
    cap = Cap(WeightedSum.of("makespan"), number(closes), closes.location)
    return Problem(
        tuple(map(JobClass, names)), jobs, setups, Objective.of("setup_time"), caps=(cap,)
    )

"""Unrelated parallel lines, each with its own setup times."""

from dataclasses import replace
from functools import partial

from bseq.core import limits
from bseq.core.numbers import Number
from bseq.core.objective import Objective
from bseq.core.plant import Line
from bseq.core.problem import Job, JobClass, Problem
from bseq.formats.benchmarks.rows import (
    Row,
    block,
    count,
    refuse_more,
    rows_of,
    setup_matrix,
    word_in,
)
from bseq.formats.checking.orders import least_and_each
from bseq.formats.source import TextSource, Word


def read_upmsp(source: TextSource) -> Problem:
    """Each job is its own class. Jobs count from 0, as the lines M0, M1 and so on do."""
    rows = rows_of(source)
    if len(rows[0]) < 2:
        raise rows[0][0].error(
            "the number of lines is missing", "begin with the jobs and the lines"
        )
    size = count(rows[0][0], "jobs", limits.CLASSES)
    width = count(rows[0][1], "lines", min(limits.LINES, limits.PLANT_SETUPS // size**2))
    names = list(map(str, range(size)))
    jobs = tuple(map(_job, names, block(rows, 2, size, 2 * width, "the times")))
    _title(rows, 2 + size, "SSD")
    lines = []
    for line in range(width):
        at = 3 + size + line * (size + 1)
        title = _title(rows, at, f"M{line}")
        cells = block(rows, at + 1, size, size, f"the setup times of M{line}")
        times = [row.numbers(skipped=place) for place, row in enumerate(cells)]
        setups = setup_matrix("time", names, names, times, partial(word_in, cells))
        lines.append(Line(f"M{line}", setups, origin=title.location))
    refuse_more(rows, 3 + size + width * (size + 1), "the jobs and their setup times")
    problem = Problem(tuple(map(JobClass, names)), jobs, {}, Objective.of("makespan"), True)
    if width == 1:
        return replace(problem, setups=setups, lines=(replace(lines[0], setups=None),))
    return replace(problem, lines=tuple(lines))


def _job(name: str, row: Row) -> Job:
    """The row holds a pair for each line: its number, and the time on it."""
    numbers = row.numbers()
    by_line: dict[Number, Number] = dict(zip(numbers[::2], numbers[1::2], strict=True))
    lines = range(len(numbers) // 2)
    if absent := [line for line in lines if line not in by_line]:
        raise row[0].error(f"this job has no time on line {absent[0]}", "give each line once")
    time, times = least_and_each([by_line[line] for line in lines])
    return Job(name, name, time, origin=row[0].location, times=times)


def _title(rows: list[Row], at: int, title: str) -> Word:
    if at >= len(rows):
        raise rows[-1][-1].error(f'the file ends before "{title}"', "is it a upmsp file?")
    if [text.upper() for text in rows[at].texts] != [title]:
        raise rows[at][0].error(
            f'expected "{title}" here', "the file disagrees with its own header"
        )
    return rows[at][0]

"""A given plan's jobs, line by line."""

from collections.abc import Sequence
from typing import NamedTuple

from bseq.core.errors import Fault, InputError, Location
from bseq.core.problem import Problem
from bseq.core.rules.lines import lines_for
from bseq.core.timeline import broken
from bseq.core.words import listed, printable, quoted, suggestion
from bseq.formats.results.entries import Entry
from bseq.formats.results.line_names import LineNames

_SHOWN_WITHOUT_A_LINE = 5


class Lanes(NamedTuple):
    """`astray` jobs are on lines that do not exist. `unplaced` ones need a line, and have none."""

    entries: list[list[Entry]]
    astray: list[Entry]
    unplaced: list[Entry]


def lanes_of(problem: Problem, entries: Sequence[Entry]) -> Lanes:
    """Jobs that the problem does not have are left out."""
    names, lanes = LineNames(problem), Lanes([[] for _ in problem.line_names], [], [])
    for entry in (entry for entry in entries if entry.job in problem.job_named):
        if entry.line is not None and problem.lines:
            line = names.number(entry.line)
            (lanes.astray if line is None else lanes.entries[line]).append(entry)
        else:
            first, *others = lines_for(problem, problem.job_named[entry.job])
            (lanes.unplaced if others else lanes.entries[first]).append(entry)
    return lanes


def unknown_line(problem: Problem, name: str, what: str, at: Location) -> Fault:
    known = suggestion(name, (line.name for line in problem.lines))
    return broken(f"{what} is on {quoted(name)}, but the problem has no such line: {known}", at)


def without_lines(problem: Problem, entries: Sequence[Entry]) -> InputError:
    def fault(entry: Entry) -> Fault:
        job = problem.job_named[entry.job]
        names = [problem.lines[line].name for line in lines_for(problem, job)]
        message = f"job {quoted(job.name)} has no line, and {listed(names)} can run it"
        ways = f'"{names[0]}: {job.name} ...; {names[1]}: ...", or in a column "line"'
        return Fault(printable(message), entry.origin, printable(f"say which, as in {ways}"))

    return InputError(list(map(fault, entries[:_SHOWN_WITHOUT_A_LINE])))

"""The resolved setups for `bseq check`: those in general, and where a line's own differ."""

import json
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import islice

from bseq.core.numbers import exact_text, plain
from bseq.core.problem import END, NO_SETUP, START, Problem, Setup, all_setups
from bseq.core.setups import SetupMatrix
from bseq.report.documents import Document
from bseq.report.layout import table
from bseq.report.understood import line_of, span_text

_MOST_CLASSES, _MOST_OWN_ROWS = 30, 40
_KINDS = ("time", "cost")

_Cells = Sequence[Sequence[object]]


def _cells(setups: SetupMatrix, row: int, kinds: Iterable[str] = _KINDS) -> _Cells:
    """All that a row says of those kinds."""
    amounts = (getattr(setups, kind).values[row] for kind in kinds)
    return [*amounts, setups.ban.values[row], *[setups.cleans[row]] * ("time" in kinds)]


def _own_matrices(problem: Problem) -> Iterator[tuple[str, Problem, SetupMatrix]]:
    for line, seen in zip(problem.lines, problem.by_line, strict=False):
        if line.setups is not None:
            yield line.name, seen, all_setups(seen)


def _own_rows(problem: Problem, kind: str) -> Iterator[tuple[str, Problem, str]]:
    """Each line, with each state from which its setups are not the general ones."""
    general = all_setups(problem)
    for name, seen, own in _own_matrices(problem):
        for row, before in enumerate(general.states):
            if _cells(own, row, [kind]) != _cells(general, row, [kind]):
                yield name, seen, before


def _cell(problem: Problem, setup: Setup, kind: str) -> str:
    if setup.forbidden:
        return f"forbidden{line_of(problem, setup.ban_origin)}"
    if kind == "cost":
        return exact_text(setup.cost) + line_of(problem, setup.cost_origin)
    time = span_text(problem.clock, setup.time) + " cleans" * setup.cleans
    return time + line_of(problem, setup.time_origin)


def _matrix(problem: Problem, kind: str, own: Iterable[tuple[str, Problem, str]]) -> list[str]:
    names = [job_class.name for job_class in problem.classes]
    views = (problem, *problem.by_line)
    teardown = any(seen.setup(name, END) != NO_SETUP for seen in views for name in names)
    afters = [*names, END] if teardown else names
    befores = [(name, problem, name) for name in (START, *names)] if problem.setups else []
    befores += ((f"{before} on {line}", seen, before) for line, seen, before in own)
    rows = [
        [label, *(_cell(problem, seen.setup(before, to), kind) for to in afters)]
        for label, seen, before in befores
    ]
    return table([[f"setup {kind}", *afters], *rows]) if rows else []


def setup_paragraphs(problem: Problem, verbose: bool) -> list[list[str]]:
    if not (problem.setups or any(line.setups for line in problem.lines)):
        return []
    if not verbose and len(problem.classes) > _MOST_CLASSES:
        return [["--verbose shows the setup matrices."]]
    most = None if verbose else _MOST_OWN_ROWS + 1
    own = {kind: list(islice(_own_rows(problem, kind), most)) for kind in _KINDS}
    key = ["Setups lead from a row to a column. [n] is the line of the file that set the value."]
    if any(len(rows) == most for rows in own.values()):
        own = {kind: [] for kind in _KINDS}
        key.append("--verbose shows where the lines have setups of their own.")
    elif any(own.values()):
        key.append('A row "on" a line takes the place of the general one there.')
    return [*(_matrix(problem, kind, own[kind]) for kind in _KINDS), key]


def _encoded(
    setups: SetupMatrix, unlike: SetupMatrix | None = None, lead: str = ""
) -> Iterator[str]:
    """Those that say anything, or else those that are `unlike` the others.

    A million of them take a fraction of the time and memory that dictionaries would.
    """
    states = [(json.dumps(name), setups.index[name]) for name in sorted(setups.states)]
    amount = cache(lambda number: json.dumps(plain(number)))
    for before, row in states:
        cells = times, costs, bans, cleans = _cells(setups, row)
        if unlike is None:
            shown = [
                (to, at) for to, at in states if times[at] or costs[at] or bans[at] or cleans[at]
            ]
        elif cells != (others := _cells(unlike, row)):
            own, general = (list(zip(*layers, strict=True)) for layers in (cells, others))
            shown = [(to, at) for to, at in states if own[at] != general[at]]
        else:
            continue
        yield from (
            f'{{{lead}"from": {before}, "to": {after}, "time": {amount(times[at])},'
            f' "cost": {amount(costs[at])}, "forbidden": {"true" if bans[at] else "false"}'
            + (', "cleans": true}' if cleans[at] else "}")
            for after, at in shown
        )


def setups_document(problem: Problem) -> Document:
    general = all_setups(problem)
    document: Document = {"setups": _encoded(general)}
    if any(line.setups is not None for line in problem.lines):
        document["line_setups"] = (
            entry
            for name, _, own in _own_matrices(problem)
            for entry in _encoded(own, general, f'"line": {json.dumps(name)}, ')
        )
    return document

"""Why there is no schedule and what would mend it, as text and as JSON."""

import json
import re
from collections.abc import Callable
from dataclasses import asdict
from typing import NamedTuple

from bseq.core.errors import Location
from bseq.core.numbers import plain
from bseq.core.problem import Problem
from bseq.core.result import Explanation, Repair
from bseq.core.words import counted, listed, printable
from bseq.formats.results.entries import RESULT_FORMAT
from bseq.report.documents import Document, caveats, times_document
from bseq.report.layout import paragraphs
from bseq.report.verdicts import headline

_ENDS_WITH_JOB = re.compile(r"\bjob\s+$", re.IGNORECASE)


class _Kind(NamedTuple):
    """A kind of repair. One that names jobs is of the first kind for which it does."""

    name: str
    jobs: Callable[[Repair], list[str]]
    lines: Callable[[Problem, Repair], list[str]]
    details: Callable[[Problem, Repair], Document] = lambda *_: {}


def _some_jobs(names: tuple[str, ...], least: bool) -> str:
    size = "the fewest" if least else "fewer may do"
    return f"({size}): {listed(list(names), most=len(names))}"


def _drop_lines(problem: Problem, repair: Repair) -> list[str]:
    count = counted(len(repair.dropped), "job")
    return [f"- Drop {count} {_some_jobs(repair.dropped, repair.least)}"]


def _pause_lines(problem: Problem, repair: Repair) -> list[str]:
    """Each line of the file that names such a job is shown as it should read."""
    count = counted(len(repair.pausable), "job")
    lines = [f"- Let {count} pause for downtime {_some_jobs(repair.pausable, repair.least)}"]
    origins = {problem.job_named[name].origin for name in repair.pausable}
    written = {at for at in origins if at and _ENDS_WITH_JOB.search(at.text[: at.offset])}
    mended: dict[tuple[str, int], str] = {}
    for at in sorted(written, key=lambda at: (at.line, -at.offset)):
        mended[at.file, at.line] = _with_flag(mended.get((at.file, at.line), at.text), at)
    lines += (f"    {file}:{line}: {text.strip()}" for (file, line), text in mended.items())
    if origins - written:
        lines.append('    in a table of jobs, write "yes" in a column "pausable"')
    return lines


def _with_flag(line: str, name: Location) -> str:
    end = name.offset + name.width
    return f"{line[:end]} pausable{line[end:]}"


def _extension_lines(problem: Problem, repair: Repair) -> list[str]:
    clock = problem.clock
    size = "the least" if repair.least else "less may do"
    lines = [f"- Extend deadlines by {clock.duration(repair.extension(problem))} in all ({size}):"]
    for job, new in repair.deadlines:
        old = clock.moment(problem.job_named[job].deadline or 0)
        lines.append(f"    job {job} from {old} to {clock.moment(new)}")
    return lines


def _extension_details(problem: Problem, repair: Repair) -> Document:
    changes = [
        {"job": job}
        | times_document(problem, **{"from": problem.job_named[job].deadline or 0, "to": new})
        for job, new in repair.deadlines
    ]
    return {"total": plain(repair.extension(problem)), "deadlines": changes}


def _opening_lines(problem: Problem, repair: Repair) -> list[str]:
    count, size = len(repair.openings), "the fewest" if repair.least else "fewer may do"
    lines = [f"- Let {counted(count, 'job')} run on another line ({size}):"]
    for job, line, time in repair.openings:
        takes = f"on {line}, taking {problem.clock.duration(time)}"
        lines.append(f"    job {job} of class {problem.job_named[job].job_class} {takes}")
    return lines


def _opening_details(problem: Problem, repair: Repair) -> Document:
    return {"lines": [one._asdict() | {"time": plain(one.time)} for one in repair.openings]}


def _crew_lines(problem: Problem, repair: Repair) -> list[str]:
    size = "the smallest" if repair.least else "a smaller may do"
    return [f'- Make the crew larger ({size}): "crew {repair.crew}"']


_EXTENSION = _Kind(
    "extend_deadlines",
    lambda repair: [job for job, _ in repair.deadlines],
    _extension_lines,
    _extension_details,
)
_KINDS = (
    _Kind("make_pausable", lambda repair: list(repair.pausable), _pause_lines),
    _Kind("drop_jobs", lambda repair: list(repair.dropped), _drop_lines),
    _Kind(
        "allow_lines",
        lambda repair: [one.job for one in repair.openings],
        _opening_lines,
        _opening_details,
    ),
    _EXTENSION,
)
_CREW = _Kind("enlarge_crew", lambda _: [], _crew_lines, lambda _, repair: {"crew": repair.crew})


_STATEMENT = _Kind(
    "add_statement",
    lambda _: [],
    lambda _, repair: [f'- Add the line "{repair.statement}"'],
    lambda _, repair: {"statement": repair.statement},
)


def _constraint_lines(problem: Problem, repair: Repair) -> list[str]:
    places = listed([f"{one.file}:{one.line}" for one in repair.constraints])
    return [f"- Take out the model's rule{'s' * (len(repair.constraints) > 1)} at {places}"]


_CONSTRAINTS = _Kind(
    "remove_constraints",
    lambda _: [],
    _constraint_lines,
    lambda _, repair: {"constraints": list(map(asdict, repair.constraints))},
)


def _kind_of(repair: Repair) -> _Kind:
    if repair.constraints:
        return _CONSTRAINTS
    if repair.statement or repair.crew:
        return _CREW if repair.crew else _STATEMENT
    return next((kind for kind in _KINDS if kind.jobs(repair)), _EXTENSION)


def explanation_text(explanation: Explanation) -> str:
    outcome, conflict = explanation.outcome, explanation.conflict
    if conflict is None:
        feasible = "feasible: a schedule exists, so there is nothing to explain"
        return f"{feasible if outcome.solution else headline(outcome)}\n"
    repairs = [
        printable(line)
        for repair in explanation.repairs
        for line in _kind_of(repair).lines(outcome.problem, repair)
    ]
    parts = [
        f"  {printable(part.file)}:{part.line}: {part.text}" if part.file else f"  {part.text}"
        for part in conflict.requirements
    ]
    least = (
        "Without any one of them, the rest can."
        if conflict.minimal
        else "The time ran out, so this set may not be minimal."
    )
    return paragraphs(
        [f"infeasible: {conflict.summary}"],
        ["Repairs, each checked by solving:", *repairs]
        if repairs
        else ["No later deadlines, pauses or dropped jobs were found that mend it."],
        ["These cannot all hold:", *parts, least],
    )


def _repair_document(problem: Problem, repair: Repair) -> Document:
    kind = _kind_of(repair)
    details = kind.details(problem, repair)
    return {"kind": kind.name, "jobs": kind.jobs(repair), **details, "least": repair.least}


def explanation_document(explanation: Explanation) -> Document:
    outcome, conflict = explanation.outcome, explanation.conflict
    return {
        "format": RESULT_FORMAT,
        "status": outcome.status,
        "repairs": [_repair_document(outcome.problem, repair) for repair in explanation.repairs],
        "conflict": json.loads(json.dumps(asdict(conflict))) if conflict else None,
        "seconds": round(outcome.seconds, 3),
        **caveats(outcome.problem, outcome.warnings),
    }

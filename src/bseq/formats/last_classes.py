"""Today's problem with the classes that its lines last ran, whose orders may all be gone."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from bseq.core.errors import InputError
from bseq.core.problem import Problem
from bseq.formats.checking.last_run import unknown_way
from bseq.formats.draft import LastRun
from bseq.formats.language.statements import draft_of
from bseq.formats.reading import problem_of
from bseq.formats.source import Findings

_DECLARE = "declare the class with its attributes and setups, or keep a finished job of it"


def with_classes(problem: Problem, last_run: Iterable[LastRun]) -> Problem:
    """Each has the setups that the file's own rules and tables give it, or else is an error."""
    runs = [run for run in last_run if not _is_checked(problem, run)]
    known = {one.name for one in problem.classes}
    absent = [run for run in runs if run.job_class not in known]
    if not runs or (problem.written is None and not absent):
        return problem
    if (written := problem.written) is None:
        raise InputError(unknown_way(run, "the problem lacks it", _DECLARE) for run in absent)
    draft = draft_of(written.text, written.file, findings := Findings())
    draft.last_run = runs
    try:
        whole = problem_of(draft, Path(written.folder), findings, [], written.sheets)
    except InputError as error:
        if {run.origin for run in runs}.issuperset(fault.location for fault in error.faults):
            raise
        why = error.faults[0].message
        named = [run for run in absent if run.job_class in why] or absent or runs
        raise InputError([unknown_way(named[0], why, _DECLARE), *error.faults[:1]]) from None
    if not {one.name for one in whole.classes}.issuperset(problem.chains):
        raise InputError("the problem's tables have changed since it was read", "read it again")
    lines = (
        replace(line, setups=new.setups)
        for line, new in zip(problem.lines, whole.lines, strict=True)
    )
    return replace(problem, classes=whole.classes, setups=whole.setups, lines=tuple(lines))


def _is_checked(problem: Problem, run: LastRun) -> bool:
    """A line's setups are known to be whole among the classes whose jobs it may run."""
    line = problem.line_names.index(run.line) if problem.lines[1:] else 0
    return any(job.time_on(line) is not None for job in problem.chains.get(run.job_class, ()))

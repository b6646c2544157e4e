"""The class that a line last ran, which may have no job left in the problem."""

from collections.abc import Iterable, Sequence

from bseq.core.errors import Fault
from bseq.core.words import listed, printable, quoted
from bseq.formats.checking.setup_gaps import lacks
from bseq.formats.checking.setups import SetupResolver
from bseq.formats.draft import ClassDraft, Draft, LastRun
from bseq.formats.language.spelling import name_text


def declare_last_run(draft: Draft) -> None:
    declared = {one.name.text for one in draft.classes}
    names = dict.fromkeys(one.job_class for one in draft.last_run if one.job_class not in declared)
    draft.classes += (ClassDraft(draft.top._replace(text=name), [], []) for name in names)


def check_last_run(runs: Iterable[LastRun], setups: SetupResolver, classes: Sequence[str]) -> None:
    """Only the setups that lead from it are needed, to the `classes` that its line may run."""
    matrix = setups.matrix

    def is_open(before: str, after: str) -> bool:
        kinds = setups.tables.last_tables
        return (before, after) not in matrix or any(lacks(matrix, k, before, after) for k in kinds)

    for run in runs if setups.gives_setups else ():
        before = run.job_class
        if gaps := [quoted(name) for name in classes if name != before and is_open(before, name)]:
            why = f"no setup leads from it to {listed(gaps, most=6)}"
            rule = printable(f"class {name_text(before)} setup {name_text(before)} -> * time ...")
            setups.findings.errors.append(unknown_way(run, why, f"add it to the table, or: {rule}"))


def unknown_way(run: LastRun, why: str, remedy: str) -> Fault:
    line = "the line" if run.line is None else f"line {quoted(run.line)}"
    return Fault(f"{line} last ran class {quoted(run.job_class)}, but {why}", run.origin, remedy)

"""Reading a command's problem, and telling what is doubtful about it."""

from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from bseq.cli.console import ExitCode, tell
from bseq.core.errors import Fault, InputError
from bseq.core.words import printable
from bseq.system import exit_after

if TYPE_CHECKING:
    from bseq.core.problem import Problem

_LONGEST_TIMER = 1e6


@dataclass
class Warnings:
    """Tells each warning once. Under `strict`, it is bad input instead."""

    strict: bool
    _told: set[Fault] = field(default_factory=set)

    def tell(self, faults: Iterable[Fault]) -> None:
        new = [fault for fault in dict.fromkeys(faults) if fault not in self._told]
        doubts = [fault for fault in new if fault.severity != "note"]
        if doubts and self.strict:
            why = Fault("--strict makes every warning an error", severity="note")
            raise InputError([*(replace(fault, severity="error") for fault in doubts), why])
        self._told.update(new)
        for fault in new:
            tell(str(fault))


def _out_of_time() -> ExitCode:
    tell("unknown: the time ran out while the problem was being read")
    return ExitCode.NOTHING_IN_TIME


def tell_remarks(problem: "Problem") -> None:
    for reading in problem.tables:
        if reading.remarks:
            tell(printable(f"{reading.file}: note: {'; '.join(reading.remarks)}"))


def read(
    file: Path,
    case: str | None = None,
    objective: str | None = None,
    seconds: float = 0,
    kind: str | None = None,
) -> "Problem":
    from bseq.formats.reading import read_problem, with_objective

    # Reading a very large file counts against the limit too.
    with exit_after(seconds + 1, _out_of_time) if 0 < seconds < _LONGEST_TIMER else nullcontext():
        problem = with_objective(read_problem(file, kind), case, objective)
    tell_remarks(problem)
    return problem

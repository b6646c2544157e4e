"""One problem of a suite, and how it is run."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from measuring import BSEQ, Run, measure
from peers import PLAIN, run_peer

import bseq

LIMIT = 20


@dataclass(frozen=True)
class Case:
    """`file` writes the problem into a folder, or names a file that exists.

    Cases of one `group` are the same problem under different seeds of the search.
    """

    name: str
    file: Callable[[Path], Path]
    peers: tuple[str, ...] = ()
    known: float | None = None
    seconds: float = LIMIT
    flags: tuple[str, ...] = ()
    format: str | None = None
    group: str | None = None
    only_read: bool = False


@dataclass(frozen=True)
class Row:
    case: Case
    jobs: int
    own: Run
    peers: dict[str, Run]


def run_case(case, folder):
    path = case.file(folder)
    if case.only_read:
        return Row(case, 0, measure([BSEQ, "check", path]), {})
    flags = [*case.flags, *(["--from", case.format] if case.format else [])]
    command = [BSEQ, "run", path, "--json", "--time-limit", case.seconds, *flags]
    own = measure(command, case.seconds + 600)
    problem = bseq.load(path, case.format)
    peers = {
        name: measure([*command, "--backend", "gecode"], case.seconds + 600)
        if name == PLAIN
        else run_peer(name, problem, case.seconds, folder)
        for name in case.peers
    }
    return Row(case, len(problem.jobs), own, {name: run for name, run in peers.items() if run})

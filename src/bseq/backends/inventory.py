"""Each backend's version and origin, for `bseq doctor`."""

from importlib.metadata import version
from typing import NamedTuple

from bseq.backends import embedded
from bseq.backends.registry import NAMES, backend_named, native_solvers


class Entry(NamedTuple):
    backend: str
    version: str
    ready: bool
    source: str


def inventory() -> list[Entry]:
    folder = embedded.installed_in()
    built_in = f"embedded MiniZinc {embedded.VERSION}" + (f" in {folder}" if folder else "")
    entries, listed = [], set()
    for backend in map(backend_named, NAMES):
        if solver := backend.solver:
            source = f"native MiniZinc at {solver.program}" if solver.program else built_in
            entries.append(
                Entry(backend.name, solver.version, bool(solver.program or folder), source)
            )
            listed.add(solver)
    return [
        *entries,
        Entry(
            "cp-sat",
            version("ortools"),
            bool(folder),
            "the package ortools, with the embedded MiniZinc",
        ),
        Entry("didp", version("didppy"), True, "the package didppy"),
        *(
            Entry(solver.id, solver.version, True, f"native MiniZinc at {solver.program}")
            for solver in native_solvers()
            if solver not in listed
        ),
    ]

"""Each backend's version and origin, for `bseq doctor`."""

from importlib.metadata import version
from typing import NamedTuple

from bseq.backends import embedded
from bseq.backends.libraries import LIBRARIES, absence, installed
from bseq.backends.registry import LIBRARY_OF, NAMES, backend_named, is_installed, native_solvers
from bseq.core.errors import Fault


class Entry(NamedTuple):
    backend: str
    version: str
    ready: bool
    source: str


def lacks() -> list[Fault]:
    """A note for each library that was left out."""
    absent = (absence(library) for library in LIBRARIES if not installed(library))
    return [Fault(one.message, None, one.remedy, "note") for one in absent]


def inventory() -> list[Entry]:
    folder = embedded.installed_in()
    built_in = f"embedded MiniZinc {embedded.VERSION}" + (f" in {folder}" if folder else "")
    entries, listed = [], set()
    for backend in map(backend_named, filter(is_installed, NAMES)):
        if solver := backend.solver:
            source = f"native MiniZinc at {solver.program}" if solver.program else built_in
            entries.append(
                Entry(backend.name, solver.version, bool(solver.program or folder), source)
            )
            listed.add(solver)
        else:
            library, compiles = LIBRARY_OF[backend.name], backend.abilities.language == "minizinc"
            source = f"the package {library}" + ", with the embedded MiniZinc" * compiles
            entries.append(
                Entry(backend.name, version(library), bool(folder) or not compiles, source)
            )
    return [
        *entries,
        *(
            Entry(solver.id, solver.version, True, f"native MiniZinc at {solver.program}")
            for solver in native_solvers()
            if solver not in listed
        ),
    ]

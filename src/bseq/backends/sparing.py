"""Solvers' libraries without the large ones that they import for features that bseq never uses.

For a solver's own process only: what is imported here stays without those features.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from types import SimpleNamespace


@contextmanager
def sparing(library: str, stand_in: object = None) -> Iterator[None]:
    """Within the block, importing the library gives the stand-in, or fails if there is none."""
    modules: dict[str, object] = sys.modules  # type: ignore[assignment]
    if library in modules:
        yield
        return
    modules[library] = stand_in
    try:
        yield
    finally:
        del modules[library]


def import_cp_sat() -> None:
    """pandas would take longer than all the rest, and is only named in annotations."""
    names = SimpleNamespace(Index=type("Index", (), {}), Series=type("Series", (), {}))
    # An OR-Tools that wants more of pandas gets the real one at the next import.
    with suppress(AttributeError, ImportError), sparing("pandas", names):
        import_module("ortools.sat.python.cp_model")

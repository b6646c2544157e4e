"""Batch sequencing with sequence-dependent setups. docs/python.md describes these names."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bseq.api.builder import ProblemBuilder
    from bseq.api.building import from_dataframe, load, parse
    from bseq.api.replanning import replan
    from bseq.api.results import Result, Solutions
    from bseq.api.solving import explain, pareto, solve, solve_all, verify
    from bseq.core.errors import BseqError, InputError, SolverError, UnsupportedError
    from bseq.core.problem import Problem
    from bseq.core.result import Progress

__version__ = "0.1.0"
__all__ = [
    "BseqError",
    "InputError",
    "Problem",
    "ProblemBuilder",
    "Progress",
    "Result",
    "Solutions",
    "SolverError",
    "UnsupportedError",
    "explain",
    "from_dataframe",
    "load",
    "pareto",
    "parse",
    "replan",
    "solve",
    "solve_all",
    "verify",
]
_HOMES = (
    *("core.errors", "core.result", "api.building", "api.builder", "api.results"),
    *("api.solving", "api.replanning"),
)

if not TYPE_CHECKING:
    # Names load on first use, because every solver's process imports this package too.
    def __getattr__(name: str) -> object:
        for home in _HOMES if name in __all__ else ():
            if name in vars(module := import_module(f"bseq.{home}")):
                return getattr(module, name)
        raise AttributeError(f"module 'bseq' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]

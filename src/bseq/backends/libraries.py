"""The compiled libraries that installing leaves out on a system where they have no wheel."""

from functools import cache
from importlib.util import find_spec

from bseq.backends.protocol import Failed

_ON_ARM = 'on Windows for ARM, install bseq with its extra "solvers" in a Python for x86-64'
_USES_AND_REMEDIES = {
    "didppy": ("the dynamic programs", _ON_ARM),
    "numba": ("the searches", "on an Intel Mac or Windows for ARM, use Python 3.12 or 3.13"),
    "ortools": ("CP-SAT and the linear bounds", _ON_ARM),
}
LIBRARIES = tuple(_USES_AND_REMEDIES)


@cache
def installed(library: str) -> bool:
    return find_spec(library) is not None


def absence(library: str) -> Failed:
    use, remedy = _USES_AND_REMEDIES[library]
    return Failed("solver", f"{library} is not installed, and {use} need it", remedy)

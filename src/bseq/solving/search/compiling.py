"""Numba, with its machine code kept in the user's cache."""

from collections.abc import Callable
from shutil import rmtree
from typing import Any, TypeVar, cast

import numba

from bseq.formats.cache import writable_cache

Function = TypeVar("Function", bound=Callable[..., Any])
_CACHE = writable_cache()
numba.config.CACHE_DIR = str(_CACHE / "numba") if _CACHE else ""


def compiled(function: Function) -> Function:
    # The kernels allocate nothing, and counting references to their arrays would halve their speed.
    jit = numba.njit(cache=_CACHE is not None, _nrt=False, nogil=True, error_model="numpy")
    return cast(Function, jit(function))


def part(function: Function) -> Function:
    """For a function that only kernels call."""
    jit = numba.njit(
        _nrt=False,
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
        error_model="numpy",
        forceinline=True,
    )
    return cast(Function, jit(function))


def discard_compiled() -> bool:
    if _CACHE:
        rmtree(_CACHE / "numba", ignore_errors=True)
    return _CACHE is not None

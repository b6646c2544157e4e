"""Numba, with its machine code kept in the user's cache."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from hashlib import sha256
from inspect import getmembers, isfunction
from pathlib import Path
from shutil import rmtree
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from bseq.backends.protocol import Link, Notice
from bseq.formats.files.cache import writable_cache
from bseq.search.calls import COMPILING
from bseq.timing import instance, shifts, step

Function = TypeVar("Function", bound=Callable[..., Any])
_PACKAGE = Path(__file__).parents[1]


def sources_digest(package: Path = _PACKAGE) -> str:
    """Numba watches only a kernel's own file, though it compiles in all that the kernel uses."""
    sources = sorted(
        path for part in ("search", "timing") for path in package.glob(f"{part}/**/*.py")
    )
    return sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]


def _if_known(**options: bool) -> dict[str, bool]:
    """These are Numba's own affair, and only make kernels faster. It may drop any of them."""
    with suppress(ImportError, AttributeError):
        from numba.core.registry import cpu_target

        return {name: on for name, on in options.items() if hasattr(cpu_target.options, name)}
    return {}


_CACHE = writable_cache()
_FOLDER = _CACHE and _CACHE / "numba" / sources_digest()
numba.config.CACHE_DIR = str(_FOLDER or "")
# The kernels allocate nothing, and counting references to their arrays would halve their speed.
_KERNEL = {"error_model": "numpy", **_if_known(_nrt=False)}
_PART = _KERNEL | _if_known(no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True)


def compiled(function: Function) -> Function:
    return cast(Function, numba.njit(cache=bool(_FOLDER), nogil=True, **_KERNEL)(function))


def stage(function: Function) -> Function:
    """A large part, cached by itself: a run too short to compile a whole kernel keeps its gains."""
    return cast(Function, numba.njit(cache=bool(_FOLDER), **_PART)(function))


def part(function: Function) -> Function:
    """For a function that kernels call. It stays plain Python for everyone else."""
    return cast(Function, register_jitable(**_PART)(function))


def bound_to(kernel: Callable[..., Any], *arguments: object) -> Callable[[int], None]:
    """The kernel with all arguments but a last count, so that no call works out their types."""
    entry = cast(Any, kernel).compile((*map(numba.typeof, arguments), numba.int64))
    return partial(entry, *arguments)


def say_if_compiling(kernel: Callable[..., Any], link: Link) -> None:
    if not (_FOLDER and any(_FOLDER.glob(f"*/*.{kernel.__name__}-*.nbi"))):
        link.send(Notice(COMPILING))


def discard_compiled() -> bool:
    if _FOLDER:
        rmtree(_FOLDER, ignore_errors=True)
    return _FOLDER is not None


for _module in (shifts, step):
    for _, _function in getmembers(_module, isfunction):
        if _function.__module__ == _module.__name__:
            part(_function)
part(instance.end_state)

"""Solvers' processes kept from one solve to the next, for work that makes many small ones.

Starting a solver takes longer than most small problems do.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from bseq.backends.process import SolverProcess

if TYPE_CHECKING:
    from concurrent.futures import Executor

# bseq often has its answer just before the solver has wound up.
_SECONDS_TO_FINISH = 0.1
# What to preload, and whether it spawns. Any process of a kind can take its calls.
_Kind = tuple[tuple[str, ...], bool]


@dataclass
class _Standby:
    waiting: dict[_Kind, SolverProcess] = field(default_factory=dict)
    lent: dict[SolverProcess, _Kind] = field(default_factory=dict)

    def dismiss(self) -> None:
        for process in self.waiting.values():
            process.end()


_standby: ContextVar[_Standby | None] = ContextVar("standby", default=None)


@contextmanager
def solvers_on_standby() -> Iterator[None]:
    """Within the block and its thread, one process of each kind is kept. None outlives it."""
    if _standby.get():
        yield
        return
    token = _standby.set(standby := _Standby())
    try:
        yield
    finally:
        _standby.reset(token)
        standby.dismiss()


@contextmanager
def threads_with_standby(count: int) -> Iterator["Executor"]:
    """Each thread keeps its own, since on Linux a solver may end with the one that started it."""
    from concurrent.futures import ThreadPoolExecutor

    with ExitStack() as afterwards:

        def begin() -> None:
            _standby.set(standby := _Standby())
            afterwards.callback(standby.dismiss)

        with ThreadPoolExecutor(count, initializer=begin) as pool:
            yield pool


def solver_process(preload: tuple[str, ...] = (), spawns: bool = False) -> SolverProcess:
    if (standby := _standby.get()) is None:
        return SolverProcess(preload, spawns)
    process = standby.waiting.pop((preload, spawns), None)
    if process and not process.alive:
        process.end()
        process = None
    process = process or SolverProcess(preload, spawns, lasting=True)
    standby.lent[process] = preload, spawns
    return process


def release(process: SolverProcess, most_bytes: int) -> None:
    """Ends the process, or keeps it if it is wanted, has finished, and holds little memory."""
    standby = _standby.get() or _Standby()
    kind = standby.lent.pop(process, None)
    with ExitStack() as unless_kept:
        unless_kept.callback(process.end)
        if kind is None or kind in standby.waiting or not process.rest(_SECONDS_TO_FINISH):
            return
        if process.memory_bytes() <= most_bytes:
            standby.waiting[kind] = process
            unless_kept.pop_all()

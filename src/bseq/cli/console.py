"""Results go to stdout, and everything else to stderr."""

import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from enum import IntEnum
from io import TextIOWrapper
from shutil import get_terminal_size
from threading import Event
from time import monotonic
from typing import TYPE_CHECKING, TextIO

from bseq.core.errors import BseqError
from bseq.system import is_closed_pipe, stop_signals, takes_escape_codes

if TYPE_CHECKING:
    from bseq.core.objective import Objective
    from bseq.core.result import Outcome, Progress
    from bseq.report.terminal import Screen

_ROWS_ON_A_TERMINAL = 60
_CLEAR_LINE = "\r\x1b[K"


class ExitCode(IntEnum):
    DONE = 0
    FAILED = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    NOTHING_IN_TIME = 4
    INTERRUPTED = 130


def exit_code(outcome: "Outcome") -> ExitCode:
    if outcome.interrupted:
        return ExitCode.INTERRUPTED
    codes = {"infeasible": ExitCode.INFEASIBLE, "unknown": ExitCode.NOTHING_IN_TIME}
    return codes.get(outcome.status, ExitCode.DONE)


def write_utf8_when_redirected() -> None:
    """So that `> FILE` gives the bytes of `-o FILE`, whatever the system's code page."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, TextIOWrapper) and not stream.isatty():
            encoding = None if os.environ.get("PYTHONIOENCODING") else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace", newline="\n")


def _is_terminal(stream: TextIO | None) -> bool:
    if stream is None or not stream.isatty():
        return False
    return os.environ.get("TERM") != "dumb" and takes_escape_codes(stream)


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:
        return
    try:
        stream.write(text.encode(stream.encoding, "backslashreplace").decode(stream.encoding))
        stream.flush()
    except OSError:
        # Python would try the write again as it exits, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        raise


def show(text: str) -> None:
    try:
        _write(sys.stdout, text)
    except OSError as error:
        if not is_closed_pipe(error):  # Else the reader has seen enough.
            raise BseqError(f"cannot write the output: {error.strerror}") from None


def tell(text: str) -> None:
    with suppress(OSError):
        _write(sys.stderr, f"{_CLEAR_LINE * _is_terminal(sys.stderr)}{text}\n")


def screen() -> "Screen":
    from bseq.report.terminal import Screen

    unicode = sys.stdout is not None and sys.stdout.encoding.lower().startswith("utf")
    if not _is_terminal(sys.stdout):
        return Screen(unicode=unicode)
    colour = not os.environ.get("NO_COLOR")
    return Screen(min(get_terminal_size().columns, 140), _ROWS_ON_A_TERMINAL, unicode, colour)


@contextmanager
def stop_on_signals() -> Iterator[Event]:
    """Ctrl-C and SIGTERM set the event, so that the work can end with what it has."""
    stop = Event()
    before = {one: signal.signal(one, lambda *_: stop.set()) for one in stop_signals()}
    try:
        yield stop
    finally:
        for one, handler in before.items():
            signal.signal(one, handler)


@contextmanager
def live_progress(objective: "Objective") -> "Iterator[Callable[[Progress], None] | None]":
    """One line with the best cost, the bound and the time, on a terminal only."""
    from bseq.report.verdicts import progress_text

    shown_at = monotonic()

    def update(progress: "Progress") -> None:
        nonlocal shown_at
        if monotonic() < shown_at + 0.1:
            return
        shown_at = monotonic()
        line = progress_text(progress, objective)
        with suppress(OSError):
            _write(
                sys.stderr,
                _CLEAR_LINE + f"{line}  (Ctrl-C keeps the best)"[: get_terminal_size().columns - 1],
            )

    try:
        yield update if _is_terminal(sys.stderr) else None
    finally:
        with suppress(OSError):
            _write(sys.stderr, _CLEAR_LINE * _is_terminal(sys.stderr))


@contextmanager
def progress_bar(what: str, total: int) -> Iterator[Callable[[], None]]:
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    hidden = not _is_terminal(sys.stderr)
    with Progress(
        *columns, console=Console(stderr=True, quiet=hidden), transient=True, disable=hidden
    ) as bar:
        task = bar.add_task(what, total=total)
        yield lambda: bar.advance(task)

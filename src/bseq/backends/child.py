"""The solver's side of a process: take one call, send its events, and never outlive bseq."""

import os
import pickle
import signal
import sys
from contextlib import suppress
from importlib import import_module
from threading import Lock, Thread

from bseq.backends.protocol import Event, Failed, FailureError, Found

_PR_SET_PDEATHSIG = 1


class _Pipe:
    def __init__(self) -> None:
        self.best: Found | None = None
        self._lock = Lock()
        # Solvers print, so events get a copy of stdout to themselves.
        self._out = os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)

    def send(self, event: Event) -> None:
        with self._lock:
            pickle.dump(event, self._out)
            self._out.flush()

    def listen(self) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self.best = pickle.load(sys.stdin.buffer)
        if sys.platform != "win32":
            os.killpg(0, signal.SIGTERM)
        os._exit(1)


def _end_with_parent() -> None:
    """For a solver that holds the interpreter's lock, so that `listen` cannot act."""
    if sys.platform == "linux":
        with suppress(ImportError, OSError, AttributeError):
            import ctypes

            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def main() -> None:
    pipe = _Pipe()
    try:
        if sys.argv[1] == "alone":
            _end_with_parent()
        for module in sys.argv[2:]:
            import_module(module)
        call, pipe.best = pickle.load(sys.stdin.buffer)
        Thread(target=pipe.listen, daemon=True).start()
        call(pipe)
    except FailureError as failure:
        pipe.send(failure.args[0])
    except MemoryError:
        pipe.send(Failed("memory", "it ran out of memory"))
    except BaseException as error:  # A panic in Rust is no Exception.
        with suppress(OSError):
            pipe.send(Failed("solver", f"{type(error).__name__}: {error}"))
    os._exit(0)


if __name__ == "__main__":
    main()

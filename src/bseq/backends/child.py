"""The solver's side of a process: take one call, send its events, and never outlive bseq."""

import os
import pickle
import sys
from contextlib import suppress
from importlib import import_module
from threading import Lock, Thread
from typing import Any

from bseq.backends.protocol import Event, Failed, FailureError, Found
from bseq.system import end_own_family, end_with_parent


class _Pipe:
    def __init__(self) -> None:
        self.best: Found | None = None
        self._lock = Lock()
        # Solvers print, so events get a copy of stdout to themselves.
        self._out = os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)
        # On Windows, loading numpy waits for any thread that is reading stdin (numpy#24290).
        self._in = os.fdopen(os.dup(0), "rb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def receive(self) -> Any:
        return pickle.load(self._in)

    def send(self, event: Event) -> None:
        with self._lock:
            pickle.dump(event, self._out)
            self._out.flush()

    def listen(self) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self.best = self.receive()
        end_own_family()


def _failure(error: BaseException) -> Failed:
    from bseq.backends.libraries import LIBRARIES, absence

    if isinstance(error, ModuleNotFoundError):
        library = str(error.name).partition(".")[0]
        if library in LIBRARIES:
            return absence(library)
    return Failed("solver", f"{type(error).__name__}: {error}")


def main() -> None:
    pipe = _Pipe()
    try:
        if sys.argv[1] == "alone":
            end_with_parent()
        for module in sys.argv[2:]:
            import_module(module)
        call, pipe.best = pipe.receive()
        Thread(target=pipe.listen, daemon=True).start()
        call(pipe)
    except FailureError as failure:
        pipe.send(failure.args[0])
    except MemoryError:
        pipe.send(Failed("memory", "it ran out of memory"))
    except BaseException as error:  # A panic in Rust is no Exception.
        with suppress(OSError):
            pipe.send(_failure(error))
    os._exit(0)


if __name__ == "__main__":
    main()

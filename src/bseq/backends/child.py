"""The solver's side of a process: take a call, send its events, and never outlive bseq."""

import os
import pickle
import sys
from contextlib import suppress
from importlib import import_module
from threading import Lock, Thread, active_count
from typing import Any

from bseq.backends.protocol import Ended, Event, Failed, FailureError, Found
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
        try:
            return pickle.load(self._in)
        except (EOFError, OSError, pickle.UnpicklingError):
            end_own_family()

    def send(self, event: Event) -> None:
        with self._lock:
            pickle.dump(event, self._out)
            self._out.flush()

    def listen(self) -> None:
        while not isinstance(message := self.receive(), Ended):
            self.best = message

    def serve(self) -> bool:
        """Makes one call, and says whether another may follow."""
        call, self.best, lasting = self.receive()
        listener = Thread(target=self.listen, daemon=True)
        listener.start()
        threads = active_count()
        call(self)
        # A thread that the call left behind could speak for the next one.
        if not lasting or active_count() > threads:
            return False
        self.send(Ended())
        listener.join()
        return True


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
        while pipe.serve():
            pass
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

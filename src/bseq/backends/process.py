"""bseq's side of a solver's process: start it, hear it, watch its memory, and end it."""

import os
import pickle
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from threading import Event as Flag
from threading import Thread

from bseq.backends.protocol import Ended, Event, Failed, Found, Link
from bseq.core.errors import SolverError
from bseq.system import Family, survive_closed_pipes

_SINGLE_THREADED = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), "1")
_TEMPORARY_FOLDER_NAMES = ("TMPDIR", "TEMP", "TMP")


class SolverProcess:
    """Starts at once, to import `preload` while the model is rendered.

    One that `spawns` other programs gets a folder for their files, and they end with it.
    A `lasting` one can take another call after `rest`.
    """

    def __init__(
        self, preload: Sequence[str] = (), spawns: bool = False, lasting: bool = False
    ) -> None:
        self.lasting = lasting
        self._idle = Flag()
        self._idle.set()
        self._outbox: SimpleQueue[object] = SimpleQueue()
        self._complaints = b""
        self._threads: list[Thread] = []
        self._folder: str | None = None
        # A user's own numbers.py in the working folder must not stand in for a library.
        folders = [folder for folder in sys.path if folder and folder != os.getcwd()]
        path = os.pathsep.join([*folders, str(Path(__file__).parents[2])])
        env = os.environ | _SINGLE_THREADED | {"PYTHONPATH": path, "PYTHONIOENCODING": "utf-8"}
        command = [sys.executable, "-P", "-m", "bseq.backends.child"]
        try:
            if spawns:
                from tempfile import mkdtemp

                # Node must see the folder by the name that Python gives it, not by a link to it.
                self._folder = os.path.realpath(mkdtemp(prefix="bseq-"))
                env |= dict.fromkeys(_TEMPORARY_FOLDER_NAMES, self._folder)
            self._family = Family(
                [*command, "parent" if spawns else "alone", *preload], env, spawns
            )
        except OSError as error:
            raise SolverError(f"cannot start a solver: {error}") from None
        self._process = self._family.head

    def begin(
        self, call: Callable[[Link], object], best: Found | None, hear: Callable[[Event], None]
    ) -> None:
        self._hear = hear
        self._idle.clear()
        if self._threads:
            self._outbox.put(Ended())
        self._outbox.put((call, best, self.lasting))
        if not self._threads:
            chores = self._gather_complaints, self._write, self._read
            self._threads = [Thread(target=chore, daemon=True) for chore in chores]
            for thread in self._threads:
                thread.start()

    def share(self, best: Found | None) -> None:
        if best is not None:
            self._outbox.put(best)

    def give_way(self) -> None:
        """Let the other solvers have the cores first."""
        # Its priority cannot be raised again.
        self.lasting = False
        self._family.lower_priority()

    def rest(self, seconds: float) -> bool:
        """Readies it for another call, with nothing left of this one. False if that goes on."""
        if self.lasting and self._idle.wait(seconds):
            with suppress(OSError):
                self._empty_folder()
                return True
        return False

    def _empty_folder(self) -> None:
        from shutil import rmtree

        for path in list(Path(self._folder).iterdir()) if self._folder else ():
            if path.is_dir():
                rmtree(path)
            else:
                path.unlink()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def _write(self) -> None:
        assert self._process.stdin
        survive_closed_pipes()
        with suppress(OSError):
            while (message := self._outbox.get()) is not None:
                if self._outbox.empty() or not isinstance(message, Found):
                    pickle.dump(message, self._process.stdin)
                    self._process.stdin.flush()

    def _gather_complaints(self) -> None:
        assert self._process.stderr
        while chunk := os.read(self._process.stderr.fileno(), 4096):
            self._complaints = (self._complaints + chunk)[-600:]

    def _read(self) -> None:
        assert self._process.stdout
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                event = pickle.load(self._process.stdout)
                self._hear(event)
                if isinstance(event, Ended):
                    self._idle.set()
        if code := self._process.wait():
            self._threads[0].join(0.2)
            how = f"was killed by signal {-code}" if code < 0 else f"ended with code {code}"
            last_words = self._complaints.decode(errors="replace").strip().splitlines()[-1:]
            self._hear(Failed("solver", ": ".join([f"its process {how}", *last_words])))
        self._hear(Ended())

    def memory_bytes(self) -> int:
        import psutil

        with suppress(psutil.Error, OSError):
            return sum(member.memory_info().rss for member in self._family.members())
        return 0

    def end(self) -> None:
        self._family.kill()
        self._outbox.put(None)
        for thread in self._threads:
            thread.join(0.5)
        if not any(thread.is_alive() for thread in self._threads):
            for pipe in filter(
                None, (self._process.stdin, self._process.stdout, self._process.stderr)
            ):
                with suppress(OSError):
                    pipe.close()
        if self._folder:
            from shutil import rmtree

            rmtree(self._folder, ignore_errors=True)

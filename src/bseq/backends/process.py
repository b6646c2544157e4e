"""bseq's side of a solver's process: start it, hear it, watch its memory, and end it."""

import os
import pickle
import signal
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from subprocess import PIPE, Popen
from threading import Thread
from typing import TYPE_CHECKING

from bseq.backends.protocol import Ended, Event, Failed, Found, Link
from bseq.core.errors import SolverError

if TYPE_CHECKING:
    import psutil

_SINGLE_THREADED = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), "1")


class SolverProcess:
    """Starts at once, to import `preload` while the model is rendered.

    One that `spawns` other programs gets a folder for their files, and they end with it.
    """

    def __init__(self, preload: Sequence[str] = (), spawns: bool = False) -> None:
        self._outbox: SimpleQueue[object] = SimpleQueue()
        self._complaints = b""
        self._threads: list[Thread] = []
        self._folder: str | None = None
        # A user's own numbers.py in the working folder must not stand in for a library.
        folders = [folder for folder in sys.path if folder and folder != os.getcwd()]
        path = os.pathsep.join([*folders, str(Path(__file__).parents[2])])
        command = [sys.executable, "-P", "-m", "bseq.backends.child"]
        try:
            if spawns:
                from tempfile import mkdtemp

                self._folder = mkdtemp(prefix="bseq-")
            self._process = Popen(
                [*command, "parent" if spawns else "alone", *preload],
                stdin=PIPE,
                stdout=PIPE,
                stderr=PIPE,
                env=os.environ
                | _SINGLE_THREADED
                | {"PYTHONPATH": path}
                | ({"TMPDIR": self._folder} if self._folder else {}),
                # Ctrl-C is for bseq alone, which keeps the best schedule.
                start_new_session=True,
            )
        except OSError as error:
            raise SolverError(f"cannot start a solver: {error}") from None

    def begin(
        self, call: Callable[[Link], object], best: Found | None, hear: Callable[[Event], None]
    ) -> None:
        self._outbox.put((call, best))
        self._threads = [
            Thread(target=self._gather_complaints, daemon=True),
            Thread(target=self._write, daemon=True),
            Thread(target=self._read, args=(hear,), daemon=True),
        ]
        for thread in self._threads:
            thread.start()

    def share(self, best: Found | None) -> None:
        if best is not None:
            self._outbox.put(best)

    def give_way(self) -> None:
        """Let the other solvers have the cores first."""
        with suppress(OSError, AttributeError):
            os.setpriority(os.PRIO_PROCESS, self._process.pid, 8)

    def _write(self) -> None:
        assert self._process.stdin
        if sys.platform != "win32":
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGPIPE])
        with suppress(OSError):
            while (message := self._outbox.get()) is not None:
                if self._outbox.empty() or not isinstance(message, Found):
                    pickle.dump(message, self._process.stdin)
                    self._process.stdin.flush()

    def _gather_complaints(self) -> None:
        assert self._process.stderr
        while chunk := os.read(self._process.stderr.fileno(), 4096):
            self._complaints = (self._complaints + chunk)[-600:]

    def _read(self, hear: Callable[[Event], None]) -> None:
        assert self._process.stdout
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                hear(pickle.load(self._process.stdout))
        if code := self._process.wait():
            self._threads[0].join(0.2)
            how = f"was killed by signal {-code}" if code < 0 else f"ended with code {code}"
            last_words = self._complaints.decode(errors="replace").strip().splitlines()[-1:]
            hear(Failed("solver", ": ".join([f"its process {how}", *last_words])))
        hear(Ended())

    def _family(self) -> list["psutil.Process"]:
        import psutil

        with suppress(psutil.Error):
            own = psutil.Process(self._process.pid)
            return [own, *(own.children(recursive=True) if self._folder else ())]
        return []

    def memory_bytes(self) -> int:
        import psutil

        with suppress(psutil.Error):
            return sum(member.memory_info().rss for member in self._family())
        return 0

    def end(self) -> None:
        if self._folder:
            self._end_family()
        self._process.kill()
        self._process.wait()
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

    def _end_family(self) -> None:
        import psutil

        doomed = (
            {member.pid for member in self._family()} if self._process.poll() is None else set()
        )
        # MiniZinc puts a solver in a group of its own, and orphans leave the tree. Both stay in
        # the session. A second sweep catches what was being started during the first.
        for _ in range(2):
            for pid in psutil.pids() if sys.platform != "win32" else ():
                with suppress(OSError):
                    if os.getsid(pid) == self._process.pid:
                        doomed.add(pid)
            for pid in doomed:
                with suppress(psutil.Error):
                    psutil.Process(pid).kill()
            doomed = set()

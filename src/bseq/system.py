"""All that differs between Linux, macOS and Windows. No other module asks which one it is on.

Every solver's process imports this, so what only bseq needs is imported where it is used.
"""

import errno
import os
import signal
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from threading import Timer
from typing import TYPE_CHECKING, Any, NoReturn, TextIO

if TYPE_CHECKING:
    from pathlib import Path

    import psutil

NODE_PROGRAM = "node.exe" if sys.platform == "win32" else "bin/node"
_PR_SET_PDEATHSIG = 1
# Its input ends when bseq does, however that ends.
_WATCHDOG = ("/bin/sh", "-c", 'read -r line; kill -s KILL -- "-$0"')

if sys.platform == "win32":
    import ctypes
    import msvcrt
    from ctypes import byref, wintypes

    _CREATE_SUSPENDED, _PROCESS_SET_QUOTA_AND_TERMINATE = 0x4, 0x101
    _JOB_EXTENDED_LIMITS, _KILL_ON_JOB_CLOSE = 9, 0x2000
    _DELETE, _OPEN_EXISTING, _SHARING_VIOLATION = 0x10000, 3, 32
    _VIRTUAL_TERMINAL_PROCESSING = 0x4

    class _Handle(wintypes.HANDLE):
        """ctypes would turn a plain handle into an int, and pass that on in 32 bits."""

    class _JobLimits(ctypes.Structure):
        _fields_ = (
            ("times", ctypes.c_int64 * 2),
            ("flags", wintypes.DWORD),
            ("sizes", ctypes.c_uint64 * 15),
        )

    _kernel = ctypes.WinDLL("kernel32", use_last_error=True)
    for _opening in (_kernel.CreateJobObjectW, _kernel.OpenProcess, _kernel.CreateFileW):
        _opening.restype = _Handle

    def _job_for(pid: int) -> _Handle:
        """The process and all that it starts end when this handle closes, as it does with bseq."""
        job: _Handle = _kernel.CreateJobObjectW(None, None)
        limits = _JobLimits(flags=_KILL_ON_JOB_CLOSE)
        size = ctypes.sizeof(limits)
        _kernel.SetInformationJobObject(job, _JOB_EXTENDED_LIMITS, byref(limits), size)
        process = _kernel.OpenProcess(_PROCESS_SET_QUOTA_AND_TERMINATE, False, pid)
        _kernel.AssignProcessToJobObject(job, process)
        _kernel.CloseHandle(process)
        return job


def cores() -> int:
    """How many solvers can work at once."""
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


class Family:
    """A process with three pipes and, if it `spawns`, all that it starts. None outlives bseq.

    Ctrl-C does not reach them: that is for bseq alone, which keeps the best schedule.
    """

    def __init__(self, command: Sequence[str], env: Mapping[str, str], spawns: bool) -> None:
        from subprocess import DEVNULL, PIPE, Popen

        # In a virtual environment, python.exe only starts the real interpreter.
        self._spawns = spawns or sys.platform == "win32"
        self._watchdog: Popen[bytes] | None = None
        options: dict[str, Any] = {"stdin": PIPE, "stdout": PIPE, "stderr": PIPE, "env": env}
        if sys.platform == "win32":
            from subprocess import CREATE_NEW_PROCESS_GROUP, CREATE_NO_WINDOW

            import psutil

            # It must start nothing before it is in the job.
            flags = CREATE_NEW_PROCESS_GROUP | CREATE_NO_WINDOW | _CREATE_SUSPENDED
            self.head: Popen[bytes] = Popen(command, creationflags=flags, **options)
            self._job = _job_for(self.head.pid)
            psutil.Process(self.head.pid).resume()
        else:
            self.head: Popen[bytes] = Popen(command, start_new_session=True, **options)
            if not spawns and sys.platform != "linux":
                watch = [*_WATCHDOG, str(self.head.pid)]
                self._watchdog = Popen(watch, stdin=PIPE, stderr=DEVNULL, start_new_session=True)

    def members(self) -> list["psutil.Process"]:
        import psutil

        with suppress(psutil.Error, OSError):
            head = psutil.Process(self.head.pid)
            return [head, *(head.children(recursive=True) if self._spawns else ())]
        return []

    def lower_priority(self) -> None:
        if sys.platform == "win32":
            import psutil

            for member in self.members():
                with suppress(psutil.Error, OSError):
                    member.nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
        else:
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, self.head.pid, 8)

    def kill(self) -> None:
        if self._watchdog:
            with self._watchdog:
                self._watchdog.kill()
        if self._spawns:
            self._kill_offspring()
        self.head.kill()
        self.head.wait()

    def _kill_offspring(self) -> None:
        import psutil

        members = self.members() if self.head.poll() is None else []
        if sys.platform == "win32":
            _kernel.CloseHandle(self._job)
            self._job = _Handle()
            # Until they are gone, their working folder cannot be removed.
            with suppress(psutil.Error, OSError):
                psutil.wait_procs(members, timeout=1)
        else:
            # MiniZinc puts a solver in a group of its own, and orphans leave the tree. Both stay in
            # the session. A second sweep catches what was being started during the first.
            for doomed in ({member.pid for member in members}, set()):
                for pid in psutil.pids():
                    with suppress(OSError):
                        if pid in doomed or os.getsid(pid) == self.head.pid:
                            os.kill(pid, signal.SIGKILL)


def end_with_parent() -> None:
    """For a solver that holds the interpreter's lock. Off Linux, its `Family` sees to that."""
    if sys.platform == "linux":
        with suppress(ImportError, OSError, AttributeError):
            import ctypes

            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def end_own_family() -> NoReturn:
    if sys.platform != "win32":
        os.killpg(0, signal.SIGTERM)
    os._exit(1)


def survive_closed_pipes() -> None:
    """In this thread, whatever the program that uses bseq has made of SIGPIPE."""
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGPIPE])


def is_closed_pipe(error: OSError) -> bool:
    return error.errno == errno.EPIPE or (sys.platform == "win32" and error.errno == errno.EINVAL)


def stop_signals() -> list[signal.Signals]:
    if sys.platform == "win32":
        return [signal.SIGINT, signal.SIGTERM, signal.SIGBREAK]
    # Under nohup, a hang-up stays ignored.
    hang_up = [] if signal.getsignal(signal.SIGHUP) == signal.SIG_IGN else [signal.SIGHUP]
    return [signal.SIGINT, signal.SIGTERM, *hang_up]


@contextmanager
def exit_after(seconds: float, last_words: Callable[[], int]) -> Iterator[None]:
    """Ends the program if the block takes longer, with the code that `last_words` returns."""
    if sys.platform == "win32":
        timer = Timer(seconds, lambda: os._exit(last_words()))
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
    else:
        signal.signal(signal.SIGALRM, lambda *_: sys.exit(last_words()))
        signal.setitimer(signal.ITIMER_REAL, seconds)
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)


@cache
def takes_escape_codes(terminal: TextIO) -> bool:
    """A Windows console must be asked to, and an old one refuses."""
    if sys.platform == "win32":
        with suppress(OSError):
            console, mode = _Handle(msvcrt.get_osfhandle(terminal.fileno())), wintypes.DWORD()
            if _kernel.GetConsoleMode(console, byref(mode)):
                wanted = mode.value | _VIRTUAL_TERMINAL_PROCESSING
                return bool(_kernel.SetConsoleMode(console, wanted))
        return False
    return True


def shell_word(text: str) -> str:
    """As it must be typed in a command."""
    import re
    import shlex

    if sys.platform == "win32":
        return text if re.fullmatch(r"[\w+=:./\\-]+", text) else '"' + text.replace('"', '""') + '"'
    return shlex.quote(text)


def is_locked(path: "Path") -> bool:
    """Whether another program has the file open in a way that keeps it from being replaced."""
    if sys.platform == "win32":
        file = _kernel.CreateFileW(str(path), _DELETE, 0, None, _OPEN_EXISTING, 0, None)
        if file.value == _Handle(-1).value:
            return ctypes.get_last_error() == _SHARING_VIOLATION
        _kernel.CloseHandle(file)
    return False


def private_folder(name: str) -> "Path | None":
    """A temporary one that nobody else can write to. On Windows each user has their own."""
    from pathlib import Path
    from tempfile import gettempdir

    if sys.platform == "win32":
        return Path(gettempdir()) / name
    folder = Path(gettempdir()) / f"{name}-{os.getuid()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    state = folder.lstat()
    return folder if state.st_uid == os.getuid() and not state.st_mode & 0o077 else None

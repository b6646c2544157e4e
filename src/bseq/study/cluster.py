"""Cells on a Dask cluster, of which any part may go at any time."""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from threading import Event, Thread
from time import monotonic

from distributed import Client, Future, KilledWorker, Reschedule, Status, get_worker

from bseq.core.errors import BseqError, InputError
from bseq.core.words import counted, quoted
from bseq.study.cells import Answer, Cell, failure, run_cell_elsewhere

_SECONDS_TO_CONNECT, _SECONDS_TO_REPLY, _POLL_SECONDS = 10, 2, 0.1
# Long enough for a nanny to start a worker again.
_SECONDS_WITHOUT_WORKERS = 20
_SAME_BSEQ = "install this version of bseq where the scheduler and the workers run"


def run_on_cluster(
    cells: Sequence[Cell], address: str, stop: Event, say: Callable[[str], None]
) -> Iterator[tuple[Cell, Answer]]:
    with _client(address) as client:
        futures = {client.submit(_run, cell, cell.key, pure=False): cell for cell in cells}
        roll_call = _RollCall(client, say)
        while futures and not stop.wait(_POLL_SECONDS):
            for future in [future for future in futures if future.done()]:
                if not stop.is_set() and (answer := _answer(future, futures[future])):
                    yield futures.pop(future), answer
            if futures and (loss := roll_call.loss(futures)):
                left = f"{counted(len(futures), 'cell')} still to run"
                message = f"the cluster at {quoted(address)} {loss}, with {left}"
                raise BseqError(message, "the same command goes on from here")


@contextmanager
def _client(address: str) -> Iterator[Client]:
    # Dask logs a traceback for each connection that it loses.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        message = f"cannot reach a Dask scheduler at {quoted(address)}"
        raise InputError(message, str(error)) from None
    try:
        yield client
    finally:
        with suppress(OSError):
            client.close(_SECONDS_TO_REPLY)


def _answer(future: Future, cell: Cell) -> Answer | None:
    """None if it was lost with its worker, so that it runs again, or with the scheduler."""
    try:
        answer: Answer = future.result(_SECONDS_TO_REPLY)
    except Exception as error:
        if future.status != "error":
            return None
        return _failed(cell, _note(error))
    return answer


def _note(error: Exception) -> str:
    if isinstance(error, KilledWorker):
        return "each worker that took this cell died"
    if isinstance(error, ImportError) or "deserializ" in str(error).lower():
        return f"the cluster cannot read this cell: {_SAME_BSEQ}"
    return repr(error)


def _failed(cell: Cell, note: str) -> Answer:
    return failure("error", note, cell.model.name if cell.model else "")


class _RollCall:
    """The first worker may stand in a batch queue for hours, so only a loss of all has a limit."""

    def __init__(self, client: Client, say: Callable[[str], None]) -> None:
        self.client, self.say = client, say
        self.last_seen: float | None = None
        self.has_said = False

    def loss(self, futures: Iterable[Future]) -> str | None:
        if any(future.cancelled() for future in futures):
            return "has lost its scheduler"
        try:
            workers, lack = self.client.nthreads(callback_timeout=_SECONDS_TO_REPLY), "no worker"
        except OSError:
            workers, lack = {}, "no scheduler that answers"
        if workers:
            self.last_seen, self.has_said = monotonic(), False
            return None
        limit = f"up to {_SECONDS_WITHOUT_WORKERS} s " if self.last_seen else ""
        if not self.has_said and self.client.status == "running":
            self.say(f"the cluster has {lack}; waiting {limit}for one")
            self.has_said = True
        if self.last_seen and monotonic() > self.last_seen + _SECONDS_WITHOUT_WORKERS:
            return f"has {lack} left"
        return None


def _run(cell: Cell, key: str) -> Answer:
    """On a worker. The key covers the built-in models, so it tells another bseq."""
    if replace(cell).key != key:
        return _failed(cell, f"the worker has other built-in models: {_SAME_BSEQ}")
    with _stop_when_unwanted() as stop:
        answer = run_cell_elsewhere(cell, stop)
    if stop.is_set():
        # Half a solve is no answer, even if the cell is wanted again by now.
        raise Reschedule
    return answer


@contextmanager
def _stop_when_unwanted() -> Iterator[Event]:
    """Dask never stops a running task. It only marks one whose client has left."""
    worker, stop, over = get_worker(), Event(), Event()
    task = worker.state.tasks[worker.get_current_task()]

    def watch() -> None:
        while not over.wait(_POLL_SECONDS):
            if task.state == "cancelled" or worker.status in (Status.closing, Status.closed):
                stop.set()

    Thread(target=watch, daemon=True).start()
    try:
        yield stop
    finally:
        over.set()

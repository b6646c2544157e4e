"""Solvers at work on one task, each in a process, and what they send to its board."""

from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from math import inf
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Self

from bseq.backends.found import plan_of
from bseq.backends.process import SolverProcess
from bseq.backends.protocol import (
    Bound,
    Ended,
    Event,
    Exhausted,
    Failed,
    Found,
    Link,
    Notice,
    Returned,
    Timed,
    Warned,
)
from bseq.backends.standby import release
from bseq.core.errors import BseqError, Fault, InputError
from bseq.core.numbers import Number
from bseq.core.result import Outcome, Progress, Status, ranked_gap
from bseq.core.task import Task
from bseq.modelling.rendered import Rendered
from bseq.modelling.scaling import Scaled
from bseq.solving.board import Board, Levels, one_level
from bseq.solving.budget import Budget
from bseq.solving.complaints import doubts_of, error_of
from bseq.solving.methods import Method

_POLL_SECONDS = 0.05
_MEMORY_POLL_SECONDS = 0.25
# What a process keeps from one solve counts against the limit of the next.
_MEMORY_SHARE_ON_STANDBY = 0.1


@dataclass
class Entrant:
    """A `backward` one places jobs from the last to the first. Only templates are `rendered`."""

    source: Method
    scaled: Scaled
    process: SolverProcess
    rendered: Rendered | None = None
    backward: bool = False
    running: bool = True
    bound: Number = 0
    returned: object = None
    timed: Timed = field(default_factory=lambda: Timed(None, None))
    solving_since: float | None = None
    # Under a limit on work, what it has sent while an earlier entrant was still running.
    unheard: deque[Event] = field(default_factory=deque)


class Race(Board):
    def __init__(self, task: Task, budget: Budget, levels: Levels = one_level) -> None:
        super().__init__(task, levels)
        self.budget = budget
        self.failures: list[BseqError] = []
        self.entrants: list[Entrant] = []
        self._warned: list[Fault] = []
        self._events: SimpleQueue[tuple[Entrant, Event]] = SimpleQueue()
        self._processes: list[SolverProcess] = []
        self._memory_check = monotonic() + 2 * _MEMORY_POLL_SECONDS

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> bool:
        for entrant in self.entrants:
            # A solver that is cut off cannot say how long it worked.
            cut_off = entrant.timed.solve_seconds is None or not self.settled
            if entrant.solving_since and cut_off:
                worked = monotonic() - entrant.solving_since
                entrant.timed = entrant.timed._replace(solve_seconds=worked)
        for process in self._processes:
            self._release(process)
        if kind is KeyboardInterrupt:
            self.budget.stop.set()
        return kind is KeyboardInterrupt

    def own(self, process: SolverProcess) -> SolverProcess:
        self._processes.append(process)
        return process

    def enter(
        self, entrant: Entrant, call: Callable[[Link], object], best: Found | None
    ) -> Entrant:
        self.entrants.append(entrant)
        entrant.process.begin(call, best, lambda event: self._events.put((entrant, event)))
        return entrant

    def retire(self, entrant: Entrant | None) -> None:
        if entrant and entrant.process in self._processes:
            entrant.running = False
            self._processes.remove(entrant.process)
            self._release(entrant.process)

    def _release(self, process: SolverProcess) -> None:
        release(process, int(_MEMORY_SHARE_ON_STANDBY * self.budget.memory_mib) << 20)

    @property
    def over(self) -> bool:
        return self.settled or self.budget.spent

    def listen(self) -> bool:
        """Hear the solvers for a moment. False if none is left."""
        if not any(entrant.running for entrant in self.entrants):
            return False
        self._hear(min(_POLL_SECONDS, self.budget.left))
        self._watch_memory()
        self.budget.progress(self._progress())
        return True

    def wait(self, seconds: float = inf, until: Callable[[], bool] = bool) -> None:
        """Listen until the race is over, no solver is left, or either argument says so."""
        end = monotonic() + seconds
        while not self.over and not until() and monotonic() < end and self.listen():
            pass
        if self.budget.spent and not self.settled:
            self._hear(0)

    def _hear(self, seconds: float) -> None:
        events = []
        with suppress(Empty):
            events.append(self._events.get(timeout=seconds))
        waiting = min(self._events.qsize(), 200 if self.collect else 10**6)
        events += (self._events.get() for _ in range(waiting))
        if self.budget.work is not None:
            self._handle_in_turn(events)
            return
        # Each solver's schedules only improve, so a backlog needs only its last one refereed.
        last = {id(entrant): event for entrant, event in events if isinstance(event, Found)}
        for entrant, event in events:
            if not isinstance(event, Found) or self.collect or event is last[id(entrant)]:
                self._handle(entrant, event)

    def _handle_in_turn(self, events: list[tuple[Entrant, Event]]) -> None:
        """Each entrant is heard to its end before the next, so that no answer hangs on speed."""
        for entrant, event in events:
            entrant.unheard.append(event)
        for entrant in self.entrants:
            while entrant.unheard and not self.settled:
                self._handle(entrant, entrant.unheard.popleft())
            if entrant.running and not self.budget.spent:
                return

    def _handle(self, entrant: Entrant, event: Event) -> None:
        match event:
            case Found():
                self._found(entrant, event)
            case Bound(int(cost)) | Exhausted(int(cost)):
                entrant.bound = cost * entrant.scaled.unit
                self.raise_bound(entrant.source, entrant.bound, isinstance(event, Exhausted))
            case Exhausted():
                self.declare_infeasible(entrant.source)
            case Timed():
                entrant.timed = event
                entrant.solving_since = entrant.solving_since or monotonic()
            case Notice(text):
                self.budget.say(text)
            case Warned(aside=True) if self.task.limits or self.collect:
                pass  # A contradiction may be with bseq's own limits.
            case Warned():
                # A loop warns once for each turn.
                known = {doubt.location for doubt in self._warned if doubt.location}
                self._warned += (
                    doubt
                    for doubt in doubts_of(entrant.rendered, event)
                    if doubt.location not in known
                )
            case Returned(value):
                entrant.returned = value
            case Failed("input") if self.best and self.source == entrant.source:
                # The embedded MiniZinc shows only as it ends that its solver misread the numbers.
                raise error_of(entrant.source, entrant.rendered, event)
            case Failed() if entrant.running:
                self.failures.append(error_of(entrant.source, entrant.rendered, event))
                self.retire(entrant)
            case Ended():
                self.retire(entrant)

    def _found(self, entrant: Entrant, found: Found) -> None:
        scaled, before = entrant.scaled, self.best
        plan = plan_of(found, scaled.instance, entrant.backward)
        # A variant's own constraints may hold a job where it is.
        retimable = entrant.rendered is None or entrant.rendered.model.built_in
        self.accept(entrant.source, scaled, plan, found.cost, retimable)
        running = [one for one in self.entrants if one.running and self.budget.work is None]
        gained = self.best and (before is None or self.value(self.best) < self.value(before))
        for other in running if gained and len(running) > 1 else ():
            other.process.share(self.best_for(other.scaled))

    def _watch_memory(self) -> None:
        if monotonic() < self._memory_check:
            return
        self._memory_check = monotonic() + _MEMORY_POLL_SECONDS
        most = self.budget.memory_mib
        for entrant in self.entrants:
            if entrant.running and entrant.process.memory_bytes() > most << 20:
                message = f"it needed more than {most:,} MiB"
                self._handle(entrant, Failed("memory", message, "allow more with --memory"))

    def _progress(self) -> Progress:
        costs, bounds = self.best.objectives if self.best else (), self.bounds
        cost, bound = (next(iter(levels), None) for levels in (costs, bounds))
        return Progress(self.budget.elapsed, cost, bound, ranked_gap(costs, bounds))

    @property
    def doubts(self) -> list[Fault]:
        """About the templates in the race: bseq's own, and the solvers'."""
        rendered = (entrant.rendered for entrant in self.entrants if entrant.rendered)
        return [*(doubt for one in rendered for doubt in one.doubts), *self._warned]

    def outcome(self) -> Outcome:
        """A failure is an error only if it leaves nothing to show."""
        errors = [
            error for error in self.failures if isinstance(error, InputError)
        ] or self.failures
        if errors and self.best is None and not self.infeasible and not self.budget.spent:
            raise errors[0]
        self.retime()
        proven = self.settled and self.task.goal is not None
        status: Status = "optimal" if proven else "feasible" if self.best else "unknown"
        source = self.source if self.best else self.prover
        if not source.name and self.entrants:
            source = self.entrants[0].source
        timed = next((e.timed for e in self.entrants if e.source == source), Timed(None, None))
        faults = (fault for error in self.failures for fault in error.faults if not self.settled)
        failures = (Fault(f.message, f.location, f.remedy, "warning") for f in faults)
        return Outcome(
            problem=self.task.problem,
            status="infeasible" if self.infeasible else status,
            solution=self.best,
            bound=next(iter(self.bounds), None),
            later_bounds=self.bounds[1:],
            model=source.name,
            backend=source.backend,
            bound_model=self.prover.name or None,
            seconds=self.budget.elapsed,
            compile_seconds=timed.compile_seconds,
            solve_seconds=timed.solve_seconds,
            interrupted=self.budget.stop.is_set(),
            reason=self.reason,
            warnings=tuple(dict.fromkeys([*self.doubts, *failures])),
        )

"""Solvers at work on one task: the best schedule and bound among them, refereed as they come."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from math import floor, inf
from queue import Empty, SimpleQueue
from time import monotonic
from typing import NamedTuple, Self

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
)
from bseq.core.errors import BseqError, Fault, InputError, SolverError, UnsupportedError
from bseq.core.evaluate import evaluate
from bseq.core.numbers import Number, exact_text, simplest
from bseq.core.result import Outcome, Progress, Status, ranked_gap
from bseq.core.schedule import Solution
from bseq.core.task import Task
from bseq.core.words import printable
from bseq.modelling.rendered import Rendered
from bseq.modelling.scaling import Scaled
from bseq.solving.budget import Budget
from bseq.solving.timing import best_ends, ends_from_backward, schedule_of

_POLL_SECONDS = 0.05
_MEMORY_POLL_SECONDS = 0.25

Levels = Callable[[Number], tuple[Number, ...]]


def one_level(value: Number) -> tuple[Number, ...]:
    return (simplest(value),)


class Source(NamedTuple):
    model: str = ""
    backend: str = ""

    def __str__(self) -> str:
        if self.backend == "bseq":
            return self.model
        return f"the model {printable(self.model)} on {printable(self.backend)}"


@dataclass
class Entrant:
    """A `backward` one places jobs from the last to the first. Only templates are `rendered`."""

    source: Source
    scaled: Scaled
    process: SolverProcess
    rendered: Rendered | None = None
    backward: bool = False
    running: bool = True
    bound: Number = 0
    returned: object = None
    timed: Timed = field(default_factory=lambda: Timed(None, None))
    solving_since: float | None = None


class Race:
    """Values are in the units of the task's goal. `levels` parts one by the objective's."""

    def __init__(self, task: Task, budget: Budget, levels: Levels = one_level) -> None:
        self.task, self.budget, self.levels = task, budget, levels
        self.best: Solution | None = None
        self.source = self.prover = Source()
        self.bound: Number | None = None
        self.infeasible = False
        self.reason = ""
        self.failures: list[BseqError] = []
        self.entrants: list[Entrant] = []
        # When set, it gets every solution, and "infeasible" means that none is left.
        self.collect: Callable[[Solution], None] | None = None
        self._best_found: tuple[Scaled, Found] | None = None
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
            process.end()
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
            entrant.process.end()

    def value(self, solution: Solution) -> Number:
        return self.task.goal.value(solution.terms) if self.task.goal else 0

    @property
    def settled(self) -> bool:
        if self.infeasible or self.best is None or self.collect:
            return self.infeasible
        return self.task.goal is None or self.bound == self.value(self.best)

    @property
    def over(self) -> bool:
        return self.settled or self.budget.spent

    def best_for(self, scaled: Scaled) -> Found | None:
        """The best schedule in machine order, for a solver that works in these units."""
        if self.best is None:
            return None
        slots = self.best.schedule.slots
        order = [scaled.index_of[slot.job] for slot in slots]
        cost = floor(self.value(self.best) / scaled.goal.unit)
        return Found(order, [scaled.steps(slot.end) for slot in slots], cost)

    def offer(
        self, source: Source, scaled: Scaled, order: Sequence[int], quickly: bool = True
    ) -> bool:
        """Try an order at its best timing, and say whether it is feasible."""
        found = Found(list(order), best_ends(scaled, order, quickly))
        solution, broken = self._judge(scaled, found)
        if not broken:
            self._keep(solution, source, (scaled, found))
        return not broken

    def raise_bound(self, source: Source, value: Number) -> None:
        if self.task.goal and (self.bound is None or value > self.bound):
            self.bound, self.prover = value, source
        self._check_claims()

    def declare_infeasible(self, source: Source, reason: str = "") -> None:
        self.infeasible, self.prover, self.reason = True, source, reason
        self._check_claims()

    def wait(self, seconds: float = inf, until: Callable[[], bool] = bool) -> None:
        """Hear the solvers until the race is over, none is left, or either argument says so."""
        end = monotonic() + seconds
        while not self.over and not until() and monotonic() < end:
            if not any(entrant.running for entrant in self.entrants):
                return
            self._hear(min(_POLL_SECONDS, self.budget.left))
            self._watch_memory()
            self.budget.progress(self._progress())
        if self.budget.spent and not self.settled:
            self._hear(0)

    def _hear(self, seconds: float) -> None:
        try:
            events = [self._events.get(timeout=seconds)]
        except Empty:
            return
        waiting = min(self._events.qsize(), 200 if self.collect else 10**6)
        events += (self._events.get() for _ in range(waiting))
        # Each solver's schedules only improve, so a backlog needs only its last one refereed.
        last = {id(entrant): event for entrant, event in events if isinstance(event, Found)}
        for entrant, event in events:
            if not isinstance(event, Found) or self.collect or event is last[id(entrant)]:
                self._handle(entrant, event)

    def _handle(self, entrant: Entrant, event: Event) -> None:
        match event:
            case Found():
                self._found(entrant, event)
            case Bound(int(cost)) | Exhausted(int(cost)):
                entrant.bound = cost * entrant.scaled.goal.unit
                self.raise_bound(entrant.source, entrant.bound)
                if isinstance(event, Exhausted) and self.task.goal:
                    self.prover = entrant.source
            case Exhausted():
                self.declare_infeasible(entrant.source)
            case Timed():
                entrant.timed = event
                entrant.solving_since = entrant.solving_since or monotonic()
            case Notice(text):
                self.budget.say(text)
            case Returned(value):
                entrant.returned = value
            case Failed() if entrant.running:
                self.failures.append(_error(entrant, event))
                self.retire(entrant)
            case Ended():
                self.retire(entrant)

    def _found(self, entrant: Entrant, found: Found) -> None:
        scaled = entrant.scaled
        assert found.ends is not None
        if entrant.backward:
            ends = ends_from_backward(scaled, found.order, found.ends)
            found = Found(found.order[::-1], ends[::-1], found.cost)
        solution, broken = self._judge(scaled, found)
        if not broken and found.cost is not None and self.task.goal:
            said, true = found.cost * scaled.goal.unit, self.value(solution)
            if said != true:
                broken = [f"it costs {exact_text(true)}, but the solver said {exact_text(said)}"]
        if broken:
            message = f"{entrant.source} returned a schedule that the referee refuses"
            raise SolverError(f"{message}: {'; '.join(broken[:3])}", "the model is at fault")
        own = entrant.rendered is None or entrant.rendered.model.built_in
        self._keep(
            solution, entrant.source, (scaled, found) if own else None, bool(entrant.rendered)
        )
        if self.collect:
            self.collect(solution)

    def _judge(self, scaled: Scaled, found: Found) -> tuple[Solution, list[str]]:
        problem = self.task.problem
        schedule = schedule_of(scaled, found.order, found.ends or ())
        verdict = evaluate(problem, schedule)
        broken = [fault.message for fault in verdict.broken]
        broken += (
            f"not {cap}" for cap in self.task.limits if cap.amount.value(verdict.terms) > cap.most
        )
        return Solution(schedule, verdict.terms, problem.objective.values(verdict.terms)), broken

    def _keep(
        self,
        solution: Solution,
        source: Source,
        retimable: tuple[Scaled, Found] | None,
        wins_ties: bool = False,
    ) -> None:
        gain = self.value(self.best) - self.value(solution) if self.best else 1
        if gain > 0 or (gain == 0 and wins_ties):
            self.best, self.source, self._best_found = solution, source, retimable
            self._check_claims()
            others = [entrant for entrant in self.entrants if entrant.running]
            for entrant in others if gain and len(others) > 1 else ():
                entrant.process.share(self.best_for(entrant.scaled))

    def _check_claims(self) -> None:
        if self.best is None or self.collect:
            return
        if self.infeasible or (self.bound is not None and self.bound > self.value(self.best)):
            claim = "that no schedule exists" if self.infeasible else "a bound above that cost"
            raise SolverError(f"{self.source} found a schedule, but {self.prover} claims {claim}")

    def _watch_memory(self) -> None:
        if monotonic() < self._memory_check:
            return
        self._memory_check = monotonic() + _MEMORY_POLL_SECONDS
        most = self.budget.memory_mib
        for entrant in self.entrants:
            if entrant.running and entrant.process.memory_bytes() > most << 20:
                message = f"it needed more than {most:,} MiB"
                self._handle(entrant, Failed("memory", message, "allow more with --memory"))

    @property
    def _bounds(self) -> tuple[Number, ...]:
        return () if self.bound is None or self.infeasible else self.levels(self.bound)

    def _progress(self) -> Progress:
        costs, bounds = self.best.objectives if self.best else (), self._bounds
        cost, bound = (next(iter(levels), None) for levels in (costs, bounds))
        return Progress(self.budget.elapsed, cost, bound, ranked_gap(costs, bounds))

    def outcome(self) -> Outcome:
        """A failure is an error only if it leaves nothing to show."""
        errors = [
            error for error in self.failures if isinstance(error, InputError)
        ] or self.failures
        if errors and self.best is None and not self.infeasible and not self.budget.spent:
            raise errors[0]
        if self._best_found:
            scaled, found = self._best_found
            tidy, broken = self._judge(scaled, found._replace(ends=best_ends(scaled, found.order)))
            if not broken:
                self._keep(tidy, self.source, None, wins_ties=True)
        proven = self.settled and self.task.goal is not None
        status: Status = "optimal" if proven else "feasible" if self.best else "unknown"
        source = self.source if self.best else self.prover
        if not source.model and self.entrants:
            source = self.entrants[0].source
        timed = next((e.timed for e in self.entrants if e.source == source), Timed(None, None))
        faults = (fault for error in self.failures for fault in error.faults if not self.settled)
        return Outcome(
            problem=self.task.problem,
            status="infeasible" if self.infeasible else status,
            solution=self.best,
            bound=next(iter(self._bounds), None),
            later_bounds=self._bounds[1:],
            model=source.model,
            backend=source.backend,
            bound_model=self.prover.model or None,
            seconds=self.budget.elapsed,
            compile_seconds=timed.compile_seconds,
            solve_seconds=timed.solve_seconds,
            interrupted=self.budget.stop.is_set(),
            reason=self.reason,
            warnings=tuple(Fault(f.message, f.location, f.remedy, "warning") for f in faults),
        )


def _error(entrant: Entrant, failed: Failed) -> BseqError:
    message, rendered = printable(" ".join(failed.message.split())), entrant.rendered
    if failed.blame == "input":
        return UnsupportedError(message, failed.remedy)
    if failed.blame == "model" and rendered:
        at = rendered.trace(failed.line, failed.column) if failed.line else None
        kind = SolverError if rendered.model.built_in else InputError
        return kind(message if at else f"in {entrant.source}: {message}", failed.remedy, at)
    return SolverError(f"{entrant.source} failed: {message}", failed.remedy)

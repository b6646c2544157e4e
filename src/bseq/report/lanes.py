"""A schedule line by line, and the work that lies between its jobs."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from heapq import heappop, heappush
from typing import Literal, NamedTuple

from bseq.core.downtime import Window, windows_by
from bseq.core.features import first_class
from bseq.core.numbers import Number
from bseq.core.past import Gone
from bseq.core.problem import END, START, Problem
from bseq.core.schedule import Clean, Schedule, Slot, Teardown

Turn = Slot | Clean | Teardown


class Chore(NamedTuple):
    """What a crew does. `change` is from a class to a class, and `job` is the one that follows."""

    kind: Literal["setup", "clean", "teardown"]
    line: str | None
    start: Number
    end: Number
    time: Number
    cost: Number
    change: tuple[str, str]
    job: str = ""
    serves_as_clean: bool = False
    kept: bool = False

    @property
    def work(self) -> str:
        return "setup with clean" if self.serves_as_clean else self.kind

    @property
    def job_class(self) -> str:
        """The one that it sets up for, or cleans up after."""
        before, after = self.change
        return after if self.kind == "setup" else before


class Lane(NamedTuple):
    """One line: what holds on it, what it does, and when it is down."""

    number: int
    name: str | None
    problem: Problem
    schedule: Schedule
    stops: list[Window]

    def time_of(self, slot: Slot) -> Number:
        """A plan from elsewhere may put a job on a line that has no time for it."""
        job = self.problem.job_named[slot.job]
        time = job.time_on(self.number)
        return job.time if time is None else time

    def chores(self) -> Iterator[Chore]:
        """In turn, and only those that take time."""
        return (chore for chore in self._chores() if chore.time)

    def _chores(self) -> Iterator[Chore]:
        seen, state, past = self.problem, first_class(self.problem) or START, self.problem.past
        gone = [one for one in past.gone if one.line == self.name] if past else []
        for place, turn in enumerate(_in_turn(seen, self.schedule, gone)):
            if isinstance(turn, Teardown):
                spent = turn.start, turn.end, turn.time, turn.cost
                kept = past is not None and turn in past.kept.teardowns
                yield Chore("teardown", self.name, *spent, (state, END), kept=kept)
            elif isinstance(turn, Slot):
                yield from self._before(turn, state, is_first=not place)
            state = END if isinstance(turn, Teardown) else turn.job_class

    def _before(self, slot: Slot, state: str, is_first: bool) -> Iterator[Chore]:
        seen = self.problem
        if clean := slot.clean:
            spent = clean.start, clean.end, clean.time, clean.cost
            # A plan from elsewhere may have one before its first job.
            held = slot.job_class if is_first or state == END else state
            yield Chore("clean", self.name, *spent, (held, held), slot.job, kept=slot.kept)
        if slot.setup_time:
            spent = slot.setup_start, slot.setup_end, slot.setup_time, slot.setup_cost
            change = state, slot.job_class
            cleans = bool(not is_first and seen.clean) and seen.setup(*change).cleans
            yield Chore("setup", self.name, *spent, change, slot.job, cleans, slot.kept)


def _in_turn(
    problem: Problem, own: Schedule, gone: Sequence[Gone] = ()
) -> Iterator[Slot | Teardown | Gone]:
    """Only in a replan can a line get more work after its teardown."""
    others: list[Teardown | Gone] = [*gone, *own.teardowns]
    between = deque(sorted(others, key=lambda one: one.end))
    for slot in own.slots:
        while problem.past and between and between[0].end <= slot.start:
            if isinstance(between[0], Teardown) and between[0].start >= slot.end:
                break
            yield between.popleft()
        yield slot
    yield from between


def shown_times(problem: Problem, schedule: Schedule) -> Window:
    """A replan's chart begins with the oldest work that it still has, and always reaches now."""
    if (past := problem.past) is None:
        return 0, schedule.finish
    starts = [*(slot.begins for slot in schedule.slots), *(one.start for one in schedule.teardowns)]
    return min([past.now, *starts]), max(past.now, schedule.finish)


def is_over(problem: Problem, turn: Turn | Chore) -> bool:
    """Whether it lies behind the planner of a replan."""
    return (past := problem.past) is not None and turn.start < past.now and turn.end <= past.now


def has_several_lines(problem: Problem) -> bool:
    return len(problem.lines) > 1


def has_cleans(problem: Problem) -> bool:
    return any(seen.clean for seen in problem.by_line)


def lanes_of(problem: Problem, schedule: Schedule, until: Number) -> list[Lane]:
    """Every line, idle ones too, with the stops that begin by `until`."""
    stops = {own: windows_by(own, until) for own in {seen.downtime for seen in problem.by_line}}
    return [
        Lane(number, name, seen, schedule.on(name), stops[seen.downtime])
        for number, (name, seen) in enumerate(zip(problem.line_names, problem.by_line, strict=True))
    ]


def turns_of(problem: Problem, schedule: Schedule) -> list[Turn]:
    """Line by line: each job after its clean, and the teardowns where they are."""
    turns: list[Turn] = []
    for own in map(schedule.on, problem.line_names):
        for turn in _in_turn(problem, own):
            turns += [turn.clean] if isinstance(turn, Slot) and turn.clean else []
            turns += [] if isinstance(turn, Gone) else [turn]
    return turns


def chores_in_time(lanes: Iterable[Lane]) -> list[Chore]:
    return sorted((one for lane in lanes for one in lane.chores()), key=lambda one: one.start)


def crew_size(problem: Problem) -> int:
    """No more of a crew can be at work than there are lines."""
    return min(problem.crew.size, len(problem.line_names)) if problem.crew else 0


def crew_rows(problem: Problem, lanes: Iterable[Lane]) -> list[list[Chore]]:
    """The chores of each member: the first that is free takes the next.

    A plan that asks too much of the crew gets further rows.
    """
    rows: list[list[Chore]] = [[] for _ in range(crew_size(problem))]
    free = list(range(len(rows)))
    busy: list[tuple[Number, int]] = []
    for chore in chores_in_time(lanes) if problem.crew else ():
        while busy and busy[0][0] <= chore.start:
            heappush(free, heappop(busy)[1])
        if not free:
            free.append(len(rows))
            rows.append([])
        member = heappop(free)
        rows[member].append(chore)
        heappush(busy, (chore.end, member))
    return rows


def crew_labels(rows: int) -> list[str]:
    return ["crew"] if rows == 1 else [f"crew {number}" for number in range(1, rows + 1)]

"""How busy each line and the crew are, from time 0, or a replan's now, to the plan's end."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from bseq.core.downtime import Window, windows_by
from bseq.core.numbers import Number, simplest
from bseq.core.problem import Problem, setup_downtime
from bseq.core.schedule import Schedule
from bseq.report.lanes import Lane, crew_size, is_over, lanes_of
from bseq.report.layout import without_empty_columns


class Load(NamedTuple):
    """`open_time` is all that is no downtime. `setup_time` has the teardown, but not the cleans."""

    line: str | None
    jobs: int
    run_time: Number
    setup_time: Number
    clean_time: Number
    open_time: Number
    end: Number

    @property
    def busy_time(self) -> Number:
        return self.run_time + self.setup_time + self.clean_time

    @property
    def idle_time(self) -> Number:
        return max(0, self.open_time - self.busy_time)

    @property
    def share(self) -> float:
        return float(Fraction(self.busy_time) / self.open_time) if self.open_time else 0.0


def _since(problem: Problem) -> Number:
    """The past's rows may be gone, so its load is not known."""
    return max(0, problem.past.now) if problem.past else 0


def _open_time(stops: Iterable[Window], since: Number, until: Number) -> Number:
    down = sum(max(0, min(end, until) - max(start, since)) for start, end in stops)
    return simplest(max(0, until - since - down))


def line_load(lane: Lane, finish: Number) -> Load:
    problem, since = lane.problem, _since(lane.problem)

    def left(start: Number, end: Number, time: Number) -> Number:
        has_begun = problem.past and start < since
        return min(time, _open_time(lane.stops, since, end)) if has_begun else time

    slots = [slot for slot in lane.schedule.slots if not is_over(problem, slot)]
    chores = [(one.kind, left(one.start, one.end, one.time)) for one in lane.chores()]
    return Load(
        lane.name,
        len(slots),
        simplest(sum(left(slot.start, slot.end, lane.time_of(slot)) for slot in slots)),
        simplest(sum(time for kind, time in chores if kind != "clean")),
        simplest(sum(time for kind, time in chores if kind == "clean")),
        _open_time(lane.stops, since, finish),
        lane.schedule.finish,
    )


def line_loads(problem: Problem, schedule: Schedule) -> list[Load]:
    finish = schedule.finish
    return [line_load(lane, finish) for lane in lanes_of(problem, schedule, finish)]


def crew_stops(problem: Problem, until: Number) -> list[Window]:
    """When it is away, or the whole plant is down."""
    return windows_by(setup_downtime(problem), until)


def crew_load(problem: Problem, lines: Sequence[Load]) -> Load:
    """Of all its members together."""
    finish = max(load.end for load in lines)
    open_time = crew_size(problem) * _open_time(
        crew_stops(problem, finish), _since(problem), finish
    )
    setups, cleans = sum(one.setup_time for one in lines), sum(one.clean_time for one in lines)
    return Load(None, 0, 0, setups, cleans, open_time, 0)


def load_text(load: Load) -> str:
    """Only nothing reads as 0%, and only no idle time as 100%."""
    percent = round(100 * load.share)
    if percent == 0 and load.busy_time:
        return "<1%"
    return f"{99 if percent == 100 and load.idle_time else percent}%"


def load_title(problem: Problem) -> str:
    return "load from now" if problem.past else "load"


def named_loads(problem: Problem, schedule: Schedule) -> list[tuple[str, Load]]:
    """The lines, and then the crew. A problem with neither named lines nor a crew has none."""
    if not (problem.lines or problem.crew):
        return []
    loads = line_loads(problem, schedule)
    named = [(load.line or "machine", load) for load in loads]
    return [*named, ("(crew)", crew_load(problem, loads))] if problem.crew else named


def load_rows(problem: Problem, schedule: Schedule) -> list[list[str]]:
    """With a header, if there are any."""
    clock = problem.clock
    rows = [["line", "jobs", "running", "setups", "cleans", "idle", load_title(problem), "ends"]]
    for name, load in named_loads(problem, schedule):
        times = load.run_time, load.setup_time, load.clean_time, load.idle_time
        spans = (clock.duration(time) if time else "" for time in times)
        jobs, end = (f"{load.jobs:,}", clock.moment(load.end)) if load.jobs else ("", "")
        rows.append([name, jobs, *spans, load_text(load), end])
    return without_empty_columns(rows) if rows[1:] else []

"""The lines as the past has left them: their setups from the start, their clocks and their wear."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from bseq.core.downtime import Window
from bseq.core.numbers import Number
from bseq.core.past import LineStart, Outset
from bseq.core.problem import END, START, Problem, Setup, Statement, all_setups
from bseq.core.rules.crew import crew_is_shared
from bseq.core.rules.holds import Holds
from bseq.core.setups import Pair
from bseq.questions.replanning.lane import PastLane


def holding(problem: Problem, lanes: Sequence[PastLane], may_idle: bool, counts: bool) -> Problem:
    """Each line's first setup is from what it holds. Only the term `setups` `counts` on its name.

    Where a line `may_idle`, the setup from the start to the end is its teardown.
    """
    tables: dict[tuple[int, str], Mapping[Pair, Setup]] = {}

    def setups(lane: PastLane) -> Mapping[Pair, Setup]:
        if (key := (id(lane.seen.setups), lane.state)) not in tables:
            tables[key] = _from_held(problem, lane, may_idle)
        return tables[key]

    def held(lane: PastLane) -> tuple[Statement, ...]:
        if lane.state == START:
            return tuple(filter(None, [Holds().statement(lane.seen)]))
        return (Statement(Holds.name, "holds", lane.state),) * (counts and lane.state != END)

    general = Holds().unstated(problem)
    if len(lanes) == 1:
        statements = general.statements + held(lanes[0])
        return replace(general, setups=setups(lanes[0]), statements=statements)
    lines = (
        replace(line, setups=setups(lane), statements=_but_holds(line.statements) + held(lane))
        for line, lane in zip(problem.lines, lanes, strict=True)
    )
    return replace(general, lines=tuple(lines))


def _but_holds(statements: tuple[Statement, ...]) -> tuple[Statement, ...]:
    return tuple(one for one in statements if one.rule != Holds.name)


def _from_held(problem: Problem, lane: PastLane, may_idle: bool) -> Mapping[Pair, Setup]:
    if lane.state == START:
        return lane.seen.setups
    first = {(START, to.name): lane.seen.setup(lane.state, to.name) for to in problem.classes}
    if may_idle and lane.state != END:
        # A class that may not run last is past helping where nothing can follow it.
        line, last = problem.line_names.index(lane.name), lane.seen.setup(lane.state, END)
        can_go_on = any(job.time_on(line) is not None for job in problem.jobs)
        first[START, END] = last if can_go_on else replace(last, forbidden=False)
    return all_setups(lane.seen).changed(first)


def outset_of(problem: Problem, lanes: Sequence[PastLane], lateness: Number) -> Outset:
    def start(lane: PastLane) -> LineStart:
        rule = lane.seen.clean
        return LineStart(lane.ready, min(lane.wear, rule.after) if rule else 0)

    work = [span for lane in lanes for span in lane.crew_work_ahead]
    crew = problem.crew.size if problem.crew and crew_is_shared(problem) else 0
    finish = max(0, *(lane.free_at or 0 for lane in lanes))
    return Outset({lane.name: start(lane) for lane in lanes}, _booked(work, crew), finish, lateness)


def _booked(work: list[Window], crew: int) -> tuple[Window, ...]:
    """A crew that has shrunk since is no more than full."""
    free_at: list[Number] = [0] * crew
    booked = []
    for start, end in sorted(work) if crew else ():
        first = free_at.index(min(free_at))
        if end > free_at[first]:
            booked.append((max(start, free_at[first]), end))
            free_at[first] = end
    return tuple(booked)

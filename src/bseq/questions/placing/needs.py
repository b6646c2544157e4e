"""What is still to place between jobs that have their times, and a quick way to place it."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from bseq.solving.bounds.reach import wear_on
from bseq.timing.bookings import Bookings
from bseq.timing.instance import START, Instance, end_state
from bseq.timing.plan import Lane, Plan
from bseq.timing.shifts import Span
from bseq.timing.step import fit_crew_work

Kind = Literal["clean", "setup", "teardown"]


class Given(NamedTuple):
    """A lane, and which of its times the plan gave. Its other setups are as late as they fit."""

    lane: Lane
    has_setup: list[bool]
    has_cleans: bool = False
    has_teardown: bool = False


class Need(NamedTuple):
    """It lies between `ready` and `limit`, before the job at that `place` of its line."""

    kind: Kind
    line: int
    place: int
    length: int
    pauses: bool
    ready: int
    limit: int


Spans = Mapping[Need, Span]


class Needs:
    """Each of the `open` ones fits by itself. What does not is left as it is, for the referee.

    A clean is only a choice: each of the `runs` is too long without one of its cleans.
    """

    def __init__(self, instance: Instance, lines: Sequence[Given]) -> None:
        self.instance, self.lanes = instance, [given.lane for given in lines]
        self.booked: list[Span] = []
        self.open: list[Need] = []
        self.runs: list[list[Need]] = []
        for line, given in enumerate(lines):
            self._add_setups(line, given)
            if instance.lines[line].has_cleans and not given.has_cleans:
                self._add_cleans(line, given.lane)

    def _fits(self, need: Need) -> bool:
        span = fit_crew_work(self.instance, need.line, need.ready, need.length, need.pauses)
        return span.end <= need.limit

    def _add(self, need: Need, span: Span, is_given: bool) -> None:
        if is_given:
            self.booked.append(span)
        elif need.length and self._fits(need):
            self.open.append(need)

    def _add_setups(self, line: int, given: Given) -> None:
        instance, state, free = self.instance, START, 0
        lengths, pauses = instance.setup_time[line], instance.setups_pause
        for place, (job, setup, work, clean) in enumerate(given.lane.runs):
            facts = instance.jobs[job]
            ready = max(free, clean.end if clean else 0, facts.arrival * instance.setups_wait)
            need = Need(
                "setup", line, place, lengths[state][facts.state], pauses, ready, work.start
            )
            self._add(need, setup, given.has_setup[place])
            self.booked += [clean] if clean else []
            state, free = facts.state, work.end
        length, place = lengths[state][end_state(instance)], len(given.lane.runs)
        need = Need("teardown", line, place, length, pauses, free, instance.horizon)
        self._add(need, given.lane.teardown, given.has_teardown)

    def _add_cleans(self, line: int, lane: Lane) -> None:
        length, runs = self.instance.lines[line].clean_time, lane.runs
        gaps = (
            Need("clean", line, at, length, False, runs[at - 1].work.end, runs[at].setup.start)
            for at in range(1, len(runs))
        )
        cleans = list(filter(self._fits, gaps))
        self.open += cleans
        places = [clean.place for clean in cleans]
        for first, last in self._too_long(line, lane.order):
            if choices := cleans[bisect_right(places, first) : bisect_right(places, last)]:
                self.runs.append(choices)

    def _too_long(self, line: int, order: list[int]) -> Iterator[tuple[int, int]]:
        """The first and the last place of each shortest run that needs a clean inside."""
        instance, state, first, wear = self.instance, START, 0, 0
        for place, job in enumerate(order):
            before, state = state, instance.jobs[job].state
            if instance.serves_as_clean[line][before][state]:
                first, wear = place, 0
            wear += wear_on(instance, line, job)
            begun = first
            while wear > instance.lines[line].most_wear:
                wear, first = wear - wear_on(instance, line, order[first]), first + 1
            if first > begun:
                yield first - 1, place

    def _fewest_cleans(self) -> set[Need]:
        chosen: set[Need] = set()
        for choices in self.runs:
            if chosen.isdisjoint(choices):
                chosen.add(choices[-1])
        return chosen

    def placed(self, heed_crew: bool) -> tuple[Spans, bool]:
        """The fewest cleans; they and setups late, teardowns soon. And whether all had the crew."""
        alone = Bookings(self.instance._replace(crew=0))
        crew = Bookings(self.instance) if heed_crew else alone
        for span in self.booked:
            crew.book(span)
        cleans, spans, all_fit = self._fewest_cleans(), dict[Need, Span](), True
        gaps: dict[tuple[int, int], list[Need]] = {}
        for need in (one for one in self.open if one.kind == "setup" or one in cleans):
            gaps.setdefault((need.line, need.place), []).append(need)
        for gap in sorted(gaps.values(), key=lambda gap: -gap[-1].ready):
            own = _backward(crew, gap)
            all_fit = all_fit and own is not None
            for need, span in (own or _backward(alone, gap) or {}).items():
                crew.book(span)
                spans[need] = span
        for need in sorted((n for n in self.open if n.kind == "teardown"), key=lambda n: n.ready):
            spans[need] = crew.soonest(need.line, need.ready, need.length, need.pauses)
            crew.book(spans[need])
        return spans, all_fit

    def plan(self, spans: Spans) -> Plan:
        lanes = [lane._replace(runs=list(lane.runs)) for lane in self.lanes]
        for (kind, line, place, *_), span in spans.items():
            runs = lanes[line].runs
            if kind == "teardown":
                lanes[line] = Lane(runs, span)
            elif kind == "clean":
                runs[place] = runs[place]._replace(clean=span)
            else:
                runs[place] = runs[place]._replace(setup=span)
        return lanes


def _backward(crew: Bookings, gap: list[Need]) -> Spans | None:
    """A setup, then the clean before it."""
    spans, limit = {}, gap[0].limit
    for need in gap:
        spans[need] = crew.latest(need.line, limit, need.length, need.pauses)
        if (limit := spans[need].start) < need.ready:
            return None
    return spans

"""A plant's plan, built up a job at a time. Who is placed first has the crew first."""

from collections.abc import Collection, Sequence
from heapq import heapify, heappop, heappush

from bseq.timing.bookings import Bookings
from bseq.timing.instance import START, Instance, end_state
from bseq.timing.plan import Lane, Plan, Run
from bseq.timing.shifts import Span
from bseq.timing.step import may_be_cleaned, run_from, wear_after


class Floor:
    """Deadlines, bans and which line may take a job are the caller's to test."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.crew = instance, Bookings(instance)
        self.runs: list[list[Run]] = [[] for _ in instance.lines]
        self.clock = [line.ready for line in instance.lines]
        self.wear = [line.wear for line in instance.lines]
        self.state = [START] * len(instance.lines)
        self.ends: dict[int, int] = {}
        self.leaders: dict[int, list[int]] = {}
        for first, second in instance.precedences:
            self.leaders.setdefault(second, []).append(first)

    def next_run(self, line: int, job: int, cleaned: bool = False) -> Run:
        """The job next on the line, as soon as it can be, after a clean if one is due or asked."""
        instance, facts, own = self.instance, self.instance.jobs[job], self.instance.lines[line]
        state, ready, clean = self.state[line], self.clock[line], None
        worn = wear_after(instance, line, self.wear[line], state, job) > own.most_wear
        if (worn or cleaned) and may_be_cleaned(instance, line, state):
            clean = self.crew.soonest(line, ready, own.clean_time, False)
            ready = clean.end
        if instance.setups_wait:
            ready = max(ready, facts.arrival)
        setup = self._setup(line, ready, facts.state)
        led = (self.ends.get(first, 0) for first in self.leaders.get(job, ()))
        return Run(job, setup, run_from(instance, line, job, max([setup.end, *led])), clean)

    def place(self, line: int, run: Run) -> None:
        for span in filter(None, (run.clean, run.setup)):
            self.crew.book(span)
        wear = 0 if run.clean else self.wear[line]
        self.wear[line] = wear_after(self.instance, line, wear, self.state[line], run.job)
        self.state[line] = self.instance.jobs[run.job].state
        self.clock[line] = self.ends[run.job] = run.work.end
        self.runs[line].append(run)

    def closed(self) -> Plan:
        """With the teardowns."""
        teardowns = {}
        for line in sorted(range(len(self.runs)), key=self.clock.__getitem__):
            span = self._setup(line, self.clock[line], end_state(self.instance))
            teardowns[line] = span if self.runs[line] or span.start < span.end else Span(0, 0)
            self.crew.book(span)
        return [Lane(runs, teardowns[line]) for line, runs in enumerate(self.runs)]

    def _setup(self, line: int, ready: int, state: int) -> Span:
        length = self.instance.setup_time[line][self.state[line]][state]
        return self.crew.soonest(line, ready, length, self.instance.setups_pause)


def earliest_plan(
    instance: Instance, orders: Sequence[Sequence[int]], cleaned: Collection[int] = ()
) -> Plan:
    """Each line's order, with the line that is free first going on first.

    Where the orders and the precedences go in a circle, one precedence is left to the referee.
    """
    floor, running = Floor(instance), {job for order in orders for job in order}
    free = sorted((floor.clock[line], line) for line, order in enumerate(orders) if order)
    stuck: list[tuple[int, int]] = []
    while free or stuck:
        forced = not free
        clock, line = stuck.pop() if forced else heappop(free)
        job = orders[line][len(floor.runs[line])]
        leaders = (first for first in floor.leaders.get(job, ()) if first in running)
        if not forced and any(first not in floor.ends for first in leaders):
            stuck.append((clock, line))
            continue
        floor.place(line, floor.next_run(line, job, job in cleaned))
        if stuck:
            heapify(free := free + stuck)
            stuck = []
        if len(floor.runs[line]) < len(orders[line]):
            heappush(free, (floor.clock[line], line))
    return floor.closed()

"""What the rest of a sequence must at least take and cost. Dynamic programs prune by these."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import groupby, pairwise

from bseq.modelling.views import Matrix, OneWay

_CHECKPOINTS = 6
_SHORTEST_PATHS_UP_TO = 130
# How many of a class's next jobs each piece of the delay bound packs behind the clock.
_PACKED_JOBS = (1, 2, 4)


@dataclass(frozen=True)
class Prices:
    """A Lagrangian bound, in 1/`scale` of a cost.

    `to_go[j][k]` is the least cost, net of prices, from job j starting at step `first[j] + k`
    or later; past the end of that row it is `never`. `entry` is the scaled changeover cost.
    """

    scale: int
    never: int
    entry: Matrix
    price: list[int]
    first: list[int]
    to_go: list[list[int]]


class Estimates:
    """Tables by job hold for that job and those after it in its class."""

    def __init__(self, way: OneWay) -> None:
        self.way = way
        self.classes = range(1, len(way.chains))
        self.needed = [job for job, optional in enumerate(way.optional) if not optional]
        self.needed_in = [[j for j in chain if not way.optional[j]] for chain in way.chains]
        self.shared_classes = [c for c in self.classes if len(way.chains[c]) > 1]
        # Whether a count for each class says which jobs are left.
        self.countable = way.ordered and not way.precedences and not any(way.optional)

    def _least_into(self, matrix: Matrix) -> list[int]:
        forbidden = self.way.forbidden
        return [
            min((matrix[a][b] for a in self.classes if a != b and not forbidden[a][b]), default=0)
            for b in range(len(matrix))
        ]

    @cached_property
    def entry_time(self) -> list[int]:
        """The quickest setup into each class, and at 0 into the end, from another class."""
        return self._least_into(self.way.setup)

    @cached_property
    def entry_cost(self) -> list[int]:
        return self._least_into(self.way.goal.changeover)

    @cached_property
    def reach(self) -> Matrix:
        """The least time from one class to another, by way of any others."""
        way = self.way
        if len(way.chains) > _SHORTEST_PATHS_UP_TO:
            states = range(len(way.chains))
            return [[0 if a in (0, b) else self.entry_time[b] for b in states] for a in states]
        never = way.horizon + 1
        rows = [
            [never if banned else time for time, banned in zip(times, bans, strict=True)]
            for times, bans in zip(way.setup, way.forbidden, strict=True)
        ]
        for via in self.classes:
            shortest_job = min(way.duration[job] for job in way.chains[via])
            for row in rows:
                detour = row[via] + shortest_job
                row[:] = [
                    a if a <= detour + b else detour + b
                    for a, b in zip(row, rows[via], strict=True)
                ]
        for state, row in enumerate(rows):
            row[state] = 0
        return rows

    @cached_property
    def latest_end(self) -> list[int]:
        """The latest end that leaves room for the jobs that must follow in the class."""
        way, latest = self.way, list(self.way.limit)
        for chain in way.chains if way.ordered else ():
            room = way.horizon
            for job in reversed(chain):
                latest[job] = min(latest[job], room)
                room = room if way.optional[job] else latest[job] - way.duration[job]
        return latest

    @cached_property
    def after(self) -> list[int]:
        """The next job in each one's class, or the number of jobs for none."""
        following = [len(self.way.duration)] * len(self.way.duration)
        for chain in self.way.chains:
            for job, successor in pairwise(chain):
                following[job] = successor
        return following

    def by_job(self, by_class: list[int]) -> list[int]:
        return [by_class[job_class] for job_class in self.way.job_class]

    def only(self, jobs: list[int], values: list[int]) -> list[int]:
        chosen = set(jobs)
        return [value if job in chosen else 0 for job, value in enumerate(values)]

    def _if_alone(self, by_class: list[int]) -> list[int]:
        chains = self.way.chains
        return [by_class[c] if len(chains[c]) == 1 else 0 for c in self.way.job_class]

    @cached_property
    def least_job_time(self) -> list[int]:
        return list(map(int.__add__, self.way.duration, self._if_alone(self.entry_time)))

    @cached_property
    def least_job_cost(self) -> list[int]:
        return self._if_alone(self.entry_cost)

    def onward(self, values: list[int]) -> list[int]:
        """Sums over each job and those after it in its class."""
        sums = list(values)
        for chain in self.way.chains:
            for place in range(len(chain) - 2, -1, -1):
                sums[chain[place]] += sums[chain[place + 1]]
        return sums

    @cached_property
    def checkpoints(self) -> list[tuple[int, list[int]]]:
        """Some limits, the last included, each with the jobs that must be over by it."""
        needed = self.needed
        limits = sorted({self.latest_end[job] for job in needed}, reverse=True)
        if len(set(self.way.limit)) == 1:
            limits = limits[:1]
        chosen = limits[:: -(-len(limits) // _CHECKPOINTS) or 1]
        last = self.way.horizon - self.entry_time[0]
        return [(min(by, last), [j for j in needed if self.latest_end[j] <= by]) for by in chosen]

    def _delay_at_zero(self, job: int, start: int) -> int:
        way = self.way
        end = start + way.duration[job]
        past_due = (start if way.backward else end) - way.due[job]
        return way.goal.delay[job] * past_due

    @cached_property
    def delay_alone(self) -> list[int]:
        """The delay cost of a class's jobs with the machine to themselves.

        Only the waits that a few jobs before force are counted, which keeps this linear.
        """
        way, cost = self.way, [0] * len(self.way.duration)
        for chain in way.chains:
            for place in range(len(chain) - 1, -1, -1):
                clock = total = 0
                ahead = chain[place : place + 8]
                for count, job in enumerate(ahead):
                    if count and clock <= way.ready[job]:
                        total += cost[job]
                        break
                    start = max(clock, way.ready[job])
                    total += max(0, self._delay_at_zero(job, start))
                    clock = start + way.duration[job]
                else:
                    total += sum(cost[job] for job in chain[place + 8 : place + 9])
                cost[chain[place]] = total
        return cost

    @cached_property
    def delay_pieces(self) -> list[tuple[list[int], list[int]]]:
        """Lines `base + slope * clock` below the delay cost of a class's jobs."""
        way, pieces = self.way, []
        for packed in _PACKED_JOBS if any(way.goal.delay) else ():
            base, slope = [0] * len(way.duration), [0] * len(way.duration)
            for chain in way.chains:
                for place, first in enumerate(chain):
                    offset = 0
                    for job in chain[place : place + packed]:
                        base[first] += self._delay_at_zero(job, offset)
                        slope[first] += way.goal.delay[job]
                        offset += way.duration[job]
                    rest = chain[place + packed : place + packed + 1]
                    base[first] += sum(self.delay_alone[job] for job in rest)
            pieces.append((base, slope))
        return pieces

    @cached_property
    def predecessors(self) -> list[list[int]]:
        """The jobs that cannot run once each job has."""
        way = self.way
        before: list[list[int]] = [[] for _ in way.duration]
        for chain in way.chains if way.ordered else ():
            for place, job in enumerate(chain):
                before[job] = chain[:place]
        for first, second in way.precedences:
            before[second].append(first)
        return before

    def _delay_in_crowds(self) -> int:
        """Jobs that are ready at once still run in turn, at best in Smith's order."""
        way, total = self.way, 0
        delayed = [job for job in self.needed if way.goal.delay[job]]
        delayed.sort(
            key=lambda job: (way.ready[job], Fraction(way.duration[job], way.goal.delay[job]))
        )
        for clock, crowd in groupby(delayed, key=way.ready.__getitem__):
            alone = in_turn = waited = 0
            for job in crowd:
                alone += max(0, self._delay_at_zero(job, clock))
                in_turn += self._delay_at_zero(job, clock + waited)
                waited += way.duration[job]
            total += max(alone, in_turn)
        return total

    def least_cost(self) -> int:
        """A bound on the whole sequence, without a search."""
        way, goal = self.way, self.way.goal
        delay = self._delay_in_crowds()
        if self.countable:
            delay = max(delay, sum(self.delay_alone[chain[0]] for chain in way.chains if chain))
        # One class may be entered from the start instead.
        entries = sorted(self.entry_cost[c] for c in self.classes if self.needed_in[c])
        setups = sum(entries[:-1]) + (self.entry_cost[0] if entries else 0)
        work = sum(way.duration[job] for job in self.needed)
        return setups + delay + (goal.flow + goal.makespan) * work

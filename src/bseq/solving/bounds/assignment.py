"""Stronger bounds for several lines, from sharing the jobs out among them in fractions."""

from collections import defaultdict
from collections.abc import Mapping

from bseq.backends.protocol import Bound, Link
from bseq.solving.bounds.capacity import Capacity
from bseq.solving.bounds.changeovers import Changeovers, Tally
from bseq.solving.bounds.pools import weighted_pool
from bseq.solving.bounds.program import Linear, Program
from bseq.solving.bounds.reach import Reach, wear_on
from bseq.solving.bounds.terms import Least
from bseq.timing.instance import Instance, Matrix

# A program has a variable for each job on each line.
_MOST_SHARES = 12_000
_GREATEST_WORTH = 1000
# Of the time that a job takes beyond its least.
_HANDED_ON = 0.5


def find_bounds(instance: Instance, work: float, link: Link) -> None:
    reach = Reach(instance)
    worth = _worths(reach, work / 3)
    least = Least(reach, [weighted_pool(reach, worth)] if worth else [])
    of_dates, of_assignment = least.of_dates(), least.of_assignment()
    link.send(Bound(of_dates + of_assignment))
    if sum(map(len, reach.lines)) > _MOST_SHARES:
        return
    for share in (_HANDED_ON, 0) if least.weights.makespan else (0,):
        assignment = _Assignment(least, _handed_on(reach, share))
        of_assignment = max(of_assignment, assignment.bound(work / 3))
        link.send(Bound(of_dates + of_assignment))


def _handed_on(reach: Reach, share: float) -> Matrix:
    """By line and class: a part of a job's time, to be counted in the setup after it instead.

    A quick setup from a class that is slow on the line is then no longer taken for a bargain.
    """
    instance = reach.instance
    extras: list[dict[int, int]] = [{} for _ in instance.lines]
    for job, lines in enumerate(reach.lines):
        for line in lines:
            state, extra = instance.jobs[job].state, instance.duration[line][job] - reach.time[job]
            extras[line][state] = min(extra, extras[line].get(state, extra))
    states = range(len(instance.setup_time[0]))
    return [[int(share * own.get(state, 0)) for state in states] for own in extras]


def _worths(reach: Reach, work: float) -> list[int] | None:
    """What a step on each line is worth, if all are to finish together. Some of the jobs tell."""
    instance, program = reach.instance, Program()
    jobs = [job for job, lines in enumerate(reach.lines) if lines]
    loads: list[Linear] = [{} for _ in instance.lines]
    for job in jobs[:: sum(map(len, reach.lines)) // _MOST_SHARES + 1]:
        shares = {line: program.variable() for line in reach.lines[job]}
        program.at_most(dict.fromkeys(shares.values(), -1), -1)
        for line, share in shares.items():
            loads[line][share] = instance.duration[line][job]
    lines = range(len(loads))
    span = Capacity(instance, dict.fromkeys(lines, 1)).reaches(sum(reach.time))
    uptimes = [max(1, Capacity(instance, {line: 1}).by(span)) for line in lines]
    spans = program.variable(sum(reach.time), cost=sum(uptimes))
    rows = [program.at_most(loads[line] | {spans: -uptimes[line]}, 0) for line in lines]
    prices = program.prices(work)
    if prices is None or not (greatest := max(prices[row] for row in rows)):
        return None
    return [round(_GREATEST_WORTH * prices[row] / greatest) for row in rows]


class _Assignment:
    """It bounds what `Least.of_assignment` does, but knows which line pays for what."""

    def __init__(self, least: Least, handed_on: Matrix) -> None:
        self.least, self.instance, self.program = least, least.instance, Program()
        self.handed_on, self.times = handed_on, least.times
        if any(map(any, handed_on)):
            setups = [
                [list(map(more.__add__, row)) for row, more in zip(rows, own, strict=True)]
                for rows, own in zip(least.times.setups, handed_on, strict=True)
            ]
            self.times = Changeovers(least.reach, setups, least.times.cleans)
        self.shares: list[dict[int, int]] = [{} for _ in self.instance.lines]
        for job in (*least.needed, *least.optional):
            self._share_out(job)
        self.overtime = self.program.variable(self.instance.horizon, least.weights.makespan)
        for line, shares in enumerate(self.shares):
            if shares:
                self._load(line, shares)

    def bound(self, work: float) -> int:
        least = self.least
        if (prices := self.program.prices(work)) is None:
            return 0
        teardown = least.charges.least_teardown() if least.needed else 0
        return self.program.bound(prices) + teardown + least.weights.makespan * least.makespan

    def _share_out(self, job: int) -> None:
        least, program, optional = self.least, self.program, self.instance.jobs[job].optional
        ways = [program.variable(cost=least.rates[job].rejection)] if optional else []
        for line in least.reach.lines[job] if not optional or least.may_be_in_time(job) else ():
            self.shares[line][job] = program.variable(cost=least.alone(job) if optional else 0)
            ways.append(self.shares[line][job])
        program.at_most(dict.fromkeys(ways, -1), -1)

    def _load(self, line: int, shares: Mapping[int, int]) -> None:
        least, instance, program = self.least, self.instance, self.program
        entered, cleans = self._entered(shares), self._cleans(line, shares)
        charges, load = (
            self._changeovers(Tally(measure, {line: 1}), shares, entered, cleans)
            for measure in (least.charges, self.times)
        )
        for variable, charge in charges.items():
            program.cost[variable] += charge
        for job, share in shares.items():
            handed_on = self.handed_on[line][instance.jobs[job].state]
            load[share] += instance.duration[line][job] - handed_on
        uptime = Capacity(instance, {line: 1})
        program.at_most(load, uptime.by(max(instance.jobs[job].deadline for job in shares)))
        if least.weights.makespan:
            program.at_most(load | {self.overtime: -1}, uptime.by(least.makespan))

    def _entered(self, shares: Mapping[int, int]) -> dict[int, int]:
        """For each class, whether the line runs it."""
        members, entered = defaultdict(list), {}
        for job, share in shares.items():
            members[self.instance.jobs[job].state].append(share)
        for state, own in members.items():
            entered[state] = self.program.variable() if own[1:] else own[0]
            for share in own if own[1:] else ():
                self.program.at_most({share: 1, entered[state]: -1}, 0)
        return entered

    def _cleans(self, line: int, shares: Mapping[int, int]) -> int:
        cleans, most = self.program.variable(len(shares)), self.instance.lines[line].most_wear
        wear = {share: wear_on(self.instance, line, job) for job, share in shares.items()}
        if any(wear.values()):
            self.program.at_most(wear | {cleans: -most}, most)
        return cleans

    def _changeovers(
        self, tally: Tally, shares: Mapping[int, int], entered: Mapping[int, int], cleans: int
    ) -> Linear:
        prices, jobs = {state: tally.price(state) for state in entered}, self.instance.jobs
        amounts = {share: prices[jobs[job].state].further for job, share in shares.items()}
        firsts = {}
        for state, price in prices.items():
            amounts[entered[state]] = amounts.get(entered[state], 0) + price.first - price.further
            if saving := price.first - price.at_start:
                firsts[is_first := self.program.variable()] = -saving
                self.program.at_most({is_first: 1, entered[state]: -1}, 0)
        self.program.at_most(dict.fromkeys(firsts, 1), 1)
        return amounts | firsts | {cleans: tally.clean_price}

"""Stronger bounds for several lines, from sharing the jobs out among them in fractions."""

from collections import defaultdict
from collections.abc import Mapping

from bseq.backends.protocol import Bound, Link
from bseq.solving.bounds.capacity import Capacity
from bseq.solving.bounds.changeovers import Tally
from bseq.solving.bounds.pools import weighted_pool
from bseq.solving.bounds.program import Linear, Program
from bseq.solving.bounds.reach import Reach, wear_on
from bseq.solving.bounds.terms import Least
from bseq.timing.instance import Instance

# A program has a variable for each job on each line.
_MOST_SHARES = 12_000
_GREATEST_WORTH = 1000


def find_bounds(instance: Instance, work: float, link: Link) -> None:
    reach = Reach(instance)
    worth = _worths(reach, work / 3)
    least = Least(reach, [weighted_pool(reach, worth)] if worth else [])
    of_dates, of_assignment = least.of_dates(), least.of_assignment()
    link.send(Bound(of_dates + of_assignment))
    if sum(map(len, reach.lines)) <= _MOST_SHARES:
        link.send(Bound(of_dates + max(of_assignment, _Assignment(least).bound(2 * work / 3))))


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

    def __init__(self, least: Least) -> None:
        self.least, self.instance, self.program = least, least.instance, Program()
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
            for measure in (least.charges, least.times)
        )
        for variable, charge in charges.items():
            program.cost[variable] += charge
        for job, share in shares.items():
            load[share] += instance.duration[line][job]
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
        savings = {}
        for state, price in prices.items():
            amounts[entered[state]] = amounts.get(entered[state], 0) + price.first - price.further
            savings[entered[state]] = price.first - price.at_start
        saved = self.program.variable(max(savings.values()))
        self.program.at_most({runs: -saving for runs, saving in savings.items()} | {saved: 1}, 0)
        return amounts | {saved: -1, cleans: tally.clean_price}

"""A bound on the goal, as the sum of a bound on each of its terms."""

from collections.abc import Mapping, Sequence
from functools import cached_property

from bseq.solving.bounds.backlog import Backlog
from bseq.solving.bounds.changeovers import Changeovers, Tally
from bseq.solving.bounds.pools import Pool, crew_pool, line_pools
from bseq.solving.bounds.reach import Reach
from bseq.timing.step import run_from

# Backlogs are worked out for so many of the sets of lines, besides all lines together.
_CROWDED_SETS = 3


class Least:
    """Makespan and lateness are in steps, and all else is as the goal charges it."""

    def __init__(self, reach: Reach, further_pools: Sequence[Pool] = ()) -> None:
        self.reach, self.instance = reach, (instance := reach.instance)
        self.weights, self.rates = instance.weights[0], instance.rates[0]
        self.times, self.charges = Changeovers.times(reach), Changeovers.charges(reach)
        *sets, every = line_pools(reach)
        self.pools = [*sets, every, *further_pools, *filter(None, [crew_pool(reach)])]
        self.backlog_pools = [*sets[:_CROWDED_SETS], every, *further_pools]
        self.every_line = every.worth
        jobs = (job for job, lines in enumerate(reach.lines) if lines)
        self.needed = [job for job in jobs if not instance.jobs[job].optional]
        self.optional = [job for job, facts in enumerate(instance.jobs) if facts.optional]

    def goal(self) -> int:
        return self.of_assignment() + self.of_dates()

    def of_assignment(self) -> int:
        """Changeovers, makespan and optional jobs."""
        setups = Tally(self.charges, self.every_line).add(self.needed).total
        setups += self.charges.least_teardown() if self.needed else 0
        makespan = self.weights.makespan and self.weights.makespan * self.makespan
        return setups + makespan + self._of_optional_jobs()

    def of_dates(self) -> int:
        """All the rest."""
        weights, jobs, needed = self.weights, self.instance.jobs, self.needed
        delays = {job: self.rates[job].delay for job in needed if self.rates[job].delay}
        total = sum(map(self.alone, needed))
        total += self._waiting({job: jobs[job].due for job in delays}, delays)
        if weights.flow:
            arrivals = {job: jobs[job].arrival for job in needed}
            total += self._waiting(arrivals, dict.fromkeys(needed, weights.flow))
        if weights.late:
            dues = {job: jobs[job].due for job in needed if self.soonest[job] <= jobs[job].due}
            total += self._missing(dues, dict.fromkeys(dues, weights.late))
        if weights.max_lateness:
            worst = self._overrun({job: jobs[job].due for job in needed})
            total += weights.max_lateness * max(worst, self.instance.least_lateness)
        return total

    @cached_property
    def soonest(self) -> list[int]:
        """Each job's end, with the plant to itself."""
        tally, states = Tally(self.times, self.every_line), {j.state for j in self.instance.jobs}
        ready = {state: tally.price(state).at_start for state in states}
        return [self._soonest(job, ready[one.state]) for job, one in enumerate(self.instance.jobs)]

    def _soonest(self, job: int, setup: int) -> int:
        instance = self.instance
        lines = sorted(self.reach.lines[job], key=lambda line: -instance.duration[line][job])
        quickest = {(instance.calendars[at], instance.lines[at].ready): at for at in lines}
        ends = (run_from(instance, at, job, free + setup).end for (_, free), at in quickest.items())
        return min(ends, default=instance.horizon + 1)

    def alone(self, job: int) -> int:
        """What the job costs if it runs, whatever the others do."""
        facts, rates, weights = self.instance.jobs[job], self.rates[job], self.weights
        cost = rates.early * max(0, facts.target - facts.deadline)
        if rates.delay or weights.late or weights.flow:
            late = max(0, self.soonest[job] - facts.due)
            cost += rates.delay * late + weights.late * bool(late)
            cost += weights.flow * (self.soonest[job] - facts.arrival)
        return cost

    @cached_property
    def makespan(self) -> int:
        return max(self.instance.least_finish, self._overrun(dict.fromkeys(self.needed, 0)))

    def _overrun(self, dates: Mapping[int, int]) -> int:
        """Some job ends at least so long after its date."""
        ascending = dict(sorted(dates.items(), key=lambda item: item[1]))
        overruns = [self.soonest[job] - date for job, date in dates.items()]
        for pool in self.pools:
            loads = pool.loads(self.times, ascending)
            overruns += (pool.capacity.reaches(load.work) - load.date for load in loads)
        return max([0, *overruns])

    def _waiting(self, dates: Mapping[int, int], rates: Mapping[int, int]) -> int:
        """Beyond what the jobs cost alone."""
        later = {job: max(date, self.soonest[job]) for job, date in dates.items()}
        return max(Backlog(pool, later, rates).over_time() for pool in self.backlog_pools)

    def _missing(self, dates: Mapping[int, int], prices: Mapping[int, int]) -> int:
        return max(Backlog(pool, dates, prices).at_worst() for pool in self.backlog_pools)

    def may_be_in_time(self, job: int) -> bool:
        return self.soonest[job] <= self.instance.jobs[job].deadline

    def _of_optional_jobs(self) -> int:
        total, surcharges = 0, {}
        for job in self.optional:
            penalty = self.rates[job].rejection
            cost = min(penalty, self.alone(job)) if self.may_be_in_time(job) else penalty
            total, surcharges[job] = total + cost, penalty - cost
        if not any(surcharges.values()):
            return total
        deadlines = {job: facts.deadline for job, facts in enumerate(self.instance.jobs)}
        return total + self._missing(deadlines, surcharges)

"""The truth about a small problem: try every choice at every step of time.

It reads the problem's data and shares no code with the models, the referee or the timing.
"""

from collections import defaultdict
from fractions import Fraction
from functools import cache
from itertools import combinations, permutations
from math import gcd, lcm
from operator import add, le

import exhaustive_plant


def _is_date(cap):
    return cap.amount.terms in (("makespan",), ("max_lateness",))


def optimum(problem, order=None, finer=1, step=None):
    """The best value of each level, or None. With `order`, only that sequence is allowed.

    Time passes in whole numbers or in the fractions that the problem uses; or else by `step`; or
    in steps so many times `finer` than the longest that all its times share.
    A plant has an order for each line.
    """
    if exhaustive_plant.is_plant(problem):
        return exhaustive_plant.optimum(problem, order, finer, step)
    return _Search(problem, order, finer, step).best()


def all_sequences(problem):
    """Each feasible sequence with its best value."""
    if exhaustive_plant.is_plant(problem):
        return exhaustive_plant.all_sequences(problem)
    names = [job.name for job in problem.jobs]
    choices = (some for size in range(len(names) + 1) for some in combinations(names, size))
    needed = {job.name for job in problem.jobs if job.penalty is None}
    orders = (order for some in choices if needed <= set(some) for order in permutations(some))
    values = {order: optimum(problem, order) for order in orders}
    return {order: value for order, value in values.items() if value is not None}


class _Search:
    def __init__(self, problem, order, finer, step):
        self.problem, self.order, self.jobs = problem, order, problem.jobs
        self.stated = {one.rule: one.subject for one in problem.statements}
        self.sums = [*problem.objective.levels, *(cap.amount for cap in problem.caps)]
        self.levels = len(problem.objective.levels)
        self.counts_lateness = any("max_lateness" in one.terms for one in self.sums)
        self.charge, self.end = cache(self._charge), cache(self._end)
        dates = [d for job in self.jobs for d in (job.release, job.due, job.deadline) if d]
        dates += [job.fixed for job in self.jobs if job.fixed]
        stops = [t for stop in problem.downtime for t in (stop.start, stop.end, stop.every) if t]
        lengths = [job.time for job in self.jobs] + [s.time for s in problem.setups.values()]
        caps = [Fraction(c.most) / c.amount.weights[0][1] for c in problem.caps if _is_date(c)]
        times = list(map(Fraction, (*dates, *stops, *lengths, *caps)))
        self.grid = lcm(*(time.denominator for time in times))
        if step or finer > 1:
            shared = Fraction(gcd(*(time.numerator for time in times)) or 1, self.grid)
            self.grid = 1 / Fraction(step or shared / finer)
        open_ended = sum(job.deadline is None for job in self.jobs)
        piece = max(lengths) + max([0, *(stop.end - stop.start for stop in problem.downtime)])
        if periods := [int(stop.every * self.grid) for stop in problem.downtime if stop.every]:
            piece = max(piece, lcm(*periods) / Fraction(self.grid))
        last = max([0, *dates, *stops]) + (2 * open_ended + 1) * piece * (2 if stops else 1)
        self.horizon = int(last * self.grid)
        self.down = [self._is_down(Fraction(2 * t + 1, 2 * self.grid)) for t in range(self.horizon)]
        self.follows = defaultdict(set)
        for rule in problem.precedences:
            self.follows[rule.before].add(rule.after)
        for a, b in permutations(self.jobs, 2):
            if (
                not problem.free_order
                and a.job_class == b.job_class
                and self._rank(a) < self._rank(b)
            ):
                self.follows[a.name].add(b.name)

    def _rank(self, job):
        never = float("inf")
        dates = [never if date is None else date for date in (job.deadline, job.due)]
        return [*dates, self.jobs.index(job)]

    def _is_down(self, time):
        return any(
            time > stop.start
            and ((time - stop.start) % stop.every if stop.every else time - stop.start)
            < stop.end - stop.start
            for stop in self.problem.downtime
        )

    def _end(self, start, length, pausable=False):
        left, step = int(length * self.grid), start
        if not left:
            return (
                None
                if 0 < start < self.horizon and self.down[start - 1] and self.down[start]
                else start
            )
        while left:
            if step >= self.horizon or (self.down[step] and (step == start or not pausable)):
                return None
            left, step = left - (not self.down[step]), step + 1
        return step

    def _charge(self, **terms):
        return [sum(w * terms.get(term, 0) for term, w in one.weights) for one in self.sums]

    def _plus(self, labels, lateness=0, **terms):
        """A label has the value of each level and each cap, and last the greatest lateness."""
        extra, lateness = self.charge(**terms), lateness * self.counts_lateness
        return {(*map(add, label, extra), max(label[-1], lateness)) for label in labels}

    def _undominated(self, labels):
        """What follows adds the same to each, so only caps and lateness can favour a dearer one."""
        kept = []
        for label in sorted(labels):
            if not any(all(map(le, one[self.levels :], label[self.levels :])) for one in kept):
                kept.append(label)
        return set(kept)

    def _setup(self, before, after, step, labels):
        setup = self.problem.setups.get((before, after))
        time, cost = (setup.time, setup.cost) if setup else (0, 0)
        end = self.end(step, time, "setups_pausable" in self.stated) if time else step
        if end is None or (setup and setup.forbidden):
            return None, None
        change = before not in ("start", after) and after != "end"
        return end, self._plus(labels, setup_time=time, setup_cost=cost, setups=change)

    def _may_run(self, job, done):
        if self.order is not None and self.order[len(done) : len(done) + 1] != (job.name,):
            return False
        return job.name not in done and not self.follows[job.name] & done

    def _overdue(self, step):
        needed = (job for job in self.jobs if job.penalty is None and job.deadline is not None)
        return {job.name for job in needed if job.deadline * self.grid < step}

    def _run(self, job, step, labels):
        end = self.end(step, job.time, job.pausable)
        if end is None or step < job.release * self.grid:
            return None, None
        if job.fixed is not None and step != job.fixed * self.grid:
            return None, None
        time = Fraction(end, self.grid) if self.grid != 1 else end
        if job.deadline is not None and time > job.deadline:
            return None, None
        target = job.due if job.due is not None else job.deadline
        late = 0 if job.due is None else max(0, time - job.due)
        early = 0 if target is None else max(0, target - time)
        terms = {"earliness": job.earliness * early, "tardiness": job.tardiness * late}
        return end, self._plus(
            labels, late, late_jobs=late > 0, flow_time=time - job.release, **terms
        )

    def _finish(self, done, state, step, labels):
        left = [job for job in self.jobs if job.name not in done]
        if any(job.penalty is None for job in left) or len(done) < len(self.order or ()):
            return
        end, labels = self._setup(state, "end", step, labels) if done else (0, labels)
        for label in labels or ():
            closing = {"makespan": Fraction(end, self.grid), "max_lateness": label[-1]}
            [values] = self._plus([label], rejection=sum(job.penalty for job in left), **closing)
            if all(map(le, values[self.levels :], (cap.most for cap in self.problem.caps))):
                yield values[: self.levels]

    def best(self):
        """A state is the jobs done, the class, and whether the setup for the next job is done.

        Where setups wait, one that is done also knows the releases that had passed when it began.
        """
        waits = "setups_wait" in self.stated
        by_step = defaultdict(lambda: defaultdict(set))
        by_step[0][frozenset(), self.stated.get("holds", "start"), None].add(
            (0,) * (len(self.sums) + 1)
        )
        found = []
        for step in range(self.horizon + 1):
            states, overdue = by_step[step], self._overdue(step)
            while states:
                key = min(states, key=lambda state: (len(state[0]), state[2] is not None))
                (done, state, prepared), labels = key, self._undominated(states.pop(key))
                if not overdue <= done:
                    continue
                by_step[step + 1][key] |= labels
                waiting = [job for job in self.jobs if self._may_run(job, done)]
                if prepared is not None:
                    for job in (job for job in waiting if job.job_class == state):
                        end, after = self._run(job, step, labels)
                        if after and (job.release in prepared or not waits):
                            by_step[end][done | {job.name}, state, None] |= after
                    continue
                found += self._finish(done, state, step, labels)
                released = frozenset(j.release for j in waiting if j.release * self.grid <= step)
                for job_class in {job.job_class for job in waiting}:
                    end, after = self._setup(state, job_class, step, labels)
                    if after:
                        by_step[end][done, job_class, released if waits else ()] |= after
        return min(found, default=None)

"""The truth about a small plant: every order on every line, with every choice of cleans.

Each is timed by halving. A branch limits when jobs end, and says who has the crew first. Its
earliest timing is the best unless the crew is overbooked or waiting may pay, and then it is split.
It reads the problem's data and shares no code with the models, the referee or the timing.
"""

from fractions import Fraction
from functools import cache
from heapq import heappop, heappush
from itertools import combinations, count, permutations, product
from math import gcd, inf, lcm, prod
from typing import NamedTuple


def is_plant(problem):
    return len(problem.lines) > 1 or bool(problem.crew or problem.clean)


def optimum(problem, orders=None, finer=1, step=None):
    """The best value of each level, or None. `orders` fixes each line's, as tuples of names."""
    search = _Search(problem, finer, step)
    return search.best(_all_orders(problem) if orders is None else [orders])


def all_sequences(problem):
    """Each feasible tuple of the lines' orders, with its best value."""
    search = _Search(problem, 1, None)
    values = {orders: search.best([orders]) for orders in _all_orders(problem)}
    return {orders: value for orders, value in values.items() if value is not None}


def _all_orders(problem):
    lines = range(len(problem.lines) or 1)
    places = ([*lines, *([] if job.penalty is None else [None])] for job in problem.jobs)
    for chosen in product(*places):
        placed = list(zip(problem.jobs, chosen, strict=True))
        yield from product(*(permutations(j.name for j, on in placed if on == at) for at in lines))


class _Line(NamedTuple):
    setups: dict
    stops: tuple
    crew_stops: tuple
    holds: str | None
    clean: object


def _lines(problem):
    away = problem.crew.downtime if problem.crew else ()
    for line in problem.lines or [None]:
        stops = problem.downtime + (line.downtime if line else ())
        statements = (line.statements if line else ()) + problem.statements
        yield _Line(
            dict(line.setups if line and line.setups is not None else problem.setups),
            stops,
            stops + away,
            next((one.subject for one in statements if one.rule == "holds"), None),
            (line and line.clean) or problem.clean,
        )


def _grid(problem, lines, finer, step):
    """Steps to a unit of time: whole numbers, or the fractions that the problem uses."""
    times = [t for j in problem.jobs for t in (j.release, j.due, j.deadline, j.time, *j.times)]
    times += [job.fixed for job in problem.jobs]
    times += [setup.time for one in (problem, *lines) for setup in one.setups.values()]
    times += [one.clean.time for one in (problem, *lines) if one.clean]
    times += [t for line in lines for s in line.crew_stops for t in (s.start, s.end, s.every)]
    for cap in problem.caps:
        if cap.amount.terms in (("makespan",), ("max_lateness",)):
            times.append(Fraction(cap.most) / cap.amount.weights[0][1])
    times = [Fraction(time) for time in times if time]
    grid = lcm(*(time.denominator for time in times))
    shared = Fraction(gcd(*(time.numerator for time in times)) or 1, grid)
    return 1 / Fraction(step or shared / finer) if step or finer > 1 else Fraction(grid)


class _Calendar:
    def __init__(self, stops, grid):
        self.stops = [[int(t * grid) for t in (s.start, s.end, s.every or 0)] for s in stops]
        # From `settled` on it repeats, every `cycle`.
        self.settled = max([0, *(end for _, end, _ in self.stops)])
        self.cycle = lcm(*(every for *_, every in self.stops if every))
        self.is_down, self.soonest = cache(self._is_down), cache(self._soonest)

    def _is_down(self, step):
        return any(
            step >= start and ((step - start) % every if every else step - start) < end - start
            for start, end, every in self.stops
        )

    def _end(self, start, length, pauses):
        if not length:
            return None if start and self.is_down(start - 1) and self.is_down(start) else start
        step, worked_until = start, start
        while length:
            if not self.is_down(step):
                length, worked_until = length - 1, step + 1
            elif not pauses or step == start or step > max(worked_until, self.settled) + self.cycle:
                return None
            step += 1
        return step

    def _soonest(self, ready, length, pauses):
        for start in range(ready, max(ready, self.settled) + self.cycle + 1):
            if (end := self._end(start, length, pauses)) is not None:
                return start, end
        return None


class _Piece(NamedTuple):
    """A job, or with None for it, work for the crew."""

    job: str | None
    calendar: _Calendar
    length: int
    pauses: bool
    release: int = 0
    deadline: float = inf
    latest_start: float = inf


class _Branch(NamedTuple):
    """`leaders[p]` end before piece p starts, and it ends within `windows[p]`."""

    pieces: list
    charge: tuple
    leaders: list
    windows: list


def _added(charges):
    return tuple(map(sum, zip(*charges, strict=True)))


def _changed(items, index, item):
    return [*items[:index], item, *items[index + 1 :]]


class _Search:
    """A charge has a whole number for each level and each cap, in units of 1 / `scale`."""

    def __init__(self, problem, finer, step):
        self.problem, self.jobs = problem, {job.name: job for job in problem.jobs}
        self.stated = {one.rule for one in problem.statements}
        self.lines = list(_lines(problem))
        self.grid = grid = _grid(problem, self.lines, finer, step)
        self.calendar = cache(lambda stops: _Calendar(stops, grid))
        self.lanes, self.ending = cache(self._lanes), cache(self._ending)
        self.charge = cache(self._charge)
        self.sums = [*problem.objective.levels, *(cap.amount for cap in problem.caps)]
        amounts = [a for j in problem.jobs for a in (j.earliness, j.tardiness, j.penalty or 0)]
        amounts += [s.cost for line in self.lines for s in (*line.setups.values(), line.clean) if s]
        weights = [weight for one in self.sums for _, weight in one.weights]
        parts = (lcm(*(Fraction(n).denominator for n in some)) for some in (amounts, weights))
        self.scale = prod(parts) * grid.numerator
        self.levels = len(problem.objective.levels)
        self.most = [inf] * self.levels + [cap.most * self.scale // 1 for cap in problem.caps]
        self.longest = self.charge(makespan=1 / grid)
        self.latest = self.charge(max_lateness=1 / grid)
        self.due = {j.name: self.steps(j.due) for j in problem.jobs if j.due is not None}
        self.target = {j.name: self.steps(j.deadline or 0) for j in problem.jobs} | self.due

    def steps(self, time):
        return int(time * self.grid)

    def _charge(self, **terms):
        values = [self.scale * sum(w * terms.get(t, 0) for t, w in s.weights) for s in self.sums]
        assert all(value == int(value) for value in values)
        return tuple(map(int, values))

    def _ending(self, name, end):
        job, time = self.jobs[name], end / self.grid
        late = 0 if job.due is None else max(0, time - job.due)
        return self._charge(
            earliness=job.earliness * max(0, self.target[name] / self.grid - time),
            tardiness=job.tardiness * late,
            late_jobs=late > 0,
            flow_time=time - job.release,
        )

    def _is_in_order(self, order):
        def rank(job):
            dates = (inf if date is None else date for date in (job.deadline, job.due))
            return [*dates, self.problem.jobs.index(job)]

        required = {(rule.before, rule.after) for rule in self.problem.precedences}
        return not any(
            (b.name, a.name) in required
            or (not self.problem.free_order and a.job_class == b.job_class and rank(a) > rank(b))
            for a, b in combinations(map(self.jobs.get, order), 2)
        )

    def _lanes(self, index, order):
        """The pieces and the charge of each way to clean a line that runs this order."""
        if not order:
            return [([], self.charge())]
        choices = [False, True] if self.lines[index].clean else [False]
        patterns = product([False], *[choices] * (len(order) - 1))
        lanes = (self._lane(index, order, cleaned) for cleaned in patterns)
        return list(filter(None, lanes)) if self._is_in_order(order) else []

    def _lane(self, index, order, cleaned):
        line, pieces, charges, state, wear = self.lines[index], [], [], "start", 0

        def crew_work(work, pauses, release=0):
            charges.append(self.charge(setup_time=work.time, setup_cost=work.cost))
            if work.time:
                calendar, length = self.calendar(line.crew_stops), self.steps(work.time)
                pieces.append(_Piece(None, calendar, length, pauses, release))

        for job, is_cleaned in zip([*map(self.jobs.get, order), None], [*cleaned, 0], strict=True):
            release = self.steps(max(0, job.release)) if job else 0
            if is_cleaned:
                crew_work(line.clean, False)
            if setup := line.setups.get((state, job.job_class if job else "end")):
                if setup.forbidden:
                    return None
                waits = "setups_wait" in self.stated
                crew_work(setup, "setups_pausable" in self.stated, release * waits)
            if job is None:
                break
            if (time := job.times[index] if job.times else job.time) is None:
                return None
            if line.clean:
                wear = 0 if is_cleaned or (setup and setup.cleans) else wear
                wear += 1 if line.clean.counts_jobs else time
                if wear > line.clean.after:
                    return None
            held = line.holds if state == "start" else state
            charges.append(self.charge(setups=held not in (None, job.job_class)))
            dates = release, inf if job.deadline is None else self.steps(job.deadline)
            if job.fixed is not None:
                dates = max(release, self.steps(job.fixed)), dates[1], self.steps(job.fixed)
            calendar, state = self.calendar(line.stops), job.job_class
            pieces.append(_Piece(job.name, calendar, self.steps(time), job.pausable, *dates))
        return pieces, _added(charges)

    def _roots(self, orders):
        left = [job for name, job in self.jobs.items() if not any(name in one for one in orders)]
        if any(job.penalty is None for job in left):
            return
        rejection = self.charge(rejection=sum(job.penalty for job in left))
        for lanes in product(*map(self.lanes, count(), map(tuple, orders))):
            pieces, leaders = [], []
            for own, _ in lanes:
                leaders += [(len(pieces) + at - 1,) if at else () for at in range(len(own))]
                pieces += own
            place = {piece.job: at for at, piece in enumerate(pieces)}
            for rule in self.problem.precedences:
                if rule.before in place and rule.after in place:
                    leaders[place[rule.after]] += (place[rule.before],)
            charge = _added([rejection, *(charge for _, charge in lanes)])
            yield _Branch(pieces, charge, leaders, [(0, piece.deadline) for piece in pieces])

    def _earliest(self, branch):
        """Each piece's start and end. None if one never fits, or some go round in a circle."""
        spans, arcs = [(0, 0)] * len(branch.pieces), sum(map(len, branch.leaders))
        for _ in range(2 * arcs + 3):
            before = list(spans)
            for at, (_, calendar, length, pauses, release, _, latest) in enumerate(branch.pieces):
                least, most = branch.windows[at]
                ready = max(spans[at][0], release, *[spans[p][1] for p in branch.leaders[at]])
                span = calendar.soonest(
                    ready if pauses else max(ready, least - length), length, pauses
                )
                while span and span[1] < least:
                    span = calendar.soonest(span[0] + 1, length, pauses)
                if span is None or span[1] > most or span[0] > latest:
                    return None
                spans[at] = span
            if spans == before:
                return spans
        return None

    def _wished_ends(self, branch, spans):
        """For each job: its place, and the end nearest its target that the branch may allow."""
        limits = [most for _, most in branch.windows]
        for at in sorted(range(len(spans)), key=spans.__getitem__)[::-1]:
            for leader in branch.leaders[at]:
                limits[leader] = min(limits[leader], limits[at] - branch.pieces[at].length)
        for at, piece in enumerate(branch.pieces):
            if piece.job is not None:
                yield at, piece.job, max(spans[at][1], min(limits[at], self.target[piece.job]))

    def _judged(self, branch, spans):
        """A bound, and the job that stands to gain most by waiting, with the middle of its wait.

        A job's charge is a straight line up to its target, and never falls after it.
        """
        charges, gains, lateness = [branch.charge], [], 0
        for at, name, wished in self._wished_ends(branch, spans):
            end = spans[at][1]
            now = self.ending(name, end)
            charges.append(least := tuple(map(min, now, self.ending(name, wished))))
            if least != now:
                gains.append((list(map(int.__sub__, now, least)), at, (end + wished) // 2))
            lateness = max(lateness, end - self.due.get(name, end))
        finish = max((end for _, end in spans), default=0)
        charges.append(
            [finish * a + lateness * b for a, b in zip(self.longest, self.latest, strict=True)]
        )
        return _added(charges), max(gains)[1:] if gains else None

    def _overbooked(self, branch, spans):
        """One piece more than the crew can take, all under way at one moment."""
        size = self.problem.crew.size if self.problem.crew else inf
        needing = [at for at, piece in enumerate(branch.pieces) if piece.job is None]
        for moment in sorted(spans[at][0] for at in needing):
            under_way = [at for at in needing if spans[at][0] <= moment < spans[at][1]]
            if len(under_way) > size:
                return under_way[: size + 1]
        return []

    def _split(self, branch, spans, waiting):
        """Nothing if the earliest timing keeps every rule and meets the bound."""
        for first, second in permutations(crowd := self._overbooked(branch, spans), 2):
            leaders = (*branch.leaders[second], first)
            yield branch._replace(leaders=_changed(branch.leaders, second, leaders))
        if waiting and not crowd:
            at, middle = waiting
            for window in ((branch.windows[at][0], middle), (middle + 1, branch.windows[at][1])):
                yield branch._replace(windows=_changed(branch.windows, at, window))

    def best(self, choices):
        branches = [root for orders in choices for root in self._roots(orders)]
        queue, newest_first = [], count(0, -1)
        while True:
            for branch in branches:
                if (spans := self._earliest(branch)) is not None:
                    bound, waiting = self._judged(branch, spans)
                    if all(value <= most for value, most in zip(bound, self.most, strict=True)):
                        key = bound[: self.levels], next(newest_first)
                        heappush(queue, (*key, branch, spans, waiting))
            if not queue:
                return None
            bound, _, *cheapest = heappop(queue)
            if not (branches := list(self._split(*cheapest))):
                return tuple(Fraction(value, self.scale) for value in bound)

"""Simulated annealing in rounds of growing length."""

from itertools import count as count_from
from math import inf
from time import monotonic

from bseq.backends.protocol import Found, Link
from bseq.search.annealing.kernel import make_moves
from bseq.search.annealing.state import GOAL, new_search
from bseq.search.arrays import as_arrays, column
from bseq.timing.instance import Instance, chains_of

# A round starts so hot that this share of uphill moves would be taken. Rounds take turns, since
# a hot one can leave a poor valley and a cool one keeps a good one.
_SHARES_TAKEN = (0.015, 0.05, 0.025, 0.09, 0.008)
_COOLING = 12
_DRY_MOVES = 1500
_SECONDS_A_BATCH = 0.004
_FIRST_ROUND_SECONDS_A_JOB = 0.004


class Annealing:
    """`link.best` is in the order of time. What it is told is in the instance's own direction."""

    def __init__(self, instance: Instance, seed: int, link: Link) -> None:
        self.instance, self.arrays = instance, as_arrays(instance)
        self.link, self.seed = link, seed
        self.search = new_search(instance, seed)
        self.status = self.search.status[0]
        self.batch = 200
        self.told, self.told_at = self.status.best_cost, 0.0
        self.nothing = self.status.best_cost

    def restart_from(self, order: list[int]) -> None:
        """Start from an order. A job that it lacks is turned down, before the next of its class."""
        running = set(order)
        before: dict[int, list[int]] = {}
        last: list[int] = []
        for chain in chains_of(self.instance):
            lacking: list[int] = []
            for job in chain:
                if job in running:
                    before[job], lacking = lacking, []
                else:
                    lacking.append(job)
            last += lacking
        whole = [one for job in order for one in (*before[job], job)] + last
        column(self.search.trial.places, "job")[1:-1] = whole
        jobs = enumerate(self.instance.jobs)
        skipped = [facts.optional and job not in running for job, facts in jobs]
        column(self.search.marks, "skipped")[:] = skipped
        self.status.afresh = True
        make_moves(self.arrays, self.search, 1)

    def restart_from_shared(self) -> None:
        order = self.link.best.order if self.link.best else []
        self.restart_from(order[::-1] if self.instance.backward else order)

    def _best(self) -> Found:
        jobs, ends, skipped = (column(self.search.best, key) for key in ("job", "end", "skipped"))
        return Found(jobs[~skipped].tolist(), ends[~skipped].tolist(), int(self.status.best_cost))

    def _shared_cost(self) -> float:
        shared = self.link.best
        return inf if shared is None or shared.cost is None else shared.cost

    def tell(self, pause: float) -> None:
        is_news = self.status.best_cost < min(self.told, self._shared_cost())
        if is_news and monotonic() >= self.told_at + pause:
            self.told, self.told_at = self.status.best_cost, monotonic()
            self.link.send(self._best())

    def run(self, deadline: float | None) -> None:
        jobs = len(self.instance.jobs)
        self.restart_from_shared()
        cost_a_job = 1 + self.search.now.totals[GOAL] / jobs
        self.status.penalty = cost_a_job / self.search.traits.typical_time
        # The referee needs a moment for the last schedule.
        end = inf if deadline is None else deadline - 0.15 - 3e-5 * jobs
        seconds = min(0.1 + _FIRST_ROUND_SECONDS_A_JOB * jobs, 60.0)
        for number in count_from():
            if (left := end - monotonic()) <= 0:
                return
            share = _SHARES_TAKEN[number and (number + self.seed) % len(_SHARES_TAKEN)]
            if left < 2 * seconds:
                seconds, share = left, min(share, 0.025)
            self._round(seconds, share)
            seconds *= 1.35
            if self._shared_cost() < self.status.best_cost:
                self.restart_from_shared()
            elif self.status.best_cost < self.nothing:
                self.restart_from(self._best().order)

    def temperature_taking(self, share: float) -> float:
        status, low, high = self.status, -3.0, 17.0
        status.dry_run = True
        for _ in range(9):
            middle = (low + high) / 2
            status.temperature, status.uphill, status.taken = 10**middle, 0, 0
            make_moves(self.arrays, self.search, _DRY_MOVES)
            low, high = (low, middle) if status.taken > share * status.uphill else (middle, high)
        status.dry_run = False
        return float(10**high)

    def cool(self, hot: float, done: float) -> None:
        """One batch of moves, at this share of the way through a round. The last tenth freezes."""
        status = self.status
        status.temperature = hot / _COOLING ** (done + max(0.0, 10 * done - 9))
        make_moves(self.arrays, self.search, self.batch)
        penalty = status.penalty * (1.04 if status.violation else 0.97)
        status.penalty = min(1e18, max(0.05 * hot / self.search.traits.typical_time, penalty))

    def _round(self, seconds: float, share: float) -> None:
        began, pause = monotonic(), 0.2 + 1e-4 * len(self.instance.jobs)
        hot = self.temperature_taking(share)
        while (now := monotonic()) < began + seconds:
            self.cool(hot, (now - began) / seconds)
            speed = self.batch / max(monotonic() - now, 1e-5)
            self.batch = int(min(2 * self.batch, max(50, speed * _SECONDS_A_BATCH)))
            self.tell(pause)
        self.tell(0)

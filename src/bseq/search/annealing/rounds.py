"""Simulated annealing in rounds of growing length, each from hot to frozen."""

from itertools import cycle, islice
from math import inf, sqrt
from time import monotonic

from bseq.backends.protocol import Link, Notice
from bseq.search.annealing.annealer import BATCH_WORK, Annealer
from bseq.search.annealing.breeding import Population
from bseq.search.annealing.kernel import make_moves
from bseq.search.compiling import is_cached
from bseq.timing.instance import Instance

# A round begins so hot that this share of its moves go uphill. Rounds take turns, since a hot one
# can leave a poor valley and a cool one keeps a good one. The last takes the first share.
_UPHILL_SHARES = (0.025, 0.05, 0.008)
# The shares of a round that find that temperature, and that freeze.
_HEATING, _FREEZING = 0.08, 0.08
# By how much it then cools, and freezes.
_COOLED, _FROZEN = 16, 300
_PATIENCE, _PATIENCE_LOST = 0.2, 100
_FIRST_SECONDS_A_JOB, _LEAST_FIRST_SECONDS = 2e-4, 0.1
# Under free order, a round may keep each class in date order for this share of its time.
# It does unless a short round so ends this much dearer than a free one.
_DATED, _DATED_TOLERANCE = 0.65, 1.1
_GROWTH = 4
# Beyond this, several rounds do more than one longer round.
_LONGEST_SECONDS_A_PAIR = 1.2e-3
_BATCHES_A_ROUND = 200
# Where jobs only slide, a tour freezes quickly enough to breed them, up to so many jobs.
_BREEDING_JOBS = range(8, 151)
_CHILD_SECONDS_A_PAIR, _MOST_CHILDREN = 4e-7, 30_000
# A founder anneals for as long as so many children take. A child thaws to this share of the heat.
_FOUNDER_CHILDREN, _THAW = 10, 0.03
# The population, by the root of the children that there is time for.
_SIZE = 0.45
_WORK_A_SECOND = 6e8
_COMPILING = 'compiling the search, once; "bseq doctor --install" does that ahead of a run'


class Annealing:
    """`link.best` is in the order of time. What it is told is in the instance's own direction.

    One that goes `by_work` takes its seconds from the moves that it has made, and so repeats.
    """

    def __init__(self, instance: Instance, seed: int, link: Link, by_work: bool = False) -> None:
        self.instance, self.link, self.seed, self.by_work = instance, link, seed, by_work
        if not is_cached(make_moves):
            link.send(Notice(_COMPILING))
        self.annealer = Annealer(instance, seed)
        self.jobs = len(instance.jobs)
        self.told, self.told_at = inf, -inf
        self._start_from_shared()
        self.hot = 1 + 0.2 * self.annealer.cost / self.jobs

    def now(self) -> float:
        return self.annealer.work / _WORK_A_SECOND if self.by_work else monotonic()

    def run(self, end: float) -> None:
        """Until `now` reaches the end."""
        longest = max(1.0, _LONGEST_SECONDS_A_PAIR * self.jobs**2)
        seconds = max(_LEAST_FIRST_SECONDS, _FIRST_SECONDS_A_JOB * self.jobs)
        if self._breeds():
            self._round(min(seconds, end - self.now()), _UPHILL_SHARES[0])
            while (left := end - self.now()) > 0:
                self._breed(min(left, _MOST_CHILDREN * _CHILD_SECONDS_A_PAIR * self.jobs**2))
            return
        dated = self.annealer.can_deal and self._date_order_helps(
            min(seconds, 0.1 * (end - self.now()))
        )
        for share in islice(cycle(_UPHILL_SHARES), self.seed % len(_UPHILL_SHARES), None):
            following = min(longest, seconds * _GROWTH)
            # A round that would leave too little for the next takes the rest.
            if (left := end - self.now()) < seconds + following:
                self._round(left, _UPHILL_SHARES[0], dated)
                return
            self._round(seconds, share, dated)
            self._go_back_to_best()
            seconds = following

    def _date_order_helps(self, seconds: float) -> bool:
        """It spares the search many hopeless orders, unless it is itself a poor one."""
        free, dated = (self._round(seconds, _UPHILL_SHARES[0], way) for way in (False, True))
        return dated <= (free[0], _DATED_TOLERANCE * free[1])

    def _round(self, seconds: float, share: float, dated: bool = False) -> tuple[float, int]:
        """Returns the violation and the cost that it ends with."""
        began, pause = self.now(), 0.2 + 1e-4 * self.jobs
        work = min(BATCH_WORK, max(20_000, int(seconds * _WORK_A_SECOND / _BATCHES_A_ROUND)))
        if dated:
            self.annealer.keep_date_order()
        while (gone := self.now() - began) < seconds:
            if dated and gone > _DATED * seconds:
                self.annealer.allow_every_move()
                dated = False
            done, patience = gone / seconds, _PATIENCE / _PATIENCE_LOST ** (gone / seconds)
            if done < _HEATING:
                uphill = self.annealer.anneal(self.hot, work, patience)
                self.hot = min(1e18, max(0.05, self.hot * min(2, share / (uphill or 1e-9)) ** 0.3))
            else:
                cooled = _COOLED ** ((done - _HEATING) / (1 - _HEATING - _FREEZING))
                frozen = _FROZEN ** max(0.0, 1 - (1 - done) / _FREEZING)
                self.annealer.anneal(self.hot / cooled / frozen, work, patience)
            self._tell(pause)
        self.annealer.allow_every_move()
        self._tell(pause=0)
        return self.annealer.status.violation, self.annealer.cost

    def _breeds(self) -> bool:
        """Only where every order is a schedule, since a child keeps no rule of its parents."""
        instance, traits = self.instance, self.annealer.search.traits
        dated = any(job.deadline < instance.horizon for job in instance.jobs)
        ruled = dated or instance.precedences or instance.weights[1:] or traits.any_ban
        return traits.slides and self.jobs in _BREEDING_JOBS and not (ruled or traits.any_optional)

    def _breed(self, seconds: float) -> None:
        annealer, began, a_child = self.annealer, self.now(), _CHILD_SECONDS_A_PAIR * self.jobs**2
        population = Population(2 + int(sqrt(seconds / a_child) * _SIZE), self.seed + annealer.work)
        work = int(a_child * _WORK_A_SECOND / 2)
        while (done := (self.now() - began) / seconds) < 1:
            if population.full:
                annealer.take(population.child())
                heats = [_THAW]
            else:
                heats = [
                    _COOLED ** (-step / 2 / _FOUNDER_CHILDREN)
                    for step in range(2 * _FOUNDER_CHILDREN)
                ]
            for heat in (*heats, 1 / _COOLED / _FROZEN):
                annealer.anneal(heat * self.hot, work, _PATIENCE)
            population.admit(annealer.cost, annealer.order, done)
            self._tell(pause=0.2)
        self._tell(pause=0)

    def _shared_cost(self) -> float:
        shared = self.link.best
        return inf if shared is None or shared.cost is None else shared.cost

    def _start_from_shared(self) -> None:
        order = self.link.best.order if self.link.best else []
        self.annealer.start_from(order[::-1] if self.instance.backward else order)

    def _go_back_to_best(self) -> None:
        own = self.annealer.best_cost
        if self._shared_cost() < (inf if own is None else own):
            self._start_from_shared()
        elif own is not None:
            self.annealer.back_to_best()

    def _tell(self, pause: float) -> None:
        cost = self.annealer.best_cost
        is_news = cost is not None and cost < min(self.told, self._shared_cost())
        if cost is not None and is_news and self.now() >= self.told_at + pause:
            self.told, self.told_at = cost, self.now()
            self.link.send(self.annealer.best())

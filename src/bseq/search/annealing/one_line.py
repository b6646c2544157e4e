"""The rounds for one line, which may keep date order while hot, or give way to breeding."""

from math import sqrt

from bseq.backends.protocol import Link
from bseq.search.annealing.annealer import Annealer
from bseq.search.annealing.breeding import Population
from bseq.search.annealing.kernel import make_moves
from bseq.search.annealing.rounds import (
    COOLED,
    FROZEN,
    PATIENCE,
    UPHILL_SHARES,
    WORK_A_SECOND,
    Rounds,
)
from bseq.search.compiling import say_if_compiling
from bseq.timing.instance import Instance

# Under free order, a round may keep each class in date order for this share of its time.
# It does unless a short round so ends this much dearer than a free one.
_DATED, _DATED_TOLERANCE = 0.65, 1.1
# Where jobs only slide, a tour freezes quickly enough to breed them, up to so many jobs.
_BREEDING_JOBS = range(8, 151)
_CHILD_SECONDS_A_PAIR, _MOST_CHILDREN = 4e-7, 30_000
# A founder anneals for as long as so many children take. A child thaws to this share of the heat.
_FOUNDER_CHILDREN, _THAW = 10, 0.03
# The population, by the root of the children that there is time for.
_SIZE = 0.45


class Annealing(Rounds[Annealer]):
    def __init__(self, instance: Instance, seed: int, link: Link, by_work: bool = False) -> None:
        say_if_compiling(make_moves, link)
        super().__init__(Annealer(instance, seed), len(instance.jobs), seed, link, by_work)
        self.instance = instance
        self.dated = self.holding_dates = False

    def run(self, end: float) -> None:
        if self._breeds():
            self._round(min(self.first_seconds, end - self.now()), UPHILL_SHARES[0])
            while (left := end - self.now()) > 0:
                self._breed(min(left, _MOST_CHILDREN * _CHILD_SECONDS_A_PAIR * self.jobs**2))
            return
        if self.annealer.can_deal:
            self._try_date_order(min(self.first_seconds, 0.1 * (end - self.now())))
        super().run(end)

    def _try_date_order(self, seconds: float) -> None:
        """It spares the search many hopeless orders, unless it is itself a poor one."""
        self._round(seconds, UPHILL_SHARES[0])
        violation, cost = self.annealer.status.violation, self.annealer.cost
        self.dated = True
        self._round(seconds, UPHILL_SHARES[0])
        tolerated = violation, _DATED_TOLERANCE * cost
        self.dated = (self.annealer.status.violation, self.annealer.cost) <= tolerated

    def _round(self, seconds: float, share: float) -> None:
        if self.dated:
            self.annealer.keep_date_order()
        self.holding_dates = self.dated
        super()._round(seconds, share)
        self.annealer.allow_every_move()

    def _before_batch(self, done: float) -> None:
        if self.holding_dates and done > _DATED:
            self.annealer.allow_every_move()
            self.holding_dates = False

    def _breeds(self) -> bool:
        """Only where every order is a schedule, since a child keeps no rule of its parents."""
        instance, traits = self.instance, self.annealer.search.traits
        dated = any(job.deadline < instance.horizon for job in instance.jobs)
        ruled = dated or instance.precedences or instance.weights[1:] or traits.any_ban
        return traits.slides and self.jobs in _BREEDING_JOBS and not (ruled or traits.any_optional)

    def _breed(self, seconds: float) -> None:
        annealer, began, a_child = self.annealer, self.now(), _CHILD_SECONDS_A_PAIR * self.jobs**2
        population = Population(2 + int(sqrt(seconds / a_child) * _SIZE), self.seed + annealer.work)
        work = int(a_child * WORK_A_SECOND / 2)
        while (done := (self.now() - began) / seconds) < 1:
            if population.full:
                annealer.take(population.child())
                heats = [_THAW]
            else:
                heats = [
                    COOLED ** (-step / 2 / _FOUNDER_CHILDREN)
                    for step in range(2 * _FOUNDER_CHILDREN)
                ]
            for heat in (*heats, 1 / COOLED / FROZEN):
                annealer.anneal(heat * self.hot, work, PATIENCE)
            population.admit(annealer.cost, annealer.order, done)
            self._tell(pause=0.2)
        self._tell(pause=0)

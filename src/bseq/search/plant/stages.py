"""The rounds for a plant. Each settles the large things under easier rules, and then the rest.

With stops that a job must fit between, or a crew to wait for, nearly every move that shifts a line
looks bad, and the plan freezes before the classes have found their lines.
"""

from typing import NamedTuple

from bseq.backends.protocol import Link
from bseq.search.annealing.rounds import FROZEN, HEATING, Rounds
from bseq.search.compiling import say_if_compiling
from bseq.search.plant.annealer import PlantAnnealer
from bseq.search.plant.kernel import move_in_plant
from bseq.timing.instance import Instance


class Stage(NamedTuple):
    """Between two shares of a round, it cools from one share of the first heat to another."""

    begins: float
    ends: float
    hot: float
    cold: float
    pausing: bool = False
    crewless: bool = False


_STAGES = (
    Stage(HEATING, 0.62, 1.0, 0.2, pausing=True, crewless=True),
    Stage(0.62, 0.72, 0.28, 0.16, crewless=True),
    Stage(0.72, 0.97, 0.24, 0.04),
    Stage(0.97, 1.0, 0.04, 0.04 / FROZEN),
)
# A round that begins as cool as this mends a plan, under the plant's own rules.
_MENDING = 0.008


class PlantAnnealing(Rounds[PlantAnnealer]):
    uphill_shares = (0.025, 0.05, _MENDING)
    growth = 8

    def __init__(self, instance: Instance, seed: int, link: Link, by_work: bool = False) -> None:
        say_if_compiling(move_in_plant, link)
        super().__init__(PlantAnnealer(instance, seed), len(instance.jobs), seed, link, by_work)
        self.rules = {stage: eased(instance, stage) for stage in _STAGES}
        self.now_under, self.eases = instance, False

    def _round(self, seconds: float, share: float) -> None:
        self.eases = share != _MENDING
        super()._round(seconds, share)
        self._go_on_under(self.annealer.instance)

    def _before_batch(self, done: float) -> None:
        if self.eases:
            self._go_on_under(self.rules[stage_at(done)])

    def _go_on_under(self, instance: Instance) -> None:
        if instance is not self.now_under:
            self.annealer.go_on_under(instance)
            self.now_under = instance

    def _heat(self, done: float) -> float:
        begins, ends, hot, cold, *_ = stage_at(done)
        return float(hot * (cold / hot) ** ((done - begins) / (ends - begins)))


def stage_at(done: float) -> Stage:
    return next(stage for stage in _STAGES if done < stage.ends)


def eased(instance: Instance, stage: Stage) -> Instance:
    if stage.pausing and any(first < last for first, last in instance.calendars):
        jobs = [job._replace(pausable=True) for job in instance.jobs]
        instance = instance._replace(jobs=jobs, setups_pause=True)
    return instance._replace(crew=0) if stage.crewless and instance.crew else instance

"""The kinds of step, and what the search learns about each."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random

from bseq.backends.lns import openings
from bseq.backends.lns.openings import Layout, Opening, Shop

# A step finds its best order long before it proves it, so most are meant to end unproven.
_GROWTH, _DECLINE = 1.2, 0.95
_LEAST_SIZE, _FIRST_WINDOW, _FIRST_FEW = 3, 10, 5
# Steps of this share of the way never land near where they have just been.
_GOLDEN_STRIDE = 0.618034
_MEMORY = 0.8
# The kind that gains most is picked at most about so many times as often as any other.
_MOST_FAVOUR = 8
_LEAST_JOBS_TO_PIN = 40


@dataclass
class Kind:
    """It sets `size` jobs free. If it `pins`, the jobs far from those keep their times."""

    choose: Callable[[Layout, Shop, int, float, Random], Opening]
    pins: bool
    size: float
    at: float
    gain: float = 0.0
    effort: float = 0.0

    def next_opening(self, layout: Layout, shop: Shop, random: Random) -> Opening:
        self.at = (self.at + _GOLDEN_STRIDE) % 1
        return self.choose(layout, shop, round(self.size), self.at, random)

    def learn(self, gain: int, effort: float, complete: bool, jobs: int) -> None:
        self.size *= _GROWTH if complete else 1 if gain else _DECLINE
        self.size = min(max(_LEAST_SIZE, self.size), jobs)
        self.gain, self.effort = _MEMORY * self.gain + gain, _MEMORY * self.effort + effort


def kinds_for(shop: Shop, timed: bool, random: Random) -> list[Kind]:
    """The first is the plain window."""
    ways = [(openings.window, _FIRST_WINDOW), (openings.classes, _FIRST_FEW)]
    ways += [(openings.lines, _FIRST_WINDOW)] * (shop.lines > 1)
    pinning = (False, True) if timed and shop.jobs >= _LEAST_JOBS_TO_PIN else (False,)
    kinds = [Kind(way, pins, size, random.random()) for pins in pinning for way, size in ways]
    return [*kinds, Kind(openings.scattered, False, _FIRST_FEW, 0.0)]


def pick(kinds: list[Kind], random: Random) -> Kind:
    """By what each has gained of late for its effort, with a chance for all."""
    if untried := [kind for kind in kinds if not kind.effort]:
        return random.choice(untried)
    rates = [kind.gain / kind.effort for kind in kinds]
    least = max(rates) / _MOST_FAVOUR or 1
    return random.choices(kinds, [rate + least for rate in rates])[0]

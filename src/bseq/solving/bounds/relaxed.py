"""A one-line prover at work on a plant without its cleans and its crew's hours."""

from collections.abc import Callable
from fractions import Fraction
from math import ceil

from bseq.backends.protocol import Bound, Event, Exhausted, Found, Link


class _Translator:
    def __init__(self, link: Link, step: Fraction, cleans: int) -> None:
        self.link, self.step, self.cleans = link, step, cleans

    @property
    def best(self) -> Found | None:
        best = self.link.best
        if best is None or best.cost is None:
            return None
        return Found([], cost=ceil((best.cost - self.cleans) / self.step))

    @best.setter
    def best(self, found: Found | None) -> None:
        self.link.best = found

    def send(self, event: Event) -> None:
        match event:
            case Bound(int(cost)) | Exhausted(int(cost)):
                self.link.send(Bound(ceil(cost * self.step) + self.cleans))
            case Found():
                pass
            case _:
                self.link.send(event)


def bounds_only(prove: Callable[[Link], None], step: Fraction, cleans: int, link: Link) -> None:
    """One step of the prover's costs is `step` of the plant's, which also pays for `cleans`."""
    prove(_Translator(link, step, cleans))

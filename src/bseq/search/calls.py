"""The ways into the searches. Only their own processes import Numba."""

from collections.abc import Callable
from contextlib import suppress
from time import monotonic
from typing import NamedTuple

from bseq.backends.protocol import Found, Link
from bseq.timing.instance import Instance

# The instance, the seconds, whether they count work, the seed, and the link.
Search = Callable[[Instance, float, bool, int, Link], None]
# When a process began, so that imports count against its time.
_IMPORTED_AT = monotonic()
ANNEALING_IMPORTS = (__name__, "bseq.search.annealing.one_line")
PLANT_IMPORTS = (__name__, "bseq.search.plant.stages")
NEAR_IMPORTS = (__name__, "bseq.search.plant.near")
BALANCING_IMPORTS = (__name__, "bseq.search.plant.balancing")
PRICING_IMPORTS = (__name__, "bseq.search.prices.pricing")
TOURING_IMPORTS = (__name__, "bseq.search.tours.touring")
COMPILING = 'compiling the search, once; "bseq doctor --install" does that ahead of a run'


class Nearness(NamedTuple):
    """What a replan's search is told: the old plan, mended, and how to rank what it finds.

    It lowers the sum `guide`: the goal, or a cap under which the goal is only to move few jobs.
    That sum is at `least` so much. A `bolder` search moves more jobs than its trials advise.
    """

    start: Found
    guide: int = 0
    least: int = 0
    trifle: float = 0.0
    bolder: int = 0


def _mending_cache(work: Callable[[], None]) -> None:
    from bseq.search.compiling import discard_compiled

    try:
        work()
    except Exception:
        # Numba does not check what it stored, so a damaged file would fail every later run too.
        if not discard_compiled():
            raise
        work()


def _end(instance: Instance, seconds: float, by_work: bool) -> float:
    """The referee needs a moment for the last schedule."""
    return seconds if by_work else _IMPORTED_AT + seconds - 0.15 - 3e-5 * len(instance.jobs)


def anneal(instance: Instance, seconds: float, by_work: bool, seed: int, link: Link) -> None:
    from bseq.search.annealing.one_line import Annealing

    end = _end(instance, seconds, by_work)
    _mending_cache(lambda: Annealing(instance, seed, link, by_work).run(end))


def anneal_plant(instance: Instance, seconds: float, by_work: bool, seed: int, link: Link) -> None:
    from bseq.search.plant.annealer import NoStartError
    from bseq.search.plant.stages import PlantAnnealing

    def work() -> None:
        with suppress(NoStartError):
            PlantAnnealing(instance, seed, link, by_work).run(_end(instance, seconds, by_work))

    _mending_cache(work)


def anneal_near(
    near: Nearness, instance: Instance, seconds: float, by_work: bool, seed: int, link: Link
) -> None:
    from bseq.search.plant.annealer import NoStartError
    from bseq.search.plant.near import NearAnnealing

    def work() -> None:
        with suppress(NoStartError):
            NearAnnealing(near, instance, seed, link, by_work).run(_end(instance, seconds, by_work))

    _mending_cache(work)


def balance(instance: Instance, seconds: float, by_work: bool, seed: int, link: Link) -> None:
    from bseq.search.plant.balancing import Balancing

    end = _end(instance, seconds, by_work)
    _mending_cache(lambda: Balancing(instance, seed, link, by_work).run(end))


def find_prices(
    instance: Instance,
    seconds: float,
    tables: bool,
    link: Link,
    work: float | None = None,
    schedules: bool = False,
) -> None:
    from bseq.search.prices.pricing import Pricing

    _mending_cache(lambda: Pricing(instance, link, schedules=schedules).run(seconds, tables, work))


def find_tours(instance: Instance, work: float, by_job: bool, link: Link) -> None:
    from bseq.search.tours.touring import Touring

    Touring(instance, link, work).run(by_job)


def compile_ahead(instance: Instance, link: Link) -> None:
    find_prices(instance, 0, False, link, work=0.1)
    anneal(instance, 0, True, 0, link)


def compile_for_plants(instance: Instance, link: Link) -> None:
    anneal_plant(instance, 0, True, 0, link)
    balance(instance, 0, True, 0, link)

"""The ways into the searches. Only their own processes import Numba."""

from collections.abc import Callable
from time import monotonic

from bseq.backends.protocol import Link
from bseq.modelling.line import Line

# When a process began, so that imports count against its time.
_IMPORTED_AT = monotonic()
ANNEALING_IMPORTS = (__name__, "bseq.solving.search.annealing")
PRICING_IMPORTS = (__name__, "bseq.solving.search.pricing")


def _mending_cache(work: Callable[[], None]) -> None:
    from bseq.solving.search.compiling import discard_compiled

    try:
        work()
    except Exception:
        # Numba does not check what it stored, so a damaged file would fail every later run too.
        if not discard_compiled():
            raise
        work()


def anneal(line: Line, seconds: float | None, seed: int, link: Link) -> None:
    from bseq.solving.search.annealing import Annealing

    deadline = None if seconds is None else _IMPORTED_AT + seconds
    _mending_cache(lambda: Annealing(line, seed, link).run(deadline))


def find_prices(line: Line, seconds: float, tables: bool, link: Link) -> None:
    from bseq.solving.search.pricing import Pricing

    _mending_cache(lambda: Pricing(line, link).run(seconds, tables))


def compile_ahead(line: Line, link: Link) -> None:
    find_prices(line, 0, False, link)
    anneal(line, 0, 0, link)

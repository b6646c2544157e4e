"""What the search's process is called with. bseq itself imports this, so it loads no solver."""

import re
from collections.abc import Sequence
from time import monotonic, sleep
from typing import Any, NamedTuple

from bseq.backends import cpsat
from bseq.backends.answers import BY_LINE
from bseq.backends.lns.openings import Shop
from bseq.backends.protocol import Exhausted, Found, Link, Notice, Request, Timed

# Above this, implied constraints cost more to compile and to load than they save in a part.
_MOST_JOBS_WITH_IMPLIED = 30
_WITHOUT_IMPLIED = "\nmzn_ignore_redundant_constraints = true;\n"
# A circuit may come with positions, which a step then confines along with the successors.
_DECLARES_POSITIONS = re.compile(r"^array\[(JOB|NODE)\] of var [\w.]+: position;$", re.M)
_KEEPING_POSITIONS = """
predicate bseq_positions(array[int] of var int: x);
constraint bseq_positions(position);
"""
_POLL_SECONDS = 0.02
REFUSED_START = "the order to start from breaks the variant's own rules"


class Starts(NamedTuple):
    """Schedules that the model has not judged yet. `given` is the user's."""

    given: Found | None
    others: Sequence[Found] = ()


def compiled_for_parts(request: Request, link: Link) -> dict[str, Any] | None:
    text = request.text
    if request.jobs > _MOST_JOBS_WITH_IMPLIED and "mzn_ignore_redundant" not in text:
        text += _WITHOUT_IMPLIED
    if request.order in ("successor", BY_LINE) and _DECLARES_POSITIONS.search(text):
        text += _KEEPING_POSITIONS
    return cpsat.flattened(request._replace(text=text), link)


def run(request: Request, shop: Shop, starts: Starts, threads: int, link: Link) -> None:
    """Compiles, and then waits for the link's `best`: auto's schedule, or an empty one."""
    began = monotonic()
    if (flat := compiled_for_parts(request, link)) is None:
        link.send(Exhausted(None))
        return
    from bseq.backends.lns.search import Search

    search = Search(flat, request, shop, link, threads)
    link.send(Timed(monotonic() - began, None))
    refused = []
    if starts.given and not search.offer(starts.given):
        link.send(Notice(f"{REFUSED_START}, so it is repaired"))
        refused.append(starts.given)
    while link.best is None:
        sleep(_POLL_SECONDS)
    if link.best.order and not search.over and not search.offer(link.best):
        refused.append(link.best)
    others = [guide for guide in starts.others if not search.over and not search.offer(guide)]
    if not sum(map(search.mend, refused)):
        search.repair([*refused, *others])
    search.improve()


def check_start(request: Request, shop: Shop, start: Found, link: Link) -> None:
    """Sends the start at its best times, if the model accepts its order."""
    if (flat := compiled_for_parts(request, link)) is not None:
        from bseq.backends.lns.search import Search

        if not Search(flat, request, shop, link, 1).offer(start):
            link.send(Notice(REFUSED_START))

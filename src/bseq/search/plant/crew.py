"""The crew as a table of bookings. A lane that is timed anew works round those of the others.

So a move times only its own lanes, and every plan keeps the crew. Work begins on a bucket's edge,
so that two pieces of one line never share a bucket.
"""

from bseq.search.compiling import part
from bseq.search.plant.state import Booking, Search
from bseq.timing.instance import Instance
from bseq.timing.plan import NO_CLEAN
from bseq.timing.shifts import Span
from bseq.timing.step import fit_crew_work, fit_crew_work_by


@part
def _is_full(instance: Instance, search: Search, line: int, bucket: int) -> bool:
    crew = search.crew
    if bucket >= len(crew.busy) or crew.busy[bucket] < instance.crew:
        return False
    return bool(crew.busy[bucket] - (crew.lines[bucket] >> line & 1) >= instance.crew)


@part
def _edge_from(search: Search, time: int) -> int:
    """The first bucket that begins no sooner."""
    width = search.traits.bucket
    return time if width == 1 else (time + width - 1) // width


@part
def crew_soonest(
    instance: Instance, search: Search, line: int, ready: int, length: int, pauses: bool
) -> Span:
    while True:
        span = fit_crew_work(instance, line, ready, length, pauses)
        if not length or not instance.crew:
            return span
        first, free = _edge_from(search, span.start), _edge_from(search, span.end)
        free = max(first, free)
        while free > first and not _is_full(instance, search, line, free - 1):
            free -= 1
        while _is_full(instance, search, line, free):
            free += 1
        ready = free * search.traits.bucket
        if ready == span.start:
            return span


@part
def crew_latest(
    instance: Instance, search: Search, line: int, limit: int, length: int, pauses: bool
) -> Span:
    """The crew must have been free for it at some time before."""
    while True:
        span = fit_crew_work_by(instance, line, limit, length, pauses)
        if not length or not instance.crew:
            return span
        width = search.traits.bucket
        bucket, last = span.start // width, _edge_from(search, span.end)
        while bucket < last and not _is_full(instance, search, line, bucket):
            bucket += 1
        if bucket == last and span.start % width == 0:
            return span
        limit = bucket * width if bucket < last else span.end - 1


@part
def _mark(search: Search, line: int, start: int, end: int, wanted: int) -> None:
    crew = search.crew
    for bucket in range(_edge_from(search, start), min(len(crew.busy), _edge_from(search, end))):
        has = crew.lines[bucket] >> line & 1
        crew.busy[bucket] += wanted - has
        crew.lines[bucket] ^= (wanted ^ has) << line


@part
def _mark_all(instance: Instance, search: Search, booking: Booking, wanted: int) -> None:
    line, clean = booking.line, booking.clean_start
    if clean != NO_CLEAN:
        _mark(search, line, clean, clean + instance.lines[line].clean_time, wanted)
    _mark(search, line, booking.setup_start, booking.setup_end, wanted)
    search.status[0].work += (booking.setup_end - booking.setup_start) // search.traits.bucket


@part
def _is_booked(search: Search, number: int) -> bool:
    node, booking = search.nodes[number], search.crew.bookings[number]
    same_setup = node.setup_start == booking.setup_start and node.setup_end == booking.setup_end
    return same_setup and node.line == booking.line and node.clean_start == booking.clean_start


@part
def rebook(instance: Instance, search: Search) -> None:
    """Bring the bookings of the journal's nodes up to date: free all the old, then take the new."""
    status = search.status[0]
    status.booked = True
    for wanted in range(2):
        for entry in range(status.noted):
            number = search.journal.numbers[entry]
            node, booking = search.nodes[number], search.crew.bookings[number]
            if not _is_booked(search, number):
                if wanted:
                    booking.line, booking.clean_start = node.line, node.clean_start
                    booking.setup_start, booking.setup_end = node.setup_start, node.setup_end
                _mark_all(instance, search, booking, wanted)

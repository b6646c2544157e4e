"""An instance of any number of lines as templates see it, under the name `plant`."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from bseq.modelling.scaling import Scaled
from bseq.modelling.twins import twin_lines
from bseq.modelling.views import Matrix, with_one_edge
from bseq.timing.instance import Calendar, Instance, shifts_of


@dataclass(frozen=True)
class Plant:
    """Tables go by line, and then by job or by pair of states. A `crew` of 0 is never short."""

    may_run: Matrix
    duration: Matrix
    setup_time: list[Matrix]
    setup_cost: list[Matrix]
    class_change: list[Matrix]
    forbidden: list[Matrix]
    crew: int
    # Pairs of lines whose work may be swapped.
    twins: list[tuple[int, int]]
    # Each stop's start and end; and by line, the places of its own among them.
    stops: list[tuple[int, int]]
    job_stops: list[range]
    setup_stops: list[range]
    has_cleans: list[bool]
    clean_time: list[int]
    clean_cost: list[int]
    wear: Matrix
    most_wear: list[int]
    serves_as_clean: list[Matrix]
    # Of work that is under way, as `Instance` has them.
    ready: list[int]
    worn: list[int]
    booked: list[tuple[int, int]]
    # By job, and counted from 1: its line in the earlier plan or 0, and the node before it there.
    was_on: list[int]
    was_after: list[int]


def plant_view(scaled: Scaled, built_in: bool) -> Plant:
    """A variant gets no twins, since its own constraints may tell them apart."""
    instance, costs = scaled.instance, scaled.costs
    lines = instance.lines
    stops, places = _stops(instance)
    wear = [
        [1 if line.counts_jobs else length for length in lengths]
        for line, lengths in zip(lines, instance.duration, strict=True)
    ]
    return Plant(
        may_run=[list(map(int, row)) for row in instance.may_run],
        duration=list(map(list, instance.duration)),
        setup_time=_by_line(instance.setup_time),
        setup_cost=_by_line(costs.setup_cost),
        class_change=_by_line(costs.class_change),
        forbidden=_by_line(instance.forbidden),
        crew=instance.crew,
        twins=[pair for group in twin_lines(scaled) for pair in pairwise(group) if built_in],
        stops=stops,
        job_stops=places[: len(lines)],
        setup_stops=[places[line.setup_calendar] for line in lines],
        has_cleans=[line.has_cleans for line in lines],
        clean_time=costs.clean_time,
        clean_cost=costs.clean_cost,
        wear=wear,
        # A limit that is out of reach may be too large for a solver.
        most_wear=[
            min(line.most_wear, line.wear + sum(own)) for line, own in zip(lines, wear, strict=True)
        ],
        serves_as_clean=_by_line(instance.serves_as_clean),
        ready=[line.ready for line in lines],
        worn=[line.wear for line in lines],
        booked=[(opens, closes) for opens, closes in instance.booked],
        was_on=[job.was_on + 1 for job in instance.jobs],
        was_after=[job.was_after + 1 or len(instance.jobs) + 1 for job in instance.jobs],
    )


def _by_line(matrices: Iterable[Sequence[Sequence[int]]]) -> list[Matrix]:
    return list(map(with_one_edge, matrices))


def _stops(instance: Instance) -> tuple[list[tuple[int, int]], list[range]]:
    """The gaps between shifts, and each calendar's places among them. Equal ones share theirs."""
    stops: list[tuple[int, int]] = []
    places: dict[Calendar, range] = {}
    for number, calendar in enumerate(instance.calendars):
        if calendar not in places:
            first = len(stops)
            stops += ((a.closes, b.opens) for a, b in pairwise(shifts_of(instance, number)))
            places[calendar] = range(first, len(stops))
    return stops, [places[calendar] for calendar in instance.calendars]

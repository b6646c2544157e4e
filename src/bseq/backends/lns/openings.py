"""Which jobs a step of the search sets free."""

from collections.abc import Mapping, Sequence
from itertools import takewhile
from operator import eq
from random import Random
from typing import NamedTuple

from bseq.backends.protocol import Found


class Shop(NamedTuple):
    """What the search knows of the problem besides the model. All but `lines` is by job."""

    lines: int
    job_class: Sequence[int]
    optional: Sequence[bool]
    date: Sequence[int]

    @property
    def jobs(self) -> int:
        return len(self.date)


class Layout(NamedTuple):
    """Each line's jobs in order, and when each job ends. One that is turned down has its date."""

    lanes: list[list[int]]
    moments: Sequence[float]

    @classmethod
    def of(cls, found: Found, shop: Shop) -> "Layout":
        lanes = found.placing.by_line(found.order, shop.lines) if found.placing else [found.order]
        moments: list[float] = list(shop.date)
        if found.ends:
            ends: Mapping[int, float] = dict(zip(found.order, found.ends, strict=True))
        else:
            ends = {job: at / len(lane) for lane in lanes for at, job in enumerate(lane)}
        return cls(lanes, [ends.get(job, date) for job, date in enumerate(moments)])

    @property
    def running(self) -> list[int]:
        """In the order of time."""
        return sorted((job for lane in self.lanes for job in lane), key=self.moments.__getitem__)

    @property
    def turned_down(self) -> list[int]:
        return sorted({*range(len(self.moments))}.difference(*self.lanes))


class Opening(NamedTuple):
    """The `free` jobs may go anywhere in these stretches of lines. The rest keep their order."""

    free: frozenset[int]
    stretches: Mapping[int, range]


# A stretch in which only some jobs are free is about this many times as long as they are many.
_REACH = 4
_TURNED_DOWN_SHARE = 0.3
_LEAST_MARGIN = 8


def window(layout: Layout, shop: Shop, size: int, at: float, random: Random) -> Opening:
    """Jobs that run at about the same time, on every line."""
    zone = _zone(layout.running, size, at)
    return _opening(layout, zone, zone, range(shop.lines), random)


def lines(layout: Layout, shop: Shop, size: int, at: float, random: Random) -> Opening:
    """The same on one or two lines, where it reaches further."""
    chosen = random.sample(range(shop.lines), 2 if shop.lines > 2 else 1)
    own = {job for line in chosen for job in layout.lanes[line]}
    zone = _zone([job for job in layout.running if job in own], size, at)
    return _opening(layout, zone, zone, chosen, random)


def classes(layout: Layout, shop: Shop, size: int, at: float, random: Random) -> Opening:
    """The jobs of a few classes, which pass the others over a longer time."""
    zone = _zone(layout.running, _REACH * size, at)
    turn = {job_class: random.random() for job_class in sorted({*shop.job_class})}
    free = sorted(zone, key=lambda job: turn[shop.job_class[job]])[:size]
    return _opening(layout, free, zone, range(shop.lines), random)


def scattered(layout: Layout, shop: Shop, size: int, at: float, random: Random) -> Opening:
    """A few short runs of jobs, which may go anywhere."""
    running, free = layout.running, list[int]()
    lanes = [lane for lane in layout.lanes if lane]
    while len(free) < min(size, len(running)):
        run = _zone(
            random.choices(lanes, list(map(len, lanes)))[0], random.randint(1, 4), random.random()
        )
        free += (job for job in run if job not in free)
    return _opening(layout, free[:size], running, range(shop.lines), random)


def _zone(jobs: list[int], size: int, at: float) -> list[int]:
    """So many jobs in a row, around that share of the way."""
    first = max(0, min(round(at * len(jobs) - size / 2), len(jobs) - size))
    return jobs[first : first + size]


def _opening(
    layout: Layout, free: list[int], zone: list[int], on: Sequence[int], random: Random
) -> Opening:
    moments, stretches, inside = layout.moments, {}, set(zone)
    middle = moments[zone[len(zone) // 2]] if zone else 0
    for line in on:
        lane = layout.lanes[line]
        places = [place for place, job in enumerate(lane) if job in inside]
        gap = sum(moments[job] < middle for job in lane)
        stretches[line] = range(places[0], places[-1] + 1) if places else range(gap, gap)
    # The nearest are likeliest, but each has a chance.
    waiting = sorted(
        layout.turned_down, key=lambda j: (1 + abs(moments[j] - middle)) * random.random()
    )
    return Opening(
        frozenset([*free, *waiting[: 1 + int(_TURNED_DOWN_SHARE * len(free))]]), stretches
    )


def far_from(opening: Opening, layout: Layout) -> list[int]:
    """The jobs that a change in the opening is unlikely to push."""
    margin, far = max(_LEAST_MARGIN, len(opening.free)), []
    for line, lane in enumerate(layout.lanes):
        if (stretch := opening.stretches.get(line)) is None:
            far += lane
        else:
            far += lane[: max(0, stretch.start - margin)] + lane[stretch.stop + margin :]
    return far


def merged(before: Layout, one: Layout, other: Layout) -> Layout | None:
    """Both changes of one schedule, if they lie in different places."""
    lanes = []
    for old, first, second in zip(before.lanes, one.lanes, other.lanes, strict=True):
        (head, tail), (other_head, other_tail) = _alike(old, first), _alike(old, second)
        if old in (first, second):
            lanes.append(second if first == old else first)
        elif len(old) - tail <= other_head:
            lanes.append(first[: len(first) - tail] + second[len(old) - tail :])
        elif len(old) - other_tail <= head:
            lanes.append(second[: len(second) - other_tail] + first[len(old) - other_tail :])
        else:
            return None
    jobs = [job for lane in lanes for job in lane]
    return one._replace(lanes=lanes) if len(jobs) == len(set(jobs)) else None


def _alike(old: list[int], new: list[int]) -> tuple[int, int]:
    """How many jobs the two share at the start, and how many of the rest at the end."""

    def shared(first: list[int], second: list[int]) -> int:
        return len(list(takewhile(bool, map(eq, first, second))))

    head = shared(old, new)
    return head, shared(old[head:][::-1], new[head:][::-1])

"""What jobs must share: the only lines that can run them, or the crew."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from bseq.solving.bounds.capacity import Capacity
from bseq.solving.bounds.changeovers import Changeovers, Tally
from bseq.solving.bounds.reach import Reach

# Sets of lines are tried until they have met about so many jobs, but at least so many sets.
_JOBS_MET, _FEWEST_SETS = 50_000, 12


class Load(NamedTuple):
    """The least work that so many `jobs` bring, which are those up to a date."""

    date: int
    jobs: int
    work: int


class Pool(NamedTuple):
    """A step on a line counts as its `worth`. `work` has the least that each job itself needs."""

    worth: Mapping[int, int]
    work: Mapping[int, int]
    capacity: Capacity

    def loads(self, times: Changeovers, dates: Mapping[int, int]) -> Iterator[Load]:
        """For each date, with setups and cleans. `dates` must ascend."""
        tally, count, work = Tally(times, self.worth), 0, 0
        for date, group in groupby(self.among(dates), key=dates.__getitem__):
            jobs = list(group)
            count, work = count + len(jobs), work + sum(map(self.work.__getitem__, jobs))
            yield Load(date, count, work + tally.add(jobs).total)

    def among(self, jobs: Iterable[int]) -> list[int]:
        return [job for job in jobs if job in self.work]


def line_pools(reach: Reach) -> list[Pool]:
    """The most crowded sets of lines to which jobs are confined, and last of all every line."""
    every, crowds = tuple(range(len(reach.instance.lines))), Counter[tuple[int, ...]]()
    for lines, time in zip(reach.lines, reach.time, strict=True):
        crowds[lines] += time + 1
    sets = [lines for lines in crowds if lines and lines != every]
    sets.sort(key=lambda lines: -crowds[lines] // len(lines))
    del sets[max(_FEWEST_SETS, _JOBS_MET // max(1, len(reach.lines))) :]

    def pool(lines: tuple[int, ...]) -> Pool:
        worth, inside = dict.fromkeys(lines, 1), set(filter({*lines}.issuperset, crowds)) - {()}
        work = {job: reach.time[job] for job, own in enumerate(reach.lines) if own in inside}
        return Pool(worth, work, Capacity(reach.instance, worth))

    return list(map(pool, [*sets, every]))


def weighted_pool(reach: Reach, worth: Sequence[int]) -> Pool:
    """Any worths are valid. The best make a line that is slow, or little wanted, count less."""
    duration, by_line = reach.instance.duration, dict(enumerate(worth))
    work = {
        job: min(worth[line] * duration[line][job] for line in lines)
        for job, lines in enumerate(reach.lines)
        if lines
    }
    return Pool(by_line, work, Capacity(reach.instance, by_line))


def crew_pool(reach: Reach) -> Pool | None:
    """None where the crew is there whenever a line is up."""
    instance = reach.instance
    if not instance.crew and instance.lines[0].setup_calendar == 0:
        return None
    worth = dict.fromkeys(range(len(instance.lines)), 1)
    return Pool(worth, dict.fromkeys(range(len(instance.jobs)), 0), Capacity.of_crew(instance))

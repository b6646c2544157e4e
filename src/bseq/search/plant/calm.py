"""The term `moved`: which jobs have left the places that an earlier plan gave them."""

from bseq.search.compiling import part
from bseq.search.plant.journal import make_stale
from bseq.search.plant.state import Node, Search
from bseq.search.plant.stretches import Stretch
from bseq.timing.instance import NO_JOB, NOT_PLANNED, Instance


@part
def _is_turned_down(instance: Instance, node: Node) -> bool:
    return node.line == len(instance.lines)


@part
def old_leader(instance: Instance, search: Search, job: int) -> int:
    """Of the jobs that run, the last that the earlier plan had before it."""
    leader = instance.jobs[job].was_after
    while leader != NO_JOB and _is_turned_down(instance, search.nodes[leader]):
        leader = instance.jobs[leader].was_after
    return leader


@part
def has_moved(instance: Instance, search: Search, line: int, leader: int, job: int) -> bool:
    """If it runs on that line, and of the earlier plan's jobs the `leader` is the last before."""
    was_on = instance.jobs[job].was_on
    return was_on != NOT_PLANNED and (was_on != line or leader != old_leader(instance, search, job))


@part
def leader_at(search: Search, line: int, place: int) -> int:
    return search.nodes[int(search.kept[line, place - 1])].last_planned


@part
def unbroken_from(instance: Instance, search: Search, line: int, low: int) -> Stretch:
    """The job at that place, if any, and those that follow it as they did in the earlier plan."""
    high, tail = min(low, search.lanes[line].size) + 1, search.lanes[line].size + 1
    while high < tail and instance.jobs[search.kept[line, high]].was_after == leader_at(
        search, line, high
    ):
        high += 1
    return Stretch(line, low, high)


@part
def _moved_in(
    instance: Instance, search: Search, line: int, leader: int, stretch: Stretch
) -> tuple[int, int]:
    """How many of a stretch have moved once it follows that leader, and the leader after it.

    On its own line only the first of the earlier plan's jobs can change, so no other is counted.
    """
    count = 0
    for place in range(stretch.low, stretch.high):
        job = search.kept[stretch.line, place]
        if instance.jobs[job].was_on != NOT_PLANNED:
            count, leader = count + has_moved(instance, search, line, leader, job), job
            if line == stretch.line:
                return count, leader_at(search, line, stretch.high)
    return count, leader


@part
def _moved_within(instance: Instance, search: Search, stretch: Stretch) -> int:
    count, line = 0, stretch.line
    for place in range(stretch.low, stretch.high):
        leader = leader_at(search, line, place)
        count += has_moved(instance, search, line, leader, search.kept[line, place])
    return count


@part
def moves_added(instance: Instance, search: Search, one: Stretch, other: Stretch) -> int:
    """If two stretches trade places. It is exact, unless a job is turned down or taken back."""
    added, line = 0, one.line
    if max(line, other.line) == len(instance.lines):
        return 0
    if line == other.line:
        middle = Stretch(line, one.high, other.low)
        rest = Stretch(line, other.high, search.lanes[line].size + 1)
        for sign, parts in ((1, (other, middle, one, rest)), (-1, (one, middle, other, rest))):
            leader = leader_at(search, line, one.low)
            for stretch in parts:
                count, leader = _moved_in(instance, search, line, leader, stretch)
                added += sign * count
        return added
    for own, guest in ((one, other), (other, one)):
        line = own.line
        rest = Stretch(line, own.high, search.lanes[line].size + 1)
        count, leader = _moved_in(instance, search, line, leader_at(search, line, own.low), guest)
        added += count - _moved_within(instance, search, own)
        for sign, last in ((1, leader), (-1, leader_at(search, line, own.high))):
            added += sign * _moved_in(instance, search, line, last, rest)[0]
    return added


@part
def wake_old_followers(instance: Instance, search: Search) -> None:
    """A job that a trial turns down, or takes back, changes what its old follower must follow."""
    journal = search.journal
    for entry in range(search.status[0].noted):
        job = journal.numbers[entry]
        was_down = _is_turned_down(instance, journal.nodes[entry])
        if was_down != _is_turned_down(instance, search.nodes[job]):
            job = search.was_before[job]
            while job != NO_JOB and _is_turned_down(instance, search.nodes[job]):
                job = search.was_before[job]
            if job != NO_JOB:
                make_stale(search, search.nodes[job].line, search.place[job], search.place[job])

"""Writing a change into the lanes."""

from bseq.search.compiling import part
from bseq.search.plant.calm import wake_old_followers
from bseq.search.plant.costing import turn_down
from bseq.search.plant.journal import make_stale, note
from bseq.search.plant.moves import Change
from bseq.search.plant.state import Links, Search
from bseq.search.plant.stretches import Stretch, state_at
from bseq.timing.instance import Instance
from bseq.timing.plan import NO_CLEAN

_EVERY_CLASS = -1


@part
def write(instance: Instance, search: Search, change: Change) -> bool:
    """False if it puts a job before its leader on one line."""
    one, other = change.one, change.other
    if one.line == other.line:
        at = _copy(search, one.line, one.low, other)
        at = _copy(search, one.line, at, Stretch(one.line, one.high, other.low))
        _copy(search, one.line, at, one)
        search.lanes[one.line].low, search.lanes[one.line].high = one.low, other.high
        make_stale(search, one.line, one.low, other.high)
    for own, guest in ((one, other), (other, one)):
        if one.line != other.line:
            _replace(instance, search, own, guest)
    keeps_order = True
    for line in (one.line, other.line):
        lane = search.lanes[line]
        if line < len(instance.lines) and (instance.ordered or change.dealt):
            if one.line == other.line:
                _deal(search, line, lane.low, lane.high, _EVERY_CLASS)
            elif instance.ordered or line == other.line:
                state = _EVERY_CLASS if instance.ordered else state_at(search, one.line, one.low)
                _deal(search, line, 1, lane.size + 1, state)
        if line < len(instance.lines) and len(instance.precedences):
            keeps_order = keeps_order and follows_leaders(search, line)
    if search.traits.moves_count:
        wake_old_followers(instance, search)
    return keeps_order


@part
def _copy(search: Search, line: int, at: int, source: Stretch) -> int:
    for place in range(source.low, source.high):
        search.order[line, at] = search.kept[source.line, place]
        search.place[search.order[line, at]] = at
        at += 1
    search.status[0].work += source.high - source.low
    return at


@part
def _replace(instance: Instance, search: Search, own: Stretch, guest: Stretch) -> None:
    line, lane = own.line, search.lanes[own.line]
    end = _copy(search, line, own.low, guest)
    lane.low, lane.high = own.low, end
    if end != own.high:
        lane.size += end - own.high
        _copy(search, line, end, Stretch(line, own.high, lane.kept_size + 2))
        lane.high = max(lane.size, lane.kept_size) + 2
    for place in range(own.low, end):
        job = search.order[line, place]
        node = search.nodes[job]
        note(search, job)
        node.line, node.cleaned, node.wear = line, False, 0
        node.clean_start, node.setup_start = NO_CLEAN, node.setup_end
        if line == len(instance.lines):
            turn_down(instance, search, job)
    if line < len(instance.lines):
        make_stale(search, line, own.low, end)


@part
def _deal(search: Search, line: int, low: int, high: int, only: int) -> None:
    """Each class's jobs take its places in the order of their dates."""
    order, lane, last, before = (
        search.order,
        search.lanes[line],
        search.last_place,
        search.place_before,
    )
    for place in range(low, high):
        last[search.nodes[order[line, place]].state] = 0
    for place in range(low, high):
        job, at = order[line, place], place
        if only != _EVERY_CLASS and search.nodes[job].state != only:
            continue
        before[place], last[search.nodes[job].state] = last[search.nodes[job].state], place
        while before[at] and order[line, before[at]] > job:
            order[line, at] = order[line, before[at]]
            search.place[order[line, at]], at = at, before[at]
        if at < place:
            order[line, at], search.place[job] = job, at
            lane.low, lane.high = min(lane.low, at), max(lane.high, place + 1)
            make_stale(search, line, at, place + 1)
    search.status[0].work += 3 * (high - low)


@part
def _is_passed(search: Search, links: Links, job: int, sign: int) -> bool:
    for link in range(links.first[job], links.first[job + 1]):
        other = links.jobs[link]
        same_line = search.nodes[other].line == search.nodes[job].line
        if same_line and sign * (search.place[other] - search.place[job]) > 0:
            return True
    return False


@part
def follows_leaders(search: Search, line: int) -> bool:
    lane = search.lanes[line]
    for place in range(lane.stale_from, min(lane.stale_to, lane.size + 1)):
        job = search.order[line, place]
        if _is_passed(search, search.leaders, job, 1) or _is_passed(
            search, search.followers, job, -1
        ):
            return False
    return True

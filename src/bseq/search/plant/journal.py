"""A trial's changes, noted so that they can be kept or taken back."""

from bseq.search.compiling import part
from bseq.search.plant.crew import rebook
from bseq.search.plant.state import FRESH, Search
from bseq.timing.instance import Instance


@part
def note(search: Search, number: int) -> None:
    """Before a node changes."""
    node, journal, status = search.nodes[number], search.journal, search.status[0]
    if not node.in_journal:
        journal.numbers[status.noted], journal.nodes[status.noted] = number, node
        for one in range(len(search.totals)):
            journal.costs[status.noted, one] = search.costs[number, one]
        node.in_journal = True
        status.noted += 1


@part
def set_cost(search: Search, number: int, one: int, cost: int) -> None:
    search.totals[one] += cost - search.costs[number, one]
    search.costs[number, one] = cost


@part
def make_stale(search: Search, line: int, low: int, high: int) -> None:
    lane = search.lanes[line]
    lane.stale_to = high if lane.stale_from == FRESH else max(high, lane.stale_to)
    lane.stale_from = min(low, lane.stale_from)


@part
def keep(instance: Instance, search: Search) -> None:
    if instance.crew:
        rebook(instance, search)
    for entry in range(search.status[0].noted):
        search.nodes[search.journal.numbers[entry]].in_journal = False
    for line in range(len(search.lanes)):
        lane = search.lanes[line]
        for place in range(lane.low, lane.high):
            search.kept[line, place] = search.order[line, place]
        lane.kept_size, lane.low, lane.high = lane.size, 0, 0
    search.status[0].noted, search.status[0].booked = 0, False


@part
def take_back(instance: Instance, search: Search) -> None:
    journal, status = search.journal, search.status[0]
    for entry in range(status.noted):
        number = journal.numbers[entry]
        status.overrun += journal.nodes[entry].violation - search.nodes[number].violation
        search.nodes[number] = journal.nodes[entry]
        for one in range(len(search.totals)):
            set_cost(search, number, one, journal.costs[entry, one])
    if status.booked:
        rebook(instance, search)
    for line in range(len(search.lanes)):
        lane = search.lanes[line]
        for place in range(lane.low, min(lane.high, lane.kept_size + 2)):
            search.order[line, place] = search.kept[line, place]
            search.place[search.kept[line, place]] = place
        lane.size, lane.low, lane.high, lane.stale_from = lane.kept_size, 0, 0, FRESH
        lane.retimed = False
    status.noted, status.booked = 0, False

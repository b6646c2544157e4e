"""The term `moved`: which jobs have left the places that an earlier plan gave them."""

from bseq.search.compiling import part
from bseq.search.plant.journal import make_stale
from bseq.search.plant.state import Node, Search
from bseq.timing.instance import NO_JOB, NOT_PLANNED, Instance


@part
def _is_turned_down(instance: Instance, node: Node) -> bool:
    return node.line == len(instance.lines)


@part
def has_moved(instance: Instance, search: Search, line: int, before: Node, job: int) -> bool:
    facts = instance.jobs[job]
    leader = facts.was_after
    while leader != NO_JOB and _is_turned_down(instance, search.nodes[leader]):
        leader = instance.jobs[leader].was_after
    return facts.was_on != NOT_PLANNED and (facts.was_on != line or before.last_planned != leader)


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

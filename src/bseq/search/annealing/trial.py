"""Writing a change into the trial tour."""

from bseq.search.annealing.moves import NO_JOB, Change
from bseq.search.annealing.state import Search
from bseq.search.compiling import part
from bseq.timing.instance import Instance


@part
def write_trial(instance: Instance, search: Search, change: Change, dealt: bool) -> None:
    now, trial = search.now.places, search.trial.places
    low, left, right, high = change.low, change.left, change.right, change.high
    if change.reversed:
        for place in range(low, high):
            trial[place].job = now[low + high - 1 - place].job
    else:
        place = low
        for first, last in ((right, high), (left, right), (low, left)):
            for source in range(first, last):
                trial[place].job = now[source].job
                place += 1
    if dealt and low < left:
        _deal(instance, search, low, high)


@part
def _deal(instance: Instance, search: Search, low: int, high: int) -> None:
    """Only the classes have moved: each one's jobs take its places in their old order."""
    now, trial, heads = search.now.places, search.trial.places, search.heads
    for place in range(high - 1, low - 1, -1):
        job = now[place].job
        search.marks[job].next_of_class = heads[instance.jobs[job].state]
        heads[instance.jobs[job].state] = job
    for place in range(low, high):
        state = instance.jobs[trial[place].job].state
        trial[place].job = heads[state]
        heads[state] = search.marks[heads[state]].next_of_class


@part
def toggle(search: Search, change: Change) -> None:
    """A second call undoes the first."""
    if change.flipped != NO_JOB:
        search.marks[change.flipped].skipped = not search.marks[change.flipped].skipped
    for job in (change.held, change.freed):
        if job != NO_JOB:
            search.marks[job].held = not search.marks[job].held


@part
def passes_a_follower(search: Search, change: Change) -> bool:
    """Whether a plain trade puts a job after one that must follow it. Most show it at once."""
    followers, first = search.neighbours.followers, search.neighbours.first_follower
    for place in range(change.right - 1, change.low - 1, -1):
        job = search.now.places[place].job
        passed = change.left if place < change.left else change.right
        for index in range(first[job], first[job + 1]):
            if passed <= search.marks[followers[index]].place < change.high:
                return True
    return False


@part
def keeps_precedences(instance: Instance, search: Search, low: int, high: int) -> bool:
    marks, keeps = search.marks, True
    for place in range(low, high):
        marks[search.trial.places[place].job].place = place
    for pair in instance.precedences:
        first, second = marks[pair.first], marks[pair.second]
        if first.place > second.place and not (first.skipped or second.skipped):
            keeps = False
            break
    for place in range(low, high):
        marks[search.now.places[place].job].place = place
    return keeps

"""Writing a change into the trial tour."""

from bseq.search.annealing.moves import NO_JOB, Change
from bseq.search.annealing.state import Search
from bseq.search.compiling import part
from bseq.timing.instance import Instance


@part
def write_trial(instance: Instance, search: Search, change: Change) -> None:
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
    if search.traits.chained:
        _deal_in_class_order(instance, search, low, high)


@part
def _deal_in_class_order(instance: Instance, search: Search, low: int, high: int) -> None:
    """Only the classes have moved: each one's jobs take its places in their old order."""
    now, trial, heads = search.now.places, search.trial.places, search.heads
    step = -1 if instance.backward else 1
    for place in range(high - 1, low - 1, -1):
        heads[instance.jobs[now[place].job].state] = now[place].job
    for place in range(low, high):
        state = instance.jobs[trial[place].job].state
        trial[place].job = heads[state]
        heads[state] += step


@part
def flip(search: Search, job: int) -> None:
    if job != NO_JOB:
        search.marks[job].skipped = not search.marks[job].skipped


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

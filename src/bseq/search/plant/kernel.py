"""The plant annealer's inner loop: propose a change, price it, and take it or leave it."""

from math import inf

from bseq.search.annealing.chance import below, exponential
from bseq.search.annealing.pulse import GOAL, REFUSED, count_move
from bseq.search.compiling import compiled, part, stage
from bseq.search.plant.costing import time_lane, turn_down
from bseq.search.plant.crew import rebook
from bseq.search.plant.energy import energy_of, violation_of, whole_sum
from bseq.search.plant.journal import keep, make_stale, note, take_back
from bseq.search.plant.moves import Move, propose
from bseq.search.plant.sifting import (
    Guess,
    changeover_rise,
    is_sound,
    moving_rise,
    note_slopes,
    timing_guess,
)
from bseq.search.plant.state import FRESH, Search
from bseq.search.plant.trial import follows_leaders, write
from bseq.search.references import by_reference
from bseq.timing.instance import Instance

# Copying a long plan at every step down would take most of the time.
_WORK_BETWEEN_COPIES = 30
_WORK_A_PROPOSAL, _WORK_A_GUESS, _WORK_A_COUNT, _WORK_A_TRIAL = 110, 110, 50, 120
# One move in so many is priced however it looks, to learn what timing can win back.
_UNSIFTED, _UNSIFTED_HOPE = 32, 4
# `usual_gain` takes these steps up and down, and so settles where one in ten needs more.
_UP, _DOWN, _LEAST_GAIN = 1.09, 0.99, 0.1
# Lanes that wake one another more often than this, each, wait in a circle.
_MOST_WAKINGS = 3
_NO_LINE = -1


@compiled
def move_in_plant(arrays: Instance, state: Search, work: int) -> None:
    instance, search = by_reference(arrays), by_reference(state)
    status, jobs = search.status[0], len(instance.jobs)
    until, copied_at = status.work + work, status.work
    energy = energy_of(instance, search)
    status.usual_gain = max(status.usual_gain, _LEAST_GAIN * status.temperature)
    while status.work < until:
        kind, began = search.menu[below(search, len(search.menu))], status.work
        tolerated = inf if status.afresh else status.temperature * exponential(search)
        status.rise, status.work = 0.0, status.work + _WORK_A_PROPOSAL
        rise, unsifted = REFUSED, below(search, _UNSIFTED) == 0
        first, guess = _begin(instance, search, kind, inf if unsifted else tolerated)
        if first != _NO_LINE:
            needed = status.rise + guess.loss - guess.gain - tolerated
            hope = guess.gain + _unseen_gain(search) * (_UNSIFTED_HOPE if unsifted else 1)
            if _settle(instance, search, first, tolerated + hope):
                rise = energy_of(instance, search) - energy
            if rise == REFUSED or rise > tolerated:
                rise = REFUSED
                take_back(instance, search)
            else:
                energy += rise
                _take(instance, search)
                if unsifted and not status.afresh and rise != 0:
                    status.usual_gain *= _UP if needed > status.usual_gain else _DOWN
        count_move(search, kind, began, rise)
        counts = not (status.afresh or status.eased or status.violation)
        is_best = counts and status.cost < status.best_cost
        if is_best and status.work >= min(until, copied_at + _WORK_BETWEEN_COPIES * jobs):
            _keep_best(search)
            copied_at = status.work


@part
def _unseen_gain(search: Search) -> float:
    """What a change may win beyond its guess: the usual, and all that the caps charge now."""
    status = search.status[0]
    return status.usual_gain + status.penalty * (status.violation - status.overrun)


@part
def _take(instance: Instance, search: Search) -> None:
    keep(instance, search)
    for line in range(len(instance.lines)):
        if search.lanes[line].retimed:
            search.lanes[line].retimed = False
            note_slopes(instance, search, line)
    search.status[0].cost = whole_sum(instance, search, GOAL)
    search.status[0].violation = violation_of(instance, search)


@stage
def _begin(instance: Instance, search: Search, kind: int, tolerated: float) -> tuple[int, Guess]:
    """Write a trial, unless it looks hopeless. Returns the line to time first, if any."""
    status, job, guess = search.status[0], below(search, len(instance.jobs)), Guess(0.0, 0.0)
    if status.afresh:
        return _take_all(instance, search), guess
    if kind == Move.CLEAN or kind == Move.REFRESH:
        return _retime_from(instance, search, job, kind == Move.CLEAN)
    change = propose(instance, search, kind, job)
    if not is_sound(instance, search, change):
        return _NO_LINE, guess
    status.work += _WORK_A_GUESS
    status.rise = changeover_rise(instance, search, change)
    if search.traits.moves_count:
        status.rise += moving_rise(instance, search, change)
        status.work += _WORK_A_COUNT
    guess = timing_guess(instance, search, change)
    # Dealing may give the places to other jobs than those that the guess has timed.
    guess = Guess(0.0 if change.dealt or instance.ordered else guess.loss, guess.gain)
    if status.rise + guess.loss - guess.gain > tolerated + _unseen_gain(search):
        return _NO_LINE, guess
    status.work += _WORK_A_TRIAL
    if not write(instance, search, change):
        take_back(instance, search)
        return _NO_LINE, guess
    return change.other.line, guess


@part
def _retime_from(instance: Instance, search: Search, job: int, cleaning: bool) -> tuple[int, Guess]:
    """With or without a clean before the job; or else all that follows it, as the crew now is."""
    line, place = search.nodes[job].line, search.place[job]
    if line == len(instance.lines):
        return _NO_LINE, Guess(0.0, 0.0)
    note(search, job)
    search.nodes[job].cleaned ^= cleaning
    make_stale(search, line, place, place if cleaning else search.lanes[line].size + 1)
    return line, Guess(0.0, search.slopes[job].cost + instance.clean_charge[GOAL][line])


@part
def _take_all(instance: Instance, search: Search) -> int:
    """The nodes hold a plan's setups and cleans, which are booked first: no line gets later."""
    for number in range(len(search.nodes) - len(search.lanes)):
        note(search, number)
        if number < len(instance.jobs) and search.nodes[number].line == len(instance.lines):
            turn_down(instance, search, number)
    if instance.crew:
        rebook(instance, search)
    for line in range(len(instance.lines)):
        make_stale(search, line, 1, search.lanes[line].size + 1)
        if not follows_leaders(search, line):
            take_back(instance, search)
            return _NO_LINE
    return 0


@part
def _next_stale(search: Search, line: int) -> int:
    """From that line on, and round again."""
    for _ in range(len(search.lanes)):
        if search.lanes[line].stale_from != FRESH:
            return line
        line = line + 1 if line + 1 < len(search.lanes) else 0
    return _NO_LINE


@part
def _settle(instance: Instance, search: Search, first: int, allowed: float) -> bool:
    """Time stale lanes until there are none. False once the rise passes what is allowed."""
    wakings = len(instance.precedences) + 1 if search.status[0].afresh else _MOST_WAKINGS
    line = _next_stale(search, first)
    for turn in range(wakings * len(search.lanes)):
        if turn and instance.crew:
            rebook(instance, search)
        if not time_lane(instance, search, line, allowed):
            return False
        line = _next_stale(search, (line + 1) % len(search.lanes))
        if line == _NO_LINE:
            return True
    return False


@part
def _keep_best(search: Search) -> None:
    search.status[0].best_cost = search.status[0].cost
    for number in range(len(search.nodes)):
        search.best[number], search.best_place[number] = search.nodes[number], search.place[number]

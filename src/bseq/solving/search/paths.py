"""The shortest path through time, where a job may run any number of times at its price."""

from bseq.solving.search.arrays import (
    CLASS,
    DELAY,
    DUE,
    DURATION,
    EARLY,
    FLOW,
    LATE,
    MAKESPAN,
    PAUSABLE,
    READY,
    TARGET,
    Floats,
    Ints,
)
from bseq.solving.search.compiling import compiled, part

NEVER = 1e30
# Columns of `windows`: a job's first and last start, and the job that can follow it at once.
_FIRST, _LAST, _AFTER = range(3)
# Layers of `by_class`: the cost to go on entering a class at a step, and on leaving it.
_ENTER, _LEAVE = range(2)


@part
def _leave(
    state: int, step: int, setup: Ints, forbidden: Ints, changeover: Floats, weights: Floats,
    by_class: Floats,
) -> tuple[float, int]:  # fmt: skip
    """The cheapest way on from a class, and the class that it leads to."""
    horizon = by_class.shape[1] - 2
    least, choice = NEVER, 0
    for to in range(setup.shape[0]):
        ready = step + setup[state, to]
        if to != state and ready <= horizon and not forbidden[state, to]:
            onward = by_class[_ENTER, ready, to] if to else weights[0, MAKESPAN] * ready
            if changeover[0, state, to] + onward < least:
                least, choice = changeover[0, state, to] + onward, to
    return least, choice


@part
def _stay(
    job: int, state: int, end: int, setup: Ints, forbidden: Ints, changeover: Floats,
    windows: Ints, to_go: Floats, by_class: Floats,
) -> float:  # fmt: skip
    ready, after = end + setup[state, state], windows[job, _AFTER]
    if ready >= to_go.shape[0] or forbidden[state, state]:
        return NEVER
    onward = by_class[_ENTER, ready, state] if after < 0 else to_go[ready, after]
    return changeover[0, state, state] + onward  # type: ignore[no-any-return]


@compiled
def shortest_path(
    jobs: Ints, setup: Ints, forbidden: Ints, changeover: Floats, rates: Floats, weights: Floats,
    windows: Ints, uptime: Ints, reached_at: Ints, backward: bool,
    price: Floats, to_go: Floats, by_class: Floats, runs: Floats,
) -> float:  # fmt: skip
    """Fills `to_go[step, job]`, the cost from the job starting then or later, and `runs`."""
    horizon, count = len(uptime) - 1, len(price)
    always_up = uptime[horizon] == horizon
    for step in range(horizon, -1, -1):
        for state in range(setup.shape[0]):
            by_class[_ENTER, step, state] = NEVER
        for job in range(count):
            if step > windows[job, _LAST]:
                continue
            least, state = to_go[step + 1, job], jobs[job, CLASS]
            end = step + jobs[job, DURATION]
            possible = step >= windows[job, _FIRST]
            if possible and not always_up:
                worked = uptime[step] + jobs[job, DURATION]
                possible = worked < len(reached_at) and uptime[step + 1] > uptime[step]
                if possible:
                    possible = reached_at[worked] == end or jobs[job, PAUSABLE] == 1
                    end = reached_at[worked]
            if possible:
                stay = _stay(
                    job, state, end, setup, forbidden, changeover, windows, to_go, by_class
                )
                cost = min(stay, by_class[_LEAVE, end, state]) - price[job]
                cost += rates[0, job, DELAY] * max(0, (step if backward else end) - jobs[job, DUE])
                if not backward:
                    cost += rates[0, job, EARLY] * max(0, jobs[job, TARGET] - end)
                    cost += weights[0, LATE] * (end > jobs[job, DUE])
                    cost += weights[0, FLOW] * (end - jobs[job, READY])
                least = min(least, cost)
            to_go[step, job] = least
            by_class[_ENTER, step, state] = min(by_class[_ENTER, step, state], least)
        for state in range(setup.shape[0]):
            leaving = _leave(state, step, setup, forbidden, changeover, weights, by_class)
            by_class[_LEAVE, step, state] = leaving[0]

    total: float = by_class[_LEAVE, 0, 0]
    state, step, job, stays = 0, 0, -1, False
    while total < NEVER / 2:
        to = (
            state
            if stays
            else _leave(state, step, setup, forbidden, changeover, weights, by_class)[1]
        )
        if to == 0:
            break
        step += setup[state, to]
        job = windows[job, _AFTER] if stays else -1
        if job < 0:
            job = 0
            while jobs[job, CLASS] != to or to_go[step, job] != by_class[_ENTER, step, to]:
                job += 1
        while to_go[step + 1, job] == to_go[step, job]:
            step += 1
        runs[job] += 1
        state, step = to, reached_at[uptime[step] + jobs[job, DURATION]]
        stay = _stay(job, state, step, setup, forbidden, changeover, windows, to_go, by_class)
        stays = stay <= by_class[_LEAVE, step, state]
    return total

"""The shortest path through time, where a job may run any number of times at its price.

Jobs keep to the shifts. Setups do not, which only makes the path shorter.
"""

from dataclasses import dataclass
from typing import NamedTuple

from bseq.search.arrays import Floats
from bseq.search.compiling import compiled, part
from bseq.timing.instance import START, Instance, end_state
from bseq.timing.step import run_from

NEVER = 1e30
ANY_JOB = -1
_GOAL = _LINE = 0


@dataclass
class Window:
    """A job's first and last start, and the job of its class that can follow it at once."""

    first: int
    last: int
    follower: int


class Network(NamedTuple):
    """Least costs to go, by step: from a job starting then or later, and from a class's edges."""

    windows: list[Window]
    to_go: Floats
    entering: Floats
    leaving: Floats


@part
def _leave(instance: Instance, network: Network, state: int, step: int) -> tuple[float, int]:
    """The cheapest way on from a state, and the state that it leads to."""
    end = end_state(instance)
    least, choice = NEVER, end
    for to in range(START + 1, end + (state != START)):
        ready = step + instance.setup_time[_LINE][state][to]
        if to != state and ready <= instance.horizon and not instance.forbidden[_LINE][state][to]:
            cost = float(instance.changeover[_GOAL][_LINE][state][to])
            cost += (
                network.entering[ready, to]
                if to < end
                else instance.weights[_GOAL].makespan * ready
            )
            if cost < least:
                least, choice = cost, to
    return least, choice


@part
def _stay(instance: Instance, network: Network, job: int, end: int) -> float:
    state, follower = instance.jobs[job].state, network.windows[job].follower
    ready = end + instance.setup_time[_LINE][state][state]
    if ready > instance.horizon or instance.forbidden[_LINE][state][state]:
        return NEVER
    onward = (
        network.entering[ready, state] if follower == ANY_JOB else network.to_go[ready, follower]
    )
    return float(instance.changeover[_GOAL][_LINE][state][state] + onward)


@part
def _charge(instance: Instance, job: int, start: int, end: int) -> int:
    facts, rates, weights = instance.jobs[job], instance.rates[_GOAL][job], instance.weights[_GOAL]
    if instance.backward:
        return rates.delay * max(0, start - facts.due)
    return (
        rates.delay * max(0, end - facts.due)
        + rates.early * max(0, facts.target - end)
        + weights.late * (end > facts.due)
        + weights.flow * (end - facts.arrival)
    )


@part
def _fill_step(instance: Instance, network: Network, price: Floats, step: int) -> None:
    for state in range(end_state(instance)):
        network.entering[step, state] = NEVER
    for job in range(len(price)):
        window, state = network.windows[job], instance.jobs[job].state
        if step > window.last:
            continue
        least = network.to_go[step + 1, job]
        if step >= window.first:
            start, end = run_from(instance, _LINE, job, step)
            if start == step and end <= instance.horizon:
                onward = min(_stay(instance, network, job, end), network.leaving[end, state])
                least = min(least, onward + _charge(instance, job, start, end) - price[job])
        network.to_go[step, job] = least
        network.entering[step, state] = min(network.entering[step, state], least)
    for state in range(end_state(instance)):
        network.leaving[step, state] = _leave(instance, network, state, step)[0]


@part
def _count_runs(instance: Instance, network: Network, runs: Floats) -> None:
    state, step, job, stays = START, 0, ANY_JOB, False
    while True:
        to = state if stays else _leave(instance, network, state, step)[1]
        if to == end_state(instance):
            return
        step += instance.setup_time[_LINE][state][to]
        job = network.windows[job].follower if stays else ANY_JOB
        if job == ANY_JOB:
            job = 0
            while (
                instance.jobs[job].state != to
                or network.to_go[step, job] != network.entering[step, to]
            ):
                job += 1
        while network.to_go[step + 1, job] == network.to_go[step, job]:
            step += 1
        runs[job] += 1
        state, step = to, run_from(instance, _LINE, job, step).end
        stays = _stay(instance, network, job, step) <= network.leaving[step, state]


@compiled
def shortest_path(instance: Instance, network: Network, price: Floats, runs: Floats) -> float:
    """Fills the network, and `runs` with how often the path runs each job."""
    for step in range(instance.horizon, -1, -1):
        _fill_step(instance, network, price, step)
    total: float = network.leaving[0, START]
    if total < NEVER / 2:
        _count_runs(instance, network, runs)
    return total

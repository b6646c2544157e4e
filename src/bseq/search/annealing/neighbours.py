"""What may well come after what: tables that lead the moves."""

from typing import NamedTuple

import numpy as np

from bseq.search.arrays import Floats, Ints, column
from bseq.timing.instance import START, Instance

_NEAR = 12
SEVERAL = -1


class Neighbours(NamedTuple):
    """`near` has the states that are cheapest to reach from each, best first.

    The jobs that must follow a job are `followers[first_follower[job] : first_follower[job + 1]]`.
    """

    near: Ints
    only_job: Ints
    followers: Ints
    first_follower: Ints


def neighbours_of(instance: Instance, random: np.random.Generator) -> Neighbours:
    states, jobs = column(instance.jobs, "state"), np.arange(len(instance.jobs))
    sizes = np.bincount(states, minlength=len(instance.setup_time[0]))
    only_job = np.full(len(sizes), SEVERAL)
    only_job[states[sizes[states] == 1]] = jobs[sizes[states] == 1]
    firsts, seconds = (column(instance.precedences, side) for side in ("first", "second"))
    by_first = np.argsort(firsts, kind="stable")
    first_follower = np.searchsorted(firsts[by_first], np.arange(len(jobs) + 1))
    effort = _effort(instance, only_job)
    ranked = np.lexsort((random.random(effort.shape), effort))
    near = ranked[:, : min(_NEAR, len(sizes) - 1)].copy()
    return Neighbours(near, only_job, seconds[by_first].copy(), first_follower)


def _effort(instance: Instance, only_job: Ints) -> Floats:
    """Time and cost alike, less what any way into a state takes. What cannot be is last."""
    times = np.asarray(instance.setup_time[0], np.float64)
    costs = np.asarray(instance.changeover[0][0], np.float64)
    effort = times / (times.mean() or 1) + costs / (costs.mean() or 1)
    impossible = (np.asarray(instance.forbidden[0]) > 0) | _never_adjacent(instance, only_job)
    impossible[:, START] = impossible[START, -1] = True
    effort[impossible] = np.inf
    others = np.where(np.eye(len(effort), dtype=bool), np.inf, effort).min(axis=0)
    return np.asarray(effort - np.where(np.isfinite(others), others, 0))


def _never_adjacent(instance: Instance, only_job: Ints) -> np.ndarray:
    """Among the classes of one job: itself, those that must come first, and those too urgent."""
    alone, job = only_job != SEVERAL, instance.jobs
    length, states = np.asarray(instance.duration[0])[only_job], column(job, "state")
    free = column(job, "release")[only_job] + length
    must_start = column(job, "deadline")[only_job] - length
    never = free[:, None] + np.asarray(instance.setup_time[0]) > must_start
    firsts, seconds = (column(instance.precedences, side) for side in ("first", "second"))
    never[states[seconds], states[firsts]] = True
    np.fill_diagonal(never, True)
    return np.asarray(never & alone & alone[:, None])

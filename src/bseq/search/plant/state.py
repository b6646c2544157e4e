"""What the plant's annealer keeps between moves.

A lane is a line's nodes in order: its head at place 0, its jobs, and its tail, the teardown. Jobs
that are turned down lie in one more lane, the bin. A move changes nodes in place, and notes their
old values in a journal. A deadline that is passed, or a ban, counts as a violation, so that the
search can cross infeasible ground.
"""

from dataclasses import dataclass
from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bseq.search.annealing.pulse import EXPONENTIALS, MENU, Pulse, Tally, start_pulse
from bseq.search.arrays import Flags, Floats, Ints, column, records
from bseq.timing.instance import NO_JOB, Instance, end_state

# The crew's time is booked in buckets: about so many for a setup, where steps would be more.
_BUCKETS_A_SETUP, _MOST_BUCKETS = 64, 2**24
FRESH = 2**62


@dataclass
class Node:
    line: int
    state: int
    # Its end as soon as can be; and up to then, the line's wear and worst lateness, and its last
    # job that the earlier plan has too.
    clock: int
    wear: int
    worst_lateness: int
    last_planned: int
    # Its times, once jobs have waited.
    clean_start: int
    setup_start: int
    setup_end: int
    start: int
    end: int
    violation: int
    # The goal's charge for it, less those for its setup and for having moved.
    timing_cost: int
    # Whether it has a clean before it that is not yet due.
    cleaned: bool
    in_journal: bool


@dataclass
class Slope:
    """Of a node and those after it: what they pay for their timing, and for a step more."""

    cost: float
    rate: float


@dataclass
class Booking:
    """What a node holds of the crew."""

    line: int
    clean_start: int
    setup_start: int
    setup_end: int


@dataclass
class Lane:
    """A trial has changed the places from `low` up to `high`, and may have `retimed` it.

    Its times are stale from the place `stale_from`, unless that is `FRESH`, and up to `stale_to`.
    """

    size: int
    kept_size: int
    low: int
    high: int
    stale_from: int
    stale_to: int
    retimed: bool


@dataclass
class Status(Pulse):
    # Of the plan now: the nodes' violation, without the caps', and the goal's whole charge.
    overrun: int
    cost: int
    # Of the trial: its entries in the journal, and what is known so far of its rise.
    noted: int
    rise: float
    booked: bool
    # What taken moves have won beyond their guess, at most but for a few.
    usual_gain: float
    # Set while the instance leaves out a rule, so that no plan counts as the best.
    eased: bool


class Traits(NamedTuple):
    # Whether any sum charges for earliness, so that jobs wait; for the makespan; for the worst job.
    waiting: bool
    finish_counts: bool
    worst_counts: bool
    moves_count: bool
    flow_is_capped: bool
    any_ban: bool
    typical_time: int
    bucket: int


class Links(NamedTuple):
    """Those of a job are `jobs[first[job] : first[job + 1]]`."""

    jobs: Ints
    first: Ints


class Journal(NamedTuple):
    numbers: Ints
    nodes: list[Node]
    costs: Ints


class Crew(NamedTuple):
    """By bucket: how many are at work, and a bit for each line that has one of them."""

    busy: NDArray[np.int8]
    lines: Ints
    bookings: list[Booking]


class Search(NamedTuple):
    """`order` is by lane and place, and differs from `kept` only during a trial.

    `costs` are by node and sum. `totals` add them up, without the makespan and the worst lateness.
    """

    traits: Traits
    order: Ints
    kept: Ints
    place: Ints
    lanes: list[Lane]
    nodes: list[Node]
    slopes: list[Slope]
    costs: Ints
    totals: Ints
    journal: Journal
    crew: Crew
    takes: Flags
    leaders: Links
    followers: Links
    # By job: the one that followed it in the earlier plan.
    was_before: Ints
    # The first job of each class, and room for dealing: by state, and by place.
    first_of_class: Ints
    last_place: Ints
    place_before: Ints
    best: list[Node]
    best_place: Ints
    menu: Ints
    tallies: list[Tally]
    exponentials: Floats
    status: list[Status]


def new_search(instance: Instance, seed: int, kinds: int) -> Search:
    """For an instance of arrays. Nodes are the jobs, then the lanes' tails, then their heads."""
    jobs, lanes, sums = len(instance.jobs), len(instance.lines) + 1, len(instance.weights)
    count, traits, random = jobs + 2 * lanes, _traits(instance), np.random.default_rng(seed)
    status, nodes = records(Status, 1), records(Node, count)
    start_pulse(status[0], random)
    states, end = column(instance.jobs, "state"), end_state(instance)
    column(nodes, "state")[: jobs + lanes] = [*states, *[end] * lanes]
    column(nodes, "line")[jobs:] = [*range(lanes)] * 2
    heads = slice(jobs + lanes, count - 1)
    column(nodes, "clock")[heads] = column(instance.lines, "ready")
    column(nodes, "wear")[heads] = column(instance.lines, "wear")
    column(nodes, "worst_lateness")[heads] = instance.least_lateness
    column(nodes, "last_planned")[heads] = NO_JOB
    firsts, seconds = (column(instance.precedences, side) for side in ("first", "second"))
    buckets = instance.horizon // traits.bucket + 2 if instance.crew else 0
    return Search(
        traits=traits,
        order=np.zeros((lanes, jobs + 2), np.int64),
        kept=np.zeros((lanes, jobs + 2), np.int64),
        place=np.zeros(count, np.int64),
        lanes=records(Lane, lanes),
        nodes=nodes,
        slopes=records(Slope, count),
        costs=np.zeros((count, sums), np.int64),
        totals=np.zeros(sums, np.int64),
        journal=Journal(
            np.zeros(count, np.int64), records(Node, count), np.zeros((count, sums), np.int64)
        ),
        crew=Crew(
            _booked(instance, buckets, traits.bucket),
            np.zeros(buckets, np.int64),
            records(Booking, count),
        ),
        takes=np.vstack([lines_that_take(instance), column(instance.jobs, "optional")]),
        leaders=_links(seconds, firsts, count),
        followers=_links(firsts, seconds, count),
        was_before=_next_in_old_plan(instance),
        first_of_class=np.searchsorted(states, np.arange(end + 1)),
        last_place=np.zeros(end, np.int64),
        place_before=np.zeros(jobs + 2, np.int64),
        best=records(Node, count),
        best_place=np.zeros(count, np.int64),
        menu=np.zeros(MENU, np.int64),
        tallies=records(Tally, kinds),
        exponentials=random.standard_exponential(EXPONENTIALS),
        status=status,
    )


def lines_that_take(instance: Instance) -> Flags:
    """By line and job. None takes a job that is longer than its run between cleans."""
    cleans, counts, most = (
        column(instance.lines, key)[:, None] for key in ("has_cleans", "counts_jobs", "most_wear")
    )
    too_long = cleans & (np.where(counts, 1, instance.duration) > most)
    return np.asarray(instance.may_run & ~too_long)


def _booked(instance: Instance, buckets: int, width: int) -> NDArray[np.int8]:
    busy = np.zeros(buckets, np.int8)
    for opens, closes in np.asarray(instance.booked).tolist():
        busy[opens // width : -(-closes // width)] += 1
    return busy


def _next_in_old_plan(instance: Instance) -> Ints:
    was_after, was_before = column(instance.jobs, "was_after"), np.full(len(instance.jobs), NO_JOB)
    followers = np.flatnonzero(was_after != NO_JOB)
    was_before[was_after[followers]] = followers
    return was_before.astype(np.int64)


def _links(owners: Ints, others: Ints, count: int) -> Links:
    by_owner = np.argsort(owners, kind="stable")
    return Links(others[by_owner].copy(), np.searchsorted(owners[by_owner], np.arange(count + 1)))


def _traits(instance: Instance) -> Traits:
    setups, weights = np.asarray(instance.setup_time), instance.weights
    usual_setup = setups.sum() / max(1, np.count_nonzero(setups))
    bucket = max(1, int(usual_setup / _BUCKETS_A_SETUP), ceil(instance.horizon / _MOST_BUCKETS))
    return Traits(
        waiting=bool(column(instance.rates, "early").any()),
        finish_counts=bool(column(weights, "makespan").any()),
        worst_counts=bool(column(weights, "max_lateness").any()),
        moves_count=bool(column(weights, "moved").any()),
        flow_is_capped=bool(column(weights, "flow")[1:].any()),
        any_ban=bool(np.any(instance.forbidden)),
        typical_time=1 + int(np.mean(instance.duration) + setups.mean()),
        bucket=bucket if instance.crew else 1,
    )

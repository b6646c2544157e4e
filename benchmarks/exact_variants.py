"""Exact optima under the rules in variants/, by a dynamic program that shares no code with bseq's.

It takes the paper's problems: deadlines, an order in each class, and setup cost plus earliness.
Jobs go from the last to the first, each as late as it can be, which none of these rules minds.
"""

from collections import defaultdict
from dataclasses import replace

from bseq.core.problem import START

_FIRST_PERIODS = 4


def most_in_a_row(most):
    """A rule maps the run so far, and the job before it, to the new run, or to None."""
    return lambda run, same, wait: 1 if not same else run + 1 if run < most else None


def least_in_a_row(least):
    """The first campaign may be shorter, and so may the last."""

    def rule(run, same, wait):
        if not run:
            return least
        return min(run + 1, least) if same else 1 if run == least else None

    return rule


def shelf_life(life):
    return lambda run, same, wait: 1 if wait <= life else None


def optimum(problem, rule):
    names, chains = list(problem.chains), list(problem.chains.values())
    setup = {(a, b): problem.setup(a, b) for a in [START, *names] for b in names}
    # Jobs left in each class, the class after them and its run: the fronts of (start, cost).
    layer = {(tuple(map(len, chains)), None, 0): [(max(job.deadline for job in problem.jobs), 0)]}
    work_left = [
        [sum(job.time for job in chain[:n]) for n in range(len(chain) + 1)] for chain in chains
    ]
    for _ in problem.jobs:
        following = defaultdict(list)
        for (left, after, run), front in layer.items():
            work = sum(own[count] for own, count in zip(work_left, left, strict=True))
            for place in (place for place, count in enumerate(left) if count):
                name, job = names[place], chains[place][left[place] - 1]
                change = setup.get((name, after))
                rest = (*left[:place], left[place] - 1, *left[place + 1 :])
                for start, cost in front:
                    end = min(job.deadline, start - (change.time if change else 0))
                    longer = rule(run, name == after, job.deadline - end)
                    if longer and end >= work:
                        cost += job.earliness * (job.deadline - end) + (
                            change.cost if change else 0
                        )
                        following[rest, name, longer].append((end - job.time, cost))
        layer = {state: _front(labels) for state, labels in following.items()}
    costs = (
        cost + setup[START, first].cost
        for (_, first, _), front in layer.items()
        for start, cost in front
        if start >= setup[START, first].time
    )
    return min(costs, default=None)


def can_begin(problem, rule):
    """Whether the first few periods, which have the least slack, allow the rule."""
    dates = sorted({job.deadline for job in problem.jobs})[:_FIRST_PERIODS]
    jobs = tuple(job for job in problem.jobs if job.deadline in dates)
    return optimum(replace(problem, jobs=jobs), rule) is not None


def _front(labels):
    """Those that no other beats by starting as late for as little."""
    front = []
    for start, cost in sorted(labels, key=lambda label: (-label[0], label[1])):
        if not front or cost < front[-1][1]:
            front.append((start, cost))
    return front

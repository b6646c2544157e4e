"""What a line's order costs if it waits for no crew and no other line: a guide for mending."""

from collections.abc import Collection, Sequence
from math import inf
from typing import NamedTuple

from bseq.timing.instance import NO_JOB, NOT_PLANNED, START, Instance
from bseq.timing.step import (
    Cursor,
    advance,
    deadline_on,
    fit_crew_work,
    may_be_cleaned,
    wear_after,
)


class Point(NamedTuple):
    """Where a line stands after a job. The `leader` is its last job that the old plan has too."""

    clock: int
    state: int
    wear: int
    leader: int
    harm: int = 0
    moved: int = 0


class LoneLine:
    """Its `harm` is about the goal's charge. One broken rule does more harm than any cost.

    Ending after `aim` stands for the makespan. Earliness is free, since jobs may wait.
    """

    def __init__(self, instance: Instance, line: int, cleaned: Collection[int], aim: int) -> None:
        self.instance, self.line, self.cleaned, self.aim = instance, line, cleaned, aim
        self.order: list[int] = []
        self.points = [Point(instance.lines[line].ready, START, instance.lines[line].wear, NO_JOB)]
        self.steps = 0

    def put(self, low: int, high: int, jobs: Sequence[int]) -> None:
        """The jobs take the place of `order[low:high]`."""
        self.order[low:high] = jobs
        del self.points[low + 1 :]
        for job in self.order[low:]:
            self.points.append(self.after(self.points[-1], job))

    def rise(self, low: int, high: int, jobs: Sequence[int], most: float = inf) -> float:
        """Of the harm, if they did. Once it reaches `most`, no later job is looked at."""
        point = self.points[low]
        for job in jobs:
            point = self.after(point, job)
        for place in range(high, len(self.order)):
            point, was = self.after(point, self.order[place]), self.points[place + 1]
            if point[:4] == was[:4] or point.harm - was.harm >= most:
                return point.harm - was.harm
        return point.harm - self.points[-1].harm

    def after(self, point: Point, job: int) -> Point:
        instance, line, facts = self.instance, self.line, self.instance.jobs[job]
        clock, state, wear, leader, harm, moved = point
        own, goal, self.steps = instance.lines[line], instance.weights[0], self.steps + 1
        wear = wear_after(instance, line, wear, state, job)
        if (wear > own.most_wear or job in self.cleaned) and may_be_cleaned(instance, line, state):
            clock = fit_crew_work(instance, line, clock, own.clean_time, False).end
            wear = wear_after(instance, line, 0, state, job)
            harm += instance.clean_charge[0][line]
        end = advance(instance, line, Cursor(clock, state, 0), job).clock
        harm += instance.changeover[0][line][state][facts.state] + self.harm_of_ending(job, end)
        harm += goal.makespan * max(0, end - max(self.aim, point.clock))
        harm += (goal.ceiling + 1) * instance.forbidden[line][state][facts.state]
        if facts.was_on != NOT_PLANNED:
            has_moved, leader = (facts.was_on, facts.was_after) != (line, leader), job
            harm, moved = harm + goal.moved * has_moved, moved + has_moved
        return Point(end, facts.state, wear, leader, harm, moved)

    def harm_of_ending(self, job: int, end: int) -> int:
        instance, facts, goal = self.instance, self.instance.jobs[job], self.instance.weights[0]
        harm = goal.flow * (end - facts.arrival)
        if (delay := end - facts.due) > 0:
            harm += goal.late + (instance.rates[0][job].delay + goal.max_lateness) * delay
        return harm + (goal.ceiling + 1) * max(0, end - deadline_on(instance, self.line, job))

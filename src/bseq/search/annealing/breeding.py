"""A population of frozen tours. A child takes a stretch from one, and its order from another.

Annealing favours wide valleys, and under tardiness the deepest is often narrow. Good stretches from
several valleys lead there.
"""

from itertools import pairwise
from random import Random
from typing import NamedTuple

# A child's stretch is between these shares of the jobs.
_SHORTEST, _LONGEST = 1 / 6, 2 / 3
# At first, tours that differ in fewer than this share of their setups compete for one place.
_APART = 0.3


class Member(NamedTuple):
    cost: int
    order: list[int]
    setups: set[tuple[int, int]]


class Population:
    def __init__(self, size: int, seed: int) -> None:
        self.size, self.random = size, Random(seed)
        self.members: list[Member] = []

    @property
    def full(self) -> bool:
        return len(self.members) >= self.size

    def child(self) -> list[int]:
        first, second = (member.order for member in self.random.sample(self.members, 2))
        length = round(len(first) * self.random.uniform(_SHORTEST, _LONGEST))
        begin = self.random.randint(0, len(first) - length)
        stretch = first[begin : begin + length]
        taken = set(stretch)
        rest = [job for job in second if job not in taken]
        return rest[:begin] + stretch + rest[begin:]

    def admit(self, cost: int, order: list[int], done: float) -> None:
        """It replaces its nearest if that is near, and else the worst, if it costs less."""
        new, members = Member(cost, order, set(pairwise(order))), self.members
        if not self.full:
            members.append(new)
            return
        distances = [len(new.setups - member.setups) for member in members]
        rival = distances.index(min(distances))
        if distances[rival] > _APART * (1 - done) * len(order):
            rival = max(range(len(members)), key=lambda index: members[index].cost)
        if cost < members[rival].cost:
            members[rival] = new

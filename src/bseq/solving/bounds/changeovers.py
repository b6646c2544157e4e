"""The least that setups and cleans add up to, in time or in cost.

Each class is entered from another on some line, but for those that the lines start with.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import compress
from typing import NamedTuple

from bseq.solving.bounds.reach import WHOLE_RUN, Reach
from bseq.timing.instance import START, Matrix


class _WaysIn(NamedTuple):
    """The least setup into a class on one line, by its kind. None where there is no such setup."""

    from_another: int | None
    from_itself: int | None
    from_start: int | None
    cleaning: int | None


def _least(amounts: Iterable[int | None]) -> int | None:
    return min((amount for amount in set(amounts) if amount is not None), default=None)


class Changeovers:
    """One measure of the setups and the cleans, by line."""

    def __init__(self, reach: Reach, setups: Sequence[Matrix], cleans: Sequence[int]) -> None:
        self.reach, self.setups, self.cleans = reach, setups, cleans
        self._known: dict[int, Mapping[int, _WaysIn]] = {}

    @classmethod
    def times(cls, reach: Reach) -> "Changeovers":
        instance = reach.instance
        return cls(reach, instance.setup_time, [line.clean_time for line in instance.lines])

    @classmethod
    def charges(cls, reach: Reach) -> "Changeovers":
        return cls(reach, reach.instance.changeover[0], reach.instance.clean_charge[0])

    def into(self, line: int) -> Mapping[int, _WaysIn]:
        """For each class that the line may run."""
        if line not in self._known:
            self._known[line] = dict(self._ways_in(line))
        return self._known[line]

    def _ways_in(self, line: int) -> Iterator[tuple[int, _WaysIn]]:
        instance, states = self.reach.instance, [START, *self.reach.states[line]]

        def columns(matrix: Matrix) -> list[Sequence[int]]:
            return list(zip(*map(matrix.__getitem__, states), strict=True))

        setups, bans = columns(self.setups[line]), columns(instance.forbidden[line])
        serves = columns(instance.serves_as_clean[line]) if instance.lines[line].has_cleans else ()
        for place, state in enumerate(states[1:], 1):
            amounts: list[int | None] = list(setups[state])
            for before in compress(range(len(states)), bans[state]):
                amounts[before] = None
            cleaning = _least(compress(amounts[1:], serves[state][1:])) if serves else None
            itself = amounts.pop(place)
            yield state, _WaysIn(_least(amounts[1:]), itself, amounts[0], cleaning)

    def least_teardown(self) -> int:
        banned = self.reach.instance.forbidden
        lasts = ((line, state) for line, own in enumerate(self.reach.states) for state in own)
        allowed = (self.setups[at][last][-1] for at, last in lasts if not banned[at][last][-1])
        return min(allowed, default=0)


class Price(NamedTuple):
    """Of the setup before a class's `first` job and each `further` one.

    A line that starts with the class pays less, by at most its own saving.
    """

    first: int
    further: int
    savings: Mapping[int, int]

    @property
    def at_start(self) -> int:
        return self.first - max(self.savings.values(), default=0)


class Tally:
    """Of the jobs added so far, which run on the lines in `worth`. Each line counts so much."""

    def __init__(self, changeovers: Changeovers, worth: Mapping[int, int]) -> None:
        self.changeovers, self.worth, self.reach = changeovers, worth, changeovers.reach
        self._cleaned = [line for line in worth if self.reach.instance.lines[line].has_cleans]
        self._prices: dict[int, Price] = {}
        self._further: dict[int, tuple[int, int]] = {}
        self._saved_on = dict.fromkeys(worth, 0)
        self._setups = self._saved_by_lines = self._saved_by_jobs = self._wear = 0

    def price(self, state: int) -> Price:
        if (price := self._prices.get(state)) is None:
            changes, repeats, starts, _ = (self._weighted(state, kind) for kind in range(4))
            first = min((changes or starts).values(), default=0)
            savings = {line: first - start for line, start in starts.items() if start < first}
            price = self._prices[state] = Price(first, min([first, *repeats.values()]), savings)
        return price

    def _weighted(self, state: int, kind: int) -> dict[int, int]:
        lines = (line for line in self.worth if state in self.reach.states[line])
        amounts = ((line, self.changeovers.into(line)[state][kind]) for line in lines)
        return {line: self.worth[line] * amount for line, amount in amounts if amount is not None}

    @cached_property
    def clean_price(self) -> int:
        """A setup that serves as a clean may have been counted already, in part."""
        prices = [self.worth[line] * self.changeovers.cleans[line] for line in self._cleaned]
        for line in self._cleaned:
            for state, ways in self.changeovers.into(line).items():
                if (cleaning := ways.cleaning) is not None:
                    prices.append(max(0, self.worth[line] * cleaning - self.price(state).first))
        return min(prices, default=0)

    def add(self, jobs: Iterable[int]) -> "Tally":
        facts, wear = self.reach.instance.jobs, self.reach.wear
        for job in jobs:
            state = facts[job].state
            setup, saving = self._further.get(state) or self._enter(state)
            self._setups += setup
            self._saved_by_jobs += saving
            self._wear += wear[job]
        return self

    def _enter(self, state: int) -> tuple[int, int]:
        price = self.price(state)
        self._further[state] = price.further, max(0, price.further - price.at_start)
        for line, saving in price.savings.items():
            self._saved_on[line] = max(self._saved_on[line], saving)
        self._saved_by_lines = sum(self._saved_on.values())
        return price.first, price.first - price.at_start

    @property
    def cleans(self) -> int:
        """With the setups that serve as one. Each line begins clean."""
        return max(0, -(-self._wear // WHOLE_RUN) - len(self._cleaned))

    @property
    def total(self) -> int:
        setups = self._setups - min(self._saved_by_lines, self._saved_by_jobs)
        return setups + (self.cleans and self.cleans * self.clean_price)

"""Changeovers: one by itself, and all of a problem's as a matrix.

A thousand classes have a million setups. So the matrix keeps rows of plain numbers, and makes a
`Setup` or a `Location` only for whoever asks for one.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress
from operator import itemgetter
from typing import NamedTuple, Protocol, TypeVar

from bseq.core.errors import Location
from bseq.core.numbers import Number

START = "start"
END = "end"

Pair = tuple[str, str]
_Result = TypeVar("_Result")


class Origin(Protocol):
    """A rule, or a row of a table, that gives setups."""

    def locate(self, after: str) -> Location: ...


class Origins(NamedTuple):
    """What last set each field of a setup into the class `after`."""

    after: str = ""
    time: Origin | None = None
    cost: Origin | None = None
    ban: Origin | None = None

    def locate(self, origin: Origin | None) -> Location | None:
        return None if origin is None else origin.locate(self.after)


@dataclass(frozen=True, slots=True)
class Setup:
    time: Number = 0
    cost: Number = 0
    forbidden: bool = False
    origins: Origins = field(default=Origins(), compare=False, repr=False)
    # Whether it serves as a clean.
    cleans: bool = False

    @property
    def takes_effort(self) -> bool:
        return bool(self.time or self.cost) and not self.forbidden

    @property
    def time_origin(self) -> Location | None:
        return self.origins.locate(self.origins.time)

    @property
    def cost_origin(self) -> Location | None:
        return self.origins.locate(self.origins.cost)

    @property
    def ban_origin(self) -> Location | None:
        return self.origins.locate(self.origins.ban)


NO_SETUP = Setup()


class Layer(NamedTuple):
    """One field of every setup, by row and column. A ban is a 1."""

    values: list[list[Number]]
    origins: list[list[Origin | None]]


class Ranked(NamedTuple):
    """Rows of amounts, each as its place in `values`, which ascend from 0.

    Fractions are slow to hash and compare, and a matrix has few different ones.
    """

    values: list[Number]
    rows: list[list[int]]

    @classmethod
    def of(cls, rows: Sequence[Sequence[Number]]) -> "Ranked":
        objects: dict[int, Number] = {}
        for row in rows:
            objects.update(zip(map(id, row), row, strict=True) if any(row) else ())
        values = sorted({0, *objects.values()})
        ranks = {value: rank for rank, value in enumerate(values)}
        rank_of = {key: ranks[value] for key, value in objects.items()}.__getitem__
        return cls(values, [[*map(rank_of, map(id, r))] if any(r) else [0] * len(r) for r in rows])

    def replaced(self, values: Sequence[_Result]) -> list[list[_Result]]:
        """The rows, with each amount's counterpart in `values`."""
        return [list(map(values.__getitem__, row)) for row in self.rows]


class SetupMatrix(Mapping[Pair, Setup]):
    """Rows and columns are `states`: the start, the classes and the end. Keys are the pairs given.

    Only its maker writes to it, before anything has read it as a mapping.
    """

    def __init__(self, classes: Collection[str]) -> None:
        self.states = (START, *classes, END)
        self.index = {name: index for index, name in enumerate(self.states)}
        size = len(self.states)
        self.given = [bytearray(size) for _ in self.states]
        self.cleans = [bytearray(size) for _ in self.states]
        self.time, self.cost, self.ban = self._layers = [
            Layer([[0] * size for _ in self.states], [[None] * size for _ in self.states])
            for _ in range(3)
        ]
        self._made: dict[Pair, Setup] = {}
        self._parts: dict[tuple[tuple[str, ...], tuple[str, ...]], SetupMatrix] = {}

    @staticmethod
    def of(
        setups: Mapping[Pair, Setup], classes: Collection[str], lone: Collection[str] = ()
    ) -> "SetupMatrix":
        """The setups among `classes`, less those from a `lone` class to itself."""
        if isinstance(setups, SetupMatrix) and all(name in setups.index for name in classes):
            return setups._part(tuple(classes), tuple(lone))
        matrix = SetupMatrix(classes)
        matrix._put(setups)
        matrix._drop_cleaning(lone)
        return matrix

    def changed(self, setups: Mapping[Pair, Setup]) -> "SetupMatrix":
        matrix = self._copy(self.states[1:-1])
        matrix._put(setups)
        return matrix

    def with_times(self, change: Callable[[Number], Number]) -> "SetupMatrix":
        matrix, times = self._copy(self.states[1:-1]), Ranked.of(self.time.values)
        matrix.time.values[:] = times.replaced(list(map(change, times.values)))
        return matrix

    @cached_property
    def times(self) -> Ranked:
        """A forbidden setup counts as 0, here and in `costs`."""
        return self._unless_banned(self.time)

    @cached_property
    def costs(self) -> Ranked:
        return self._unless_banned(self.cost)

    def banned(self) -> Iterator[Pair]:
        return self._marked(self.ban.values)

    def __getitem__(self, pair: Pair) -> Setup:
        if (setup := self._made.get(pair)) is None:
            row, column = self.index[pair[0]], self.index[pair[1]]
            if not self.given[row][column]:
                raise KeyError(pair)
            time, cost, ban = (layer.values[row][column] for layer in self._layers)
            origins = Origins(pair[1], *(layer.origins[row][column] for layer in self._layers))
            cleans = bool(self.cleans[row][column])
            setup = self._made[pair] = Setup(time, cost, bool(ban), origins, cleans)
        return setup

    def __iter__(self) -> Iterator[Pair]:
        return self._marked(self.given)

    def __len__(self) -> int:
        return sum(row.count(1) for row in self.given)

    def __repr__(self) -> str:
        return repr(dict(self))

    def _marked(self, rows: Sequence[Sequence[Number]]) -> Iterator[Pair]:
        for before, row in zip(self.states, rows, strict=True):
            yield from ((before, after) for after in compress(self.states, row))

    def _unless_banned(self, layer: Layer) -> Ranked:
        rows = zip(layer.values, self.ban.values, strict=True)
        return Ranked.of(
            [
                [0 if ban else value for value, ban in zip(row, bans, strict=True)]
                if 1 in bans
                else row
                for row, bans in rows
            ]
        )

    def _part(self, classes: tuple[str, ...], lone: tuple[str, ...]) -> "SetupMatrix":
        """Every variant of a problem asks for the same part, so the last one is kept."""
        places = map(self.index.__getitem__, lone)
        key = classes, tuple(self.states[at] for at in places if self.given[at][at])
        if key == (self.states[1:-1], ()):
            return self
        if (part := self._parts.get(key)) is None:
            part = self._copy(classes)
            part._drop_cleaning(lone)
            self._parts = {key: part}
        return part

    def _copy(self, classes: tuple[str, ...]) -> "SetupMatrix":
        matrix = SetupMatrix(classes)
        kept = [self.index[name] for name in matrix.states]
        pick = itemgetter(*kept) if matrix.states != self.states else itemgetter(slice(None))
        matrix.given = [bytearray(pick(self.given[row])) for row in kept]
        matrix.cleans = [bytearray(pick(self.cleans[row])) for row in kept]
        for new, old in zip(matrix._layers, self._layers, strict=True):
            new.values[:] = [list(pick(old.values[row])) for row in kept]
            new.origins[:] = [list(pick(old.origins[row])) for row in kept]
        return matrix

    def _put(self, setups: Mapping[Pair, Setup]) -> None:
        index, (time, cost, ban) = self.index, self._layers
        for (before, after), setup in setups.items():
            if before in index and after in index and before != END and after != START:
                row, column, origins = index[before], index[after], setup.origins
                self.given[row][column], self.cleans[row][column] = 1, setup.cleans
                time.values[row][column], time.origins[row][column] = setup.time, origins.time
                cost.values[row][column], cost.origins[row][column] = setup.cost, origins.cost
                ban.values[row][column], ban.origins[row][column] = +setup.forbidden, origins.ban

    def _drop_cleaning(self, classes: Collection[str]) -> None:
        self._put({(name, name): NO_SETUP for name in classes})
        for at in map(self.index.__getitem__, classes):
            self.given[at][at] = 0

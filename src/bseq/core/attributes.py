"""What the user tells of a job or a class, for a template to read."""

import pickle
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

from bseq.core.errors import Fault, Location
from bseq.core.numbers import Number

Kind = Literal["number", "duration", "date", "text"]
_WITH_ZEROS = re.compile(r"0[0-9]+|[0-9]+\.[0-9]*0")
_LAST_SIGN = re.compile(r"[-+−](?=\s*(?:[(\[].*)?$)")


@dataclass(frozen=True, slots=True)
class Attribute:
    """A duration or a date is in the problem's time.

    `doubt` says why a text is no number or time, or why a number is no time. It matters only to a
    template that asks. A number that `may_be_minutes` has a doubt for one that does not say which.
    `digits` has a number as written, if its zeros would be lost: as a code, 007 is not 7.
    """

    name: str
    kind: Kind
    value: Number | str
    origin: Location | None = field(default=None, compare=False, repr=False)
    doubt: Fault | None = field(default=None, compare=False, repr=False)
    may_be_minutes: bool = field(default=False, compare=False, repr=False)
    digits: str | None = field(default=None, compare=False, repr=False)

    def written_as(self, text: str) -> "Attribute":
        has_zeros = self.kind == "number" and _WITH_ZEROS.fullmatch(text)
        return replace(self, digits=text) if has_zeros and Fraction(text) == self.value else self


_ByRow = Mapping[int, Sequence[Attribute]]


class Unread:
    """A table's own columns, which `reader` reads once something asks.

    It stays pickled until then, so that a solver's process loads nothing for it.
    """

    def __init__(self, reader: Callable[[], _ByRow] | bytes) -> None:
        self._reader = reader

    @cached_property
    def rows(self) -> _ByRow:
        reader = self._reader
        read: Callable[[], _ByRow] = pickle.loads(reader) if isinstance(reader, bytes) else reader
        return read()

    def __reduce__(self) -> tuple[Any, ...]:
        if not isinstance(self._reader, bytes):
            self._reader = pickle.dumps(self._reader)
        return Unread, (self._reader,)


class LazyAttributes:
    def __init__(self, table: Unread, row: int) -> None:
        self.table, self.row = table, row

    def __iter__(self) -> Iterator[Attribute]:
        return iter(self.table.rows[self.row])

    def __reduce__(self) -> tuple[Any, ...]:
        return LazyAttributes, (self.table, self.row)


def attribute_key(name: str) -> str:
    """The same for `coil_width` and "Coil width"."""
    return re.sub(r"[\W_]", "", with_sign_spelt(name).casefold())


def with_sign_spelt(label: str) -> str:
    """Only its sign tells "Tolerance +" from "Tolerance -"."""
    return _LAST_SIGN.sub(lambda sign: " plus" if sign[0] == "+" else " minus", label)


def without_brackets(label: str) -> str:
    return re.sub(r"[(\[（][^()\[\]（）]*[)\]）]", " ", label)

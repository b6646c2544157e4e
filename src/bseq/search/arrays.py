"""Records and tables as the arrays that kernels read, by their own annotations."""

from collections.abc import Sequence
from typing import Any, TypeVar, cast, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

from bseq.timing.instance import Instance

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Record = TypeVar("Record")
_NUMBERS = {int: np.int64, float: np.float64, bool: np.bool_}


def _dtype(kind: type) -> np.dtype[Any]:
    if kind in _NUMBERS:
        return np.dtype(_NUMBERS[kind])
    return np.dtype([(name, _NUMBERS[of]) for name, of in get_type_hints(kind).items()], align=True)


def records(kind: type[Record], count: int) -> list[Record]:
    """So many records of zeros, whose fields a kernel may set by name."""
    return cast(list[Record], np.zeros(count, _dtype(kind)).view(np.recarray))


def column(table: Sequence[object], field: str) -> NDArray[Any]:
    """One field of an array of records, to read or to set."""
    return np.asarray(table)[field]


def as_arrays(instance: Instance) -> Instance:
    """The same instance. In a kernel, `instance.jobs[job].release` reads as it does in Python."""

    def converted(value: object, kind: Any) -> Any:
        if get_origin(kind) is not Sequence:
            return value
        while get_origin(kind) is Sequence:
            [kind] = get_args(kind)
        return np.array(value or [], _dtype(kind))

    return Instance(*map(converted, instance, get_type_hints(Instance).values()))

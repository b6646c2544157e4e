"""A built parser to bytes and back.

Lark's own `load` rebuilds each entry of the parse table in Python, which takes four times as long.
"""

import pickle
import re
from io import BytesIO

from lark import Lark
from lark.parsers.lalr_analysis import Reduce, Shift

# A module cannot be pickled, and Lark tells its two actions apart by identity.
_SHARED: dict[str, object] = {"re": re, "shift": Shift, "reduce": Reduce}
_NAMES = {id(thing): name for name, thing in _SHARED.items()}


class _Pickler(pickle.Pickler):
    def persistent_id(self, obj: object) -> str | None:
        return _NAMES.get(id(obj))


class _Unpickler(pickle.Unpickler):
    persistent_load = staticmethod(_SHARED.__getitem__)


def stored(parser: Lark) -> bytes:
    # A trip through Lark's own format sheds what only building the parser needs.
    parser.save(saved := BytesIO())
    _Pickler(pickled := BytesIO(), pickle.HIGHEST_PROTOCOL).dump(
        Lark.load(BytesIO(saved.getvalue()))
    )
    return pickled.getvalue()


def restored(data: bytes) -> Lark:
    parser: Lark = _Unpickler(BytesIO(data)).load()
    return parser

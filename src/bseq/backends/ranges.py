"""Whether a compiled variant stays within the whole numbers of a solver that has 32 bits.

Such a solver cuts a variable without bounds to its own range, and says nothing.
"""

import re
from collections.abc import Collection
from pathlib import Path

from bseq.backends.protocol import Failed, FailureError, Warned

FLAT_FILE = "flat.fzn"
_LARGEST_NUMBER = 2**31 - 2
_CHUFFED_RANGE = 500_000_000
_VARIABLE = re.compile(r"^var (?:int|(-?\d+)\.\.(-?\d+)): (\w+)", re.M)
_LONG_NUMBER = re.compile(r"(?<!\w)(?<!\d\.)\d{10,}(?!\d|\.\d|[eE])")


class RangeWatch:
    """Reads the FlatZinc that MiniZinc leaves, which the embedded build does only as it ends."""

    def __init__(self, solver: str, tags: Collection[str], built_in: bool) -> None:
        # MIP solvers calculate with floats, and cut nothing.
        safe = built_in or "mip" in tags
        self.most = 0 if safe else _CHUFFED_RANGE if "lcg" in tags else _LARGEST_NUMBER
        self._known_narrow = "gecode" in solver or "chuffed" in solver
        self._flat = ""

    def check_numbers(self) -> None:
        if self._flat or not self.most or not Path(FLAT_FILE).is_file():
            return
        self._flat = re.sub(r"^%.*", "", Path(FLAT_FILE).read_text("utf-8"), flags=re.M)
        largest = max(map(int, _LONG_NUMBER.findall(self._flat)), default=0)
        if largest > _LARGEST_NUMBER and self._known_narrow:
            reach = f"they reach {largest:,}, and its limit is {_LARGEST_NUMBER:,}"
            message = f"the model's numbers are too large for this solver: {reach}"
            raise FailureError(Failed("input", message, "use smaller ones, or --backend cp-sat"))

    def doubt(self, text: str) -> Warned | None:
        """Why the solver's proof may not hold, at the variable's declaration if it has a name."""
        names = [
            name
            for low, high, name in _VARIABLE.findall(self._flat)
            if not low or max(-int(low), int(high)) > self.most
        ]
        if not names:
            return None
        own = [name for name in names if not name.startswith("X_INTRODUCED")]
        declared = re.search(rf":\s*({own[0]})\b", text) if own else None
        before = text[: declared.start(1)].split("\n") if declared else []
        message = (
            f"{own[0] if own else 'a variable'} may pass {self.most:,}, where this solver would"
            " cut it short, so the proof is left to cp-sat"
        )
        places = [(len(before), len(before[-1]) + 1)] if before else []
        return Warned(message, places, 'give it bounds, as in "var 0..horizon"', aside=True)

"""Whether a row's numbers add up other rows."""

from bisect import bisect_left
from collections.abc import Sequence
from functools import cache
from itertools import accumulate, product
from math import isclose

from bseq.formats.tables.numerals import DECIMAL_MARKS, rough_size
from bseq.formats.tables.sheet import Sheet

# A total is often rounded, or is the sum of numbers that are shown rounded.
_TOLERANCE = 0.002


class Sums:
    """The running sums of the `proper` rows. The `others` cut those into blocks."""

    def __init__(
        self, sheet: Sheet, proper: Sequence[int], others: Sequence[int], columns: Sequence[int]
    ) -> None:
        self.sheet, self.proper = sheet, proper
        self.cuts = sorted({0, len(proper), *(bisect_left(proper, row) for row in others)})
        size = cache(rough_size)
        self.running = {
            (column, mark): [0, *accumulate(size(sheet.cell(r, column), mark) for r in proper)]
            for column, mark in product(columns, DECIMAL_MARKS)
        }

    def rows_summed(self, row: int) -> int:
        """How many it is the sum of: the block above or below it, all above it, or all."""
        index = bisect_left(self.proper, row)
        at = bisect_left(self.cuts, index)
        above, below = self.cuts[max(0, at - 1)], self.cuts[min(at + 1, len(self.cuts) - 1)]
        spans = ((above, index), (index, below), (0, index), (0, len(self.proper)))
        counts = (
            end - begin
            for (column, mark), sums in self.running.items()
            if (own := rough_size(self.sheet.cell(row, column), mark))
            for begin, end in spans
            if isclose(own, sums[end] - sums[begin], rel_tol=_TOLERANCE)
        )
        return max(counts, default=0)

"""The line that a plan means."""

from collections import Counter

from bseq.core.problem import Problem
from bseq.formats.source import loose_name


class LineNames:
    """Case and spacing may differ, and "Line" may stand before it, where that leaves no doubt."""

    def __init__(self, problem: Problem) -> None:
        names = [line.name for line in problem.lines]
        spelt = [
            (spelling, line)
            for line, name in enumerate(names)
            for spelling in {*map(loose_name, (name, f"'{name}", f"line {name}"))}
        ]
        uses = Counter(spelling for spelling, _ in spelt)
        self._loose = {spelling: line for spelling, line in spelt if uses[spelling] == 1}
        self._exact = {name: line for line, name in enumerate(names)}

    def number(self, written: str) -> int | None:
        exact = self._exact.get(written)
        return self._loose.get(loose_name(written)) if exact is None else exact

    def __contains__(self, written: str) -> bool:
        return self.number(written) is not None

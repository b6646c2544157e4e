"""The variables of a CP-SAT model that make up a schedule."""

from itertools import pairwise
from typing import Any

from bseq.backends.answers import array_names, found_in, values_for
from bseq.backends.protocol import Found, Request


class Answer:
    """`passed` are the operands of `bseq_answer`: the cost, then each array after its length."""

    def __init__(self, passed: list[Any], request: Request) -> None:
        self.request = request
        self.cost, *rest = passed
        self.arrays: dict[str, list[Any]] = {}
        for name in array_names(request):
            size, *rest = rest
            self.arrays[name], rest = rest[:size], rest[size:]

    def read(self, source: Any) -> Found:
        arrays = {name: list(map(source.value, array)) for name, array in self.arrays.items()}
        return found_in(self.request, arrays, source.value(self.cost))

    def cells_with(self, found: Found) -> dict[str, dict[int, tuple[Any, int]]]:
        """By array and place: its variable, and the value that it has in this schedule."""
        sizes = {name: len(array) for name, array in self.arrays.items()}
        return {
            name: {
                at: (one, values[at]) for at, one in enumerate(self.arrays[name]) if at in values
            }
            for name, values in values_for(found, sizes, self.request.jobs).items()
        }

    def hint(self, model: Any, best: Found) -> None:
        wanted = (cell for cells in self.cells_with(best).values() for cell in cells.values())
        by_index = {one.index: (one, value) for one, value in wanted if not isinstance(one, int)}
        for variable, value in by_index.values():
            model.add_hint(variable, value)

    def exclude(self, model: Any, values: list[int]) -> None:
        """The sequence in which the order array has these values."""
        cells = self.arrays[self.request.order]
        if self.request.order == "completion":
            ends = [cells[job] for job in sorted(range(len(cells)), key=values.__getitem__)]
            differences = [first > second for first, second in pairwise(ends)]
        else:
            differences = [one != value for one, value in zip(cells, values, strict=True)]
        literals = [model.new_bool_var("") for _ in differences]
        for literal, difference in zip(literals, differences, strict=True):
            model.add(difference).only_enforce_if(literal)
        model.add_bool_or(literals)

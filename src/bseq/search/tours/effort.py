"""Work done, by count and not by the clock. One unit is about a second of one core."""

from dataclasses import dataclass


@dataclass
class Effort:
    allowed: float
    done: float = 0.0

    @property
    def spent(self) -> bool:
        return self.done >= self.allowed

    def count_flow(self, arcs: int) -> None:
        self.done += 2e-5 + 2e-7 * arcs

    def count_simplex(self, entries: int, pivots: int) -> None:
        self.done += 3e-4 + entries * (3e-7 + 4e-9 * pivots)

    def count_cells(self, cells: int) -> None:
        """Of arrays that NumPy passes over."""
        self.done += 2e-9 * cells

"""A chart as shapes, which SVG, PNG and the page all draw.

Across, positions are shares of the chart's width, so that it can be widened without distortion.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from bseq.core.numbers import Number
from bseq.core.words import columns_of

WIDTH = 1000
ZOOMS = (1, 4, 16, 64)
AXIS = 24
LETTER_WIDTH = 6.5
_KEY = {
    "setup": "setup",
    "clean": "clean",
    "down": "downtime",
    "deadline": "deadline",
    "due": "due date",
    "late": "late",
    "now": "now",
    "frozen": "frozen",
    "moved": "moved",
    "added": "added",
}
# How much shows of work that a replan keeps, and of its frozen zone.
FADED = 0.35

# A top and a bottom.
Band = tuple[float, float]


class Shape(NamedTuple):
    """`kind` names its style. It shows from the zoom `first` to the zoom `last`."""

    kind: str
    left: float
    right: float
    top: float
    bottom: float
    colour: str = ""
    text: str = ""
    first: int = 1
    last: int = ZOOMS[-1]
    opacity: float = 1

    def lowered(self, by: float) -> "Shape":
        return self._replace(top=self.top + by, bottom=self.bottom + by)


@dataclass
class Chart:
    """`span` is the time across the whole width, from `origin` on.

    `lanes` has each label at the left with its middle, and `loads` each at the right. `legend` has
    the colours of the classes, where no lanes name them.
    """

    span: Number
    height: float = 0
    lanes: list[tuple[str, float]] = field(default_factory=list)
    shapes: list[Shape] = field(default_factory=list)
    zooms: tuple[int, ...] = (1,)
    loads: list[tuple[str, float]] = field(default_factory=list)
    legend: Mapping[str, str] = field(default_factory=dict)
    origin: Number = 0

    @property
    def end(self) -> Number:
        return self.origin + self.span

    @property
    def margin(self) -> int:
        return 16 + 7 * max(columns_of(label) for label, _ in self.lanes)

    @property
    def right_margin(self) -> int:
        return 52 if self.loads else 36

    @property
    def key(self) -> list[tuple[str, str]]:
        drawn = {shape.kind for shape in self.shapes}
        has_kept = any(shape.kind == "job" and shape.opacity < 1 for shape in self.shapes)
        signs = [(kind, name) for kind, name in _KEY.items() if kind in drawn]
        return signs + [("kept", "kept (pale)")] * has_kept

    def share(self, time: Number) -> float:
        return min(1.0, max(0.0, float(time - self.origin) / float(self.span)))

    def add(
        self, kind: str, start: Number, end: Number, band: Band, colour: str = "", text: str = ""
    ) -> None:
        self.shapes.append(Shape(kind, self.share(start), self.share(end), *band, colour, text))

    def fade_last(self) -> None:
        self.shapes[-1] = self.shapes[-1]._replace(opacity=FADED)

    def raise_badges(self) -> None:
        """So that no later bar covers one, and no crowd of moves hides an added job."""
        self.shapes.sort(key=lambda shape: (shape.kind == "added", shape.kind == "moved"))

    def add_label(self, place: Shape, texts: Iterable[str], room: float, ink: str) -> None:
        """At each zoom, the first of the texts that fits in that share of the width."""
        last = ZOOMS[-1]
        for text in texts:
            needed = (LETTER_WIDTH * columns_of(text) + 3) / WIDTH
            if first := next((z for z in self.zooms if z <= last and room * z > needed), None):
                self.shapes.append(Shape("label", *place[1:5], ink, text, first, last))
                last = first - 1

    def add_tick(self, time: Number, label: str, zoom: int) -> None:
        place = self.share(time)
        self.shapes.append(Shape("grid", place, place, AXIS - 4, self.height, "", "", zoom, zoom))
        self.shapes.append(Shape("tick", place, place, 2, AXIS - 6, "#555", label, zoom, zoom))

    def append(self, other: "Chart") -> None:
        """Draw the other chart below this one."""
        top = self.height + 16
        self.lanes += ((label, middle + top) for label, middle in other.lanes)
        self.shapes += (shape.lowered(top) for shape in other.shapes)
        self.height = top + other.height

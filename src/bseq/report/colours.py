"""The colour of each class, and what shows up on it."""

from collections.abc import Iterable, Iterator
from itertools import chain, cycle, product
from math import dist

from bseq.core.problem import Problem
from bseq.formats.checking.colours import colour_named
from bseq.report.lanes import has_several_lines

# Okabe and Ito's colours, which stay apart under colour blindness.
PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442")
# Paul Tol's muted ones, for when those run out.
_RESERVE = ("#332288", "#999933", "#882255", "#44aa99", "#ddcc77", "#aa4499", "#117733")
# Colours that are closer than this, in steps of red, green and blue, are taken for each other.
_APART = 75
_BLACK, _WHITE = "#000000", "#ffffff"


def _channels(colour: str) -> bytes:
    return bytes.fromhex(colour[1:])


def _luminance(colour: str) -> float:
    """From 0 to 1, close to WCAG's."""
    red, green, blue = ((channel / 255) ** 2.2 for channel in _channels(colour))
    return float(0.2126 * red + 0.7152 * green + 0.0722 * blue)


def _further_colours(taken: Iterable[bytes]) -> Iterator[str]:
    """Each is as far as can be from all before it. None is grey, as setups and downtime are."""
    grid = (bytes(one) for one in product((40, 85, 130, 175, 225), repeat=3))
    others = list(taken)
    gaps = {one: min(dist(one, other) for other in others) for one in grid if len({*one}) > 1}
    while gaps:
        farthest = max(gaps, key=gaps.__getitem__)
        yield f"#{farthest.hex()}"
        gaps = {one: min(gap, dist(one, farthest)) for one, gap in gaps.items() if one != farthest}


def class_colours(problem: Problem) -> dict[str, str]:
    """The given colour, else the one in the class's name, else one that is unlike those."""
    own = {
        one.name: one.colour or colour_named(one.name)
        for one in problem.classes
        if one.name in problem.chains
    }
    taken = {_channels(colour) for colour in own.values() if colour}
    unlike = [
        colour
        for colour in (*PALETTE, *_RESERVE)
        if all(dist(_channels(colour), other) > _APART for other in taken)
    ]
    # A plant's lanes are its lines, so there colour alone tells the classes apart.
    further = _further_colours({*taken, *map(_channels, unlike)})
    spare = cycle(chain(unlike, further) if has_several_lines(problem) else unlike or PALETTE)
    return {name: colour or next(spare) for name, colour in own.items()}


def ink_on(fill: str) -> str:
    """Black and white have the same contrast on a luminance of 0.18."""
    return _BLACK if _luminance(fill) > 0.18 else _WHITE


def is_pale(fill: str) -> bool:
    """Then it needs an outline, to show on paper, on idle time and beside downtime."""
    return _luminance(fill) > 0.45


def terminal_colour(colour: str) -> int:
    """The nearest of xterm's 256 that shows on a light and on a dark background."""
    channels = _channels(colour)
    if max(channels) - min(channels) < 24:
        return 240 + round(10 * sum(channels) / 765)
    steps = [max(0, round((channel - 55) / 40)) for channel in channels]
    lift = 1 if _luminance(colour) < 0.03 else -1 if min(steps) >= 4 else 0
    red, green, blue = (min(5, step + lift) for step in steps)
    return 16 + 36 * red + 6 * green + blue

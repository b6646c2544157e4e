"""Plots of a front and of a comparison. They need matplotlib."""

import warnings
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from io import BytesIO
from itertools import cycle
from typing import TYPE_CHECKING

from bseq.core.errors import InputError
from bseq.core.numbers import rounded_text
from bseq.core.objective import MOVED
from bseq.core.result import Listing
from bseq.core.words import printable
from bseq.report.colours import PALETTE

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_LABELS = 15


def need_matplotlib(what: str) -> None:
    if find_spec("matplotlib") is None:
        raise InputError(f"{what} needs matplotlib", "pip install matplotlib")


def _axes(title: str, across: str, up: str) -> "tuple[Figure, Axes]":
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 4.8), dpi=120, layout="constrained")
    axes = figure.add_subplot(title=title, xlabel=across, ylabel=up)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#e8e8e8")
    axes.set_axisbelow(True)
    return figure, axes


def _bytes(figure: "Figure", suffix: str) -> bytes:
    out = BytesIO()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # About letters that the font lacks.
        figure.savefig(out, format=suffix.lstrip(".").lower())
    return out.getvalue()


def front_plot(listing: Listing, suffix: str) -> bytes:
    from matplotlib.ticker import MaxNLocator

    problem = listing.outcome.problem
    title = "What calm is worth" if problem.past and MOVED in listing.front else "Pareto front"
    names = {MOVED: "jobs moved", "cost": f"cost ({next(iter(problem.objective.levels), '')})"}
    labels = (names.get(term, term) for term in listing.front)
    figure, axes = _axes(title + ("" if listing.complete else " (incomplete)"), *labels)
    for term, axis in zip(listing.front, (axes.xaxis, axes.yaxis), strict=True):
        if term == MOVED:
            axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    points = [[solution.terms[term] for term in listing.front] for solution in listing.solutions]
    across, up = ([float(point[axis]) for point in points] for axis in (0, 1))
    axes.step(across, up, where="post", color="#aaaaaa", linewidth=1)
    axes.plot(across, up, "o", color=PALETTE[0])
    axes.margins(0.12)
    for point, x, y in zip(points, across, up, strict=True) if len(points) <= _MOST_LABELS else ():
        label = f"({', '.join(map(rounded_text, point))})"
        axes.annotate(label, (x, y), xytext=(5, 5), textcoords="offset points", size=9)
    return _bytes(figure, suffix)


def settled_plot(seconds: Mapping[str, Sequence[float]], problems: int, suffix: str) -> bytes:
    """For each contender, how many problems it settled within a solve time."""
    from matplotlib.ticker import MaxNLocator

    figure, axes = _axes(
        "Problems settled, by solve time", "solve time (s)", f"settled, of {problems}"
    )
    every = [max(time, 1e-3) for times in seconds.values() for time in times] or [1.0]
    styles = zip(cycle(PALETTE[:6]), cycle(("-", "--", "-.", ":")), cycle("os^Dv"), strict=False)
    for (name, times), (colour, line, marker) in zip(seconds.items(), styles, strict=False):
        across = [min(every) / 2, *sorted(max(time, 1e-3) for time in times), max(every) * 2]
        up = [*range(len(times) + 1), len(times)]
        look = {"marker": marker, "markersize": 4, "markevery": slice(1, -1), "linestyle": line}
        label = printable(f" {name}").replace("$", r"\$")
        axes.step(across, up, where="post", color=colour, label=label, **look)  # type: ignore[arg-type]
    axes.set(xscale="log", ylim=(-0.02 * problems, 1.04 * problems))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    figure.legend(loc="outside right upper", frameon=False, fontsize=9)
    return _bytes(figure, suffix)

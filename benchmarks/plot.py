"""The plot of docs/performance.md: every run's time, by suite."""

from cases import LIMIT
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

_ROWS = {
    "paper": "the paper's 96",
    "jobs24": "4 classes × 24 jobs",
    "jobs50": "5 classes × 50 jobs",
    "free": "24 jobs, order free",
    "pigment": "pigment files",
    "tsptw": "time windows",
    "galvanizing": "steel coils",
}
_LOOKS = {
    "bseq": ("bseq", "#0072b2", "o", -0.24),
    "cpsat": ("CP-SAT by hand", "#d55e00", "s", 0.0),
    "circuit": ("CP-SAT circuit", "#009e73", "D", 0.0),
    "pyjobshop": ("PyJobShop", "#555555", "^", 0.24),
}


def draw(results, path):
    shown = [name for name in _ROWS if name in results]
    if not shown:
        return
    figure = Figure(figsize=(8, 1.2 + 0.7 * len(shown)), dpi=110, layout="constrained")
    axes = figure.add_subplot(
        xscale="log", xlabel="seconds for the whole process; hollow: no proof"
    )
    for row, name in enumerate(shown):
        for who, (_, colour, marker, shift) in _LOOKS.items():
            for run in (runs[who] for runs in results[name].values() if who in runs):
                face = colour if run["status"] == "optimal" else "none"
                look = {"color": colour, "markerfacecolor": face, "alpha": 0.6, "markersize": 5}
                axes.plot(min(run["seconds"], LIMIT), row + shift, marker, **look)
        axes.axhline(row + 0.5, color="#dddddd", linewidth=0.8)
    axes.set_yticks(range(len(shown)), [_ROWS[name] for name in shown])
    axes.set_xticks([0.3, 1, 3, 10, LIMIT], ["0.3", "1", "3", "10", f"{LIMIT} (cap)"])
    axes.set_ylim(len(shown) - 0.5, -0.5)
    axes.spines[["top", "right"]].set_visible(False)
    keys = [
        Line2D([], [], color=c, marker=m, linestyle="", label=n) for n, c, m, _ in _LOOKS.values()
    ]
    figure.legend(handles=keys, loc="outside upper center", ncols=4, frameon=False)
    figure.savefig(path)

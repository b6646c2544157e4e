"""A Gantt chart as SVG or PNG."""

from collections.abc import Iterable
from html import escape
from io import BytesIO

from bseq.report.chart import WIDTH, Chart, Shape
from bseq.report.colours import is_pale
from bseq.report.key import key_height, key_shapes

_HEAD, _FOOT = 34, 12
_FILLS = {
    "idle": "#f0f0f0",
    "lane": "#f8f8f8",
    "down": "#d4d4d4",
    "setup": "#555555",
    "clean": "#8fe3f0",
    "late": "#b00020",
    "frozen": "#7fb2ff",
    "kept": "#0072b2",
    "moved": "#ffc107",
    "added": "#3ddc6f",
}
# Signs that keep their size at any zoom: an SVG path, and matplotlib's marker.
_BADGES = {
    "moved": ("M0-5 5 0 0 5-5 0z", "D"),
    "added": ("M-2-5h4v3h3v4h-3v3h-4v-3h-3v-4h3z", "P"),
}
_TEXTS = {"label": "middle", "tick": "middle", "caption": "start"}
_BY_ZOOM = ("label", "tick", "grid", "due", "deadline")
_LINES = {"grid": ("#dcdcdc", 1.0), "link": ("#777777", 1.0), "deadline": ("#111111", 2.0)}
_LINES["now"] = "#0b3fd6", 2.0


def _ink(shape: Shape) -> str:
    return shape.colour or _LINES.get(shape.kind, _LINES["deadline"])[0]


def _outline(box: Shape) -> tuple[str, float] | None:
    """A colour and a width. A job of length 0 is nothing but its outline."""
    width = (box.right - box.left) * WIDTH
    if box.kind == "clean":
        return "#005f73", 1 if width > 3 else 0.4
    if box.kind not in ("job", "swatch"):
        return None
    pale = is_pale(box.colour)
    if width > 5:
        return ("#555555", 0.8) if pale else ("#ffffff", 1)
    # A white one would swallow a thin bar.
    return "#555555" if pale else box.colour, 0.3 if width else 2


def _element(shape: Shape) -> str:
    left, middle = f"{shape.left:.4%}", (shape.top + shape.bottom) / 2
    kind, height = shape.kind, shape.bottom - shape.top
    marks = f'class="{kind}"' + (
        f' data-zoom="{shape.first}-{shape.last}"' if kind in _BY_ZOOM else ""
    )
    marks += ' display="none"' * (shape.first > 1) + f' opacity="{shape.opacity}"' * (
        shape.opacity < 1
    )
    if kind in _TEXTS:
        place = f'x="{(shape.left + shape.right) / 2:.4%}" y="{middle + 4:g}"'
        look = f'text-anchor="{_TEXTS[kind]}" fill="{shape.colour}" pointer-events="none"'
        return f"<text {marks} {place} {look}>{escape(shape.text)}</text>"
    tip = f"<title>{escape(shape.text)}</title>" if shape.text else ""
    ink = _ink(shape)
    if kind == "due":
        centre = f'cx="{left}" cy="{middle:g}"'
        return f'<circle {marks} {centre} r="3" fill="#fff" stroke="{ink}">{tip}</circle>'
    if kind in _BADGES:
        path = f'<path {marks} d="{_BADGES[kind][0]}" fill="{_FILLS[kind]}" stroke="{ink}">'
        return f'<svg x="{left}" y="{middle:g}" overflow="visible">{path}{tip}</path></svg>'
    if kind in _LINES:
        ends = f'x1="{left}" x2="{shape.right:.4%}" y1="{shape.top:g}" y2="{shape.bottom:g}"'
        return f'<line {marks} {ends} stroke="{ink}" stroke-width="{_LINES[kind][1]}">{tip}</line>'
    width = shape.right - shape.left
    edge = ' stroke="{}" stroke-width="{:g}"'.format(*rim) if (rim := _outline(shape)) else ""
    box = f'x="{left}" y="{shape.top:g}" width="{max(width, 1e-6):.4%}" height="{height:g}"'
    return f'<rect {marks} {box} fill="{shape.colour or _FILLS[kind]}"{edge}>{tip}</rect>'


def elements(shapes: Iterable[Shape]) -> str:
    return "\n".join(map(_element, shapes))


def labels(texts: Iterable[tuple[str, float]], right: float) -> str:
    """Each with its middle. They end near `right`."""
    return "\n".join(
        f'<text x="{right - 8}" y="{middle + 4:g}" text-anchor="end">{escape(text)}</text>'
        for text, middle in texts
    )


def _size(chart: Chart) -> tuple[int, float]:
    height = _HEAD + chart.height + key_height(chart) + _FOOT
    return chart.margin + WIDTH + chart.right_margin, height


def svg_text(chart: Chart, title: str) -> str:
    width, height = _size(chart)
    sides = f"{labels(chart.lanes, chart.margin)}\n{labels(chart.loads, width)}".rstrip()

    def panel(top: float, shapes: Iterable[Shape]) -> str:
        box = (
            f'x="{chart.margin}" y="{top:g}" width="{WIDTH}" height="{height:g}" overflow="visible"'
        )
        return f"<svg {box}>\n{elements(shape for shape in shapes if shape.first == 1)}\n</svg>"

    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height:g}"'
        f' viewBox="0 0 {width} {height:g}" font-family="sans-serif" font-size="11">\n'
        f'<rect width="100%" height="100%" fill="#fff"/>\n'
        f'<text x="{chart.margin}" y="20" font-size="14" font-weight="bold">'
        f"{escape(title)}</text>\n"
        f'<g transform="translate(0 {_HEAD})">\n{sides}\n</g>\n'
        f"{panel(_HEAD, chart.shapes)}\n"
        f"{panel(_HEAD + chart.height + 6, key_shapes(chart))}\n</svg>\n"
    )


def png_bytes(chart: Chart, title: str) -> bytes:
    import warnings

    from matplotlib.collections import LineCollection, PolyCollection
    from matplotlib.figure import Figure

    width, height = _size(chart)
    figure = Figure(figsize=(width / 72, height / 72), dpi=120)
    axes = figure.add_axes(
        (0, 0, 1, 1),
        xlim=(-chart.margin / WIDTH, 1 + chart.right_margin / WIDTH),
        ylim=(height - _HEAD, -_HEAD),
    )
    axes.set_axis_off()
    axes.text(0, -14, title, size=13, weight="bold", parse_math=False)
    for texts, right in ((chart.lanes, 0), (chart.loads, WIDTH + chart.right_margin)):
        for text, middle in texts:
            across = (right - 8) / WIDTH
            axes.text(across, middle, text, size=10, ha="right", va="center", parse_math=False)
    key = [shape.lowered(chart.height + 6) for shape in key_shapes(chart)]
    by_kind: dict[str, list[Shape]] = {}
    for shape in (*chart.shapes, *key):
        if shape.first == 1:
            by_kind.setdefault(shape.kind, []).append(shape)
    for layer, (kind, shapes) in enumerate(by_kind.items()):
        if kind in _TEXTS:
            for s in shapes:
                centre = (s.left + s.right) / 2, (s.top + s.bottom) / 2
                axes.text(
                    *centre,
                    s.text,
                    size=10,
                    color=s.colour,
                    ha="left" if kind == "caption" else "center",
                    va="center",
                    zorder=99,
                    parse_math=False,
                )
        elif kind == "due" or kind in _BADGES:
            middles = [(s.top + s.bottom) / 2 for s in shapes]
            axes.scatter(
                [s.left for s in shapes],
                middles,
                {"due": 30, "moved": 45, "added": 80}[kind],
                _FILLS.get(kind, "#fff"),
                marker=_BADGES[kind][1] if kind in _BADGES else "o",
                edgecolors=_ink(shapes[0]),
                zorder=layer,
            )
        elif kind in _LINES:
            lines = [[(s.left, s.top), (s.right, s.bottom)] for s in shapes]
            axes.add_collection(
                LineCollection(
                    lines, color=_ink(shapes[0]), linewidth=_LINES[kind][1], zorder=layer
                )
            )
        else:
            boxes = [
                [(s.left, s.top), (s.right, s.top), (s.right, s.bottom), (s.left, s.bottom)]
                for s in shapes
            ]
            fills = [(s.colour or _FILLS[kind], s.opacity) for s in shapes]
            outlines = [_outline(s) or ("none", 0) for s in shapes]
            edges = [(ink, s.opacity) for (ink, _), s in zip(outlines, shapes, strict=True)]
            widths = [width for _, width in outlines]
            axes.add_collection(
                PolyCollection(
                    boxes, facecolors=fills, edgecolors=edges, linewidths=widths, zorder=layer
                )
            )
    out = BytesIO()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # About letters that the font lacks.
        figure.savefig(out, format="png")
    return out.getvalue()

"""What is worked out from a run, in per cent, and how it is printed."""

from math import inf

from peers import NAMES

COLUMNS = (
    "Problem",
    "Known",
    "Solver",
    "Status",
    "Cost",
    "Above",
    "Bound",
    "Gap",
    "Seconds",
    "MiB",
)


def percent_over(value, base):
    return 100 * (value - base) / base if base else inf if value else 0


def above(run, known):
    return percent_over(run.costs[0], known) if run.costs else inf


def bound_share(run, known):
    return 100 * (run.bounds[0] if run.bounds else 0) / known if known else 100


def gaps(run):
    """One for each level. A level without a bound has a gap of 100, unless it costs nothing."""
    bounds = [*run.bounds, *[0] * len(run.costs)]
    return [
        100 * (cost - b) / cost if cost else 0 for cost, b in zip(run.costs, bounds, strict=False)
    ]


def gap(run):
    """At the first level that is open."""
    return next(filter(None, gaps(run)), 0) if run.costs else inf


def table_line(cells):
    return f"| {' | '.join(cells)} |"


def table_head(columns):
    return f"{table_line(columns)}\n{'|---' * len(columns)}|"


def row_lines(row):
    """`Above` and `Bound` are shares of the known value. Without one, the bound is a number."""
    known = row.case.known
    head = [row.case.name, "" if known is None else _numbers([known])]
    for solver, run in {"bseq": row.own, **row.peers}.items():
        compared = known is not None
        cells = [
            NAMES.get(solver, solver) + ", easier problem" * run.easier,
            run.status,
            _numbers(run.costs),
            f"{above(run, known):+.2f} %" if compared and run.costs else "",
            f"{bound_share(run, known):.1f} %" if compared and run.bounds else _numbers(run.bounds),
            " then ".join(f"{one:.2f} %" for one in gaps(run) if run.bounds),
            f"{run.seconds:.2f}" if run.seconds else "",
            f"{run.mebibytes:,.0f}" if run.mebibytes else "",
        ]
        yield table_line([*head, *cells])
        head = ["", ""]


def _numbers(levels):
    return " then ".join(f"{level:,.2f}".rstrip("0").rstrip(".") for level in levels)

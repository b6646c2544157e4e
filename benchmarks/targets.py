"""Whether a suite's rows meet its targets, and how they stand beside the peers'.

A target maps the rows to a verdict, or to None if none of them concerns it.
"""

from collections import defaultdict
from math import inf
from statistics import mean, median
from typing import NamedTuple

from figures import above, bound_share, gap, gaps, percent_over
from peers import NAMES

# Costs arrive as floats.
_TOLERANCE = 1e-6


class Verdict(NamedTuple):
    target: str
    met: bool
    figures: str


def every_row(row):
    return True


def _each(text, figure, limit, unit, among=every_row, sign=1):
    """`figure` is at most `limit` in each row; at least, with a `sign` of -1."""

    def judge(rows):
        return _worst(text, {r.case.name: figure(r) for r in rows if among(r)}, limit, unit, sign)

    return judge


def _worst(text, figures, limit, unit, sign=1):
    if not figures:
        return None
    shown = {name: f"{name} ({figure:,.2f} {unit})" for name, figure in figures.items()}
    if missed := [
        shown[name] for name, one in figures.items() if sign * (one - limit) > _TOLERANCE
    ]:
        return Verdict(text, False, f"{len(missed)} of {len(figures)} miss: {', '.join(missed)}")
    return Verdict(text, True, f"worst: {shown[max(figures, key=lambda n: sign * figures[n])]}")


def _above(row):
    return above(row.own, row.case.known)


def within(limit, among=every_row, where=""):
    text = f"Within {limit} % of the known value" if limit else "At or below the known value"
    return _each(f"{text}{where}", _above, limit, "%", among)


def bound_above(limit):
    text = f"Bound above {limit} %"
    return _each(text, lambda row: bound_share(row.own, row.case.known), limit, "%", sign=-1)


def gap_under(limit, among=every_row, where=""):
    return _each(f"Gap under {limit} %{where}", lambda row: gap(row.own), limit, "%", among)


def seconds_under(limit, among, where, statuses=("done",)):
    def seconds(row):
        return row.own.seconds if row.own.status in statuses else inf

    return _each(f"In {limit} s{where}", seconds, limit, "s", among)


def memory_under(limit, among, where):
    return _each(f"In {limit:,} MiB{where}", lambda row: row.own.mebibytes, limit, "MiB", among)


def on_average(limit, among=every_row, where=""):
    def judge(rows):
        if figures := [_above(row) for row in rows if among(row)]:
            text = f"Within {limit} % on average{where}"
            return Verdict(text, mean(figures) <= limit, f"{mean(figures):.2f} %")
        return None

    return judge


def _counted(text, holds, share=1):
    def judge(rows):
        others = [row.case.name for row in rows if not holds(row)]
        good = len(rows) - len(others)
        figures = f"{good} of {len(rows)}" + f"; not {', '.join(others)}" * bool(others)
        return Verdict(text, good >= share * len(rows), figures)

    return judge


all_proven = _counted("All proven", lambda row: row.own.status == "optimal")
all_scheduled = _counted("A checked schedule for each", lambda row: bool(row.own.costs))
a_third_optimal = _counted("A third at the optimum", lambda row: _above(row) <= _TOLERANCE, 1 / 3)
every_level_bounded = _counted(
    "A bound on each level", lambda row: bool(row.own.costs) and max(gaps(row.own)) < 100
)


def seeds_agree(limit):
    def judge(rows):
        groups = defaultdict(list)
        for row in (row for row in rows if row.case.group):
            groups[row.case.group].append(row.own.costs[0] if row.own.costs else inf)
        spreads = {
            name: inf if inf in costs else percent_over(max(costs), min(costs))
            for name, costs in groups.items()
            if len(costs) > 1
        }
        return _worst(f"Seeds within {limit} % of each other", spreads, limit, "%")

    return judge


def near_longest_run(limit, among, where):
    """Of the same group. A row that is itself the longest says nothing."""

    def judge(rows):
        figures = {}
        for row in filter(among, rows):
            group = (one for one in rows if one.case.group == row.case.group and one.own.costs)
            longest = max(group, key=lambda one: one.case.seconds, default=row)
            if longest.case.seconds > row.case.seconds:
                figures[row.case.name] = above(row.own, longest.own.costs[0])
        return _worst(f"Within {limit} % of the longest run{where}", figures, limit, "%")

    return judge


def ahead_of_peers(rows):
    def is_ahead(row):
        return all(row.own.costs and row.own.costs < (r.costs or [inf]) for r in row.peers.values())

    raced = [row for row in rows if row.peers]
    return _counted("Ahead of every peer", is_ahead)(raced) if raced else None


def beside_peers(rows):
    """Of two runs the better has the lower cost, then a proof, then the quicker proof."""
    for peer in dict.fromkeys(name for row in rows for name in row.peers):
        pairs = [(row.case.name, row.own, row.peers[peer]) for row in rows if peer in row.peers]
        standings = [(name, _standing(own, run), _standing(run, own)) for name, own, run in pairs]
        wins = sum(ours < theirs for _, ours, theirs in standings)
        losses = [
            f"{name} ({_why(ours, theirs)})" for name, ours, theirs in standings if ours > theirs
        ]
        figures = f"{wins} won, {len(pairs) - wins - len(losses)} tied, {len(losses)} lost"
        figures += f": {', '.join(losses)}" * bool(losses)
        if ratios := [r.seconds / own.seconds for _, own, r in pairs if own.status == "optimal"]:
            figures += f"; where bseq proves, its median time is {median(ratios):.1f} times bseq's"
        yield Verdict(f"No loss to {NAMES[peer]}", not losses, figures)


def _standing(run, other):
    shared = min(len(run.costs), len(other.costs) or 1)
    costs = [round(cost, 4) for cost in run.costs[:shared]] or [inf]
    proves = run.status == "optimal" and len(run.costs) >= len(other.costs)
    return costs, run.seconds if proves else inf


def _why(ours, theirs):
    if ours[0] != theirs[0]:
        return "cost"
    return "proof" if ours[1] == inf else f"{ours[1]:.2f} s against {theirs[1]:.2f} s"


def contradiction(row):
    """Whether a bound or a proof lies above a schedule that was found or is known."""
    runs = [row.own, *row.peers.values()]
    costs = [run.costs[0] for run in runs if run.costs and not run.easier]
    costs += [] if row.case.known is None else [row.case.known]
    claims = [run.bounds[0] for run in runs if run.bounds]
    claims += [inf for run in runs if run.status == "infeasible"]
    return max(claims, default=0) > min(costs, default=inf) * (1 + _TOLERANCE) + _TOLERANCE

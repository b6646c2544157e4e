"""A result to a file, in the format that its extension names."""

from collections.abc import Collection, Iterable
from pathlib import Path

from bseq.core.errors import InputError
from bseq.core.result import Listing, Outcome
from bseq.core.words import listed, quoted
from bseq.formats.files.saving import check_output
from bseq.report.documents import json_text, listing_document, outcome_document
from bseq.report.verdicts import caption

SUFFIXES = (".json", ".csv", ".xlsx", ".svg", ".png", ".html")


def check_outputs(
    paths: Iterable[Path],
    inputs: Collection[str | Path],
    suffixes: Collection[str] = SUFFIXES,
    plotted: Collection[str] = (".png",),
) -> None:
    """`plotted` are the suffixes that need matplotlib."""
    for path in paths:
        check_output(path, inputs)
        if path.suffix.lower() not in suffixes:
            remedy = f"end it with {listed(list(suffixes), 'or')}"
            raise InputError(f"the name {quoted(str(path))} says no known format", remedy)
        if path.suffix.lower() in plotted:
            from bseq.report.plots import need_matplotlib

            need_matplotlib(f"writing {quoted(path.name)}")


def content(result: Outcome | Listing, suffix: str) -> bytes | None:
    """None where the format has nothing to show, for lack of a schedule."""
    listing, outcome = (result, result.outcome) if isinstance(result, Listing) else (None, result)
    suffix = suffix.lower()
    if suffix == ".json":
        return json_text(
            outcome_document(outcome) if listing is None else listing_document(listing)
        ).encode()
    if outcome.solution is None:
        return None
    if suffix in (".csv", ".xlsx"):
        from bseq.report.sheets import result_csv, result_workbook

        return (result_csv if suffix == ".csv" else result_workbook)(outcome, listing)
    if listing and listing.front and suffix != ".html":
        from bseq.report.plots import front_plot

        return front_plot(listing, suffix)
    return _picture(outcome, suffix)


def _picture(outcome: Outcome, suffix: str) -> bytes:
    from bseq.report.day_chart import day_chart
    from bseq.report.gantt import gantt_chart
    from bseq.report.page import page_text
    from bseq.report.pictures import png_bytes, svg_text

    assert outcome.solution is not None
    if suffix == ".html":
        return page_text(outcome).encode()
    chart = gantt_chart(outcome.problem, outcome.solution.schedule, outcome.changes)
    if days := day_chart(outcome.problem, outcome.solution.schedule, outcome.changes):
        chart.append(days)
    title = caption(outcome)
    return png_bytes(chart, title) if suffix == ".png" else svg_text(chart, title).encode()

"""A result as a CSV file, or as the sheets of a workbook."""

from bseq.core.result import Listing, Outcome
from bseq.report import tables
from bseq.report.change_sheets import change_sheets, with_change_columns
from bseq.report.plant_sheets import plant_sheets
from bseq.report.verdicts import caption


def result_csv(outcome: Outcome, listing: Listing | None) -> bytes:
    assert outcome.solution is not None
    if listing:
        return tables.csv_bytes(tables.listing_rows(listing))
    rows = tables.schedule_rows(outcome.problem, outcome.solution, outcome.changes)
    if outcome.changes:
        rows = with_change_columns(outcome, outcome.solution.schedule, rows)
    return tables.csv_bytes(rows)


def result_workbook(outcome: Outcome, listing: Listing | None) -> bytes:
    assert outcome.solution is not None
    problem, schedule = outcome.problem, outcome.solution.schedule
    sheets = {"Solutions": tables.listing_rows(listing)} if listing else {}
    sheets["Schedule"] = tables.schedule_rows(problem, outcome.solution, outcome.changes)
    if outcome.changes:
        sheets |= change_sheets(outcome, schedule)
    if problem.lines or problem.crew:
        sheets |= plant_sheets(problem, schedule, sheets)
    marked = {name: tables.row_marks(problem, rows) for name, rows in sheets.items()}
    sheets["Summary"] = tables.summary_rows(outcome)
    if outcome.warnings:
        sheets["Warnings"] = tables.warning_rows(outcome.warnings)
    return tables.xlsx_bytes(sheets, caption(outcome), marked)

"""The columns of a table of jobs.

Those that give a quantity, a rate or a lot are read only where the problem needs them or asks
for them: beside a time, "rate" may be a price and "lot" a number on a label.
"""

from collections.abc import Collection, Sequence
from contextlib import suppress
from functools import partial

from bseq.core.errors import InputError
from bseq.core.words import quoted
from bseq.formats.checking.fields import ACTUAL_FIELDS, JOB_FIELDS
from bseq.formats.tables.dates import is_date
from bseq.formats.tables.headers import Header, Layout, Renamed, find_header, header_key
from bseq.formats.tables.numerals import readings, split_unit
from bseq.formats.tables.sheet import BLANKS, Sheet
from bseq.formats.tables.table import Table
from bseq.formats.tables.units import is_money, measure, without_unit

# These were once free for any use, so that an attribute of the same name comes first.
ASKED_MOMENTS = ("fixed", *ACTUAL_FIELDS)
_USUAL_MOMENTS = ("deadline", "due", "release")
MOMENTS = (*_USUAL_MOMENTS, *ASKED_MOMENTS)
QUANTITY_LABELS = ("quantity", "qty")
_AMOUNTS = ("quantity", "rate", "lot")
_USUAL = tuple(name for name in JOB_FIELDS if name not in (*_AMOUNTS, *ASKED_MOMENTS))
_TIMES_OF_DAY = tuple(f"{name}_time" for name in MOMENTS)
_ON_REQUEST = (*_AMOUNTS, *ASKED_MOMENTS, *_TIMES_OF_DAY, "on")
_ALIASES = {"qty": "quantity", **{f"{name} date": name for name in _USUAL_MOMENTS}}
_DUE_WORDS = {"ship", "delivery", "deliver", "required", "need", "needed", "promised", "by"}
_DIGITS_OF_A_LOT_NUMBER = 3


def job_header(
    sheet: Sheet, renamed: Renamed, attributes: Collection[str], needs_time: bool
) -> Header:
    """`attributes` are those that the rules ask about, and that may stand in for the class."""
    attributes = [name for name in attributes if name not in ("job", "class", *_USUAL)]
    try:
        return _exact_header(sheet, renamed, attributes)
    except InputError:
        needed = (["job"], ["class", *attributes], *[["time", "quantity"]] * needs_time)
        fields = tuple(dict.fromkeys(("job", "class", *_USUAL, "quantity", *attributes)))
        alias = partial(_field_for, attributes)
        return find_header(sheet, Layout(fields, needed, _ON_REQUEST, alias), renamed)


def _exact_header(sheet: Sheet, renamed: Renamed, attributes: Collection[str]) -> Header:
    on_request = (*_ON_REQUEST, *attributes)
    layout = Layout(("job", "class", *_USUAL), (["job"], ["class"], ["time"]), on_request)
    return find_header(sheet, layout, renamed)


def _field_for(attributes: Collection[str], label: str) -> str:
    key = without_unit(label)
    return next((name for name in attributes if header_key(name) == key), _ALIASES.get(key, key))


def fit_for_jobs(
    renamed: Renamed, attributes: Collection[str], needs_time: bool, sheet: Sheet
) -> int:
    fit = 0
    for find in (partial(job_header, needs_time=needs_time), _exact_header):
        with suppress(InputError):
            fit += bool(find(sheet, renamed, attributes))
    return fit


def adopt_amounts(table: Table, header: Header, rows: Sequence[int], classes_ask: bool) -> None:
    """`classes_ask` if a class has a rate or a lot."""
    time = header.columns.get("time")
    untimed = time is None or not BLANKS.isdisjoint(table.sheet.texts(rows, time))
    if untimed or classes_ask or not set(_AMOUNTS).isdisjoint(header.stated):
        header.adopt("quantity", *QUANTITY_LABELS)
    if untimed and "quantity" in header.columns:
        adopt_rate_and_lot(table, header, rows)


def adopt_rate_and_lot(table: Table, header: Header, rows: Sequence[int]) -> None:
    header.adopt("rate", "rate")
    header.adopt("lot", "lot size", "lot")
    for name, look in (("rate", _pass_over_prices), ("lot", _pass_over_lot_numbers)):
        column = header.columns.get(name)
        if column is not None and name not in header.stated:
            look(table, header, [r for r in rows if table.sheet.cell(r, column).text not in BLANKS])


def doubt_own_rates(table: Table, header: Header, rows: Sequence[int]) -> None:
    """Beside rates by line, a column that is filled throughout would leave them no say."""
    column = header.columns.get("rate")
    if column is None or "rate" in header.stated:
        return
    if BLANKS.isdisjoint(table.sheet.texts(rows, column)):
        label = quoted(header.label(column))
        message = f"the column {label} gives each job one rate, in place of the rates by line"
        remedy = f"if that is meant, add: columns rate = {label}; if not, rename it"
        table.findings.warn(header.word(column), message, remedy)


def _pass_over_prices(table: Table, header: Header, rows: Sequence[int]) -> None:
    column = header.columns["rate"]
    shown = {"".join(table.sheet.cell(row, column)[::2]) for row in rows}
    if any(map(is_money, {table.spelling.labels[column], *shown})):
        del header.columns["rate"]
        table.remarks.append(f"{quoted(header.label(column))} holds prices, and is not used")


def _pass_over_lot_numbers(table: Table, header: Header, rows: Sequence[int]) -> None:
    column = header.columns["lot"]
    label, texts = quoted(header.label(column)), table.sheet.texts(rows, column)
    amounts = [split_unit(text)[0] for text in texts]
    if not texts or "size" in label.casefold() or measure(table.spelling.labels[column]):
        return
    if not any(readings(amount) and amount[0] != "0" for amount in amounts):
        del header.columns["lot"]
        table.remarks.append(f"{label} holds the names of lots, and is not used")
    # Sizes are round or come again. Serial numbers are neither.
    elif (
        len(set(texts)) == len(texts) > 1
        and all(text.isdigit() and len(text) > _DIGITS_OF_A_LOT_NUMBER for text in texts)
        and not all(text.endswith("0") for text in texts)
    ):
        del header.columns["lot"]
        message = f"the column {label} is not used: it seems to hold the numbers of lots"
        remedy = f"if they are sizes, add: columns lot = {label}; if not, rename it"
        table.findings.warn(header.word(column), message, remedy)


def warn_of_unused(table: Table, header: Header, rows: Sequence[int], needs_dues: bool) -> None:
    """A column that is left alone by a slip would change the problem in silence."""
    sheet = table.sheet
    misses = header.near_misses([name for name in _USUAL if name != "time"])
    ends = (header.columns[name] for name in ("due", "deadline") if name in header.columns)
    if all(BLANKS.issuperset(sheet.texts(rows, column)) for column in ends):
        dated = [c for c in header.others() if any(is_date(sheet.cell(r, c)) for r in rows[:50])]
        likely = [c for c in dated if _DUE_WORDS & set(header_key(header.label(c)).split())]
        if needs_dues and "due" not in misses.values():
            misses = dict.fromkeys(likely or dated, "due") | misses
        if unused := [quoted(header.label(column)) for column in likely if column not in misses]:
            table.remarks.append(f"no job has a due date: {unused[0]} is not used")
    for column, name in misses.items():
        table.warn_of_column(header, column, name)

"""`started` and `finished`: what has really happened to the orders."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from bseq.core.actuals import Actual, Actuals
from bseq.core.clock import Clock
from bseq.core.errors import Fault, InputError, Location
from bseq.core.numbers import Number
from bseq.core.problem import Job
from bseq.core.words import quoted
from bseq.formats import values
from bseq.formats.checking.fields import ACTUAL_FIELDS
from bseq.formats.checking.orders import Order
from bseq.formats.source import Findings, Word


def real_time(word: Word, clock: Clock) -> Number:
    time = values.signed_moment(word, clock)
    if values.is_plain_date(word.text):
        raise word.error(f"{word.text} has no time of day", f"add it, as in {word.text} 14:00")
    return time


def actuals_of(
    orders: Iterable[Order],
    by_order: Mapping[str, Sequence[Job]],
    clock: Clock,
    unread: Iterable[Fault],
    findings: Findings,
) -> Actuals:
    """`unread` are the faults that tables have in columns which nobody asked for."""
    records, faults = [], list(unread)
    for job, draft, *_ in orders:
        asked = [field for field in draft.fields if field.name.key in ACTUAL_FIELDS]
        if not asked and not draft.unasked:
            continue
        words = {name.key: value or name for name, value in (*draft.unasked, *asked)}
        times: dict[str, Number] = {}
        for name, word in words.items():
            is_asked = any(field.value is word for field in asked)
            try:
                times[name] = real_time(word, clock)
            except InputError as error:
                (findings.errors if is_asked else faults).extend(error.faults)
        if len(times) == 2 and times["finished"] < times["started"]:
            fault = finished_too_soon(job.name, words["finished"].location)
            (faults if draft.unasked else findings.errors).extend(fault.faults)
        elif times:
            jobs = tuple(one.name for one in by_order[job.name])
            origin = words[next(iter(times))].location
            records.append(Actual(jobs, times.get("started"), times.get("finished"), origin))
    return Actuals(tuple(_with_lots_joined(records, by_order)), tuple(dict.fromkeys(faults)))


def finished_too_soon(job: str, at: Location) -> InputError:
    return InputError(f"job {quoted(job)} finished before it started", "mend one of the two", at)


def _with_lots_joined(records: list[Actual], orders: Mapping[str, object]) -> Iterator[Actual]:
    """Written out as jobs, the lots of a finished order each have the order's times."""

    def order_and_times(record: Actual) -> tuple[str, Number | None, Number | None]:
        return record.jobs[0].rpartition("/")[0], record.started, record.finished

    for (order, _, finished), group in groupby(records, order_and_times):
        alike = list(group)
        jobs = tuple(job for record in alike for job in record.jobs)
        are_lots = jobs == tuple(f"{order}/{number}" for number in range(1, len(jobs) + 1))
        if are_lots and finished is not None and f"{order}/{len(jobs) + 1}" not in orders:
            yield replace(alike[0], jobs=jobs)
        else:
            yield from alike

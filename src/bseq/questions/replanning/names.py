"""The old plan's names as today's problem spells them."""

import re
from collections import Counter
from collections.abc import Collection

from bseq.core.errors import Fault
from bseq.core.problem import Problem
from bseq.core.words import counted, quoted
from bseq.formats.results.entries import Chore, Entry, GivenPlan
from bseq.formats.source import loose_name

# A spreadsheet drops them from an order number when it saves a CSV.
_LEADING_ZEROS = re.compile(r"^0+(?=\d)")


def in_todays_names(problem: Problem, given: GivenPlan) -> tuple[GivenPlan, list[Fault]]:
    """Otherwise a job that has run would pass for a new one, and be made again."""
    jobs = _respelt({*(one.job for one in given.entries), *given.rejected}, problem.job_named)
    written = {one.job_class for one in given.entries if one.job_class}
    known = {one.name for one in problem.classes}
    classes = _respelt(written - known, known)
    if not jobs and not classes:
        return given, []

    def entry(one: Entry) -> Entry:
        job_class = classes.get(one.job_class or "", one.job_class)
        return one._replace(job=jobs.get(one.job, one.job), job_class=job_class)

    def chore(one: Chore) -> Chore:
        return one._replace(job=jobs.get(one.job or "", one.job))

    plan = given._replace(
        entries=list(map(entry, given.entries)),
        cleans=given.cleans and list(map(chore, given.cleans)),
        teardowns=list(map(chore, given.teardowns)),
        rejected=tuple(jobs.get(job, job) for job in given.rejected),
    )
    doubts = [
        *_doubt("job", jobs, [(one.job, one) for one in given.entries]),
        *_doubt("class", classes, [(one.job_class or "", one) for one in given.entries]),
    ]
    return plan, doubts


def _key(name: str) -> str:
    return _LEADING_ZEROS.sub("", loose_name(name))


def _respelt(old: Collection[str], new: Collection[str]) -> dict[str, str]:
    """Only where one name that has left is like one that has come."""
    left = {name: _key(name) for name in old if name not in new}
    come = {name: _key(name) for name in new if name not in old} if left else {}
    counts = Counter([*left.values(), *come.values()])
    single = {key: name for name, key in come.items() if counts[key] == 2}
    return {name: single[key] for name, key in left.items() if key in single}


def _doubt(noun: str, respelt: dict[str, str], rows: list[tuple[str, Entry]]) -> list[Fault]:
    for name, entry in (row for row in rows if row[0] in respelt):
        message = f"{noun} {quoted(name)} is taken to be the problem's {quoted(respelt[name])}"
        if more := len(respelt) - 1:
            message += f", and likewise {counted(more, f'more {noun}')}"
        remedy = "spell it alike in both; if they are two, rename one"
        return [Fault(message, entry.origin, remedy, "warning")]
    return []

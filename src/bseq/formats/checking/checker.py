"""The whole draft: its statements, each checked, to one problem."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import product

from bseq.core import limits
from bseq.core.clock import Clock
from bseq.core.downtime import Downtime, check_repeats
from bseq.core.features import with_statement
from bseq.core.horizon import horizon_of
from bseq.core.numbers import Number, simplest
from bseq.core.objective import CASES, TERMS, Objective, WeightedSum
from bseq.core.problem import Cap, Job, Precedence, Problem, Statement
from bseq.core.words import quoted, suggestion
from bseq.formats import values
from bseq.formats.checking.classes import checked_classes, warn_of_near_names
from bseq.formats.checking.fineness import solvable
from bseq.formats.checking.lots import jobs_by_order
from bseq.formats.checking.orders import check_undated, checked_orders
from bseq.formats.checking.plain_dates import EndDates, day_end
from bseq.formats.checking.rounding import rounded
from bseq.formats.checking.setups import resolve_setups
from bseq.formats.draft import Draft, JobDraft, RuleDraft, TermDraft
from bseq.formats.source import Findings, Word


def clock_of(draft: Draft, findings: Findings) -> Clock:
    _at_most_one(draft.calendars, "calendar", findings)
    return Clock(values.date(draft.calendars[0]) if draft.calendars else None)


def objective_of(draft: Draft, findings: Findings) -> Objective:
    _at_most_one([word for word, _ in draft.objectives], "objective", findings)
    written = [
        Objective(tuple(_weighted_sum(level, findings) for level in levels))
        for _, levels in draft.objectives
    ]
    return written[0] if written else CASES["I"]


def check(draft: Draft, clock: Clock, findings: Findings, files: Iterable[str]) -> Problem:
    _at_most_one(draft.titles, "title", findings)
    objective = objective_of(draft, findings)
    class_order = _class_order(draft.class_orders, findings)
    precision = _setting(draft.precisions, "precision", _precision, clock, findings)
    dates = EndDates(clock, _setting(draft.day_ends, '"day ends"', day_end, clock, findings))
    classes = checked_classes(draft.classes, findings)
    warn_of_near_names(draft, findings)
    written = (job for job in draft.jobs if isinstance(job, JobDraft))
    orders = checked_orders(written, classes, dates, findings)
    if not draft.jobs:
        message = "the problem has no jobs" if draft.classes else "the file describes no problem"
        findings.error(draft.top, message, 'begin with "class A { job 1 time 6 deadline 21 }"')
    check_undated(orders, objective, findings)
    by_order = jobs_by_order(orders, findings)
    attributes = {name: checked.attributes for name, checked in classes.items()}
    in_use = {order.job.job_class for order in orders}
    problem = Problem(
        classes=tuple(checked.job_class for checked in classes.values()),
        jobs=tuple(job for jobs in by_order.values() for job in jobs),
        setups=resolve_setups(draft.setups, attributes, in_use, clock, findings),
        objective=objective,
        free_order=class_order == "free",
        precedences=tuple(_precedences(draft.precedences, by_order, findings)),
        caps=tuple(_caps(draft, dates, findings)),
        downtime=tuple(_downtime(draft, clock, findings)),
        clock=clock,
        name=draft.titles[0].text if draft.titles else "",
        files=tuple(dict.fromkeys(files)),
        date_order_stated=class_order == "date",
        day_ends=dates.day_ends,
        tables=tuple(draft.readings),
    )
    for statement in _statements(draft.rules, classes, findings):
        problem = with_statement(problem, statement)
    findings.raise_errors()
    dates.warn(findings)
    given = (by_order[order.job.name] for order in orders if order.earliness_is_given)
    own_earliness = {job.name for jobs in given for job in jobs}
    if precision:
        problem = rounded(problem, precision, own_earliness)
    else:
        worked_out = any(order.time_is_worked_out for order in orders)
        problem = solvable(problem, worked_out, own_earliness, findings)
    if problem.downtime:
        check_repeats(problem.downtime, horizon_of(problem))
    return replace(problem, reading_warnings=tuple(dict.fromkeys(findings.warnings)))


def _setting(
    words: list[Word],
    what: str,
    reader: Callable[[Word, Clock], Number],
    clock: Clock,
    findings: Findings,
) -> Number | None:
    _at_most_one(words, what, findings)
    with findings.collecting():
        return reader(words[0], clock) if words else None
    return None


def _at_most_one(words: list[Word], what: str, findings: Findings) -> None:
    for word in words[1:]:
        findings.error(word, f"there is already one {what}, on line {words[0].line}", "keep one")


def _weighted_sum(terms: list[TermDraft], findings: Findings) -> WeightedSum:
    weights: dict[str, Number] = {}
    for term, weight in terms:
        with findings.collecting():
            if term.key not in TERMS:
                raise term.error(
                    f"no term is named {quoted(term.text)}", suggestion(term.key, TERMS)
                )
            size = 1 if weight is None else values.number(weight)
            weights[term.key] = simplest(weights.get(term.key, 0) + size)
    return WeightedSum(tuple(weights.items()))


def _statements(
    drafts: list[RuleDraft], classes: Collection[str], findings: Findings
) -> Iterator[Statement]:
    for rule in dict.fromkeys(draft.rule for draft in drafts):
        first, *_ = own = [draft for draft in drafts if draft.rule == rule]
        words, subject = " ".join(word.key for word in first.keywords), first.subject
        _at_most_one([draft.keywords[0] for draft in own], quoted(words), findings)
        if subject is None or subject.text in classes:
            named = subject.text if subject else None
            yield Statement(rule, words, named, first.keywords[0].location)
        else:
            remedy = suggestion(subject.text, classes)
            findings.error(subject, f"no class is named {quoted(subject.text)}", remedy)


def _caps(draft: Draft, dates: EndDates, findings: Findings) -> list[Cap]:
    caps = []
    for at, terms, written in draft.caps:
        with findings.collecting():
            amount = _weighted_sum(terms, findings)
            is_date = [term.key for term, _ in terms] == ["makespan"]
            most = dates.read(written) if is_date else values.duration(written, dates.clock)
            caps.append(Cap(amount, most, at.location))
    return caps


def _downtime(draft: Draft, clock: Clock, findings: Findings) -> list[Downtime]:
    if not draft.downtime:
        return []
    from bseq.formats.checking.stops import resolve_downtime

    downtime = []
    for statement in draft.downtime:
        with findings.collecting():
            downtime += resolve_downtime(statement, clock, findings)
    return downtime


def _precision(word: Word, clock: Clock) -> Number:
    if step := values.duration(word, clock):
        return step
    raise word.error("a precision cannot be 0", "give a step such as 0.01, or leave it out")


def _class_order(words: list[Word], findings: Findings) -> str | None:
    """`free` or `date`, where one is stated."""
    for word in words[1:]:
        if word.key != words[0].key:
            message = (
                f'"order free" and "order by date" are both given, one on line {words[0].line}'
            )
            findings.error(word, message, "keep one")
    return words[0].key if words else None


def _precedences(
    written: list[tuple[Word, Word, Word]], by_order: Mapping[str, list[Job]], findings: Findings
) -> list[Precedence]:
    """An order's name stands for all of its lots."""
    if not written:
        return []
    meant = {job.name: [job.name] for jobs in by_order.values() for job in jobs}
    meant |= {name: [job.name for job in jobs] for name, jobs in by_order.items()}
    precedences: list[Precedence] = []
    for at, before, after in written:
        for name in (before, after):
            if name.text not in meant:
                remedy = suggestion(name.text, meant)
                findings.error(name, f"no job is named {quoted(name.text)}", remedy)
        earlier, later = (meant.get(name.text, [name.text]) for name in (before, after))
        pairs = len(earlier) * len(later)
        if not set(earlier).isdisjoint(later):
            findings.error(after, "a job cannot run before itself", "name another job")
        elif pairs > 1 and len(precedences) + pairs > limits.LOT_PRECEDENCES:
            message = f"this orders more than {limits.LOT_PRECEDENCES:,} pairs of lots, the limit"
            findings.error(at, message, "use larger lots, or name single lots")
        else:
            origin = at.location
            precedences += (Precedence(*pair, origin) for pair in product(earlier, later))
    return precedences

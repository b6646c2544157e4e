"""A draft to a problem, or to every fault of meaning in it."""

from collections.abc import Iterable, Mapping
from functools import partial

from bseq.core import limits
from bseq.core.clock import Clock
from bseq.core.downtime import Downtime, check_repeats
from bseq.core.horizon import horizon_of
from bseq.core.numbers import Number, simplest
from bseq.core.objective import CASES, TERMS, Objective, WeightedSum
from bseq.core.problem import END, START, Cap, Job, JobClass, Precedence, Problem
from bseq.core.words import quoted, suggestion
from bseq.formats import values
from bseq.formats.conditions import Attribute, attribute_value
from bseq.formats.draft import ClassDraft, Draft, JobDraft, TermDraft
from bseq.formats.fields import Fields
from bseq.formats.setups import resolve_setups
from bseq.formats.source import Findings, Word
from bseq.formats.stops import resolve_downtime

JOB_FIELDS = (
    *("time", "deadline", "due", "release", "earliness", "tardiness"),
    *("optional", "penalty", "pausable"),
)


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
    classes, attributes = _classes(draft.classes, findings)
    jobs = _jobs([j for j in draft.jobs if isinstance(j, JobDraft)], classes, clock, findings)
    if not draft.jobs:
        message = "the problem has no jobs" if draft.classes else "the file describes no problem"
        findings.error(draft.top, message, 'begin with "class A { job 1 time 6 deadline 21 }"')
    _check_dates(jobs.values(), objective, findings)
    setups = resolve_setups(draft.setups, attributes, clock, findings)
    precedences = [_precedence(*words, jobs, findings) for words in draft.precedences]
    caps: list[Cap] = []
    for at, terms, most in draft.caps:
        with findings.collecting():
            caps.append(Cap(_weighted_sum(terms, findings), _cap(terms, most, clock), at.location))
    downtime: list[Downtime] = []
    for statement in draft.downtime:
        with findings.collecting():
            downtime += resolve_downtime(statement, clock)
    findings.raise_errors()
    problem = Problem(
        classes=tuple(classes.values()),
        jobs=tuple(job for job, _ in jobs.values()),
        setups=setups,
        objective=objective,
        free_order=draft.free_order,
        precedences=tuple(precedences),
        caps=tuple(caps),
        downtime=tuple(downtime),
        clock=clock,
        name=draft.titles[0].text if draft.titles else "",
        files=tuple(dict.fromkeys(files)),
        reading_warnings=tuple(dict.fromkeys(findings.warnings)),
        tables=tuple(draft.readings),
    )
    if downtime:
        check_repeats(downtime, horizon_of(problem))
    return problem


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


def _cap(terms: list[TermDraft], most: Word, clock: Clock) -> Number:
    if [term.key for term, _ in terms] == ["makespan"]:
        return values.moment(most, clock)
    return values.duration(most, clock)


def _is_new(name: Word, what: str, earlier: Word | None, count: int, findings: Findings) -> bool:
    most = limits.JOBS if what == "job" else limits.CLASSES
    if count >= most:
        findings.error(name, f"this {what} is over the limit of {most:,}", "split the problem")
        findings.raise_errors()
    if not name.text or len(name.text) > limits.NAME_LENGTH:
        remedy = f"give it one of 1 to {limits.NAME_LENGTH:,} characters"
        findings.error(name, f"this {what} has {'too long a' if name.text else 'no'} name", remedy)
    elif earlier is not None:
        place = f"line {earlier.line}" if earlier.source is name.source else earlier.location
        message = f"there is already a {what} named {quoted(name.text)}, at {place}"
        findings.error(name, message, f"give each {what} its own name")
    return earlier is None


def _classes(
    drafts: list[ClassDraft], findings: Findings
) -> tuple[dict[str, JobClass], dict[str, dict[str, Attribute]]]:
    classes: dict[str, JobClass] = {}
    attributes: dict[str, dict[str, Attribute]] = {}
    names: dict[str, Word] = {}
    for name, written, pairs in drafts:
        holding = Fields(written, ("holding",), "a class", findings).read("holding", values.number)
        own: dict[str, Attribute] = {}
        for key, value in pairs:
            with findings.collecting():
                if key.text.casefold() in own:
                    raise key.error(f"{quoted(key.text)} is given twice", "keep one")
                own[key.text.casefold()] = attribute_value(value)
        if name.key in (START, END):
            message = f"a class cannot be named {quoted(name.text)}"
            findings.error(name, message, "setups use that word; choose another name")
        if _is_new(name, "class", names.get(name.text), len(names), findings):
            names[name.text] = name
            classes[name.text], attributes[name.text] = JobClass(name.text, holding or 0), own
    return classes, attributes


def _jobs(
    drafts: list[JobDraft], classes: Mapping[str, JobClass], clock: Clock, findings: Findings
) -> dict[str, tuple[Job, JobDraft]]:
    jobs: dict[str, tuple[Job, JobDraft]] = {}
    for draft in drafts:
        job_class = classes.get(draft.job_class.text)
        if job_class is None:
            remedy = suggestion(draft.job_class.text, classes)
            findings.error(
                draft.job_class, f"no class is named {quoted(draft.job_class.text)}", remedy
            )
        job = _job(draft, job_class or JobClass(""), clock, findings)
        earlier = jobs[job.name][1].name if job.name in jobs else None
        if _is_new(draft.name, "job", earlier, len(jobs), findings):
            jobs[job.name] = job, draft
    return jobs


def _job(draft: JobDraft, job_class: JobClass, clock: Clock, findings: Findings) -> Job:
    fields = Fields(draft.fields, JOB_FIELDS, "a job", findings)
    moment = partial(values.moment, clock=clock)
    time = fields.read("time", partial(values.duration, clock=clock))
    deadline, due = fields.read("deadline", moment), fields.read("due", moment)
    earliness, tardiness = (
        fields.read("earliness", values.number),
        fields.read("tardiness", values.number),
    )
    penalty = fields.read("penalty", values.number)
    if fields.sound:
        if time is None:
            findings.error(draft.name, f"job {quoted(draft.name.text)} has no time", 'add "time 6"')
        if penalty is not None and "optional" not in fields:
            remedy = 'write "optional penalty ..."'
            findings.error(fields.word("penalty"), "only an optional job has a penalty", remedy)
        if tardiness is not None and due is None:
            findings.error(fields.word("tardiness"), "tardiness needs a due date", 'add "due ..."')
    if deadline is not None and deadline < 0:
        remedy = 'for a job that is already late, use "due"'
        findings.error(
            fields.word("deadline"), "this deadline is before the calendar starts", remedy
        )
    return Job(
        name=draft.name.text,
        job_class=job_class.name,
        time=time or 0,
        deadline=deadline,
        due=due,
        release=max(0, fields.read("release", moment) or 0),
        earliness=simplest(job_class.holding * (time or 0)) if earliness is None else earliness,
        tardiness=1 if tardiness is None else tardiness,
        penalty=(penalty or 0) if "optional" in fields else None,
        pausable="pausable" in fields,
        origin=draft.name.location,
        notes=draft.notes,
    )


def _check_dates(
    jobs: Iterable[tuple[Job, JobDraft]], objective: Objective, findings: Findings
) -> None:
    """A job may have no date, unless its earliness counts. Among dated jobs it is likely a slip."""
    undated, any_dated = [], False
    for job, draft in jobs:
        any_dated = any_dated or job.target is not None
        if job.target is None and all(field.name.key in JOB_FIELDS for field in draft.fields):
            undated.append((job, draft.name))
    for job, name in undated:
        message = f"job {quoted(job.name)} has no deadline"
        if job.earliness and "earliness" in objective.terms:
            findings.error(
                name, message, 'add "deadline" or "due", to measure its earliness against'
            )
        elif any_dated and len(findings.warnings) < 10:
            findings.warn(name, message, "it may run at any time")


def _precedence(
    at: Word, before: Word, after: Word, jobs: Mapping[str, object], findings: Findings
) -> Precedence:
    for name in (before, after):
        if name.text not in jobs:
            findings.error(
                name, f"no job is named {quoted(name.text)}", suggestion(name.text, jobs)
            )
    if before.text == after.text:
        findings.error(after, "a job cannot run before itself", "name another job")
    return Precedence(before.text, after.text, at.location)

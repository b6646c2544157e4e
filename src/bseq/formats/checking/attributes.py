"""The `with` of a job or a class."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from bseq.core.attributes import Attribute, Kind, attribute_key
from bseq.core.clock import Clock
from bseq.core.errors import InputError
from bseq.core.numbers import Number
from bseq.core.words import quoted
from bseq.formats import values
from bseq.formats.checking.conditions import attributes_in
from bseq.formats.draft import Draft, JobDraft, SetupRule
from bseq.formats.source import Findings, Word


def attributes_of(
    pairs: Sequence[tuple[Word, Word]], cells: Iterable[Attribute], clock: Clock, findings: Findings
) -> Iterable[Attribute]:
    """`cells` are those of a table's row. A pair that the row has given adds nothing."""
    if not pairs:
        return cells
    found = {one.name: one for one in cells}
    in_cells, seen = set(map(attribute_key, found)), set[str]()
    for key, word in pairs:
        if (name := key.text.casefold()) in seen:
            findings.error(key, f"{quoted(key.text)} is given twice", "keep one")
        elif attribute_key(name) not in in_cells:
            found[name] = written_attribute(name, word, clock)
        seen.add(name)
    return tuple(found.values())


def written_attribute(name: str, word: Word, clock: Clock) -> Attribute:
    text = Attribute(name, "text", word.text, word.location)
    try:
        amount = None if word.quoted else _amount(word, clock)
    except InputError as error:
        return replace(text, doubt=error.faults[0])
    return text if amount is None else Attribute(name, *amount, text.origin).written_as(word.text)


def _amount(word: Word, clock: Clock) -> tuple[Kind, Number] | None:
    if values.is_date(word.text):
        return "date", values.moment(word, clock)
    sign = -1 if values.is_negative(word.text) else 1
    size = word._replace(text=word.text[sign < 0 :])
    if values.is_number(size.text):
        return "number", sign * values.number(size)
    return ("duration", sign * values.duration(size, clock)) if values.is_duration(size) else None


def warn_of_job_attributes(draft: Draft, findings: Findings) -> None:
    """A setup leads from class to class, whatever a job says of itself."""
    jobs: Iterable[JobDraft] = (job for job in draft.jobs if isinstance(job, JobDraft))
    keys = {key.text.casefold(): key for job in jobs for key, _ in job.attributes}
    rules = (rule for rule in draft.all_setups if keys and isinstance(rule, SetupRule))
    asked = {name for rule in rules for one in rule.conditions for name in attributes_in(one)}
    for name in sorted(asked & keys.keys()):
        message = f"the setups go by the {quoted(name)} of the class, and not by that of a job"
        findings.warn(keys[name], message, "give this job a class of its own, or use another name")

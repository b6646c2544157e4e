"""Class drafts to classes."""

from typing import NamedTuple

from bseq.core import limits
from bseq.core.clock import Clock
from bseq.core.numbers import Number
from bseq.core.problem import END, START, JobClass
from bseq.core.words import printable, quoted
from bseq.formats import values
from bseq.formats.checking.attributes import attributes_of
from bseq.formats.checking.colours import colour_named
from bseq.formats.checking.conditions import Attribute, attribute_value
from bseq.formats.checking.fields import CLASS_FIELDS, Fields
from bseq.formats.draft import ClassDraft, Draft, PlainSetups, SetupRule
from bseq.formats.language.spelling import name_text
from bseq.formats.names import Names
from bseq.formats.source import Findings, Word, loose_name


class CheckedClass(NamedTuple):
    """A class, with what only the reading of its jobs and setups needs."""

    job_class: JobClass
    attributes: dict[str, Attribute]
    rate: Number | None = None
    lot: Number | None = None


def checked_classes(
    drafts: list[ClassDraft], clock: Clock, findings: Findings
) -> dict[str, CheckedClass]:
    classes: dict[str, CheckedClass] = {}
    names = Names("class", limits.CLASSES, findings)
    for name, written, pairs, _, cells in drafts:
        fields = Fields(written, CLASS_FIELDS, "a class", findings)
        holding = fields.read("holding", values.number) or 0
        rate, lot = fields.read("rate", values.positive), fields.read("lot", values.positive)
        attributes = _attributes(pairs, findings)
        if name.key in (START, END):
            message = f"a class cannot be named {quoted(name.text)}"
            findings.error(name, message, "setups use that word; choose another name")
        if names.claim(name):
            own = attributes_of(pairs, cells, clock, findings)
            job_class = JobClass(name.text, holding, _colour(attributes), own, name.location)
            classes[name.text] = CheckedClass(job_class, attributes, rate, lot)
    return classes


def warn_of_near_names(draft: Draft, findings: Findings) -> None:
    """A setup rule that leads from one to the other shows that two classes are meant."""
    alike: dict[str, list[Word]] = {}
    for declared in draft.classes:
        alike.setdefault(loose_name(declared.name.text), []).append(declared.name)
    twins = [(first, other) for first, *others in alike.values() for other in others]
    setups = draft.all_setups if twins else []
    rules = (rule for rule in setups if isinstance(rule, SetupRule))
    told_apart = {
        frozenset((rule.before[0].text, rule.after[0].text))
        for rule in rules
        if rule.before and rule.after and len(rule.before) == len(rule.after) == 1
    }
    for plain in (one for one in setups if isinstance(one, PlainSetups)):
        told_apart.update(frozenset(entry[1:3]) for entry in plain.entries)
    # The reader of a table speaks of the classes that it made up itself.
    doubted = {warning.location for warning in findings.warnings}
    for first, other in twins:
        names = frozenset((first.text, other.text))
        if len(names) == 2 and names not in told_apart and other.location not in doubted:
            message = f"{quoted(other.text)} and {quoted(first.text)} are taken as two classes"
            rule = printable(f"setup {name_text(first.text)} -> {name_text(other.text)} allowed")
            remedy = f'spell them alike, or if they are two, put "{rule}" before the other setups'
            findings.warn(other, message, remedy)


def _attributes(pairs: list[tuple[Word, Word]], findings: Findings) -> dict[str, Attribute]:
    attributes: dict[str, Attribute] = {}
    for key, value in pairs:
        with findings.collecting():
            attributes[key.text.casefold()] = attribute_value(value)
    return attributes


def _colour(attributes: dict[str, Attribute]) -> str | None:
    """Text that names no colour, such as a paint's code, is an attribute like any other."""
    written = attributes.get("colour", attributes.get("color"))
    return colour_named(written) if isinstance(written, str) else None

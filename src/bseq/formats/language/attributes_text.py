"""The `with` of a job or a class, as the language writes it."""

from collections.abc import Iterable

from bseq.core.attributes import Attribute
from bseq.core.clock import Clock
from bseq.core.numbers import exact_text
from bseq.core.problem import JobClass
from bseq.core.words import printable
from bseq.formats.checking.colours import colour_named
from bseq.formats.language.spelling import name_text, step_text


def with_text(attributes: Iterable[Attribute], clock: Clock) -> str:
    pairs = ", ".join(f"{one.name} = {_value_text(one, clock)}" for one in attributes)
    return f" with {pairs}" if pairs else ""


def with_colour(job_class: JobClass) -> Iterable[Attribute]:
    """A class's attributes, of which one must give its colour in charts."""
    named = {one.name: one for one in job_class.attributes}
    own = named.get("colour", named.get("color"))
    if job_class.colour and not (own and colour_named(str(own.value)) == job_class.colour):
        named["colour"] = Attribute("colour", "text", job_class.colour)
    return named.values()


def _value_text(attribute: Attribute, clock: Clock) -> str:
    value = attribute.value
    if isinstance(value, str):
        return name_text(printable(value), quote=not (value.isascii() and value.isalpha()))
    if attribute.kind == "date":
        return clock.moment(value)
    if attribute.kind == "duration":
        return "-" * (value < 0) + (step_text(max(value, -value), clock) if value else "0h")
    return attribute.digits or exact_text(value)

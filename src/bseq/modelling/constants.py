"""The numbers and times that a template writes, read exactly."""

from fractions import Fraction

from jinja2 import TemplateRuntimeError

from bseq.core.clock import Clock
from bseq.core.errors import InputError
from bseq.core.numbers import Number, simplest
from bseq.core.words import quoted
from bseq.formats import values
from bseq.formats.source import TextSource, Word


def exact_constant(value: object) -> Number:
    try:
        exact = Fraction(str(int(value) if isinstance(value, bool) else value))
    except (ValueError, ZeroDivisionError):
        raise TemplateRuntimeError(f"{quoted(str(value))} is not a number") from None
    # Jinja's 2/3 is a float.
    return simplest(exact.limit_denominator(10**6) if isinstance(value, float) else exact)


def time_constant(value: object, clock: Clock) -> Number:
    """It may also be a duration or a date, as the language writes them."""
    word = Word(str(value), TextSource("", ""), 1, 1)
    if not (values.is_date(word.text) or values.is_duration(word)):
        return exact_constant(value)
    try:
        return values.moment(word, clock)
    except InputError as error:
        raise TemplateRuntimeError(error.faults[0].message) from None

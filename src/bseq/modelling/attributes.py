"""A template's `attribute(...)`: the user's numbers, times and texts as whole numbers."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import lcm
from typing import TYPE_CHECKING

from jinja2 import TemplateRuntimeError

from bseq.core.attributes import Attribute
from bseq.core.errors import Fault, InputError
from bseq.core.numbers import Number, exact_text, simplest
from bseq.core.problem import Job, JobClass
from bseq.core.words import listed, quoted, suggestion
from bseq.formats.source import tidy_name
from bseq.formats.tables.own_columns import looks_like_an_amount
from bseq.modelling.attribute_sources import AttributeSource
from bseq.modelling.constants import exact_constant, time_constant

if TYPE_CHECKING:
    from bseq.modelling.names import Names

_FLAG_WORDS = {"yes": 1, "true": 1, "no": 0, "false": 0}
_FLAGS = _FLAG_WORDS | {"y": 1, "x": 1, "✓": 1, "✔": 1, "1": 1, "n": 0, "0": 0}
# "5 bar" and 12", but not the steel 304L.
_MEASURED = re.compile(r"[-−]?\d[\d.,]*(\s+\D+|[^\w\s]\D*)")
_LARGEST = 2**53
_MOST_FAULTS = 10


class Values(list[int]):
    """What `attribute` gives. `unit` is what 1 stands for, unless they are codes."""

    def __init__(self, steps: Iterable[int], reading: "AttributeReading") -> None:
        super().__init__(steps)
        self._reading, self.unit = reading, reading.unit

    def amount(self, value: object) -> int:
        if self._reading.kind == "text":
            raise TemplateRuntimeError(f'{quoted(self._reading.name)} is text; use code("...")')
        return self._reading.steps(self._reading.noted(value))

    def code(self, text: object, default: int | None = None) -> int:
        reading = self._reading
        if reading.kind != "text":
            remedy = 'use amount(...), or read it with kind="text"'
            raise TemplateRuntimeError(f"{quoted(reading.name)} is a {reading.kind}; {remedy}")
        if (code := reading.codes.get(_folded(text), default)) is None:
            message = f"no {reading.name} is {quoted(str(text))}, and there is no default=..."
            raise TemplateRuntimeError(f"{message}; {suggestion(str(text), reading.codes)}")
        return code


class AttributeReading:
    """Its unit and its codes come from all values, so that they are the same by job and class."""

    def __init__(
        self, names: "Names", name: str, default: object, kind: str | None, unit: object
    ) -> None:
        self.names, self.scaled, self.name = names, names.scaled, name
        self.source = source = AttributeSource(self.scaled.problem, name)
        self.kind = _chosen(kind, ("number", "time", "text")) if kind else _kind_of(source, default)
        self._are_measured = _are_measured(source.given)
        if faults := [fault for one in source.given if (fault := self._misfit(one, bool(kind)))]:
            raise InputError(list(dict.fromkeys(faults))[:_MOST_FAULTS])
        self._constants = names.constants.setdefault(f"{self.kind} {source.key}", set())
        given = set(map(self._value, source.given))
        # Among codes, a default of 0 stands for none of them.
        is_no_code = self.kind == "text" and type(default) is int and default == 0
        self.default = None if default is None else "0" if is_no_code else self.noted(default)
        known = {*given, *self._constants}
        self.codes = {"0": 0} if is_no_code else {}
        self.codes |= _codes({value for value in known if isinstance(value, str)})
        self.unit = self._unit([value for value in known if not isinstance(value, str)], unit)
        self._is_settled = unit is not None

    def values(self, by: str) -> Values:
        owners: Sequence[Job | JobClass] = self.scaled.jobs
        if _chosen(by, ("job", "class")) == "class":
            owners = [self.source.classes[name] for name in self.scaled.class_names]
        found = list(map(self._value_of, owners))
        if lacking := [owner for owner, value in zip(owners, found, strict=True) if value is None]:
            raise InputError(map(self.source.lacking, lacking[:_MOST_FAULTS]))
        return Values((self.steps(value) for value in found if value is not None), self)

    def _misfit(self, one: Attribute, is_stated: bool) -> Fault | None:
        as_text = f'attribute({quoted(self.name)}, kind="text")'
        if not isinstance(one.value, str):
            if self.kind == "number" and one.kind != "number":
                return Fault(f"this is a {one.kind}, not a number", one.origin, 'use kind="time"')
            matters = self.kind == "time" or (one.may_be_minutes and not is_stated)
            return one.doubt if matters else None
        if self.kind != "text":
            message = f"{quoted(one.value)} is no {self.kind}, as the model's {self.name} is"
            return one.doubt or Fault(message, one.origin, f"mend it, or write {as_text}")
        is_amount = one.doubt or self._are_measured or looks_like_an_amount(one.value)
        if is_stated or self.source.field or not is_amount:
            return None
        message = f"{quoted(one.value)} looks like a number or a time, but is read as text"
        return one.doubt or Fault(message, one.origin, f"mend it, or write {as_text}")

    def _unit(self, numbers: Sequence[Number], stated: object) -> Number | None:
        if stated is None:
            units = {"time": self.scaled.time_unit, "number": _decimal_unit(numbers)}
            return simplest(units[self.kind]) if self.kind in units else None
        if self.kind != "number" or exact_constant(stated) <= 0:
            raise TemplateRuntimeError("a unit is for an attribute of numbers, and is above 0")
        return exact_constant(stated)

    def _value(self, one: Attribute) -> Number | str:
        if self.kind != "text":
            return one.value
        if one.digits:
            return one.digits
        clock = self.scaled.problem.clock
        shown = {"number": exact_text, "duration": clock.duration, "date": clock.moment}
        return _folded(one.value if isinstance(one.value, str) else shown[one.kind](one.value))

    def noted(self, constant: object) -> Number | str:
        """The next pass has a unit that is fine enough for it, or a code."""
        if self.kind == "time":
            return time_constant(constant, self.scaled.problem.clock)
        value = _folded(constant) if self.kind == "text" else exact_constant(constant)
        self._constants.add(value)
        return value

    def _value_of(self, owner: Job | JobClass) -> Number | str | None:
        if isinstance(owner, Job):
            found = self.source.of_job(owner)
            return self.default if found is None else self._value(found)
        if found := self.source.of_classes.get(owner.name):
            return self._value(found)
        shared = set(map(self._value_of, self.scaled.problem.chains[owner.name]))
        if len(shared) > 1:
            raise self.source.disagreeing(owner)
        return shared.pop()

    def steps(self, value: Number | str) -> int:
        if isinstance(value, str):
            return self.codes[value]
        if self.kind == "time":
            return self.names.time(value)
        assert self.unit is not None
        whole, rest = divmod(value, self.unit)
        said = f"the {self.name} {exact_text(value)}"
        if rest and self._is_settled:
            raise TemplateRuntimeError(f"{said} is no multiple of the unit {exact_text(self.unit)}")
        if abs(whole) > _LARGEST:
            message = f"{said} is too large in steps of {exact_text(self.unit)}"
            raise TemplateRuntimeError(f"{message}; round the values that have many digits")
        return int(whole)


def _chosen(word: str, choices: Sequence[str]) -> str:
    if word not in choices:
        wanted = listed(list(map(quoted, choices)), "or")
        raise TemplateRuntimeError(f"attribute takes {wanted} here, and not {quoted(str(word))}")
    return word


def _kind_of(source: AttributeSource, default: object) -> str:
    """Among numbers, a text is more often a slip than a sign that all are codes."""
    given = source.given
    if any(one.kind in ("duration", "date") for one in given):
        return "time"
    texts = [one.value for one in given if isinstance(one.value, str)]
    if not given:
        return "text" if isinstance(default, str | bool) else "number"
    flags = {_folded(one.value) for one in given}
    is_text = len(texts) == len(given) or (texts and _are_flags(flags))
    return "text" if is_text else "number"


def _are_measured(given: Sequence[Attribute]) -> bool:
    """Numbers with one unit that bseq does not know. As codes, 10 bar would come before 5 bar."""
    found = [_MEASURED.fullmatch(str(one.value)) for one in given]
    return all(found) and len({match[1].strip() for match in found if match}) == 1


def _folded(text: object) -> str:
    return " ".join(tidy_name(str(text)).casefold().split())


def _are_flags(texts: set[str]) -> bool:
    """Sizes may be called X and Y."""
    has_word = not texts.isdisjoint(_FLAG_WORDS)
    return texts <= (_FLAGS.keys() if has_word else {"y", "n"})


def _codes(texts: set[str]) -> dict[str, int]:
    if _are_flags(texts):
        return _FLAGS
    return {text: code for code, text in enumerate(sorted(texts), 1)}


def _decimal_unit(numbers: Iterable[Number]) -> Number:
    """A power of ten where one will do, so that 1.25 is still to be seen in 125."""
    parts = lcm(*{number.denominator for number in numbers})
    tens = (10**power for power in range(parts.bit_length() + 1))
    return Fraction(1, next((ten for ten in tens if ten % parts == 0), parts))

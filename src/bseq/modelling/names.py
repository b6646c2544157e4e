"""The names that a template may use. docs/variants.md lists them."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from math import floor
from typing import Any

from jinja2 import TemplateRuntimeError

from bseq.core.numbers import Number, exact_text, simplest
from bseq.core.objective import TERMS
from bseq.core.words import quoted, suggestion
from bseq.formats.source import tidy_name
from bseq.modelling.catalogue import Model
from bseq.modelling.estimates import Estimates
from bseq.modelling.line import line_of
from bseq.modelling.scaling import LARGEST_NARROW_COST, Scaled

_DATA = (
    *("horizon", "job_class", "duration", "release", "arrival", "deadline", "due", "target"),
    *("optional", "pausable", "earliness_rate", "tardiness_rate", "penalty", "setup_time"),
    *("setup_cost", "class_change", "forbidden", "shifts", "precedences", "ceilings", "caps"),
)


class Names:
    """Notes the times and terms that a template asks for: they may call for a second pass."""

    def __init__(self, scaled: Scaled, model: Model, terms: Iterable[str] = ()) -> None:
        self.scaled = scaled
        self.model = model
        self.dates: set[Number] = set()
        self.terms = {*scaled.task.terms, *terms}
        # MiniZinc counts jobs from 1, DyPDL from 0.
        self.first_job = int(model.language == "minizinc")

    def context(self) -> dict[str, Any]:
        scaled = self.scaled
        names = {
            "model": self.model.name,
            "order": self.model.header.get("order", "position"),
            "jobs": len(scaled.jobs),
            "classes": len(scaled.class_names),
            "data": {name: getattr(scaled, name) for name in _DATA},
            "features": list(scaled.features),
            "terms": [term for term in TERMS if term in self.terms],
            "goal": scaled.goal if scaled.task.goal else None,
            "time_unit": scaled.time_unit,
            "job": self.job,
            "job_class": self.job_class,
            "time": self.time,
            "term": self.term,
            "amount": self.amount,
            "fail": self.fail,
        }
        if self.model.language == "dypdl":
            line = line_of(scaled, self.model.backward)
            names |= {"line": line, "estimates": Estimates(line)}
            names["cost_type"] = (
                "continuous" if scaled.largest_cost > LARGEST_NARROW_COST else "integer"
            )
        return names

    def job(self, name: object) -> int:
        return _look_up("job", name, self.scaled.index_of) + self.first_job

    def job_class(self, name: object) -> int:
        numbers = {known: number for number, known in enumerate(self.scaled.class_names, 1)}
        return _look_up("class with jobs", name, numbers)

    def time(self, value: object) -> int:
        time = _exact(value)
        self.dates.add(time)
        return self.scaled.steps(time)

    def term(self, name: str) -> str:
        _look_up("term", name, dict.fromkeys(TERMS, 0))
        if name not in self.model.words("terms"):
            self.fail(f"the model {self.model.name} does not handle the term {name}")
        self.terms.add(name)
        return name if name in ("makespan", "late_jobs", "max_lateness") else f"total_{name}"

    def amount(self, name: str, value: object) -> int:
        self.term(name)
        return floor(_exact(value) / self.scaled.units[name])

    def fail(self, message: str) -> None:
        raise TemplateRuntimeError(message)


def _look_up(what: str, name: object, known: Mapping[str, int]) -> int:
    text = tidy_name(str(name))
    if text not in known:
        raise TemplateRuntimeError(f"no {what} is named {quoted(text)}; {suggestion(text, known)}")
    return known[text]


def _exact(value: object) -> Number:
    try:
        exact = Fraction(str(value))
    except (ValueError, ZeroDivisionError):
        raise TemplateRuntimeError(f"{quoted(str(value))} is not a number") from None
    # Jinja's 2/3 is a float.
    return simplest(exact.limit_denominator(10**6) if isinstance(value, float) else exact)


def _literal(value: object) -> str:
    return str(value).lower()


def _array(values: Iterable[object]) -> str:
    words = list(map(_literal, values))
    if len(words) <= 16:
        return f"[{', '.join(words)}]"
    rows = (", ".join(words[start : start + 16]) for start in range(0, len(words), 16))
    return "[\n  " + ",\n  ".join(rows) + "\n]"


def _matrix(rows: list[list[int]]) -> str:
    width = max(len(str(value)) for row in rows for value in row)
    lines = (", ".join(str(value).rjust(width) for value in row) for row in rows)
    return "[|\n  " + " |\n  ".join(lines) + "\n|]"


def _table(values: list[Any]) -> str:
    """A DyPDL table from a list, or from a list of rows."""
    if values and isinstance(values[0], list):
        cells = (f"[{a}, {b}]: {v}" for a, row in enumerate(values) for b, v in enumerate(row))
    else:
        cells = (f"{index}: {_literal(value)}" for index, value in enumerate(values))
    return f"{{{', '.join(cells)}}}"


def _sets(rows: list[list[int]]) -> str:
    return _table(list(map(str, rows)))


def _banded(rows: list[list[int]], firsts: list[int]) -> str:
    """A DyPDL table from rows that each begin at a column of their own."""
    lines = (
        ", ".join(f"[{row}, {column}]: {value}" for column, value in enumerate(values, first))
        for row, (values, first) in enumerate(zip(rows, firsts, strict=True))
        if values
    )
    return "{\n    " + ",\n    ".join(lines) + "}"


def _fold(parts: Iterable[object], operator: str = "+", empty: str = "0") -> str:
    """One DyPDL expression from many, as a balanced tree: its operators take two arguments."""
    words = [word for word in (str(part).strip() for part in parts) if word and word != empty]
    if len(words) < 2:
        return "".join(words) or empty
    half = len(words) // 2
    left, right = (_fold(part, operator, empty) for part in (words[:half], words[half:]))
    return f"({operator} {left} {right})"


FILTERS = {
    "array": _array,
    "matrix": _matrix,
    "table": _table,
    "sets": _sets,
    "banded": _banded,
    "fold": _fold,
    "exact": exact_text,
}

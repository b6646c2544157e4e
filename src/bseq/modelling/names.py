"""The names that a template may use. docs/templates.md lists them."""

from collections.abc import Iterable, Mapping
from math import floor
from typing import Any

from jinja2 import TemplateRuntimeError

from bseq.core.numbers import Number
from bseq.core.objective import TERM_NAMES
from bseq.core.words import quoted, suggestion
from bseq.formats.source import tidy_name
from bseq.modelling.catalogue import Model
from bseq.modelling.constants import exact_constant, time_constant
from bseq.modelling.cost_names import variable_of
from bseq.modelling.costs import LARGEST_NARROW_COST
from bseq.modelling.estimates import Estimates
from bseq.modelling.scaling import Scaled
from bseq.modelling.views import data_view, one_way


class Names:
    """Notes the times, terms and constants that a template asks for, for a second pass."""

    def __init__(self, scaled: Scaled, model: Model, terms: Iterable[str] = ()) -> None:
        self.scaled = scaled
        self.model = model
        self.dates: set[Number] = set()
        # By attribute: the constants that go with it.
        self.constants: dict[str, set[Number | str]] = {}
        self.terms = {*scaled.task.terms, *terms}
        # MiniZinc counts jobs from 1, DyPDL from 0.
        self.first_job = int(model.language == "minizinc")

    @property
    def want_second_pass(self) -> bool:
        return bool(self.dates or self.constants) or self.terms != self.scaled.task.terms

    def again(self, scaled: Scaled) -> "Names":
        names = Names(scaled, self.model, self.terms)
        names.constants = self.constants
        return names

    def context(self) -> dict[str, Any]:
        scaled = self.scaled
        names = {
            "model": self.model.name,
            "order": self.model.header.get("order", "position"),
            "jobs": len(scaled.jobs),
            "classes": len(scaled.class_names),
            "data": data_view(scaled),
            "features": list(scaled.task.features),
            "terms": [term for term in TERM_NAMES if term in self.terms],
            "goal": scaled.costs.goal if scaled.task.goal else None,
            "time_unit": scaled.time_unit,
            "job": self.job,
            "job_class": self.job_class,
            "time": self.time,
            "term": self.term,
            "amount": self.amount,
            "attribute": self.attribute,
            "fail": self.fail,
        }
        if self.model.language == "dypdl":
            line = one_way(scaled.facing(self.model.backward))
            names |= {"line": line, "estimates": Estimates(line)}
            names["cost_type"] = (
                "continuous" if scaled.costs.largest > LARGEST_NARROW_COST else "integer"
            )
        # Only here, since a model of one line may have an option by one of these names.
        if self.model.for_plants:
            from bseq.modelling.plant_view import plant_view

            names |= {"lines": len(scaled.instance.lines), "line_named": self.line_named}
            names["plant"] = plant_view(scaled, self.model.built_in)
        return names

    def job(self, name: object) -> int:
        return _look_up("job", name, self.scaled.index_of) + self.first_job

    def job_class(self, name: object) -> int:
        numbers = {known: number for number, known in enumerate(self.scaled.class_names, 1)}
        return _look_up("class with jobs", name, numbers)

    def line_named(self, name: object) -> int:
        numbers = {line.name: number for number, line in enumerate(self.scaled.problem.lines, 1)}
        return _look_up("line", name, numbers)

    def time(self, value: object) -> int:
        time = time_constant(value, self.scaled.problem.clock)
        self.dates.add(time)
        return self.scaled.steps(time)

    def attribute(
        self,
        name: object,
        default: object = None,
        *,
        by: str = "job",
        kind: str | None = None,
        unit: object = None,
    ) -> list[int]:
        from bseq.modelling.attributes import AttributeReading

        return AttributeReading(self, str(name), default, kind, unit).values(by)

    def term(self, name: str) -> str:
        _look_up("term", name, dict.fromkeys(TERM_NAMES, 0))
        if name not in self.model.words("terms"):
            self.fail(f"the model {self.model.name} does not handle the term {name}")
        self.terms.add(name)
        return variable_of(name)

    def amount(self, name: str, value: object) -> int:
        self.term(name)
        return floor(exact_constant(value) / self.scaled.costs.units[name])

    def fail(self, message: str) -> None:
        raise TemplateRuntimeError(message)


def _look_up(what: str, name: object, known: Mapping[str, int]) -> int:
    text = tidy_name(str(name))
    if text not in known:
        raise TemplateRuntimeError(f"no {what} is named {quoted(text)}; {suggestion(text, known)}")
    return known[text]

"""Where an attribute's values stand: on the jobs, on their classes, or in a field."""

from collections.abc import Iterable, Mapping

from jinja2 import TemplateRuntimeError

from bseq.core.attributes import Attribute, Kind, attribute_key, without_brackets
from bseq.core.errors import Fault, InputError
from bseq.core.problem import Job, JobClass, Problem
from bseq.core.words import quoted, suggestion

_JOB_FIELDS: Mapping[str, Kind] = {
    **dict.fromkeys(("job", "class", "optional", "pausable"), "text"),
    **dict.fromkeys(("quantity", "earliness", "tardiness", "penalty"), "number"),
    **dict.fromkeys(("deadline", "due", "release", "fixed"), "date"),
    "time": "duration",
}
_CLASS_FIELDS: Mapping[str, Kind] = {"class": "text", "holding": "number"}


class AttributeSource:
    """One attribute of a problem. `own` and `of_classes` have it by name, where it is given."""

    def __init__(self, problem: Problem, name: str) -> None:
        self.problem, self.name = problem, name
        self.classes = {one.name: one for one in problem.classes if one.name in problem.chains}
        self.key, self.field = self._meant(name)
        self.own = {job.name: found for job in problem.jobs if (found := self._of(job))}
        self.of_classes = {n: found for n, one in self.classes.items() if (found := self._of(one))}

    def _meant(self, name: str) -> tuple[str, str | None]:
        """Its key, and the field that holds it if no `with` and no column of the user's does."""
        problem = self.problem
        owners: Iterable[Job | JobClass] = (*problem.jobs, *problem.classes)
        names = {one.name: None for owner in owners for one in owner.attributes}
        tables = [table for table in problem.tables if table.kind in ("jobs", "classes")]
        fields = {field: field for field in (*_JOB_FIELDS, *_CLASS_FIELDS)}
        fields |= {c.header: c.field for table in tables for c in table.used if c.field in fields}
        # A column is known even where it is empty.
        unused = {label: None for table in tables for label in table.unused}
        _check_unit(name, [*unused, *(column.header for table in tables for column in table.used)])
        for known in (names, fields, unused):
            for spelling in (name, without_brackets(name)):
                for label, field in known.items():
                    spellings = (label, without_brackets(label))
                    if (key := attribute_key(spelling)) in map(attribute_key, spellings):
                        return key, field
        remedy = f'give them a column, or "with {name} = ..."'
        if names:
            remedy = suggestion(name, names)
        raise TemplateRuntimeError(f"no job or class has an attribute {quoted(name)}; {remedy}")

    def _of(self, owner: Job | JobClass) -> Attribute | None:
        if self.field is not None:
            return _field_of(owner, self.field)
        alike = [one for one in owner.attributes if attribute_key(one.name) == self.key]
        return min(alike, key=lambda one: one.name != self.name.casefold(), default=None)

    @property
    def given(self) -> list[Attribute]:
        return [*self.own.values(), *self.of_classes.values()]

    def of_job(self, job: Job) -> Attribute | None:
        return self.own.get(job.name) or self.of_classes.get(job.job_class)

    def lacking(self, owner: Job | JobClass) -> Fault:
        what = "job" if isinstance(owner, Job) else "class"
        message = f"{what} {quoted(owner.name)} has no {quoted(self.name)}, which the model reads"
        remedy = f"give it one, or write attribute({quoted(self.name)}, default=...) in the model"
        return Fault(message, owner.origin, remedy)

    def disagreeing(self, job_class: JobClass) -> InputError:
        message = f"the jobs of class {quoted(job_class.name)} differ in {quoted(self.name)}"
        remedy = "give the class its own, or have the model read it by job"
        return InputError(message, remedy, job_class.origin)


def _check_unit(name: str, labels: Iterable[str]) -> None:
    """A name may leave out its column's bracket, but "Width (in)" is not "Width (mm)"."""
    key, bare = attribute_key(name), attribute_key(without_brackets(name))
    alike = [label for label in labels if attribute_key(without_brackets(label)) == bare]
    if key != bare and alike and {key, bare}.isdisjoint(map(attribute_key, alike)):
        raise TemplateRuntimeError(f"the column is {quoted(alike[0])}, and not {quoted(name)}")


def _field_of(owner: Job | JobClass, field: str) -> Attribute | None:
    is_job = isinstance(owner, Job)
    if (kind := (_JOB_FIELDS if is_job else _CLASS_FIELDS).get(field)) is None:
        return None
    if field in ("job", "class"):
        name = owner.job_class if isinstance(owner, Job) and field == "class" else owner.name
        return Attribute(field, kind, name, owner.origin)
    value = getattr(owner, field)
    if isinstance(value, bool):
        value = "yes" if value else "no"
    return None if value is None else Attribute(field, kind, value, owner.origin)

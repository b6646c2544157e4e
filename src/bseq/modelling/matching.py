"""Whether a task, a model and a backend fit one another."""

import re
from dataclasses import dataclass, replace
from itertools import product
from math import prod

from bseq.core.errors import Fault, InputError, Location, UnsupportedError
from bseq.core.features import FEATURES
from bseq.core.numbers import exact_text
from bseq.core.problem import START, setup_downtime
from bseq.core.rules import RULE_NAMED
from bseq.core.rules.rule import Rule
from bseq.core.words import listed, printable, quoted
from bseq.modelling.catalogue import Model, built_in_models
from bseq.modelling.costs import LARGEST_NARROW_COST
from bseq.modelling.direction import other_parent
from bseq.modelling.scaling import Scaled
from bseq.timing.instance import chains_of, shifts_of

_LANGUAGES = {"minizinc": "MiniZinc", "dypdl": "DyPDL"}
# Where no job waits, these depend only on which changeovers take place.
CHANGEOVER_TERMS = frozenset({"setup_cost", "setup_time", "setups", "makespan"})


@dataclass(frozen=True)
class Abilities:
    """What a backend can take. `like` is the backend whose models suit it."""

    name: str
    like: str
    language: str
    longest_time: int
    largest_cost: int
    capacity: int


class TooLargeError(UnsupportedError):
    """The numbers would overflow the backend."""


def mismatch(scaled: Scaled, model: Model, backend: Abilities) -> UnsupportedError | None:
    """Why the three do not fit, with a model or backend that would."""
    if model.language != backend.language:
        written = f"the model {model.name} is written in {_LANGUAGES[model.language]}"
        remedy = f"use --backend {listed(model.words('backends'), 'or')}"
        return UnsupportedError(f"{written}, which {backend.name} does not read", remedy)
    if faults := _unhandled(scaled, model):
        others = [m.name for m in _candidates(scaled, backend) if not _unhandled(scaled, m)]
        general = "lines" if scaled.task.is_plant else "plant"
        remedy = (
            f"use --model {others[0]}" if others else f"use --backend auto, or --model {general}"
        )
        if model.language == "dypdl" and not model.built_in:
            remedy = other_parent(model, scaled.task, others)
        elif not model.built_in:
            # Another model would drop its rule.
            remedy = f'extend "{general}.mzn.j2", and only add to its blocks'
        return UnsupportedError(Fault(fault.message, fault.location, remedy) for fault in faults)
    if (size := _size(scaled, model)) > backend.capacity:
        message = f"this problem is too large for the model {model.name} on {backend.name}"
        sizes = f"its size is about {size:,}, and the limit is {backend.capacity:,}"
        return UnsupportedError(f"{message}: {sizes}", "use --backend auto, with no --model")
    if model.language == "dypdl" and not model.has("wide_costs"):
        backend = replace(backend, name=model.name, largest_cost=LARGEST_NARROW_COST)
    return overflow(scaled, backend)


def overflow(scaled: Scaled, backend: Abilities) -> TooLargeError | None:
    for what, largest, most, unit in (
        ("times", scaled.longest_time, backend.longest_time, scaled.time_unit),
        ("costs", scaled.costs.largest, backend.largest_cost, scaled.unit),
    ):
        if largest > most:
            reach = (
                f"in steps of {exact_text(unit)} they reach {largest:,}, and its limit is {most:,}"
            )
            remedy = "use rounder numbers or larger units"
            if most < 2**40:
                remedy += ", or --backend auto or cp-sat"
            return TooLargeError(f"the {what} are too large for {backend.name}: {reach}", remedy)
    return None


def ranked_for(backend: Abilities) -> list[Model]:
    """The built-in models that it reads, those that suit it first."""
    models = [model for model in built_in_models() if model.language == backend.language]
    return sorted(models, key=lambda model: backend.like not in model.words("backends"))


def _candidates(scaled: Scaled, backend: Abilities) -> list[Model]:
    """The models of plants take one line too, but only when asked."""
    return [model for model in ranked_for(backend) if scaled.task.is_plant or not model.for_plants]


def best_model(scaled: Scaled, backend: Abilities) -> Model:
    refusals = []
    for model in _candidates(scaled, backend):
        if (refusal := mismatch(scaled, model, backend)) is None:
            return model
        refusals.append((bool(_unhandled(scaled, model)), refusal))
    raise min(refusals, key=lambda refusal: refusal[0])[1]


def _suits(rule: Rule, model: Model) -> bool:
    """Whatever a header claims, one order is no plant, and a dynamic program prefers haste."""
    if rule.makes_a_plant:
        return model.for_plants
    if model.language != "dypdl":
        return True
    return rule.earlier_is_never_worse and (rule.mirrors or not model.backward)


def _unhandled(scaled: Scaled, model: Model) -> list[Fault]:
    name = f"the model {model.name}"
    faults = [
        Fault(f"{name} does not handle {FEATURES[feature]}", origin)
        for feature, origin in scaled.task.features.items()
        if feature not in model.words("features") or not _suits(RULE_NAMED[feature], model)
    ]
    for term in sorted(scaled.task.terms.difference(model.words("terms"))):
        handled = listed(model.words("terms"))
        faults.append(Fault(f"{name} does not handle the term {term}, only {handled}"))
    if scaled.task.limits and model.has("prices"):
        faults.append(Fault(f"{name} does not handle limits on terms"))
    if model.language == "dypdl" and "moved" in scaled.task.terms:
        # Whether its successor has moved would hang on what is decided later.
        planned = {job for order in (scaled.problem.baseline or {}).values() for job in order}
        if job := next((j for j in scaled.jobs if j.optional and j.name in planned), None):
            why = f"job {quoted(job.name)} of the earlier plan is optional"
            faults.append(Fault(f"{name} cannot count moved jobs, since {why}", job.origin))
    assumes = model.words("assumes")
    if "positive_times" in assumes and (job := next((j for j in scaled.jobs if not j.time), None)):
        message = f"{name} needs every job to take some time, and job {quoted(job.name)} takes none"
        faults.append(Fault(message, job.origin))
    if "idle_time" in assumes and (date := binding_date(scaled)):
        faults.append(Fault(f"{name} knows no times, but {date.message}", date.location))
    if "triangle" in assumes and not faults and (detour := shortcut(scaled)):
        faults.append(
            Fault(f"{name} needs the triangle condition, but {detour.message}", detour.location)
        )
    return faults


def binding_date(scaled: Scaled) -> Fault | None:
    """A date, stop or wait that some order might meet, if no job waits without need."""
    instance, features = scaled.instance, scaled.task.features
    if "under_way" in features:
        return Fault("work is under way")
    if instance.crew:
        return Fault("a line may have to wait for the crew", features.get("crew"))
    if instance.precedences and len(instance.lines) > 1:
        return Fault("a job may have to wait for another line", features.get("precedence"))
    longest = max(map(sum, instance.duration)) + scaled.costs.ceilings["setup_time"]
    for line, seen in zip(instance.lines, scaled.problem.by_line, strict=True):
        if setup_downtime(seen) and shifts_of(instance, line.setup_calendar)[0].closes < longest:
            whose = "line" if seen.downtime else "crew"
            return Fault(f"the {whose} has downtime", setup_downtime(seen)[0].origin)
    for job, whole in zip(scaled.jobs, instance.jobs, strict=True):
        if job.fixed is not None or job.not_after is not None:
            return Fault(f"job {quoted(job.name)} has a fixed time", job.origin)
        if whole.release:
            return Fault(f"job {quoted(job.name)} has a release", job.origin)
        if job.deadline is not None and whole.deadline < longest:
            takes = f"an order may take up to {exact_text(scaled.time(longest))}"
            return Fault(f"job {quoted(job.name)} has a deadline, and {takes}", job.origin)
    return None


def time_is_idle(scaled: Scaled) -> bool:
    """Whether every order is in time, and each line's costs its changeovers and its jobs' times."""
    idle = scaled.task.terms <= CHANGEOVER_TERMS and "clean" not in scaled.task.features
    return idle and binding_date(scaled) is None


def shortcut(scaled: Scaled) -> Fault | None:
    """A way through a third class's job that is quicker than the direct setup, on any line."""
    detours = (_shortcut_on(scaled, line) for line in range(len(scaled.instance.lines)))
    return next(filter(None, detours), None)


def _shortcut_on(scaled: Scaled, line: int) -> Fault | None:
    setup, duration = scaled.instance.setup_time[line], scaled.instance.duration[line]
    names = [START, *scaled.class_names]
    for via, chain in enumerate(chains_of(scaled.instance)[1:], 1):
        job = min(chain, key=duration.__getitem__)
        for before, after in product(range(len(names)), range(1, len(names))):
            detour = setup[before][via] + duration[job] + setup[via][after]
            if via not in (before, after) and detour < setup[before][after]:
                first, last = names[before], names[after]
                direct = scaled.problem.by_line[line].setup(first, last)
                message = (
                    f"{first} -> {names[via]} -> {last} takes {exact_text(scaled.time(detour))}"
                    f" with job {quoted(scaled.jobs[job].name)},"
                    f" while {first} -> {last} takes {exact_text(direct.time)}"
                )
                return Fault(printable(message), direct.time_origin)
    return None


def _size(scaled: Scaled, model: Model) -> int:
    """The header's `size` is a sum of products, such as `5 * jobs * jobs + horizon`."""
    known = {
        "jobs": len(scaled.jobs),
        "classes": len(scaled.class_names),
        "lines": len(scaled.instance.lines),
        "horizon": scaled.instance.horizon,
        "shifts": len(scaled.instance.shifts),
    }
    formula = model.header.get("size", "0")
    try:
        return sum(
            prod(
                known[word] if word in known else int(word) for word in re.split(r"\s*\*\s*", part)
            )
            for part in re.split(r"\s*\+\s*", formula)
        )
    except ValueError:
        remedy = f"add and multiply whole numbers, {listed(list(known))}"
        at = Location(str(model.path))
        raise InputError(f"the size {quoted(formula)} cannot be read", remedy, at) from None

"""Which way in time a variant of a dynamic program runs."""

from collections.abc import Sequence
from dataclasses import replace

from bseq.core.errors import UnsupportedError
from bseq.core.task import Task
from bseq.core.words import listed
from bseq.modelling.catalogue import Model, built_in_models


def directed(model: Model, task: Task) -> Model:
    """A model that can run either way takes the way in which the task's terms are exact."""
    if model.header.get("direction") != "either":
        return model
    named = {one.name: one for one in built_in_models()}
    ways = [named["dp-forward"], named["dp-backward"]]
    beyond = [sorted(task.terms.difference(way.words("terms"))) for way in ways]
    for way, terms in zip(ways, beyond, strict=True):
        if not terms:
            chosen = {key: way.header[key] for key in ("direction", "cuts_off")}
            return replace(model, header={**model.header, **chosen})
    late, early = map(listed, beyond)
    message = (
        f"the model {model.name} would have to run backward for {late}, and forward for {early}"
    )
    raise UnsupportedError(message, other_parent(model, task, []))


def other_parent(variant: Model, task: Task, fitting: Sequence[str]) -> str:
    """The remedy for a variant that does not fit. Another model would drop its rule."""
    if not fitting:
        general = "lines" if task.is_plant else "plant"
        return f'write the rule in MiniZinc, and extend "{general}.mzn.j2"'
    parent = next(one for one in built_in_models() if one.name == fitting[0])
    if parent.backward == variant.backward:
        return f'extend "{parent.path.name}", and leave the terms and features to its header'
    way = "from the last to the first" if parent.backward else "from the first to the last"
    return (
        f'extend "{parent.path.name}", which places the jobs {way};'
        ' or "dp-either.yaml.j2", if the rule reads the same from both ends'
    )

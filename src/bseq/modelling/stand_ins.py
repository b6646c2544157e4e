"""A rule that was written on a model of few features, carried over to the one that has them all."""

from dataclasses import replace

from bseq.core.task import Task
from bseq.formats.files.decoding import read_text
from bseq.formats.source import TextSource
from bseq.modelling.catalogue import Model, built_in_models, template_path

# The header of a variant that was carried over has this key, with the parent that it names.
WRITTEN_ON = "written_on"
STAND_IN = "plant"
# The stand-in has every name of these.
_GIVING_WAY = ("conceptual", "conceptual-backward", "circuit")
# Filling one of these takes nothing from the parent that the stand-in could miss.
_FREE_BLOCKS = {"extra", "includes", "data", "search", "implied"}
_SAYING_WHAT_FITS = ("features", "terms", "order")


def fitting(model: Model, task: Task) -> Model:
    """The model as it is, unless only the stand-in can take the task."""
    handled = {*model.words("features"), *model.words("terms")}
    if task.is_plant or {*task.features, *task.terms} <= handled:
        return model
    return carried_over(model)


def carried_over(model: Model) -> Model:
    """A variant on the stand-in, if it only adds to a parent that gives way. Else as it is."""
    if model.built_in or WRITTEN_ON in model.header or (parent := _added_to(model)) is None:
        return model
    if any(model.words(key) != parent.words(key) for key in _SAYING_WHAT_FITS):
        return model
    own = {key: text for key, text in model.header.items() if text != parent.header.get(key)}
    stand_in = next(one for one in built_in_models() if one.name == STAND_IN)
    header = {key: text for key, text in own.items() if key not in _SAYING_WHAT_FITS}
    return replace(model, header={**stand_in.header, **header, WRITTEN_ON: parent.path.name})


def _added_to(model: Model) -> Model | None:
    from jinja2 import TemplateSyntaxError

    from bseq.modelling.outlines import Outline, is_built_in, keeps_parent

    path, replaced = model.path, set[str]()
    parents = {one.path.name: one for one in built_in_models() if one.name in _GIVING_WAY}
    while not is_built_in(path):
        outline = Outline(TextSource(str(path), read_text(path, [])))
        try:
            name = outline.parent
        except TemplateSyntaxError:
            return None
        if name is None or (parent := template_path(name, model.folders)) is None:
            return None
        # A block that a parent of the user's own brings in is none of the model's.
        replaced -= outline.blocks.keys() - {block.name for block in outline.overrides}
        replaced |= {block.name for block in outline.overrides if not keeps_parent(block)}
        path = parent
    return parents.get(path.name) if replaced <= _FREE_BLOCKS else None

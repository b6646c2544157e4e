"""A rule that was written on a model of few features, carried over to one that has them all."""

from dataclasses import replace

from bseq.core.task import Task
from bseq.formats.files.decoding import read_text
from bseq.formats.source import TextSource
from bseq.modelling.catalogue import Model, built_in_models, template_path
from bseq.modelling.shipped import is_built_in

# The header of a variant that was carried over has this key, with the parent that it names.
WRITTEN_ON = "written_on"
# A stand-in can be given every name of these.
_GIVING_WAY = ("conceptual", "conceptual-backward", "circuit")
# Filling one of these takes nothing from the parent that the stand-in could miss.
_FREE_BLOCKS = {"extra", "includes", "data", "search", "implied"}
_SAYING_WHAT_FITS = ("features", "terms", "order")


def fitting(model: Model, task: Task) -> Model:
    """The model as it is, unless only the stand-in can take the task."""
    handled = {*model.words("features"), *model.words("terms")}
    return model if {*task.features, *task.terms} <= handled else carried_over(model, task)


def stand_in(for_plants: bool) -> Model:
    """A lone line is a plant if it has cleans or a crew."""
    return next(
        one for one in built_in_models() if one.name == ("lines" if for_plants else "plant")
    )


def carried_over(model: Model, task: Task) -> Model:
    """A variant on the stand-in, if it only adds to a parent that gives way. Else as it is."""
    if model.built_in or WRITTEN_ON in model.header or task.problem.lines[1:]:
        return model
    parent = _added_to(model)
    if parent is None or any(model.words(key) != parent.words(key) for key in _SAYING_WHAT_FITS):
        return model
    own = {key: text for key, text in model.header.items() if text != parent.header.get(key)}
    header = {key: text for key, text in own.items() if key not in _SAYING_WHAT_FITS}
    header[WRITTEN_ON] = parent.path.name
    return replace(model, header={**stand_in(task.is_plant).header, **header})


def _added_to(model: Model) -> Model | None:
    from jinja2 import TemplateSyntaxError

    from bseq.modelling.outlines import Outline, keeps_parent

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

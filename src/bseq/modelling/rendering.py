"""A template and a task to the text that a solver reads."""

import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from traceback import walk_tb

from jinja2 import BaseLoader, Environment, StrictUndefined, TemplateNotFound, TemplateSyntaxError
from jinja2.sandbox import SandboxedEnvironment

from bseq.core.errors import BseqError, InputError, Location
from bseq.core.numbers import Number
from bseq.core.words import nearest, printable, quoted
from bseq.formats.files.decoding import read_text
from bseq.formats.source import TextSource
from bseq.modelling.borrowing import borrowed_names, changed_meanings, with_part
from bseq.modelling.bytecode import BuiltInBytecode
from bseq.modelling.catalogue import Model, template_path
from bseq.modelling.caveats import cut_off, room_to_wait
from bseq.modelling.cost_names import other_objective, terms_missed
from bseq.modelling.estimates import Prices
from bseq.modelling.filters import FILTERS
from bseq.modelling.names import Names
from bseq.modelling.origins import Marking, likely_origins, origins_in
from bseq.modelling.outlines import Outline
from bseq.modelling.rendered import Options, Rendered
from bseq.modelling.scaling import Scaled
from bseq.modelling.shipped import is_built_in
from bseq.modelling.stand_ins import WRITTEN_ON, stand_in
from bseq.modelling.template_checks import (
    check_options,
    check_structure,
    unused_blocks,
    written_code,
)

_MAIN = "<model>"
_BORROWED = "parts/borrowed-names.mzn.j2"


class _Loader(BaseLoader):
    """`sources` are in the order of loading, which has each child before its parent."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.sources: dict[str, TextSource] = {}

    def get_source(
        self, environment: Environment, name: str
    ) -> tuple[str, str, Callable[[], bool]]:
        path = self.model.path if name == _MAIN else template_path(name, self.model.folders)
        if name == self.model.header.get(WRITTEN_ON):
            # The stand-in may itself extend the template whose place it takes.
            other = stand_in(self.model.for_plants).path
            path = path if self.has_loaded(other) else other
        if path is None:
            raise TemplateNotFound(name, f"no template is named {quoted(name)}")
        text = read_text(path, [])
        self.sources[str(path)] = TextSource(str(path), text)
        return text, str(path), lambda: True

    def has_loaded(self, path: Path) -> bool:
        return any(map(path.samefile, self.sources))

    @property
    def own_sources(self) -> tuple[TextSource, ...]:
        return tuple(source for file, source in self.sources.items() if not is_built_in(file))


class _Jinja(SandboxedEnvironment):
    def __init__(self, loader: _Loader, options: Options, marking: bool = False) -> None:
        super().__init__(
            loader=loader,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
            bytecode_cache=BuiltInBytecode(),
            extensions=[Marking] if marking else [],
        )
        self.filters.update(FILTERS)
        # As globals, they reach an imported macro too.
        self.globals.update(options)


def render(
    model: Model,
    scaled: Scaled,
    options: Options | None = None,
    prices: Prices | None = None,
    dates: Collection[Number] = (),
) -> Rendered:
    """`dates` are times that the grid and the horizon must hold, beside the template's own."""
    options = dict(options or {})
    loader = _Loader(model)
    jinja = _Jinja(loader, options)

    def context_of(names: Names) -> dict[str, object]:
        given = names.context() | {"options": options, "prices": prices}
        # A template that is older than attributes may have an option by that name.
        return {key: one for key, one in given.items() if key != "attribute" or key not in options}

    names = Names(scaled, model)
    context = context_of(names)
    if taken := [name for name in options if name in context]:
        raise InputError(f"templates already have the name {quoted(taken[0])}", "choose another")
    text = _emit(jinja, loader, context)
    outlines = [Outline(source) for source in loader.sources.values()]
    own = [outline for outline in outlines if not is_built_in(outline.source.file)]
    check_structure(model, own, [_blocks_after(one.source, loader, jinja) for one in own])
    check_options(model, outlines, options, context)
    code = "\n".join(written_code(outline.tree, model.language) for outline in own)
    if own and model.language == "minizinc":
        # A check, or one level of several, does not count every term that a rule may read.
        names.terms |= terms_missed(text).intersection(model.words("terms"))
    dates = {*dates, *names.dates, *room_to_wait(scaled, code, names.dates)}
    if names.want_second_pass or dates:
        scaled = Scaled(scaled.task, scaled.coarse, sorted(dates))
        context = context_of(names.again(scaled))
        text = _emit(jinja, loader, context)
    rendered = Rendered(model, scaled, re.sub(r"\n{3,}", "\n\n", text).lstrip())
    if not own:
        return rendered
    rendered = _traced(rendered, own, options, context)
    carried_over, borrowed = WRITTEN_ON in model.header, set[str]()
    if carried_over or loader.has_loaded(stand_in(for_plants=False).path):
        borrowed = borrowed_names(rendered.own_code, carried_over)
    if carried_over or borrowed:
        part = jinja.get_template(_BORROWED)
        rendered = with_part(
            rendered, part.render(context, borrowed=borrowed, carried_over=carried_over)
        )
    doubts = (*rendered.doubts, *changed_meanings(rendered, borrowed), *cut_off(rendered))
    return replace(rendered, doubts=(*doubts, *other_objective(rendered)))


def _emit(jinja: _Jinja, loader: _Loader, context: Mapping[str, object]) -> str:
    try:
        return jinja.get_template(_MAIN).render(context)
    except BseqError:
        raise
    except Exception as error:
        raise _located(error, loader, [*context, *jinja.globals]) from None


def _blocks_after(source: TextSource, loader: _Loader, jinja: _Jinja) -> set[str]:
    """The compiled templates know their blocks, so the built-in ones need no parsing."""
    files = list(loader.sources)
    later = files[files.index(source.file) + 1 :]
    templates = jinja.cache.values() if jinja.cache else ()
    return {name for one in templates if one.filename in later for name in one.blocks}


def _traced(
    rendered: Rendered, own: list[Outline], options: Options, context: Mapping[str, object]
) -> Rendered:
    """With the origin of each line, and the doubts about blocks that wrote none."""
    model, sources = rendered.model, {one.source.file: one.source for one in own}
    loader, origins = _Loader(model), None
    # A template that calculates with what it has written may stumble over the marks.
    with suppress(InputError, ValueError):
        marked = _emit(_Jinja(loader, options, marking=True), loader, context)
        origins = origins_in(marked, rendered.text)
    lines = origins.lines if origins else likely_origins(list(sources.values()), rendered.text)
    return replace(
        rendered,
        origins={
            line: (sources[file], at) for line, (file, at) in lines.items() if file in sources
        },
        doubts=tuple(unused_blocks(model, own, origins)) if origins else (),
    )


def _located(error: Exception, loader: _Loader, known: list[str]) -> InputError:
    frames = [(frame.f_code.co_filename, line) for frame, line in walk_tb(error.__traceback__)]
    if isinstance(error, TemplateSyntaxError):
        frames.append((error.filename or "", error.lineno))
    places = [(loader.sources[file], line) for file, line in frames if file in loader.sources]
    places = [place for place in places if place[0] in loader.own_sources] or places
    message = getattr(error, "message", None) or f"{type(error).__name__}: {error}"
    remedy, word = "", ""
    if undefined := re.match(r"'(\w+)' is undefined", message):
        word = undefined[1]
        close = nearest(word, known)
        remedy = f"did you mean {quoted(close)}?" if close else f"give it with --set {word}=VALUE"
    if not places:
        return InputError(printable(message), remedy, Location(str(loader.model.path)))
    source, line = places[-1]
    line = min(line, len(source.lines))
    column = max(0, source.lines[line - 1].find(word)) + 1
    return InputError(printable(message), remedy, source.locate(line, column, len(word)))

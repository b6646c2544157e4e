"""A template and a task to the text that a solver reads."""

import re
from collections.abc import Callable
from pathlib import Path
from traceback import walk_tb

from jinja2 import BaseLoader, Environment, StrictUndefined, TemplateNotFound, TemplateSyntaxError
from jinja2.sandbox import SandboxedEnvironment

from bseq.core.errors import BseqError, InputError, Location
from bseq.core.words import nearest, printable, quoted
from bseq.formats.files.decoding import read_text
from bseq.formats.source import TextSource
from bseq.modelling.bytecode import BuiltInBytecode
from bseq.modelling.catalogue import Model, template_path
from bseq.modelling.estimates import Prices
from bseq.modelling.filters import FILTERS
from bseq.modelling.names import Names
from bseq.modelling.rendered import Options, Rendered
from bseq.modelling.scaling import Scaled
from bseq.resources import MODELS

_MAIN = "<model>"


class _Loader(BaseLoader):
    def __init__(self, model: Model) -> None:
        self.model = model
        self.sources: dict[str, TextSource] = {}

    def get_source(
        self, environment: Environment, name: str
    ) -> tuple[str, str, Callable[[], bool]]:
        path = self.model.path if name == _MAIN else template_path(name, self.model.folders)
        if path is None:
            raise TemplateNotFound(name, f"no template is named {quoted(name)}")
        text = read_text(path, [])
        self.sources[str(path)] = TextSource(str(path), text)
        return text, str(path), lambda: True

    @property
    def own_sources(self) -> tuple[TextSource, ...]:
        return tuple(s for file, s in self.sources.items() if not Path(file).is_relative_to(MODELS))


def render(
    model: Model, scaled: Scaled, options: Options | None = None, prices: Prices | None = None
) -> Rendered:
    options = dict(options or {})
    loader = _Loader(model)
    jinja = SandboxedEnvironment(
        loader=loader,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        bytecode_cache=BuiltInBytecode(),
    )
    jinja.filters.update(FILTERS)

    def emit(names: Names) -> str:
        context = names.context() | {"options": options, "prices": prices}
        if taken := [name for name in options if name in context]:
            raise InputError(
                f"templates already have the name {quoted(taken[0])}", "choose another"
            )
        try:
            return jinja.get_template(_MAIN).render(options | context)
        except BseqError:
            raise
        except Exception as error:
            raise _located(error, loader, [*context, *options]) from None

    names = Names(scaled, model)
    text = emit(names)
    if names.dates or names.terms != scaled.task.terms:
        scaled = Scaled(scaled.task, scaled.coarse, sorted(names.dates))
        text = emit(Names(scaled, model, names.terms))
    written = "\n".join(line for source in loader.sources.values() for line in source.lines)
    for name in options:
        if not re.search(rf"\b{re.escape(name)}\b", written):
            raise InputError(f"the model {model.name} has no option {quoted(name)}", "check --set")
    return Rendered(model, scaled, re.sub(r"\n{3,}", "\n\n", text).lstrip(), loader.own_sources)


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

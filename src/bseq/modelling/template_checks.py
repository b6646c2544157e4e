"""The mistakes in a user's template that Jinja passes over in silence."""

import re
from collections.abc import Collection, Iterator, Sequence

from jinja2 import nodes

from bseq.core.errors import Fault, InputError
from bseq.core.words import nearest, quoted, suggestion
from bseq.modelling.catalogue import Model
from bseq.modelling.origins import Origins
from bseq.modelling.outlines import Outline, keeps_parent
from bseq.modelling.shipped import is_built_in
from bseq.modelling.statements import code_of

_NOT_OPTIONS = {"super", "self", "loop", "caller", "range", "dict", "namespace"}


def check_structure(model: Model, own: Sequence[Outline], blocks: Sequence[set[str]]) -> None:
    """`blocks` has, for each of the user's templates, those of all that were loaded after it."""
    faults = [
        fault
        for outline, known in zip(own, blocks, strict=True)
        for fault in (*_stray_text(outline, model.language), *_unknown_blocks(outline, known))
    ]
    if faults:
        raise InputError(faults)


def _unknown_blocks(outline: Outline, known: set[str]) -> Iterator[Fault]:
    for block in outline.overrides:
        if block.name not in known:
            message = f"no parent has a block {quoted(block.name)}, so this one would be dropped"
            yield Fault(
                message,
                outline.locate_block(block),
                suggestion(block.name, sorted(known, key=_rank)),
            )


def _rank(block: str) -> tuple[bool, str]:
    return block != "extra", block


def _stray_text(outline: Outline, language: str) -> Iterator[Fault]:
    """What stands before `extends` is written out, and a comment is no loss."""
    extended, last = False, -1
    for node in outline.outside():
        extended = extended or isinstance(node, nodes.Extends)
        if extended and isinstance(node, nodes.Output):
            code = code_of(_text_of(node), language)
            if (first := re.search(r"\S", code)) and node.lineno > last:
                line = last = _line_at(node, first.start())
                message = "this stands outside every block, so it would be dropped"
                remedy = "put it between {% block extra %} and {% endblock %}"
                yield Fault(message, outline.locate(line), remedy)


def _text_of(output: nodes.Output) -> str:
    return "".join(map(_piece, output.nodes))


def _piece(node: nodes.Node) -> str:
    return node.data if isinstance(node, nodes.TemplateData) else "?"


def _line_at(output: nodes.Output, offset: int) -> int:
    for node in output.nodes:
        if offset < len(text := _piece(node)):
            return node.lineno + text.count("\n", 0, offset)
        offset -= len(text)
    return output.lineno


def written_code(within: nodes.Node, language: str) -> str:
    """All that it can write, without comments, and with "?" for each expression."""
    return code_of("\n".join(map(_text_of, within.find_all(nodes.Output))), language)


def check_options(
    model: Model, outlines: Sequence[Outline], options: Collection[str], given: Collection[str]
) -> None:
    """`given` are the names that every template has."""
    unread, offered = list(options), set[str]()
    for outline in outlines:
        if not unread:
            return
        read = _read_by(outline)
        unread = [name for name in unread if name not in read]
        if not is_built_in(outline.source.file):
            stored = {name.name for name in outline.tree.find_all(nodes.Name) if name.ctx != "load"}
            offered |= _loaded(outline.tree) - stored - {*given, *_NOT_OPTIONS}
    if not unread:
        return
    message = f"the model {model.name} has no option {quoted(unread[0])}"
    close = nearest(unread[0], offered)
    remedy = f"did you mean {quoted(close)}?" if close else "check --set"
    for outline in (one for one in outlines if not is_built_in(one.source.file)):
        for number, line in enumerate(outline.source.lines, 1):
            if not close and re.search(rf"\b{re.escape(unread[0])}\b", line):
                remedy = "no expression reads it from --set: is this a comment, or set here?"
                raise InputError(message, remedy, outline.locate(number, unread[0]))
    raise InputError(message, remedy)


def _loaded(within: nodes.Node) -> set[str]:
    return {name.name for name in within.find_all(nodes.Name) if name.ctx == "load"}


def _read_by(outline: Outline) -> set[str]:
    """Through `options`, any key or word of the template may be one."""
    tree = outline.tree
    read = _loaded(tree)
    if "options" in read:
        read |= {get.attr for get in tree.find_all(nodes.Getattr)}
        read |= {str(constant.value) for constant in tree.find_all(nodes.Const)}
        return read
    for node in tree.body:
        if isinstance(node, nodes.Assign) and isinstance(node.target, nodes.Name):
            assignments = (one for one in tree.body if isinstance(one, nodes.Assign))
            read -= {node.target.name}.difference(*map(_loaded, assignments))
    return read


def unused_blocks(model: Model, own: Sequence[Outline], origins: Origins) -> Iterator[Fault]:
    """`own` has each child before its parent."""
    replaced: dict[str, tuple[Outline, nodes.Block]] = {}
    for outline in own:
        conditions = (node for node in outline.outside() if isinstance(node, nodes.If))
        conditional = {block.name for node in conditions for block in node.find_all(nodes.Block)}
        for block in outline.overrides:
            at, name = outline.locate_block(block), quoted(block.name)
            holds_code = written_code(block, model.language).strip()
            if block.name in conditional:
                message = f"Jinja fills the block {name} whatever the condition around it says"
                yield Fault(message, at, "put the {% if %} inside the block", "warning")
            if holds_code and (outline.source.file, block.name) not in origins.blocks:
                if block.name not in replaced:
                    message = f"the parent has no use for the block {name} on this problem"
                    remedy = 'what must always hold belongs in the block "extra"'
                    yield Fault(f"{message}, so it is left out", at, remedy, "warning")
                elif block.name == "extra":
                    child, other = replaced[block.name]
                    message = f"this block takes the place of the rule at {at.file}:{at.line}"
                    remedy = "begin it with {{ super() }} to keep both"
                    yield Fault(message, child.locate_block(other), remedy, "note")
            if not keeps_parent(block):
                replaced.setdefault(block.name, (outline, block))

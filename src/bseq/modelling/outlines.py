"""What a template is made of, as Jinja reads it: its parent, its blocks and the names it uses."""

from collections.abc import Iterator
from functools import cached_property

from jinja2 import Environment, nodes

from bseq.core.errors import Location
from bseq.formats.source import TextSource

# What these hold is kept for later, and not written where they stand.
_KEEPING = (nodes.Block, nodes.Macro, nodes.AssignBlock)


class Outline:
    def __init__(self, source: TextSource) -> None:
        self.source = source

    @cached_property
    def tree(self) -> nodes.Template:
        return Environment().parse("\n".join(self.source.lines), filename=self.source.file)

    @property
    def extends(self) -> nodes.Extends | None:
        return self.tree.find(nodes.Extends)

    @property
    def parent(self) -> str | None:
        """Its name, if that is written out."""
        named = self.extends and self.extends.template
        return str(named.value) if isinstance(named, nodes.Const) else None

    @property
    def blocks(self) -> dict[str, nodes.Block]:
        return {block.name: block for block in self.tree.find_all(nodes.Block)}

    @property
    def overrides(self) -> list[nodes.Block]:
        """The blocks that only a parent can give a place to."""
        called = {get.attr for get in self.tree.find_all(nodes.Getattr) if _is(get.node, "self")}
        blocks = (node for node in self.outside() if isinstance(node, nodes.Block))
        return [block for block in blocks if block.name not in called] if self.extends else []

    def outside(self, within: nodes.Node | None = None) -> Iterator[nodes.Node]:
        """All that stands outside every block and macro, in the order of the text."""
        for node in (within or self.tree).iter_child_nodes():
            yield node
            if not isinstance(node, _KEEPING):
                yield from self.outside(node)

    def locate(self, line: int, word: str = "") -> Location:
        """The word, or else all of the line."""
        text = self.source.lines[line - 1]
        word = word if word and word in text else text.strip()
        return self.source.locate(line, text.find(word) + 1, len(word))

    def locate_block(self, block: nodes.Block) -> Location:
        text = self.source.lines[block.lineno - 1]
        column = text.find(block.name, text.find("block") + len("block"))
        return self.source.locate(block.lineno, max(column, 0) + 1, len(block.name))


def keeps_parent(block: nodes.Block) -> bool:
    return any(_is(name, "super") for name in block.find_all(nodes.Name))


def _is(node: nodes.Node, name: str) -> bool:
    return isinstance(node, nodes.Name) and node.name == name

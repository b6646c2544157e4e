"""Where a DyPDL model is at fault, and why. didppy names no line, and speaks of its parser."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from typing import Any, NamedTuple

import didppy
import yaml
from yaml import MappingNode, Node, ScalarNode, SequenceNode

from bseq.backends.protocol import Failed
from bseq.core.words import nearest, quoted

# In the order in which didppy reads them, so that each part needs only those before it.
_DECLARATIONS = ("state_variables", "tables", "state_functions")
_SECTIONS = (*_DECLARATIONS, "constraints", "base_cases", "transitions", "dual_bounds")
_PARENTS_VARIABLE = re.compile(r"left|state|clock|worst|last_planned|(next|spent)_\d+")
_PREFIX_FORM = "write the operator first, as in (<= (+ a (+ b c)) 3)"


class _Part(NamedTuple):
    """An item of a list, or the value of a key."""

    holder: Node
    entry: Any

    @property
    def node(self) -> Node:
        node: Node = self.entry[1] if isinstance(self.holder, MappingNode) else self.entry
        return node


def located(complaint: str, domain: str, problem: str) -> Failed:
    """Lines count through the domain and on into the problem."""
    said = _plain(complaint)
    if place := re.search(r"line: (\d+), col: (\d+)", complaint):
        text, above = (domain, 0) if "a domain" in complaint else (problem, domain.count("\n"))
        line, column = _yaml_fault(text) or (int(place[1]), int(place[2]) + 1)
        return Failed("model", f"this is not YAML: {said}", "", above + line, column)
    try:
        root = yaml.compose(domain, yaml.SafeLoader) or MappingNode("", [])
    except yaml.YAMLError:
        return Failed("model", said)
    variables, *others = (
        [one.node for one in _entries(_field(root, key))] for key in _DECLARATIONS
    )
    names = [_name(node) for nodes in (variables, *others) for node in nodes]
    if (part := _culprit(root, problem, complaint)) is None:
        return Failed("model", said)
    if isinstance(part.node, ScalarNode):
        return _of_expression(part, said, names)
    if "already used" in said:
        return _of_clash(part.node, variables)
    return _of_declaration(part.node, said, domain, problem)


def _plain(complaint: str) -> str:
    inner = re.search(r'(?:Err\(|info: )"(?:Error in [\w ]+: )?(.*)"(?:\)| \})$', complaint, re.S)
    text = (inner[1] if inner else complaint).replace("\\", "")
    text = re.sub(r'(?:String|Integer)\("?(.*?)"?\)|`"?(.*?)"?`', r'"\1\2"', text)
    return re.sub(r": Parse\w+Error.*", "", text)[:400]


def _yaml_fault(text: str) -> tuple[int, int] | None:
    """A parser stumbles some lines after a bracket or a key that is left open."""
    try:
        yaml.compose(text, yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        left_open = error.context and "block" not in error.context
        if mark := error.context_mark if left_open else error.problem_mark:
            return mark.line + 1, mark.column + 1
    return None


def _field(node: Node | None, key: str) -> Any:
    pairs = node.value if isinstance(node, MappingNode) else ()
    return next((value for name, value in pairs if name.value == key), None)


def _name(node: Node) -> str:
    return str(getattr(_field(node, "name"), "value", ""))


def _entries(holder: Node | None) -> list[_Part]:
    if isinstance(holder, MappingNode | SequenceNode):
        return [_Part(holder, entry) for entry in holder.value]
    return []


def _parts(root: Node) -> Iterator[_Part]:
    for section in _SECTIONS:
        for part in _entries(_field(root, section)):
            yield part
            yield from _entries(_field(part.node, "preconditions"))
            yield from _entries(_field(part.node, "effect"))


def _culprit(root: Node, problem: str, complaint: str) -> _Part | None:
    """The last of the fewest parts that draw the same complaint. This takes `root` apart."""
    parts = list(_parts(root))

    def draws_it(count: int) -> bool:
        for part in parts:
            part.holder.value = []
        for part in parts[:count]:
            part.holder.value.append(part.entry)
        try:
            didppy.Model.load_from_str(yaml.serialize(root), problem)
        except RuntimeError as error:
            return str(error) == complaint
        return False

    fewest = bisect_left(range(len(parts) + 1), True, key=draws_it)
    return parts[fewest - 1] if 0 < fewest <= len(parts) else None


def _at(node: Node, message: str, remedy: str = "", offset: int = 0) -> Failed:
    mark = node.start_mark
    return Failed("model", message, remedy, mark.line + 1, mark.column + 1 + offset)


def _meant(word: str, names: list[str], otherwise: str) -> str:
    return f"did you mean {quoted(close)}?" if (close := nearest(word, names)) else otherwise


def _of_expression(part: _Part, said: str, names: list[str]) -> Failed:
    text, declare = part.node.value, "declare it in the block variables or tables"
    if isinstance(part.holder, MappingNode) and (key := part.entry[0]).value not in names:
        message = f"no state variable is named {quoted(key.value)}"
        return _at(key, message, _meant(key.value, names, "declare it in the block variables"))
    if text.count("(") != text.count(")"):
        return _at(part.node, "the brackets of this expression do not match")
    bound = re.findall(r"\((?:all|any|filter|reduce \S+) (\S+)", text)
    known = {*names, *bound, "job"}
    for word in re.finditer(r"(?<![^\s(|~])[A-Za-z_][\w-]*", text):
        applied = text[: word.start()].rstrip().endswith(("(", "(reduce"))
        # The parser complains from where it stopped, which tells a table from an operator.
        if word[0] not in known and (not applied or re.search(rf'(\["\(", | )"{word[0]}"', said)):
            message = f"no variable, table or operator is named {quoted(word[0])}"
            return _at(part.node, message, _meant(word[0], names, declare), word.start())
    if operator := _lacks_its_two_operands(text):
        return _at(part.node, f"{quoted(operator)} takes two operands", _PREFIX_FORM)
    if "could not parse" in said:
        remedy = "jobs and classes are elements, which mix with integers only by way of a table"
        return _at(part.node, "the types in this expression do not fit", remedy)
    return _at(part.node, f"this expression cannot be read: {said}", _PREFIX_FORM)


def _lacks_its_two_operands(text: str) -> str | None:
    while innermost := re.search(r"\(([^()]*)\)", text):
        operator, *operands = innermost[1].split() or [""]
        if re.fullmatch(r"[-+*/%=]|[<>!]=?|and|or", operator) and len(operands) != 2:
            return str(operator)
        text = text.replace(innermost[0], " operand ")
    return None


def _of_clash(later: Node, variables: list[Node]) -> Failed:
    """A variant's variables stand before its parent's tables; all else of its own stands last."""
    name = _name(later)
    own = (one for one in variables if _name(one) == name and not _PARENTS_VARIABLE.fullmatch(name))
    message = f"the model already has the name {quoted(name)}"
    return _at(next(own, later), message, "choose another")


def _of_declaration(node: Node, said: str, domain: str, problem: str) -> Failed:
    name = _name(node)
    if said == f'key "{name}" not found':
        message = f"the state variable {quoted(name)} has no initial value"
        return _at(node, message, f'write "{name}: 0", or another value, in the block target')
    if said == f'no such key "{name}" in yaml':
        return _at(node, f"the table {quoted(name)} has no values", "give them in the block values")
    if said.endswith("is not a variable type"):
        return _at(node, said, "use integer, continuous, element or set")
    value = re.search(rf"^ +{re.escape(name)}:", problem, re.M)
    if value and re.match(r'expected |"\d+" is greater', said):
        line = domain.count("\n") + problem.count("\n", 0, value.start()) + 1
        return Failed("model", f"this value does not fit {quoted(name)}: {said}", "", line, 3)
    return _at(node, said)

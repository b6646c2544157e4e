"""The `where` of a setup rule."""

import operator
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from bseq.core.numbers import Number, exact_text
from bseq.core.problem import END, START
from bseq.core.words import quoted, suggestion
from bseq.formats import values
from bseq.formats.draft import Comparison, Condition
from bseq.formats.language.spelling import name_text
from bseq.formats.source import Findings, Word

Attribute = Number | str
Attributes = Mapping[str, Mapping[str, Attribute]]
# None is "does not apply": `start` and `end` have no attributes.
Test = Callable[[str, str], bool | None]

_COMPARATORS: dict[str, Callable[[Any, Any], bool]] = {
    **dict.fromkeys(("=", "=="), operator.eq),
    **dict.fromkeys(("!=", "≠"), operator.ne),
    **dict.fromkeys(("<=", "≤"), operator.le),
    **dict.fromkeys((">=", "≥"), operator.ge),
    "<": operator.lt,
    ">": operator.gt,
}
_FLAGS: dict[Attribute, str] = {
    **dict.fromkeys(("yes", "y", 1), "yes"),
    **dict.fromkeys(("no", "n", 0), "no"),
}


def attribute_value(word: Word) -> Attribute:
    """A number, or else a text in which case does not count."""
    if not word.quoted and values.is_number(unsigned := word.text.removeprefix("-")):
        size = values.number(word._replace(text=unsigned))
        return -size if word.text.startswith("-") else size
    text = " ".join(word.text.casefold().split())
    return {"true": "yes", "false": "no"}.get(text, text)


def comparisons_in(condition: Condition) -> Iterator[Comparison]:
    if isinstance(condition, Comparison):
        yield condition
    else:
        for part in condition.parts:
            yield from comparisons_in(part)


def attributes_in(condition: Condition) -> set[str]:
    operands = (word for one in comparisons_in(condition) for word in (one.left, one.right) if word)
    return {name for _, name in filter(None, map(_reference, operands))}


def tests_a_change(condition: Condition) -> bool:
    """Whether it asks if the two classes differ, as `from.size != to.size` does."""
    return any(
        right and _reference(left) and _reference(right) and _COMPARATORS[sign] is operator.ne
        for left, sign, right in comparisons_in(condition)
    )


def tests_a_residue(condition: Condition) -> bool:
    """Whether it asks for something that the class before leaves behind, as `from.nuts` does."""
    return any(
        one.left.key.startswith("from.")
        and (one.right is None or _FLAGS.get(attribute_value(one.right)) == "yes")
        for one in comparisons_in(condition)
    )


def condition_text(condition: Condition, within: str = "") -> str:
    if isinstance(condition, Comparison):
        operands = filter(None, (condition.left, condition.right))
        texts = (
            name_text(word.text, quote=True) if word.quoted else word.text for word in operands
        )
        return f" {condition.comparator} ".join(texts)
    joint = condition.joint
    text = f" {joint} ".join(condition_text(part, joint) for part in condition.parts)
    if joint == "not":
        return f"not {text}"
    return text if within in ("", joint) else f"({text})"


def compile_condition(condition: Condition, attributes: Attributes, findings: Findings) -> Test:
    if isinstance(condition, Comparison):
        return _comparison(condition, attributes, findings)
    parts = [compile_condition(part, attributes, findings) for part in condition.parts]
    deciding = condition.joint == "or"

    def test(before: str, after: str) -> bool | None:
        answers = [part(before, after) for part in parts]
        if condition.joint == "not":
            return None if answers[0] is None else not answers[0]
        return deciding if deciding in answers else None if None in answers else not deciding

    return test


def _comparison(comparison: Comparison, attributes: Attributes, findings: Findings) -> Test:
    left_word = comparison.left
    right_word = comparison.right or left_word._replace(text="yes")
    if not (_reference(left_word) or _reference(right_word)):
        remedy = f"name whose attribute it is: from.{left_word.text} or to.{left_word.text}"
        raise left_word.error("this condition looks at no class", remedy)
    left, left_values = _operand(left_word, attributes)
    right, right_values = _operand(right_word, attributes)
    compare = _COMPARATORS[comparison.comparator]
    same: Mapping[Attribute, Attribute] = {}
    if compare in (operator.eq, operator.ne):
        same = _one_spelling(left_values | right_values)
        left_values = {same.get(value, value) for value in left_values}
        right_values = {same.get(value, value) for value in right_values}
    texts = {value for value in left_values | right_values if isinstance(value, str)}
    if comparison.right is None and left_values - {"yes", "no"}:
        raise left_word.error(f"{left_word.text} is not just yes or no", "compare it with a value")
    if texts and compare not in (operator.eq, operator.ne):
        message = f"{comparison.comparator} needs numbers, but meets {quoted(min(texts))}"
        raise left_word.error(message, "compare texts with = or !=")
    for word, own, other in (
        (left_word, left_values, right_values),
        (right_word, right_values, left_values),
    ):
        if texts and not _reference(word) and own.isdisjoint(other | {"yes", "no"}):
            remedy = suggestion(word.text, sorted(map(str, other)))
            findings.warn(word, f"no class has the value {quoted(word.text)}", remedy)
        elif not _reference(word) and own & {"yes", "no"} and other - {"yes", "no"}:
            odd = quoted(min(map(str, other - {"yes", "no"})))
            findings.warn(word, f"a class has {odd}, which is neither yes nor no", "use yes or no")

    def test(before: str, after: str) -> bool | None:
        first, second = left(before, after), right(before, after)
        if first is None or second is None:
            return None
        if same:
            return compare(same.get(first, first), same.get(second, second))
        return compare(first, second)

    return test


def _one_spelling(met: set[Attribute]) -> Mapping[Attribute, Attribute]:
    """Among flags, Y and 1 are yes. A number that is also met in quotes is that number."""
    numbers = {exact_text(value): value for value in met if not isinstance(value, str)}
    if met <= _FLAGS.keys() and len(numbers) < len(met):
        return _FLAGS
    return {text: number for text, number in numbers.items() if text in met}


def _reference(word: Word) -> tuple[str, str] | None:
    side, dot, name = word.text.casefold().partition(".")
    return (side, name) if dot and side in ("from", "to") and not word.quoted else None


def _operand(
    word: Word, attributes: Attributes
) -> tuple[Callable[[str, str], Attribute | None], set[Attribute]]:
    """How to get the operand's value for a pair, and every value that it can have."""
    reference = _reference(word)
    if reference is None:
        constant = attribute_value(word)
        return lambda before, after: constant, {constant}
    side, name = reference
    possible = {own[name] for own in attributes.values() if name in own}
    if not possible:
        known = sorted({key for own in attributes.values() for key in own})
        remedy = suggestion(name, known) if known else f'add "with {name} = ..." to each class'
        raise word.error(f"no class has an attribute {quoted(name)}", remedy)

    def value(before: str, after: str) -> Attribute | None:
        owner = before if side == "from" else after
        if owner in (START, END):
            return None
        if name not in attributes[owner]:
            message = f"class {quoted(owner)} has no attribute {quoted(name)}"
            raise word.error(message, f'add "with {name} = ..." to it')
        return attributes[owner][name]

    return value, possible

"""Exact numbers."""

from collections.abc import Iterable
from fractions import Fraction
from math import gcd, lcm

# Whole numbers stay `int`, which is many times faster than Fraction.
Number = int | Fraction


def simplest(value: Number) -> Number:
    return value.numerator if value.denominator == 1 else value


def common_unit(values: Iterable[Number]) -> Fraction:
    """The largest number of which every value is a whole multiple; 1 if all are zero."""
    distinct = set(values)
    top = gcd(*(value.numerator for value in distinct))
    return Fraction(top or 1, lcm(*(value.denominator for value in distinct)))


def plain(value: Number) -> int | float:
    """The nearest number that JSON or a spreadsheet can hold."""
    return int(value) if value.denominator == 1 else float(value)


def plain_or_none(value: Number | None) -> int | float | None:
    return None if value is None else plain(value)


def exact_text(value: Number) -> str:
    """`3`, `1.5` or `2/3`: the value as the language writes it."""
    if value.denominator == 1:
        return str(value.numerator)
    if 10**6 % value.denominator:
        return str(value)
    whole, millionths = divmod(abs(int(value * 10**6)), 10**6)
    return f"{'-' if value < 0 else ''}{whole}.{millionths:06}".rstrip("0")


def rounded_text(value: Number) -> str:
    """The value for reading: exact where a short decimal is, otherwise to four places."""
    text = exact_text(value)
    if "/" not in text:
        return text
    return (
        exact_text(round(Fraction(value), 4))
        if abs(float(value)) >= 0.01
        else f"{float(value):.3g}"
    )


def costs_text(levels: Iterable[Number]) -> str:
    return " then ".join(map(rounded_text, levels))

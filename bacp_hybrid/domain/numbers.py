"""Exact credits, and how numbers are shown."""

from decimal import Decimal
from fractions import Fraction

from bacp_hybrid.domain.errors import InputError

Number = int | float
Exact = int | Fraction


def exact(value: int | float | Decimal | Fraction) -> Exact:
    """The number as written: 0.1 is a tenth, not the nearest binary fraction."""
    if type(value) is int:
        return value
    try:
        fraction = value if isinstance(value, Fraction) else Fraction(str(value))
    except (ValueError, ZeroDivisionError):
        raise InputError(f"{value!r} is not a finite number") from None
    return fraction.numerator if fraction.denominator == 1 else fraction


def plain(value: Exact) -> Number:
    """The number as results hold it: an int when it is whole."""
    return int(value) if value.denominator == 1 else float(value)


def show(value: Exact | float) -> str:
    """The number as text, with no exponent and no trailing zeros."""
    if value == int(value):
        return str(int(value))
    return format(Decimal(repr(float(value))), "f")


def counted(amount: Exact | float, noun: str) -> str:
    """'1 credit', '2.5 credits'."""
    return f"{show(amount)} {noun}{'' if amount == 1 else 's'}"


def is_whole(value: object, least: int, most: float) -> bool:
    """Whether the value is an integer within these bounds."""
    return isinstance(value, int) and least <= value <= most

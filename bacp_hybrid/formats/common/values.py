"""Numbers as files spell them, read exactly and within bounds."""

import re
from dataclasses import dataclass
from fractions import Fraction

from bacp_hybrid.domain.numbers import Exact, exact
from bacp_hybrid.formats.common.findings import Findings, Place, shortened

LARGEST = 10**15
# Bounded, because Fraction would work out all the digits of 1e999999999.
_SAFE_NUMBER = re.compile(
    r"[-+]?(?:(?:[0-9]{1,30}(?:\.[0-9]{0,30})?|\.[0-9]{1,30})(?:[eE][-+]?0?[0-9]{1,2})?"
    r"|[0-9]{1,30}/[1-9][0-9]{0,9})"
)
_ANY_NUMBER = re.compile(r"[-+]?[0-9]++(?:\.[0-9]*+)?(?:[eE][-+]?[0-9]++)?")


@dataclass(frozen=True, slots=True)
class Numeral:
    """A number in TOML or JSON, kept as written until it is known to be safe to work out."""

    text: str


def described(value: object) -> str:
    """A parsed value as a message shows it."""
    match value:
        case Numeral(text):
            return shortened(text)
        case str():
            return repr(shortened(value))
        case bool():
            return str(value).lower()
        case None:
            return "null"
        case list():
            return "a list"
        case dict():
            return "a table"
        case int() | Fraction() if not -LARGEST <= value <= LARGEST:
            return "a huge number"
    return shortened(str(value))


def number(
    findings: Findings, value: object, what: str, place: Place, most: int = LARGEST
) -> Exact | None:
    """The value as a number from 0 to `most`; otherwise a fault is noted."""
    amount = _parsed(value)
    if amount is not None and 0 <= amount <= most:
        return amount
    text = value.text if isinstance(value, Numeral) else value
    shown = described(Numeral(text) if isinstance(text, str) else text)
    if amount is not None and amount < 0:
        findings.fault(f"{what} cannot be negative ({shown})", place)
    elif amount is not None or _is_huge(value, amount):
        findings.fault(f"{what} must be a number from 0 to {most:,}, not {shown}", place)
    else:
        findings.fault(f"{what} must be a number, not {described(value)}", place)
    return None


def whole(
    findings: Findings, value: object, what: str, place: Place, least: int = 0, most: int = LARGEST
) -> int | None:
    """The value as a whole number from `least` to `most`; otherwise a fault is noted."""
    amount = _parsed(value)
    if isinstance(amount, int) and least <= amount <= most:
        return amount
    shown = described(Numeral(value) if isinstance(value, str) and amount is not None else value)
    if most < LARGEST:
        span = f" from {least} to {most:,}"
    elif _is_huge(value, amount):
        span = " of at most 15 digits"
    else:
        span = f", {least} or more" if least >= 0 else ""
    findings.fault(f"{what} must be a whole number{span}, not {shown}", place)
    return None


def _is_huge(value: object, amount: Exact | None) -> bool:
    if amount is not None:
        return not -LARGEST <= amount <= LARGEST
    text = value.text if isinstance(value, Numeral) else value
    return isinstance(text, str) and _ANY_NUMBER.fullmatch(text) is not None


def _parsed(value: object) -> Exact | None:
    if isinstance(value, Numeral):
        value = value.text.replace("_", "")
    if isinstance(value, str):
        if len(value) < 20 and value.isascii() and value.isdigit():
            return int(value)
        value = value.strip()
        return exact(Fraction(value)) if _SAFE_NUMBER.fullmatch(value) else None
    return value if isinstance(value, int | Fraction) and not isinstance(value, bool) else None

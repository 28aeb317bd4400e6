"""Numbers, yes and no, and weighted lists, as people type them."""

import re
import unicodedata
from fractions import Fraction

from bacp_hybrid.domain import capacity
from bacp_hybrid.domain.numbers import Exact, exact, show
from bacp_hybrid.formats.tables.headers import words_of
from bacp_hybrid.formats.tables.sheet import CellError, quoted

_NOTHING = {"", "none", "n/a", "na", "n.a.", "nil", "null", "nan", "no", "keine", "ninguno"}
_YES = {"yes", "y", "x", "true", "1", "done", "completed", "complete", "passed", "taken", "ja"}
_YES |= {"oui", "si", "sim", "wahr", "vrai"}
_NO = {"no", "n", "false", "0", "not yet", "planned", "nein", "non", "nao", "falsch", "faux"}
_UNIT = re.compile(r" ?(?:credit hours?|credits?|units?|hours?|hrs?|ects|cfu|cr|cp|lp)\.?$")
_DECIMAL = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d\d?)?", re.ASCII)
_FRACTION = re.compile(r"(?:(\d+) )?(\d+)/(0*[1-9]\d*)", re.ASCII)
_RANGE = re.compile(r"[\d.]+ ?(?:[-–]|to|or) ?[\d.]+")
_DATE = re.compile(r"\d+-[a-z]{3}|[a-z]{3}-\d+|\d+[-/.]\d+[-/.]\d+.*")
_WEIGHTED = re.compile(r"(.*?) ?(?:: ?([\d.]+)|\((?:weight )?([\d.]+)\))", re.DOTALL)


def is_nothing(text: str) -> bool:
    """Whether a cell is empty or says so: "none", "n/a", a dash."""
    return text.strip("-–—_. ").casefold() in _NOTHING or text.casefold() in _NOTHING


def yes_or_no(text: str) -> bool | None:
    """True, False, or None for text that is neither."""
    words = words_of(text)
    if words in _YES or text in ("✓", "✔", "☑"):
        return True
    return False if words in _NO or is_nothing(text) else None


def parse_amount(text: str, *, decimal_commas: bool = False) -> Exact:
    """Credits, exactly: 3, 2.5, 2,5, 1/3, 1½, "6 ECTS"."""
    if len(text) < 6 and text.isascii() and text.isdigit():
        return int(text)
    if len(text) > 40:
        raise CellError(f"{quoted(text)} is too long to be a number")
    spaced = re.sub(r"([¼-¾⅐-⅞])", r" \1", text)
    typed = unicodedata.normalize("NFKC", spaced).casefold().replace("⁄", "/").replace("−", "-")
    typed = _UNIT.sub("", " ".join(typed.split())).lstrip("'")
    if not decimal_commas and re.fullmatch(r"[1-9]\d{0,2},\d{3}", typed):
        readings = f"{typed.replace(',', '.')} or {typed.replace(',', '')}"
        raise CellError(f"{quoted(text)} is ambiguous: write {readings}")
    typed = typed.replace(",", ".")
    if _DECIMAL.fullmatch(typed):
        amount = Fraction(typed)
    elif parts := _FRACTION.fullmatch(typed):
        amount = int(parts[1] or 0) + Fraction(int(parts[2]), int(parts[3]))
    elif _RANGE.fullmatch(typed):
        raise CellError(f"{quoted(text)} is a range: give the one number to plan with")
    elif _DATE.fullmatch(typed):
        cause = "is a date: a spreadsheet may have made it from a number or range, so retype it"
        raise CellError(f"{quoted(text)} {cause}")
    else:
        raise CellError(f"{quoted(text)} is not a number")
    if amount < 0:
        raise CellError(f"{quoted(text)} is negative")
    if amount > capacity.MAX_CREDITS:
        raise CellError(f"{quoted(text)} is over the limit of {capacity.MAX_CREDITS:,}")
    if amount.denominator > capacity.MAX_CREDIT_DENOMINATOR:
        raise CellError(f"{quoted(text)} has more than 4 decimal places: round it, or write 1/3")
    return exact(amount)


def amount_text(amount: Exact) -> str:
    """The text that `parse_amount` reads as exactly this amount."""
    return show(amount) if Fraction(show(amount)) == amount else str(amount)


def parse_whole(text: str, least: int = 0, most: int = capacity.MAX_WEIGHT) -> int:
    """A whole number within bounds."""
    digits = re.fullmatch(r"(\d{1,9})(?:[.,]0+)?", text, re.ASCII)
    if not digits or not least <= int(digits[1]) <= most:
        raise CellError(f"{quoted(text)} is not a whole number from {least} to {most:,}")
    return int(digits[1])


def split_list(text: str, separators: str = ";|") -> list[str]:
    """The filled items of a cell. A line break also ends an item."""
    return [item for item in map(str.strip, re.split(rf"[{separators}\r\n]", text)) if item]


def split_weight(item: str, default: int = 1) -> tuple[str, int]:
    """("CS101", 3) from "CS101:3" or "CS101 (3)"."""
    if len(item) < 1000 and (parts := _WEIGHTED.fullmatch(item)):
        return parts[1].strip(), parse_whole(parts[2] or parts[3])
    return item, default

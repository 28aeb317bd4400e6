"""Numbers, yes and no, and weighted lists, as people type them."""

import re
import unicodedata
from collections.abc import Iterable
from fractions import Fraction

from bacp_hybrid.domain import capacity
from bacp_hybrid.domain.numbers import Exact, exact, show
from bacp_hybrid.formats.tables.sheet import CellError, quoted
from bacp_hybrid.formats.tables.words import vocabulary

# What programs write where a number is missing.
NO_VALUE = re.compile(r"-(?:1|9{2,})")
_UNIT = re.compile(r"(.*[\d)]) ?([^\W\d][^\d()]*)")
_DECIMAL = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d\d?)?", re.ASCII)
_FRACTION = re.compile(r"(?:(\d+) )?(\d+)/(0*[1-9]\d*)", re.ASCII)
_N = r"(\d{1,3}(?:[.,]\d+)?)"
_RANGE = re.compile(rf"{_N} ?(?:[-–—~]|to|or|a|à|o|ou|bis|oder|至|或) ?{_N}")
# Credits beside their hours or a footnote's mark: 3(2+1), (2-2)3, 3-0-3, (3), 2*.
_WITH_EXTRAS = re.compile(
    rf"{_N} ?[(\[][^()]*[)\]]|\([\d ,+:-]+\) ?{_N}|(?:\d\d?[-–:]){{2,3}}([1-9]\d?(?:\.\d+)?)"
    rf"|[(\[]{_N}[)\]]|{_N} ?[*†‡]+"
)
_SUM = re.compile(rf"{_N}(?: ?\+ ?{_N}){{1,3}}")
_DATE = re.compile(r"\d+-[a-z]{3}|[a-z]{3}-\d+|\d+[-/.]\d+[-/.]\d+.*")
_WEIGHTED = re.compile(r"(.*?) ?(?:: ?([\d.]+)|\((?:weight )?([\d.]+)\))", re.DOTALL)


def is_nothing(text: str) -> bool:
    """Whether a cell is empty or says so: "none", "n/a", a dash."""
    return not text.strip("-–—_. ") or (len(text) < 40 and vocabulary().means("none", text))


def yes_or_no(text: str) -> bool | None:
    """True, False, or None for text that is neither."""
    words = vocabulary()
    if not text:
        return False
    if text in ("✓", "✔", "☑", "√") or words.means("yes", text) or words.means("completed", text):
        return True
    return False if words.means("no", text) or is_nothing(text) else None


def parse_flag(text: str) -> bool:
    """Yes or no."""
    if (answer := yes_or_no(text)) is None:
        raise CellError(f"{quoted(text)} is neither yes nor no")
    return answer


def _bare(text: str) -> str:
    """A number without its unit, in plain characters."""
    if len(text) > 40:
        raise CellError(f"{quoted(text)} is too long to be a number")
    spaced = re.sub(r"([¼-¾⅐-⅞])", r" \1", text)
    typed = unicodedata.normalize("NFKC", spaced).casefold().replace("⁄", "/").replace("−", "-")
    typed = " ".join(typed.split()).lstrip("'").removesuffix("(s)")
    parts = _UNIT.fullmatch(typed)
    units = (parts[2], f"{parts[2]}s") if parts else ()
    return parts[1] if parts and any(vocabulary().means("credits", u) for u in units) else typed


def parse_credits(text: str, *, decimal_commas: bool = False) -> tuple[Exact, str]:
    """A course's credits and, unless the cell is a plain number, how they were found in it."""
    try:
        amount = parse_amount(text, decimal_commas=decimal_commas)
    except CellError:
        typed = _bare(text)
        if typed in ("-", "–", "—", "nc"):
            return 0, "as none"
        if _SUM.fullmatch(typed):
            return exact(sum(parse_amount(part) for part in typed.split("+"))), "as a sum"
        if extras := _WITH_EXTRAS.fullmatch(typed):
            return parse_amount(next(filter(None, extras.groups()))), "without its hours or marks"
        if ends := _RANGE.fullmatch(typed):
            low, high = map(parse_amount, ends.groups())
            if low < high:
                return low, "as the low end of its range"
        raise
    return amount, "as a fraction" * ("/" in text)


def amount_in(text: str) -> Exact | None:
    """The credits in a cell, if it holds any."""
    try:
        return parse_credits(text, decimal_commas=True)[0] if text else None
    except CellError:
        return None


def typical(amounts: Iterable[Exact | None]) -> Exact:
    """The median of those that are above 0, or 0."""
    ordered = sorted(filter(None, amounts))
    return ordered[(len(ordered) - 1) // 2] if ordered else 0


def parse_amount(text: str, *, decimal_commas: bool = False) -> Exact:
    """A number, exactly: 3, 2.5, 2,5, 1/3, 1½, "6 ECTS"."""
    if len(text) < 6 and text.isascii() and text.isdigit():
        return int(text)
    typed = _bare(text)
    if not decimal_commas and re.fullmatch(r"[1-9]\d{0,2},\d{3}", typed):
        readings = f"{typed.replace(',', '.')} or {typed.replace(',', '')}"
        raise CellError(f"{quoted(text)} is ambiguous: write {readings}")
    typed = typed.replace(",", ".")
    if _DECIMAL.fullmatch(typed):
        amount = Fraction(typed)
    elif parts := _FRACTION.fullmatch(typed):
        amount = int(parts[1] or 0) + Fraction(int(parts[2]), int(parts[3]))
    elif _RANGE.fullmatch(typed):
        raise CellError(f"{quoted(text)} is not a number or a rising range")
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

"""How a cell states each kind of value that a rule can have. Reading and writing share these."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from bacp_hybrid.domain.capacity import MAX_WEIGHT
from bacp_hybrid.formats.tables.sheet import CellError, quoted
from bacp_hybrid.formats.tables.values import (
    amount_text,
    parse_amount,
    parse_flag,
    parse_whole,
    split_list,
)
from bacp_hybrid.formats.tables.when import words_in
from bacp_hybrid.formats.tables.words import fold, vocabulary
from bacp_hybrid.formats.tables.year import Year, periods_text
from bacp_hybrid.rules.notation import Kind, Value


class Codec(NamedTuple):
    """`parse` raises a `CellError`, and reads whatever `text` writes."""

    parse: Callable[[str, Value, Year], Any]
    text: Callable[[Any], str] = str


def _whole(cell: str, value: Value, year: Year) -> int:
    """Also "Junior standing" and "Year 3" for a year, and "2 terms" or "annual" for a span."""
    if not cell.lstrip("-").replace(".", "").isdigit():
        words = [w for w in words_in(cell) if vocabulary().cues.get(w.text) != "filler"]
        numbers = [word.value for word in words if word.kind in ("number", "class")]
        kinds = {word.kind for word in words}
        is_span = value.field == "span"
        if is_span and vocabulary().means("whole-year", cell):
            return year.teaching_terms
        if is_span and vocabulary().means("one-term", cell):
            return 1
        if len(numbers) == 1 and not kinds & {"unknown", "season"}:
            cell = str(numbers[0] * (year.teaching_terms if is_span and "year" in kinds else 1))
    return parse_whole(cell, value.least, min(value.most, MAX_WEIGHT))


def _word(cell: str, value: Value, _: Year) -> str:
    for word in value.words:
        if fold(cell).split()[:1] == [word] or vocabulary().means(f"{word}-years", cell):
            return word
    raise CellError(f"{quoted(cell)} is not {' or '.join(value.words)}")


CODECS: Mapping[Kind, Codec] = {
    "flag": Codec(lambda cell, *_: parse_flag(cell), lambda flag: "yes" if flag else "no"),
    "whole": Codec(_whole),
    "amount": Codec(lambda cell, *_: parse_amount(cell), amount_text),
    "word": Codec(_word),
    "periods": Codec(lambda cell, _, year: year.periods(cell), periods_text),
    "terms": Codec(
        lambda cell, _, year: year.offered(cell).terms,
        lambda terms: "; ".join(map(str, sorted(terms))),
    ),
    "names": Codec(
        lambda cell, *_: tuple(split_list(cell, ";" if ";" in cell else ",")), "; ".join
    ),
}

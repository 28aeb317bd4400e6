"""Finding the term and the year among columns of few, ordered values."""

from collections import Counter
from itertools import pairwise, product
from typing import NamedTuple

from bacp_hybrid.formats.tables.reading.sample import BY_HEADER, SEASONS, Sample
from bacp_hybrid.formats.tables.sheet import CellError
from bacp_hybrid.formats.tables.values import NO_VALUE, amount_in, typical
from bacp_hybrid.formats.tables.when import (
    FIRST_CALENDAR_YEAR,
    dialect_of,
    starts_again,
    when,
    words_in,
)
from bacp_hybrid.formats.tables.words import vocabulary
from bacp_hybrid.formats.tables.year import SEASON_ORDER

_MOST_TERMS, _MOST_YEARS, _TERMS_IN_A_YEAR = 24, 7, 4
_COURSES_IN_A_FULL_TERM, _CREDITS_IN_A_FULL_TERM = 8, 45
_AGREES = "agrees with the requisites"
_SORTED = "counts up through the table"
_EVEN = "splits the courses into even loads"


class Scale(NamedTuple):
    """Each row's rank in a column, and the kinds of word in its cells: those of `Word`, and "both"
    for a year with its term."""

    column: int
    ranks: list[int | None]
    values: list[int]
    kinds: set[str]

    @property
    def is_dense(self) -> bool:
        """Whether its values follow each other with hardly a gap."""
        return self.values[-1] - self.values[0] < 1.2 * len(self.values)

    @property
    def counts_from_one(self) -> bool:
        """Whether its values could be a plan's terms or years."""
        return self.is_dense and (self.values[0] == 1 or self.values[0] >= FIRST_CALENDAR_YEAR)

    @property
    def names_terms(self) -> bool:
        """Whether its words leave no doubt."""
        return "both" in self.kinds or ("term" in self.kinds and "season" not in self.kinds)


def scale_of(sample: Sample, column: int | None) -> Scale | None:
    """The column as a scale, if nearly all of it is one."""
    if column is None:
        return None
    filled = sample.cells(column)
    if not 1 < len(cells := set(filled)) <= _MOST_TERMS or 2 * len(filled) < len(sample.rows):
        return None
    dialect, ranks = dialect_of(cells), {}
    kinds = {w.kind for cell in cells for w in words_in(cell) if w.text[2:] or not w.text.isascii()}
    for cell in cells:
        try:
            time = when(cell, dialect)
        except CellError:
            continue
        if (
            isinstance(time.term, int)
            and time.term > _MOST_TERMS
            and dialect.labels
            and time.term % 100
        ):
            continue  # a code
        term = SEASON_ORDER.index(time.term) + 1 if isinstance(time.term, str) else time.term
        if time.year is not None and term is not None:
            # 1.5 and 2.1 are as likely to be amounts as to be a year and its term.
            kinds.add("pair" if dialect.pairs or (cell.isalnum() and len(cell) < 5) else "both")
            ranks[cell] = 10 * (time.year - (time.dated and term > 1)) + term
        elif (rank := term if time.year is None else time.year) is not None:
            ranks[cell] = rank // 100 if rank in range(100, 1000, 100) else rank
            kinds |= {"year"} if ranks[cell] != term else set()
    values = sorted(set(ranks.values()))
    fitting = {
        *ranks,
        *(c for c in cells if NO_VALUE.fullmatch(c) or vocabulary().means("any-term", c)),
    }
    if sum(cell in fitting for cell in filled) < 0.8 * len(filled) or not values[1:]:
        return None
    return Scale(column, [ranks.get(row.text(column)) for row in sample.rows], values, kinds)


def order_of(*scales: Scale | None) -> dict[int, tuple[int, ...]]:
    """The ranks of each row that has one in all these scales."""
    rows = enumerate(zip(*(scale.ranks for scale in scales if scale), strict=True))
    return {at: tuple(filter(None, ranks)) for at, ranks in rows if all(ranks)}


def _evidence(sample: Sample, *scales: Scale) -> str:
    """What shows these columns together to be the order of a plan, if anything."""
    order = order_of(*scales)
    links = (link for each in sample.naming.values() for link in each)
    steps = [order[a] < order[b] for a, b in links if a in order and b in order]
    sizes = Counter(order.values())
    falls = sum(a > b for a, b in pairwise(order.values()))
    changes = sum(a != b for a, b in pairwise(order.values()))
    # It falls where a table goes on to its next programme.
    is_sorted = not falls or (5 * falls <= changes and 3 * changes <= len(order))
    # A column that numbers the rows agrees with the requisites too.
    is_grouped = len(sizes) < len(order) or (len(order) < 5 and scales[0].column > 0)
    if is_grouped and len(steps) >= 3 - is_sorted and sum(steps) >= 0.85 * len(steps):
        return _AGREES
    if is_sorted:
        return _SORTED * (1 < len(sizes) < len(order))
    if len(steps) >= 3 and 2 * sum(steps) < len(steps):
        return ""
    is_even = len(sizes) >= 4 and max(sizes.values()) <= 2 * min(sizes.values())
    return _EVEN * (is_even and 3 * len(sizes) <= len(order))


def find_terms(sample: Sample) -> None:
    """A year together with its terms if two columns give that, else a term by itself."""
    header = sample.header
    if "term" in header.columns and "year" in header.columns:
        return

    def scales(columns: list[int]) -> list[Scale]:
        return [scale for column in columns if (scale := scale_of(sample, column))]

    free = scales([c for c in sample.free("year", "term") if _may_be_time(sample, c)])
    # A column such as Classification may hold years after all, if its cells say so.
    others = scales([c for c in sample.free("type", "group") if not _may_be_time(sample, c)])
    free += [each for each in others if each.names_terms or each.kinds & {"class", "year"}]
    stated = sample.having("term") or [c for c, why in header.reasons.items() if why == SEASONS]
    years = scales(sample.having("year")) if "year" in header.columns else free
    for year, term in product(years, scales(stated) if stated else free):
        if year.column != term.column and _are_year_and_term(sample, year, term):
            for scale, other, role in ((year, term, "year"), (term, year, "term")):
                if scale in free:
                    why = f'gives a plan together with "{header.name(other.column)[:60]}"'
                    sample.use(scale.column, role, why)
                elif header.role(scale.column) != role:
                    header.assign(scale.column, role, BY_HEADER)
            return
    for scale in sorted(free, key=lambda each: (not each.names_terms, -len(each.values))):
        if "term" in header.columns:
            _weigh_as_year(sample, scale)
        else:
            _weigh_as_term(sample, scale)
    _doubt_where_terms_restart(sample)


def _doubt_where_terms_restart(sample: Sample) -> None:
    """Years in words that we lack still change just where the terms start again."""
    term = scale_of(sample, sample.header.column("term"))
    if not term or term.values[-1] > _TERMS_IN_A_YEAR or sample.having("year"):
        return
    restarts = {at for at, (a, b) in enumerate(pairwise(term.ranks)) if a and b and a > b}
    for column in sample.free("type", "group") if restarts else ():
        cells = pairwise(row.text(column) for row in sample.rows)
        changes = {at for at, (a, b) in enumerate(cells) if a != b}
        if restarts <= changes and len(changes) <= min(len(restarts) + 2, 0.6 * len(sample.rows)):
            sample.doubt(column, "year", "changes wherever the terms start again")


def _may_be_time(sample: Sample, column: int) -> bool:
    hints = sample.hints(column)
    return column not in sample.naming and (not hints or bool(hints & {"term", "year"}))


def _is_year(sample: Sample, scale: Scale) -> bool:
    return bool(scale.kinds & {"year", "class"}) or "year" in sample.hints(scale.column)


def _are_year_and_term(sample: Sample, year: Scale, term: Scale) -> bool:
    order = order_of(year, term)
    may_start_late = _is_year(sample, year) or _evidence(sample, year) == _SORTED
    if (
        (year.kinds | term.kinds) & {"both", "pair"}
        or year.kinds & {"term", "season"}
        or "year" in term.kinds
        or not (year.counts_from_one or (year.is_dense and may_start_late))
        or len(year.values) > _MOST_YEARS
        or term.values[-1] > _TERMS_IN_A_YEAR
        or not (term.counts_from_one or "season" in term.kinds or sample.header.role(term.column))
    ):
        return False
    evidence = _evidence(sample, year, term)
    if not starts_again([(a, b) for a, b in order.values()]):
        first_terms = {a for a, b in order.values() if b == term.values[0]}
        return _is_year(sample, year) and len(first_terms) > 1 and evidence in (_AGREES, _SORTED)
    is_crowded = len(order) > _COURSES_IN_A_FULL_TERM * len(term.values)
    return (
        evidence in (_AGREES, _SORTED)
        or (is_crowded and (bool(evidence) or _is_year(sample, year)))
        or (bool(_evidence(sample, year)) and not _evidence(sample, term))
    )


def _weigh_as_year(sample: Sample, scale: Scale) -> None:
    """Beside a few terms that show no order of their own, an ordered column may be their years."""
    term = scale_of(sample, sample.header.column("term"))
    is_few = not term or term.values[-1] <= _TERMS_IN_A_YEAR
    is_open = is_few and not (term and (_evidence(sample, term) or term.ranks == scale.ranks))
    if is_open and scale.is_dense and (_evidence(sample, scale) or _is_year(sample, scale)):
        sample.doubt(scale.column, "year", "may give the year of each term")


def _weigh_as_term(sample: Sample, scale: Scale) -> None:
    column, evidence = scale.column, _evidence(sample, scale)
    is_hinted = "term" in sample.hints(column)
    courses = len(sample.cells(column)) / len(scale.values)
    credits = (amount_in(row.text(sample.header.column("credits"))) for row in sample.rows)
    is_long = courses > _COURSES_IN_A_FULL_TERM or (
        _is_year(sample, scale) and courses * typical(credits) > _CREDITS_IN_A_FULL_TERM
    )
    is_year = len(scale.values) <= 5 and is_long
    is_year |= bool(scale.kinds & {"year", "class"}) or (_is_year(sample, scale) and not is_hinted)
    if scale.names_terms or ("pair" in scale.kinds and evidence):
        sample.use(column, "term", "names terms")
    elif "season" in scale.kinds:
        return
    elif scale.counts_from_one and not is_year and (evidence or is_hinted):
        sample.use(column, "term", evidence or "counts from 1")
    elif is_year and evidence and (offered := sample.header.column("offered")) is not None:
        terms = sample.header.option(offered, "term")
        sample.doubt(column, "year", f"may give the years of a plan (whose terms need {terms})")
    elif (evidence and scale.values[0] <= 1) or is_hinted or _is_year(sample, scale):
        sample.doubt(column, "term", "may give each course's year or term")

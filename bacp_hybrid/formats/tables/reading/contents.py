"""What columns hold, going by their cells: for headers that are unknown or have several uses."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial

from bacp_hybrid.formats.tables.codecs import CODECS
from bacp_hybrid.formats.tables.headers import (
    COLUMN_ATTRIBUTES,
    GRID,
    IDENTITY_ROLES,
    IDLE_ROLES,
    Role,
    annotated_role,
    meanings_of,
    names_other_link,
    role_of,
)
from bacp_hybrid.formats.tables.reading.headings import marks_offerings
from bacp_hybrid.formats.tables.reading.references import codes_in
from bacp_hybrid.formats.tables.reading.sample import BY_CELLS, GIVEN, MOST_COLUMNS, Link, Sample
from bacp_hybrid.formats.tables.reading.scales import find_terms, order_of, scale_of
from bacp_hybrid.formats.tables.sheet import CellError, quoted
from bacp_hybrid.formats.tables.values import amount_in, is_nothing, typical, yes_or_no
from bacp_hybrid.formats.tables.when import heading, when, words_in
from bacp_hybrid.formats.tables.words import fold, vocabulary
from bacp_hybrid.formats.tables.year import SEASON_ORDER, Year

_ATTRIBUTES = {each.role: each for each in COLUMN_ATTRIBUTES}
_CODE_LIKE = re.compile(r"\d.*\d.*\d|[^\W\d] ?\d")
_MOST_USUAL_CREDITS = 15


def _parses(role: Role, cell: str) -> bool:
    attribute = _ATTRIBUTES["span" if role == "times" else role]
    for year in (Year(), Year(4, SEASON_ORDER)):
        try:
            CODECS[attribute.kind].parse(cell, attribute, year)
        except CellError:
            continue
        return True
    return False


def agrees(role: Role, title: str, cells: Sequence[str], *, sure: bool) -> bool:
    """Whether a column with such a header and these cells can have the role.

    Some headers have everyday uses too, so that a column of something else is no error. Terms,
    years, credits and requisites under an unsure header depend on other columns, and come later.
    """
    filled = Counter(filter(None, cells))
    words = vocabulary()

    def share(test: Callable[[str], object]) -> float:
        return sum(n for cell, n in filled.items() if test(cell)) / (filled.total() or 1)

    def fits(cell: str) -> bool:
        return is_nothing(cell) or cell == "0" or _parses(role, cell)

    match role:
        case "course":  # a "Curso" may be a year or a programme
            uses = {each.role for each in meanings_of(title)} & {"year", "term", "programme"}
            return not (uses and filled and 2 * len(filled) <= filled.total())
        case "programme":
            answers = set(map(fold, filled))
            core, elective = (share(partial(words.means, kind)) for kind in ("core", "elective"))
            if "yes" in answers or answers == {"y", "n"} or (elective and core + elective > 0.99):
                return False
            return sure or (0 < core < 1 and len(filled) > 2)
        case "status":
            return share(partial(words.means, "completed")) > 0
        case "completed":  # numbers here are credits or grades
            return share(lambda cell: cell.isdecimal() and cell not in ("0", "1")) <= 0.5
        case "selected":
            return share(lambda cell: yes_or_no(cell) is not None) > 0.5
        case "credits-required":  # in every row, they are the course's own credits
            return not filled or (share(fits) > 0.5 and filled.total() - filled["0"] < len(cells))
        case "span" | "times" | "earliest-year" if sure:
            return not filled or share(fits) > 0.5
        case "span" | "times":
            numbers = [w.value for cell in filled for w in words_in(cell) if w.kind == "number"]
            return share(fits) == 1 and max(numbers, default=1) <= 4 and share(_is_single) >= 0.5
        case "offered" if not sure:
            return share(lambda cell: not cell.isdigit() and fits(cell)) > 0.6
    return sure


def _is_single(cell: str) -> bool:
    return vocabulary().means("one-term", cell) or [w.value for w in words_in(cell)][:1] == [1]


def find_roles(sample: Sample, needs: Role) -> None:
    """Guess at the columns that have no role yet. Each step draws on those before it."""
    if len(sample.rows) > 1 and sample.free("year", "credits", "programme", *IDLE_ROLES):
        _find_grid(sample)
        _find_courses(sample)
        find_terms(sample)
        _find_requisites(sample)
        if needs == "credits" and not has_credits_in_grid(sample):
            _find_credits(sample)
        for column in sample.free("programme"):
            _weigh_the_rest(sample, column)


def _find_grid(sample: Sample) -> None:
    """Columns headed Sem 1, Sem 2 or Fall, Spring, where a mark or the credits place a course."""
    titled = [
        c for c in sample.free() if heading(sample.header.name(c), 1) and sample.header.row.text(c)
    ]
    titled = [c for c in titled if when(heading(sample.header.name(c), 1)).term]
    if titled[1:] and all(
        sample.share(c, lambda t: yes_or_no(t) is not None or amount_in(t)) == 1 for c in titled
    ):
        is_offering = marks_offerings(sample.header, titled)
        if ("offered" if is_offering else "term") not in sample.header.columns:
            for column in titled:
                sample.header.assign(
                    column, GRID, f"{BY_CELLS}: it marks the courses of the term in its header"
                )
            what = "are offered in" if is_offering else "are planned for"
            sample.say(titled[0], f"and those like it mark the courses that {what} each term")


def has_credits_in_grid(sample: Sample) -> bool:
    """Whether the marks are amounts, which are the credits if no other column has those."""
    return any(
        sample.share(c, lambda t: amount_in(t) not in (None, 1)) for c in sample.having(GRID)
    )


def _find_courses(sample: Sample) -> None:
    """Beside names, codes are taken only if other cells go by them, as they become the IDs."""
    known = sample.having(*IDENTITY_ROLES)
    full = [
        column
        for column in sample.free()
        if len(sample.cells(column)) >= 0.7 * len(sample.rows)
        and sample.variety(column) > 0.4
        and not _names_seasons(sample, column)
    ]
    if sample.having("id") or not full:
        return

    def citations(column: int) -> int:
        index = sample.index([column])
        others = [*sample.free(), *sample.having("prerequisite")][:12]
        return sum(len(sample.links(other, index)) for other in others if other != column)

    coded = [column for column in full if _holds_codes(sample, column)]
    keys = [column for column in full if column in coded or sample.variety(column) > 0.9][:6]
    # Codes and the requisites that cite them name each other, but the codes are more complete.
    cited = {c: citations(c) * sample.variety(c) ** 2 for c in (*known, *keys)} if keys else {}
    if cited and (best := max(cited, key=cited.__getitem__)) in keys and cited[best]:
        role = "id" if sample.having("code") else "code"
        sample.use(best, role, "holds what other cells call the courses")
        for column in sample.having("course") if not sample.having("name") else ():
            sample.header.assign(column, "name", sample.header.reasons[column])
    elif coded and not known:
        sample.use(max(coded, key=sample.variety), "course", "holds codes")
    elif coded and not sample.having("code"):
        courses = [(row.text(coded[0]), row.text(known[0])) for row in sample.rows]
        if any(all(course) and times > 1 for course, times in Counter(courses).items()):
            sample.doubt(coded[0], "code", "holds codes that show a course to come again,")
    titles = [c for c in full if c in sample.free() and sample.share(c, _is_title) > 0.6]
    if titles and not known:
        index = sample.index(sample.having(*IDENTITY_ROLES))
        titles = [column for column in titles if not sample.links(column, index)]
    if titles and not known:
        sample.use(max(titles, key=lambda c: round(2 * sample.variety(c))), "name", "holds titles")


def _holds_codes(sample: Sample, column: int) -> bool:
    scale = scale_of(sample, column)
    if scale and scale.kinds & {"term", "year", "season", "both", "pair"}:
        return False
    is_code = sample.share(column, lambda c: codes_in(c) or (len(c) < 16 and _CODE_LIKE.search(c)))
    return is_code > 0.6


def _is_title(cell: str) -> bool:
    return len(cell) < 120 and not re.search(r"\d\d|^\d|(?<![^\W\d]{4} )\d$", cell)


def _names_seasons(sample: Sample, column: int) -> bool:
    cells = sorted(set(sample.cells(column)))[:30]
    is_named = any(w.kind == "season" and len(w.text) > 1 for c in cells for w in words_in(c))
    return is_named and agrees("offered", "", cells, sure=False)


def _find_requisites(sample: Sample) -> None:
    header = sample.header
    is_needed = "prerequisite" not in header.columns
    year, term = (scale_of(sample, header.column(role)) for role in ("year", "term"))
    order = order_of(year, term) if term else {}
    for column in sample.free(*IDLE_ROLES):
        title = header.row.text(column)
        if not (links := sample.naming.get(column)) or annotated_role(title) in header.columns:
            continue
        # With no plan, the order of the rows stands in for it.
        steps = [(order[a], order[b]) for a, b in links if a in order and b in order]
        steps = steps or [((a,), (b,)) for a, b in links]
        is_mutual = 2 * len({*links} & {(b, a) for a, b in links}) > len(links)
        are_later = sum(a > b for a, b in steps) > 0.7 * len(steps)
        if header.row.cells and not title and header.role(column - 1) == "prerequisite":
            sample.use(column, "prerequisite", "has no header and goes on with the list before it")
        elif 2 * sum(a == b for a, b in steps) > len(steps):
            role = "option-of" if len({a for a, _ in links}) < len(links) else "corequisite"
            sample.doubt(column, role, "names courses of the same term")
        elif (
            not is_needed
            or role_of(title)
            or names_other_link(title)
            or is_mutual
            or _is_mostly_other(sample, column, links)
        ):
            sample.doubt(
                column, "required-by" if are_later else "prerequisite", "names other courses"
            )
        elif are_later:
            options = (header.option(column, r) for r in ("prerequisite", "required-by", "ignore"))
            cause = f"column {quoted(header.name(column))} names courses that come later"
            sample.findings.refuse(header.row.line or None, f"{cause}: give {' or '.join(options)}")
        else:
            sample.use(column, "prerequisite", "names other courses")


def _is_mostly_other(sample: Sample, column: int, links: Sequence[Link]) -> bool:
    """Whether most cells name no course, as in a column of topics. The commonest may mean none."""
    naming = {row for _, row in links}
    texts = (
        row.text(column)
        for at, row in enumerate(sample.rows[: max(naming) + 50])
        if at not in naming
    )
    others = sorted(Counter(text for text in texts if not is_nothing(text)).values())
    is_category = len({named for named, _ in links}) == 1 and len(sample.cells(column)) == len(
        sample.rows
    )
    return sum(others[:-1]) > len(naming) or is_category


def columns_of_amounts(sample: Sample) -> list[int]:
    """The columns without a role that could be the credits."""
    return [
        column
        for column in range(min(sample.width, MOST_COLUMNS))
        if sample.header.reasons.get(column) != GIVEN
        and not sample.header.role(column)
        and len(sample.cells(column)) >= 0.6 * len(sample.rows)
        and sample.share(column, lambda cell: amount_in(cell) is not None) >= 0.8
        # A column that numbers the rows has a value of its own in each.
        and (len(sample.rows) < 6 or sample.variety(column) < 0.9)
        and _usual(sample, column)
    ]


def _usual(sample: Sample, column: int | None) -> float:
    return 0 if column is None else float(typical(map(amount_in, sample.cells(column))))


def _find_credits(sample: Sample) -> None:
    header = sample.header
    stated = header.column("credits")
    if stated is not None and (
        "contact-hours" not in sample.hints(stated) or header.reasons[stated] == GIVEN
    ):
        return
    amounts = [column for column in columns_of_amounts(sample) if column not in header.reasons]
    unknown = [column for column in amounts if column in sample.free("credits")]
    likely = [column for column in unknown if "credits" in sample.hints(column)] or unknown
    small = [column for column in likely if _usual(sample, column) <= _MOST_USUAL_CREDITS]
    if stated is None:
        # A column of 0 and 1 says yes or no.
        varied = [column for column in small if {*sample.cells(column)} != {"0", "1"}]
        found = varied or small or likely or amounts
        if len(found) == 1 and (len(sample.rows) > 2 or sample.hints(found[0])):
            sample.use(found[0], "credits", "is the only one with such amounts")
    elif len(small) == 1 and _usual(sample, stated) > _MOST_USUAL_CREDITS:
        header.assign(stated, None, "it holds hours, and another column the credits")
        sample.use(small[0], "credits", f"holds smaller amounts than {quoted(header.name(stated))}")
    else:
        for column in small:
            sample.doubt(column, "credits", "holds amounts that may be the credits")


def _weigh_the_rest(sample: Sample, column: int) -> None:
    header, rows = sample.header, sample.rows
    cells = set(sample.cells(column))
    is_few = 1 < len(cells) <= len(rows) / 2 and amount_in(min(cells)) is None
    if _names_seasons(sample, column):
        decide = sample.doubt if "offered" in header.columns else sample.use
        decide(column, "offered", "names seasons")
    elif len(cells) < 5 and {yes_or_no(cell) for cell in cells - {"0", "1"}} == {True, False}:
        sample.doubt(column, "selected", "says yes or no of each course")
    elif is_few and "programme" not in header.columns and _may_be_programmes(sample, column):
        sample.doubt(column, "programme", "may name programmes")
    elif _may_be_standing(sample, column):
        sample.doubt(column, "credits-required", "may give the credits needed beforehand")
    elif "term" not in header.columns and (scale := scale_of(sample, column)):
        numbers_rows = column == 0 and len(scale.values) == len(rows)
        if scale.counts_from_one and not numbers_rows and len(rows) <= 12 * len(scale.values):
            sample.doubt(column, "term", "counts from 1, as terms do,")


def _may_be_programmes(sample: Sample, column: int) -> bool:
    """It has a Core beside other values, or tells apart the rows of courses that come again."""
    named = next(iter(sample.having(*IDENTITY_ROLES)), None)
    pairs = {(row.text(named), row.text(column)) for row in sample.rows}
    courses = {course for course, _ in pairs}
    cells = set(sample.cells(column))
    return (
        "programme" in sample.hints(column)
        or len(pairs) > max(1.1 * len(courses), 0.95 * len(sample.rows))
        or (len(cells) > 2 and any(vocabulary().means("core", cell) for cell in cells))
    )


def _may_be_standing(sample: Sample, column: int) -> bool:
    """A few courses have an amount here that is more than a course's and less than the degree's."""
    credits, cells = sample.header.column("credits"), [c for c in sample.cells(column) if c != "0"]
    if not 0 < 2 * len(cells) < len(sample.rows) or not all(cell.isdecimal() for cell in cells):
        return False
    usual = _usual(sample, credits)
    is_own = all(row.text(column) in ("", "0", row.text(credits)) for row in sample.rows)
    return not is_own and all(2 * usual <= int(c[:9]) <= usual * len(sample.rows) for c in cells)

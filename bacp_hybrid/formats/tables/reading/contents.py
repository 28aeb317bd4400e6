"""What columns hold, going by their cells: for headers that are unknown or have several uses."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise, permutations
from typing import NamedTuple

from bacp_hybrid.formats.tables.codecs import CODECS
from bacp_hybrid.formats.tables.headers import (
    COLUMN_ATTRIBUTES,
    IDENTITY_ROLES,
    IDLE_ROLES,
    Role,
    annotated_role,
    meanings_of,
    names_other_link,
    role_of,
)
from bacp_hybrid.formats.tables.reading.layout import Header
from bacp_hybrid.formats.tables.reading.references import codes_in, loose
from bacp_hybrid.formats.tables.sheet import CellError, Findings, Row, quoted
from bacp_hybrid.formats.tables.values import amount_in, is_nothing, typical, yes_or_no
from bacp_hybrid.formats.tables.when import (
    FIRST_CALENDAR_YEAR,
    dialect_of,
    starts_again,
    when,
    words_in,
)
from bacp_hybrid.formats.tables.words import fold, vocabulary
from bacp_hybrid.formats.tables.year import SEASON_ORDER, Year

# A sample keeps the guessing quick for a table of any size.
_MOST_ROWS, _MOST_COLUMNS, _MOST_LISTS = 2000, 60, 150
_MOST_TERMS, _MOST_YEARS = 24, 7
_COURSES_IN_A_FULL_TERM = 8
_AGREES, _SORTED = "agrees with the requisites", "counts up through the table"
_TOKEN = re.compile(r"\w+(?:\.\d+)?")
_ITEM = re.compile(r"[^;,|&+/、，；()\n]+")
_ATTRIBUTES = {each.role: each for each in COLUMN_ATTRIBUTES}
# Their headers have everyday uses too, so a column of something else is no error.
_MODEST_ROLES = ("span", "times", "credits-required", "earliest-year", "selected", "status")


def _parses(role: Role, cell: str) -> bool:
    attribute = _ATTRIBUTES["span" if role == "times" else role]
    try:
        CODECS[attribute.kind].parse(cell, attribute, Year(4, SEASON_ORDER))
    except CellError:
        return False
    return True


def agrees(role: Role, title: str, cells: Sequence[str], *, sure: bool) -> bool:
    """Whether a column with such a header and these cells can have the role. Terms, years,
    credits and requisites under an unsure header depend on other columns, and are found later."""
    filled = Counter(cell for cell in cells if cell)
    words = vocabulary()

    def share(test: Callable[[str], object]) -> float:
        return sum(n for cell, n in filled.items() if test(cell)) / (filled.total() or 1)

    if role == "course":  # a "Curso" may be a year or a programme
        has_other_use = any(
            each.role in ("year", "term", "programme") for each in meanings_of(title)
        )
        return not (has_other_use and filled and 2 * len(filled) <= filled.total())
    if role == "programme":
        answers = {fold(cell) for cell in filled}
        is_flag = "yes" in answers or answers == {"y", "n"}
        is_type = share(lambda c: words.means("core", c) or words.means("elective", c)) == 1
        is_type &= share(lambda cell: words.means("elective", cell)) > 0
        has_core = 0 < share(lambda cell: words.means("core", cell)) < 1
        return not is_flag and not is_type and (sure or (has_core and len(filled) > 2))
    if role == "status":
        return share(lambda cell: words.means("completed", cell)) > 0
    if role == "selected":
        return share(lambda cell: yes_or_no(cell) is not None) > 0.5
    if role in _MODEST_ROLES:
        fits = share(lambda cell: is_nothing(cell) or cell == "0" or _parses(role, cell))
        if role == "credits-required":  # in every row, they are the course's own credits
            is_usual = filled.total() - filled["0"] < len(cells)
            return not filled or (fits > 0.5 and is_usual)
        is_small = share(
            lambda cell: any(w.kind == "number" and w.value > 4 for w in words_in(cell))
        )
        return (sure and not filled) or (fits > 0.5 if sure else fits == 1 and not is_small)
    if role == "offered" and not sure:
        return share(lambda cell: not cell.isdigit() and _parses(role, cell)) == 1
    return sure


class _Scale(NamedTuple):
    """A column of few, ordered values: each row's rank, and the kinds of word in its cells."""

    column: int
    ranks: list[int | None]
    kinds: set[str]

    @property
    def values(self) -> list[int]:
        return sorted({rank for rank in self.ranks if rank is not None})

    @property
    def counts_from_one(self) -> bool:
        values = self.values
        is_start = values[0] == 1 or values[0] >= FIRST_CALENDAR_YEAR
        return is_start and values[-1] - values[0] < 1.2 * len(values)


class Contents:
    """The rows under one header, and the guesses about its columns that have no role yet."""

    SEASONS = "names seasons but no years"

    def __init__(self, header: Header, rows: Sequence[Row], width: int, findings: Findings) -> None:
        self._header, self._findings, self.width = header, findings, width
        self._all_rows, self._rows = rows, rows[:_MOST_ROWS]
        self._cells: dict[int, list[str]] = {}

    def cells(self, column: int) -> list[str]:
        """The column's cells that say something."""
        if column not in self._cells:
            texts = [row.text(column) for row in self._rows]
            empty = {text for text in set(texts) if is_nothing(text) and fold(text) != "no"}
            self._cells[column] = [text for text in texts if text not in empty]
        return self._cells[column]

    def say(self, column: int, remark: str) -> None:
        """Warn of what was decided about a column."""
        line = self._header.row.line if self._header.row.cells else None
        self._findings.warn(line, f"column {quoted(self._header.name(column))} {remark}")

    def _use(self, column: int, role: Role, why: str) -> None:
        self._header.assign(column, role, f"by its cells: it {why}")
        undo = self._header.option(column, "ROLE")
        self.say(column, f"{why}, so it is read as the {role}; {undo} changes that")

    def _doubt(self, column: int, role: Role, why: str) -> None:
        self._header.assign(column, None, f"it {why}, but that may be chance")
        self.say(column, f"{why} but is ignored; {self._header.option(column, role)} reads it")

    def _hints(self, column: int) -> set[Role]:
        return {each.role for each in meanings_of(self._header.row.text(column))}

    def _free(self, *also: Role) -> list[int]:
        """The filled columns that are undecided, and not known to be something else."""
        return [
            column
            for column in range(min(self.width, _MOST_COLUMNS))
            if column not in self._header.reasons
            and self.cells(column)
            and (role_of(self._header.row.text(column)) is None or self._hints(column) & {*also})
        ]

    def find_roles(self, needs: Role) -> None:
        """Each step draws on those before it."""
        if len(self._rows) < 2 or not self._free("year", "credits", *IDLE_ROLES):
            return
        self._find_courses()
        self._find_terms()
        self._find_requisites()
        if needs == "credits":
            self._find_credits()
        self._find_others()

    # Courses

    def _variety(self, column: int) -> float:
        """The share of the rows that have a text of their own here."""
        return len(set(self.cells(column))) / len(self._rows)

    def _find_courses(self) -> None:
        columns = self._header.columns
        has_any = not columns.keys().isdisjoint(IDENTITY_ROLES)
        if has_any and columns.keys() & {"id", "code", "course"} and "name" in columns:
            return
        full = [
            column
            for column in self._free()
            if len(self.cells(column)) >= 0.7 * len(self._rows) and self._variety(column) > 0.4
        ]
        if not columns.keys() & {"id", "code", "course"}:
            coded = [c for c in full if self._share(c, _is_code) > 0.6 and not self._is_worded(c)]
            # Beside names, codes are taken only if they are needed, as they become the IDs.
            cited = {c: self._citations(c) for c in full}
            named = max(
                (self._citations(c) for r in IDENTITY_ROLES for c in columns.get(r, ())), default=0
            )
            best = max(
                full, key=lambda c: (self._variety(c) > 0.9 or c in coded, cited[c]), default=None
            )
            if (
                best is not None
                and cited[best] > named
                and (best in coded or self._variety(best) > 0.9)
            ):
                self._use(best, "code", "holds what other cells call the courses")
            elif coded and not has_any:
                self._use(max(coded, key=self._variety), "course", "holds codes")
        titles = [
            column
            for column in full
            if column not in self._header.reasons
            and self._share(column, lambda c: len(c) < 120 and not re.search(r"\d\d|^\d|\d$", c))
            > 0.6
        ]
        if titles and not has_any and "name" not in columns:
            self._use(titles[0], "name", "holds titles")

    def _share(self, column: int, test: Callable[[str], object]) -> float:
        cells = self.cells(column)[:_MOST_LISTS]
        return sum(map(bool, map(test, cells))) / (len(cells) or 1)

    def _is_worded(self, column: int) -> bool:
        scale = self._scales.get(column)
        return bool(scale and "unknown" not in scale.kinds)

    def _citations(self, column: int) -> int:
        """How many cells of other columns name a row by its cell in this one."""
        index = self._index([column])
        others = [*self._free(), *self._header.columns.get("prerequisite", ())]
        return sum(len(self._links(other, index)) for other in others if other != column)

    def _index(self, columns: Sequence[int]) -> dict[str, int]:
        index: dict[str, int] = {}
        for at, row in enumerate(self._all_rows):
            for text in filter(None, map(row.text, columns)):
                for name in (text, *codes_in(text)):
                    index.setdefault(loose(name), at)
        return index

    # Requisites

    def _links(self, column: int, index: dict[str, int]) -> list[tuple[int, int]]:
        """The rows that this column names, each with the row that names it; nothing unless most
        of its cells name other courses, and some course needs none."""
        cells = ((at, row.text(column)) for at, row in enumerate(self._all_rows))
        filled = []
        for at, cell in cells:
            if cell != "0" and not is_nothing(cell):
                filled.append((at, cell))
                if len(filled) == _MOST_LISTS:
                    break
        links, numbers, naming, own = [], 0, 0, 0
        for at, cell in filled:
            found = {name: index[key] for name in _names_in(cell) if (key := loose(name)) in index}
            others = dict.fromkeys(row for row in found.values() if row != at)
            links += [(row, at) for row in others]
            naming, own = naming + bool(others), own + (at in found.values())
            numbers += bool(others) and all(len(name) < 3 and name.isdigit() for name in found)
        if 3 * naming < len(filled) or naming == len(self._all_rows) or 2 * own > naming:
            return []
        if 2 * numbers > naming:  # small numbers are IDs only if they behave as requisites do
            is_varied = 3 * len({cell for _, cell in filled}) > len(filled) > 1
            is_varied &= len(links) > naming or 7 * len(filled) >= min(len(self._rows), 1000)
            is_sparse = filled[0][0] > 0 or filled[-1][0] >= len(filled)
            backward = sum(before < after for before, after in links)
            is_backward = backward >= 0.8 * len(links) and not own
            return links if is_varied and is_sparse and is_backward else []
        return links

    @cached_property
    def _naming(self) -> dict[int, list[tuple[int, int]]]:
        """The links of each column that names courses."""
        header = self._header
        index = self._index([c for role in IDENTITY_ROLES for c in header.columns.get(role, ())])
        columns = [*self._free(*IDLE_ROLES), *header.columns.get("prerequisite", ())]
        return {column: links for column in columns if (links := self._links(column, index))}

    def _find_requisites(self) -> None:
        header = self._header
        is_needed = "prerequisite" not in header.columns
        order = self._order()
        for column in [c for c in self._free(*IDLE_ROLES) if c in self._naming]:
            links, title = self._naming[column], header.row.text(column)
            steps = [(order[a], order[b]) for a, b in links if order.get(a) and order.get(b)]
            steps = steps or [((a,), (b,)) for a, b in links]
            ahead, level = sum(a > b for a, b in steps), sum(a == b for a, b in steps)
            if annotated_role(title) in header.columns:
                continue
            if 2 * level > len(steps):
                role = "option-of" if len({a for a, _ in links}) < len(links) else "corequisite"
                self._doubt(column, role, "names courses of the same term")
            elif not is_needed or role_of(title) or names_other_link(title) or _are_mutual(links):
                self._doubt(column, "prerequisite", "names other courses")
            elif ahead > 0.7 * len(steps):
                options = (
                    header.option(column, r) for r in ("prerequisite", "required-by", "ignore")
                )
                cause = f"column {quoted(header.name(column))} names courses that come later"
                self._findings.refuse(header.row.line, f"{cause}: give {' or '.join(options)}")
            else:
                self._use(column, "prerequisite", "names other courses")

    def is_list_of_pairs(self) -> bool:
        """Whether the rows pair a course with a requisite, and say little else."""
        hints = [self._hints(column) for column in range(self.width)]
        has_both = all(any(r in h for h in hints) for r in ("pair-course", "pair-requisite"))
        return has_both and not self._header.columns.keys() & {"name", "term"}

    # Terms and years

    @cached_property
    def _scales(self) -> dict[int, _Scale]:
        columns = self._header.columns
        known = (c for role in ("term", "year", "offered") for c in columns.get(role, ()))
        scales = map(self._scale, [*self._free("year", "term"), *known])
        return {scale.column: scale for scale in scales if scale}

    def _scale(self, column: int) -> _Scale | None:
        cells = set(self.cells(column))
        if not 1 < len(cells) <= _MOST_TERMS or 2 * len(self.cells(column)) < len(self._rows):
            return None
        dialect, times = dialect_of(cells), {}
        kinds = {word.kind for cell in cells for word in words_in(cell) if len(word.text) > 2}
        for cell in cells:
            try:
                time = when(cell, dialect)
            except CellError:
                continue
            term = SEASON_ORDER.index(time.term) + 1 if isinstance(time.term, str) else time.term
            if time.year is not None and term is not None:
                kinds.add("both")
                times[cell] = 10 * (time.year - (time.dated and term > 1)) + term
            elif (rank := term if time.year is None else time.year) is not None:
                times[cell] = rank // 100 if rank in range(100, 1000, 100) else rank
                kinds |= {"year"} if rank != term or times[cell] != rank else set()
        if sum(cell in times for cell in self.cells(column)) < 0.9 * len(self.cells(column)):
            return None
        ranks = [times.get(row.text(column)) for row in self._rows]
        return _Scale(column, ranks, kinds) if len(set(times.values())) > 1 else None

    def _order(self) -> dict[int, tuple[int, ...]]:
        """Each row's year and term, as far as they are known."""
        columns = [self._header.column(role) for role in ("year", "term")]
        scales = [self._scales[c].ranks for c in columns if c in self._scales]
        if columns[1] not in self._scales:
            return {}
        rows = enumerate(zip(*scales, strict=True))
        return {at: tuple(rank or 0 for rank in ranks) for at, ranks in rows if None not in ranks}

    def _evidence(self, *scales: _Scale) -> str:
        """What shows these columns together to be the order of a plan."""
        ranks = {
            at: r for at, r in enumerate(zip(*(s.ranks for s in scales), strict=True)) if all(r)
        }
        links = [link for each in self._naming.values() for link in each]
        steps = [(ranks[a], ranks[b]) for a, b in links if a in ranks and b in ranks]
        rising = sum(a < b for a, b in steps)
        if len(steps) >= 3 and rising >= 0.85 * len(steps):
            return _AGREES
        sizes = Counter(ranks.values())
        falls = sum(a > b for a, b in pairwise(ranks.values()))
        changes = sum(a != b for a, b in pairwise(ranks.values()))
        is_sorted = not falls or (5 * falls <= changes and 3 * changes <= len(ranks))
        if len(steps) >= 3 and 2 * rising < len(steps) and not is_sorted:
            return ""
        if is_sorted and 1 < len(sizes) < len(ranks):
            return _SORTED
        is_even = len(sizes) >= 4 and max(sizes.values()) <= 2 * min(sizes.values())
        return "splits the courses into even loads" * (is_even and 3 * len(sizes) <= len(ranks))

    def _find_terms(self) -> None:
        header = self._header
        free = [self._scales[c] for c in self._free("year", "term") if c in self._scales]
        free = [scale for scale in free if not self._is_amount(scale)]
        seasons = [c for c, why in header.reasons.items() if why == self.SEASONS]
        terms = [
            self._scales[c]
            for c in (*header.columns.get("term", ()), *seasons)
            if c in self._scales
        ]
        years = [self._scales[c] for c in header.columns.get("year", ()) if c in self._scales]
        if "term" in header.columns and "year" in header.columns:
            return
        has_term = "term" in header.columns or bool(seasons)
        options = [*(terms if has_term else free), *(years if "year" in header.columns else free)]
        for year, term in permutations({scale.column: scale for scale in options}.values(), 2):
            is_open = (term in terms or not has_term) and (
                year in years or "year" not in header.columns
            )
            if is_open and (why := self._as_year_and_term(year, term)):
                for scale, role in ((year, "year"), (term, "term")):
                    if scale in free:
                        self._use(scale.column, role, why)
                    elif scale.column in seasons:
                        header.assign(scale.column, role, "by its header")
                return
        for scale in sorted(free, key=lambda s: (not s.kinds & {"both", "term"}, -len(s.values))):
            self._weigh_alone(scale)

    def _is_amount(self, scale: _Scale) -> bool:
        """Whether the header or the words in the cells rule out a term."""
        hints = self._hints(scale.column)
        return bool(hints) and not hints & {"term", "year"}

    def _as_year_and_term(self, year: _Scale, term: _Scale) -> str:
        pairs = [pair for pair in zip(year.ranks, term.ranks, strict=True) if all(pair)]
        is_plain = not (year.kinds | term.kinds) & {"both"} and not year.kinds & {"term", "season"}
        if not (is_plain and year.counts_from_one and len(year.values) <= _MOST_YEARS):
            return ""
        if (
            term.values[0] != 1
            or term.values[-1] > 4
            or "year" in term.kinds
            or not starts_again(pairs)
        ):
            return ""
        is_named = "year" in self._hints(year.column) | year.kinds or "class" in year.kinds
        is_crowded = len(pairs) > _COURSES_IN_A_FULL_TERM * len(term.values)
        evidence = self._evidence(year, term)
        is_shown = (is_crowded and (is_named or bool(evidence))) or evidence in (_AGREES, _SORTED)
        is_shown |= bool(self._evidence(year)) and not self._evidence(term)
        return "gives, with another, a year and its terms" if is_shown else ""

    def _weigh_alone(self, scale: _Scale) -> None:
        header, column = self._header, scale.column
        evidence, hints = self._evidence(scale), self._hints(column)
        is_worded = bool(scale.kinds & {"both", "term"}) and (
            "season" not in scale.kinds or "both" in scale.kinds
        )
        is_year = bool(scale.kinds & {"year", "class"}) or ("year" in hints and "term" not in hints)
        courses = len(self.cells(column)) / len(scale.values)
        is_year |= len(scale.values) <= 5 and courses > _COURSES_IN_A_FULL_TERM
        if "term" in header.columns:
            term = self._scales.get(header.columns["term"][0])
            if term and term.values[-1] <= 4 and scale.counts_from_one and (evidence or hints):
                follows = all(
                    a == b or None in (a, b) for a, b in zip(scale.ranks, term.ranks, strict=True)
                )
                if not follows and not self._evidence(term):
                    self._doubt(column, "year", "may give the year of each term")
        elif is_worded:
            self._use(column, "term", "names terms")
        elif "season" in scale.kinds:
            return
        elif scale.counts_from_one and not is_year and (evidence or "term" in hints):
            self._use(column, "term", evidence or "counts from 1")
        elif (evidence and scale.values[0] <= 1) or hints or scale.kinds & {"year", "class"}:
            self._doubt(column, "term", "may give each course's year or term")

    # Credits and the rest

    def candidates(self, role: Role) -> list[int]:
        """The columns that could have a role which none has."""
        if role != "credits":
            return self._free(*IDLE_ROLES)
        return [
            column
            for column in range(min(self.width, _MOST_COLUMNS))
            if self._header.reasons.get(column) != "as given"
            and not self._header.role(column)
            and len(self.cells(column)) >= 0.6 * len(self._rows)
            and self._share(column, lambda cell: amount_in(cell) is not None) >= 0.8
        ]

    def _typical(self, column: int) -> float:
        return float(typical(map(amount_in, self.cells(column))))

    def _find_credits(self) -> None:
        header = self._header
        numeric = [c for c in self.candidates("credits") if c not in header.reasons]
        # A column that numbers the rows has a value of its own in each.
        numeric = [
            c
            for c in numeric
            if self._typical(c) and (len(self._rows) < 6 or self._variety(c) < 0.9)
        ]
        unknown = [c for c in numeric if c in self._free("credits")]
        likely = [c for c in unknown if "credits" in self._hints(c)] or unknown
        small = [c for c in likely if self._typical(c) <= 15]
        if (hours := header.column("credits")) is None:
            if len(found := small or likely or numeric) == 1 and (
                len(self._rows) > 2 or self._hints(found[0])
            ):
                self._use(found[0], "credits", "is the only one with such amounts")
        elif "contact-hours" in self._hints(hours) and header.reasons[hours] != "as given":
            if len(small) == 1 and self._typical(hours) > 15:
                header.assign(hours, None, "it holds hours, and another column the credits")
                self._use(
                    small[0], "credits", f"holds smaller amounts than {quoted(header.name(hours))}"
                )
            else:
                for column in small:
                    self._doubt(column, "credits", "holds amounts that may be the credits")

    def _find_others(self) -> None:
        header, words = self._header, vocabulary()
        named = next(
            (header.column(role) for role in IDENTITY_ROLES if role in header.columns), None
        )
        courses = {row.text(named) for row in self._rows}
        credits = header.column("credits")
        usual = self._typical(credits) if credits is not None else 0
        for column in self._free():
            cells = set(self.cells(column))
            pairs = {(row.text(named), row.text(column)) for row in self._rows}
            is_few = 1 < len(cells) <= len(self._rows) / 2 and amount_in(min(cells)) is None
            if any(
                w.kind == "season" and len(w.text) > 1
                for c in list(cells)[:30]
                for w in words_in(c)
            ) and agrees("offered", "", list(cells), sure=False):
                (self._doubt if "offered" in header.columns else self._use)(
                    column, "offered", "names seasons"
                )
            elif is_few and {yes_or_no(cell) for cell in cells} == {True, False}:
                self._doubt(column, "selected", "says yes or no of each course")
            elif (
                is_few
                and "programme" not in header.columns
                and (
                    "programme" in self._hints(column)
                    or (len(pairs) > 1.1 * len(courses) and len(pairs) > 0.95 * len(self._rows))
                    or (len(cells) > 2 and any(words.means("core", c) for c in cells))
                )
            ):
                self._doubt(column, "programme", "may name programmes")
            elif (
                2 * len(self.cells(column)) < len(self._rows)
                and usual
                and any(row.text(column) not in ("", row.text(credits)) for row in self._rows)
                and all(
                    cell.isdecimal() and 2 * usual <= int(cell[:9]) <= usual * len(self._rows)
                    for cell in cells
                )
            ):
                self._doubt(column, "credits-required", "may give the credits needed beforehand")


def _is_code(cell: str) -> bool:
    return bool(codes_in(cell)) or (
        len(cell) < 16 and bool(re.search(r"\d.*\d.*\d|[^\W\d] ?\d", cell))
    )


def _names_in(cell: str) -> Iterator[str]:
    """The cell, its items, and its runs of up to three words."""
    cell = cell[:200]
    yield cell
    yield from map(str.strip, _ITEM.findall(cell))
    spans = [token.span() for token in _TOKEN.finditer(cell)][:24]
    for first, (start, _) in enumerate(spans if spans[1:] else ()):
        for _, end in spans[first : first + 3]:
            # A lone number or letter among words is no ID.
            if end - start > 2 or not re.search(r"[^\W\d]{4}", cell) or cell[start:end].istitle():
                yield cell[start:end]


def _are_mutual(links: Sequence[tuple[int, int]]) -> bool:
    """Whether the links are mostly mutual, as those of equivalent courses are."""
    pairs = set(links)
    return 2 * sum(link[::-1] in pairs for link in pairs) > len(pairs)

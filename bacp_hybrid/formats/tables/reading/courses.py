"""One course from its row: its credits, its term, and whatever the rules let a course state."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from bacp_hybrid.domain.capacity import MAX_PERIODS
from bacp_hybrid.domain.numbers import Exact, counted
from bacp_hybrid.domain.statement import Course
from bacp_hybrid.formats.tables.codecs import CODECS
from bacp_hybrid.formats.tables.headers import COLUMN_ATTRIBUTES, Role
from bacp_hybrid.formats.tables.reading.layout import Entry
from bacp_hybrid.formats.tables.reading.official import Placement
from bacp_hybrid.formats.tables.reading.references import Identity
from bacp_hybrid.formats.tables.reading.table import Table
from bacp_hybrid.formats.tables.sheet import CellError, Findings, quoted
from bacp_hybrid.formats.tables.values import is_nothing, parse_credits, parse_whole, yes_or_no
from bacp_hybrid.formats.tables.when import names_no_term
from bacp_hybrid.formats.tables.words import vocabulary

_Fields = dict[str, Any]


@contextmanager
def reading(entry: Entry, role: Role, findings: Findings) -> Iterator[None]:
    """Record a cell's error under its line and column, and go on."""
    try:
        yield
    except CellError as error:
        findings.cell_fault(entry.row.line, entry.header.title(role), str(error))


class CourseReader:
    """Reads rows of one table. Equal cells share one set of periods."""

    def __init__(self, table: Table, findings: Findings, *, has_dates: bool) -> None:
        self._table, self._findings, self._has_dates = table, findings, has_dates
        self._year = table.style.year
        self._offering = cache(self._year.offered)
        self._sets: dict[frozenset[int], frozenset[int]] = {}
        self._absent_seasons: set[str] = set()
        self._attributes = {each.role: each for each in COLUMN_ATTRIBUTES}
        # Cells that may say more than their rule's value, or say it by way of other cells.
        self._wider = {
            "offered": self._offered,
            "pinned": self._restrict,
            "earliest": self._restrict,
            "latest": self._restrict,
            "status": self._status,
        }
        implied = {role for entry in table.layout.entries for role in entry.implied}
        roles = self._attributes | self._wider
        self._roles = [role for role in roles if table.layout.has(role) or role in implied]

    def course(self, entry: Entry, identity: Identity, placement: Placement) -> Course:
        """The course. A faulty cell is recorded and read as empty."""
        credits: Exact = 0
        fields: _Fields = {"official_period": placement.period}
        with reading(entry, "credits", self._findings):
            credits = self._credits(entry, identity)
        if placement.span > 1:
            self._lasts(entry, "term", placement.span, fields)
            fields |= {"offered": frozenset({1})} if placement.whole_year else {}
        for role in self._roles:
            if (cell := entry.text(role)) and not is_nothing(cell):
                with reading(entry, role, self._findings):
                    self._wider.get(role, self._attribute)(entry, role, fields)
        if fields.get("offered_years") and not self._has_dates:
            del fields["offered_years"]
            self._any_year(
                entry, 'the plan\'s years are not known; the setting "Calendar" names them'
            )
        return Course(identity.id, credits, name=identity.name, code=identity.code, **fields)

    def times(self, entry: Entry) -> int:
        """How often the course is taken."""
        with reading(entry, "times", self._findings):
            if (cell := entry.text("times")) and not is_nothing(cell):
                return parse_whole(cell, 1, MAX_PERIODS)
        return 1

    def _credits(self, entry: Entry, identity: Identity) -> Exact:
        line, cell = entry.row.line, entry.text("credits")
        if not cell:
            missing = f"no credits are given for {quoted(identity.name or identity.id)}"
            if not self._table.layout.is_analytics:
                raise CellError(f"{missing}; write 0 if it has none")
            self._findings.warn(line, f"{missing}; read as 0, as Curricular Analytics does")
            return 0
        credits, how = parse_credits(cell, decimal_commas=self._table.sheet.delimiter == ";")
        if how:
            about = counted(round(float(credits), 4), "credit")
            self._findings.warn_once(how, line, f"{quoted(cell)} is read {how}: {about}")
        return credits

    def _attribute(self, entry: Entry, role: Role, fields: _Fields) -> None:
        attribute, cell = self._attributes[role], entry.text(role)
        if not (cell == "0" and attribute.least):
            value = CODECS[attribute.kind].parse(cell, attribute, self._year)
            if value != attribute.default:
                fields[attribute.field] = value

    def _status(self, entry: Entry, role: Role, fields: _Fields) -> None:
        if vocabulary().means("completed", cell := entry.text(role)):
            fields["completed"] = True
        elif vocabulary().means("in-progress", cell):
            cause = f"{quoted(cell)} is not completed, so the course is planned and may move"
            self._findings.warn_once("status", entry.row.line, cause)

    def _lasts(self, entry: Entry, role: Role, span: int, fields: _Fields) -> None:
        fields["span"] = span
        cause = f"is read as one course over {span} terms, with its credits shared out"
        self._findings.warn_once("span", entry.row.line, f"{quoted(entry.text(role))} {cause}")

    def _any_year(self, entry: Entry, why: str) -> None:
        cause = f"a course that runs every second year is planned in any year, as {why}"
        self._findings.warn_once(why, entry.row.line, cause)

    def _offered(self, entry: Entry, role: Role, fields: _Fields) -> None:
        try:
            offering = self._offering(cell := entry.text(role))
        except CellError:
            if not names_no_term(cell):
                raise
            cause = f"{quoted(cell)} names no term that is known, so any term is used"
            self._findings.warn_once(role, entry.row.line, f"{entry.header.title(role)}: {cause}")
            return
        fields["offered"] = offering.terms or fields.get("offered")
        if offering.whole_year:
            self._lasts(entry, role, self._year.teaching_terms, fields)
        if offering.years == "alternate":
            self._any_year(entry, "the cell does not say odd years or even years")
        elif offering.years:
            fields["offered_years"] = offering.years
        for season in sorted({text.casefold() for text in offering.absent} - self._absent_seasons):
            self._absent_seasons.add(season)
            cause = f"a year has {self._year.terms} terms here, so {season} offerings are not used"
            self._findings.warn(
                entry.row.line, f'{cause}; the setting "Terms per year" changes that'
            )

    def _restrict(self, entry: Entry, role: Role, fields: _Fields) -> None:
        cell = entry.text(role)
        if (own := self._restriction(role, cell, fields["official_period"])) is not None:
            if not (allowed := fields.get("periods", own) & own):
                raise CellError(f"{quoted(cell)} leaves the course no term")
            fields["periods"] = self._sets.setdefault(allowed, allowed)

    def _restriction(self, role: Role, cell: str, official: int | None) -> frozenset[int] | None:
        answer = None if cell[0].isdigit() else yes_or_no(cell)
        if role == "pinned" and answer is not None:
            if answer and official is None:
                raise CellError(f"{quoted(cell)} pins the course to its term, but it has none")
            return frozenset({official}) if answer and official else None
        periods = self._year.periods(cell)
        if role == "pinned":
            return periods
        if len(periods) > 1:
            raise CellError(f"{quoted(cell)} is not one term")
        (period,) = periods
        first, last = (period, MAX_PERIODS) if role == "earliest" else (1, period)
        return frozenset(range(first, last + 1))

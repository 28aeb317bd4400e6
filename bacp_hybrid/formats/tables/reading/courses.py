"""One course from its row: credits, where it may go, and whether it is done."""

from collections.abc import Iterator
from contextlib import contextmanager

from bacp_hybrid.domain.capacity import MAX_PERIODS
from bacp_hybrid.domain.numbers import Exact, show
from bacp_hybrid.domain.statement import Course
from bacp_hybrid.formats.tables.cells import is_nothing, parse_amount, yes_or_no
from bacp_hybrid.formats.tables.headers import Role
from bacp_hybrid.formats.tables.reading.layout import Entry
from bacp_hybrid.formats.tables.reading.references import Identity
from bacp_hybrid.formats.tables.reading.table import Table
from bacp_hybrid.formats.tables.sheet import CellError, Findings, quoted


@contextmanager
def reading(entry: Entry, role: Role, findings: Findings) -> Iterator[None]:
    """Record a cell's error under its line and column, and go on."""
    try:
        yield
    except CellError as error:
        findings.fault(entry.row.line, f"{entry.header.title(role)}: {error}")


class CourseReader:
    """Reads rows of one table. Equal cells share one set of periods."""

    def __init__(self, table: Table, findings: Findings) -> None:
        self._table = table
        self._findings = findings
        self._year = table.style.year
        self._sets: dict[frozenset[int], frozenset[int]] = {}
        self._absent_seasons: set[str] = set()

    def course(self, entry: Entry, identity: Identity) -> Course:
        """The course. A faulty cell is recorded and read as empty."""
        credits: Exact = 0
        offered = None
        completed = False
        official = self._table.periods.get(entry.row.line)
        with reading(entry, "credits", self._findings):
            credits = self._credits(entry, identity)
        if cell := entry.text("offered"):
            with reading(entry, "offered", self._findings):
                offered = self._offered(cell, entry.row.line)
        if cell := entry.text("completed"):
            with reading(entry, "completed", self._findings):
                if (answer := yes_or_no(cell)) is None:
                    raise CellError(f"{quoted(cell)} is neither yes nor no")
                completed = answer
        return Course(
            identity.id,
            credits,
            name=identity.name,
            periods=self._periods(entry, official),
            offered=offered,
            official_period=official,
            completed=completed,
        )

    def _credits(self, entry: Entry, identity: Identity) -> Exact:
        line, cell = entry.row.line, entry.text("credits")
        if (line, entry.header.column("credits")) in self._table.sheet.uncalculated:
            advice = "open the workbook in a spreadsheet program and save it"
            raise CellError(f"the formula {quoted(cell)} has no saved result: {advice}")
        if not cell:
            missing = f"no credits are given for {quoted(identity.name or identity.id)}"
            if not self._table.layout.is_analytics:
                raise CellError(f"{missing}; write 0 if it has none")
            self._findings.warn(line, f"{missing}; read as 0, as Curricular Analytics does")
            return 0
        credits = parse_amount(cell, decimal_commas=self._table.sheet.delimiter == ";")
        if "/" in cell:
            about = show(round(float(credits), 4))
            self._findings.warn(line, f"{quoted(cell)} is read as a fraction: {about} credits")
        return credits

    def _offered(self, cell: str, line: int) -> frozenset[int] | None:
        offered, absent = self._year.offered(cell)
        for season in sorted({text.casefold() for text in absent} - self._absent_seasons):
            self._absent_seasons.add(season)
            cause = f"a year has {self._year.terms} terms here, so {season} offerings are not used"
            self._findings.warn(line, f'{cause}; the setting "Terms per year" changes that')
        return offered

    def _periods(self, entry: Entry, official: int | None) -> frozenset[int] | None:
        allowed = None
        for role in ("pinned", "earliest", "latest"):
            if (cell := entry.text(role)) and not is_nothing(cell):
                with reading(entry, role, self._findings):
                    if (own := self._restriction(role, cell, official)) is not None:
                        allowed = own if allowed is None else allowed & own
                        if not allowed:
                            raise CellError(f"{quoted(cell)} leaves the course no term")
        return None if allowed is None else self._sets.setdefault(allowed, allowed)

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

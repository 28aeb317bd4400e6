"""From a table to an instance, or to a plan for an instance."""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from bacp_hybrid.domain import capacity
from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.domain.labels import listed
from bacp_hybrid.domain.numbers import Exact, counted
from bacp_hybrid.domain.statement import Course
from bacp_hybrid.formats.common.text import PathLike
from bacp_hybrid.formats.tables.cells import parse_amount, yes_or_no
from bacp_hybrid.formats.tables.reading import links
from bacp_hybrid.formats.tables.reading.courses import CourseReader
from bacp_hybrid.formats.tables.reading.layout import Entry
from bacp_hybrid.formats.tables.reading.references import Catalogue, Identity, loose
from bacp_hybrid.formats.tables.reading.table import Table, load_sheet, open_table
from bacp_hybrid.formats.tables.sheet import CellError, Findings, Sheet, quoted
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.rules import SETTINGS

_FEW_COURSES = 5


def read_table(
    path: PathLike, *, periods: int | None = None, encoding: str | None = None
) -> Instance:
    """Read a Curricular Analytics file or a plain course table."""
    findings = Findings(str(path))
    return build_instance(load_sheet(Path(path), encoding, "credits", findings), periods, findings)


def build_instance(sheet: Sheet, periods: int | None, findings: Findings) -> Instance:
    """The instance that a sheet describes, or an `InputError` with all that is wrong."""
    table = open_table(sheet, "credits", findings)
    courses, rows = _read_courses(table, findings)
    links.refuse_long_lists(rows, findings)
    catalogue = Catalogue((each for each in table.identities if each.id), findings)
    stated = table.settings.numbers
    if periods is None:
        periods = stated.get("periods") or _assume_periods(table, courses, findings)
    horizon = min(periods, capacity.MAX_PERIODS)
    requisites = tuple(links.read_requisites(table, rows, catalogue, findings))
    rules = links.read_weighted(rows, catalogue, table.style.year, horizon, findings)
    rules |= {each.field: stated[each.field] for each in SETTINGS if each.field in stated}
    curricula = links.read_programmes(rows, findings)
    limits, period_limits = table.settings.limits(table.style.year, findings)
    findings.raise_faults()
    texts = table.settings.texts
    # Some generated files say "Curriculum,Curriculum" and name only the plan.
    names = (texts.get("name"), texts.get("plan"), Path(findings.file).stem)
    try:
        return Instance(
            name=next((name for name in names if name and name != "Curriculum"), ""),
            courses=tuple(courses),
            periods=periods,
            requisites=requisites,
            curricula=tuple(curricula),
            limits=limits,
            period_limits=period_limits,
            terms_per_year=table.style.year.terms,
            warnings=tuple(findings.warnings),
            source=table,
            **rules,
        )
    except InputError as error:
        raise InputError(replace(fault, file=findings.file) for fault in error.faults) from None


def _course_rows(table: Table, findings: Findings) -> Iterator[tuple[Identity, Entry]]:
    """The rows that name a course. One with only the sum of the credits above it is a total."""
    total: Exact = 0
    subtotal: Exact = 0
    unnamed = not all(identity.id for identity in table.identities)
    for identity, entry in zip(table.identities, table.layout.entries, strict=True):
        credits = None
        if unnamed:
            with suppress(CellError):
                credits = parse_amount(entry.text("credits"))
        if identity.id:
            total, subtotal = total + (credits or 0), subtotal + (credits or 0)
            yield identity, entry
        elif not identity.name and (
            credits in (total, subtotal) or entry.text("credits")[:1] == "="
        ):
            subtotal = 0
        else:
            lacks = "Course ID" if table.layout.is_analytics else "code or name"
            findings.fault(entry.row.line, f"the row has no {lacks}")


def _read_courses(table: Table, findings: Findings) -> tuple[list[Course], links.Rows]:
    if (size := len({each.id for each in table.identities} - {""})) > capacity.MAX_COURSES:
        findings.refuse(
            None, f"{size:,} courses are more than the limit of {capacity.MAX_COURSES:,}"
        )
    reader = CourseReader(table, findings)
    found: dict[str, list[tuple[Course, Entry]]] = {}
    for identity, entry in _course_rows(table, findings):
        found.setdefault(loose(identity.id), []).append((reader.course(entry, identity), entry))
    _warn_of_totals([copies[0] for copies in found.values()], findings)
    for copies in found.values():
        if len(copies) > 1:
            _check_repeats(copies, findings)
    rows = [(copies[0][0].id, entry) for copies in found.values() for _, entry in copies]
    rows.sort(key=lambda pair: pair[1].row.line)
    return [copies[0][0] for copies in found.values()], rows


def _warn_of_totals(rows: Sequence[tuple[Course, Entry]], findings: Findings) -> None:
    """A totals row under a label that we do not know would pass for one enormous course."""
    if len(rows) > _FEW_COURSES:
        last, entry = rows[-1]
        if last.credits and last.credits == sum(course.credits for course, _ in rows[:-1]):
            cause = "has as many credits as all other courses together; if it is a total"
            findings.warn(
                entry.row.line, f'{quoted(last.name or last.id)} {cause}, call it "Total"'
            )


def _check_repeats(copies: Sequence[tuple[Course, Entry]], findings: Findings) -> None:
    """A course may have a row for each of its programmes, if the rows agree."""
    first, top = copies[0]
    lines = listed([str(entry.row.line) for _, entry in copies], 20)
    what = f"{top.header.title('id') or 'course'} {first.id[:60]}"
    if len({loose(entry.text("programme")) for _, entry in copies}) < len(copies):
        findings.fault(copies[1][1].row.line, f"{what} is repeated, on lines {lines}")
        return
    for field, title in (
        ("credits", "credits"),
        ("official_period", "terms"),
        ("offered", "offered terms"),
        ("periods", "pinned terms"),
        ("completed", "entries under Completed"),
    ):
        for course, entry in copies:
            if getattr(course, field) != getattr(first, field):
                cause = f"{what} has different {title} on lines {top.row.line} and {entry.row.line}"
                findings.fault(entry.row.line, f"{cause}; programmes share one course")


def _assume_periods(table: Table, courses: Sequence[Course], findings: Findings) -> int:
    terms = table.style.year.terms
    usual = table.settings.years * terms
    planned = [course.official_period for course in courses if not course.completed]
    official = [period for period in planned if period is not None]
    if 0 < len(official) < len(planned):
        lacking = f"{len(planned) - len(official)} of {len(planned)} courses"
        # Merged cells leave this pattern when a workbook is saved as text.
        blocks = len(official) > 1 and official == list(range(1, len(official) + 1))
        advice = "; if a term stands for the rows below it, fill it down" if blocks else ""
        findings.warn(None, f"the official plan gives no term to {lacking}{advice}")
    noun = "quarter" if table.settings.quarters else "semester" if terms == 2 else "term"
    # A few courses with a term say little about the length of the whole plan.
    if official and (2 * len(official) > len(planned) or max(official) > usual):
        periods, reason = max(official), "the length of the official plan"
    else:
        periods = usual
        reason = f"the length of a {'two' if table.settings.years == 2 else 'four'}-year degree"
    findings.warn(None, f"assuming {counted(periods, noun)}, {reason}; --periods changes that")
    return periods


def read_table_plan(
    path: PathLike, instance: Instance, *, encoding: str | None = None
) -> dict[str, int]:
    """The periods in a table's Term column, by the instance's course IDs.

    A course that the instance lacks keeps the table's name for it, for the checker to report.
    """
    findings = Findings(str(path))
    sheet = load_sheet(Path(path), encoding, "term", findings)
    terms_per_year = instance.terms_per_year if instance.terms_per_year != 2 else None
    table = open_table(sheet, "term", findings, terms_per_year)
    done = {course.id for course in instance.courses if course.completed}
    plan: dict[str, int] = {}
    lines: dict[str, int] = {}
    for course_id, entry in zip(_matched(table, instance), table.layout.entries, strict=True):
        line = entry.row.line
        if course_id in done and yes_or_no(entry.text("completed")):
            continue
        if course_id and (period := table.periods.get(line)):
            if plan.setdefault(course_id, period) != period:
                where = f"lines {lines[course_id]} and {line}"
                findings.fault(line, f"{quoted(course_id)} has different terms on {where}")
            lines.setdefault(course_id, line)
    findings.raise_faults()
    if not plan and instance.planned_courses:
        findings.refuse(table.layout.headers[0].row.line, "there is no plan: no course has a term")
    return plan


def _matched(table: Table, instance: Instance) -> Iterator[str]:
    """Each row's course. Rows with one name and no ID take that name's courses in order."""
    catalogue = Catalogue((Identity(c.id, c.name) for c in instance.courses), Findings(""))
    unused: dict[str, deque[str]] = defaultdict(deque)
    chosen: dict[str, str] = {}
    for identity in table.identities:
        if identity.id not in chosen:
            text = identity.id if identity.stated else identity.name
            if not (queue := unused[loose(text)]):
                queue.extend(catalogue.matches(text))
            chosen[identity.id] = queue.popleft() if queue else text
        yield chosen[identity.id]

"""The plan that a table holds for an instance."""

from collections import defaultdict, deque
from collections.abc import Iterator
from pathlib import Path

from bacp_hybrid.formats.common.text import PathLike
from bacp_hybrid.formats.tables.headers import GRID
from bacp_hybrid.formats.tables.reading.programmes import own_copies, read_programmes
from bacp_hybrid.formats.tables.reading.references import Catalogue, Identity, loose
from bacp_hybrid.formats.tables.reading.sample import BY_CELLS
from bacp_hybrid.formats.tables.reading.table import Choices, Table, load_sheet, open_table
from bacp_hybrid.formats.tables.sheet import Findings, quoted
from bacp_hybrid.problem.instance import Instance


def read_table_plan(
    path: PathLike, instance: Instance, *, encoding: str | None = None
) -> dict[str, int]:
    """The periods in a table's Term column, by the instance's course IDs.

    A course that the instance lacks keeps the table's name for it, for the checker to report.
    """
    findings = Findings(str(path))
    sheet = load_sheet(Path(path), encoding, "term", findings)
    terms_per_year = instance.terms_per_year if instance.terms_per_year != 2 else None
    table = open_table(sheet, "term", findings, _choices(instance.source), terms_per_year)
    done = {course.id for course in instance.courses if course.completed}
    plan: dict[str, int] = {}
    lines: dict[str, int] = {}
    programmes = read_programmes(table.layout.entries, table.identities, findings)[1]
    courses = own_copies(instance, _matched(table, instance), programmes)
    rows = zip(courses, table.layout.entries, table.placements, strict=True)
    for ids, entry, (period, *_) in rows:
        line = entry.row.line
        for course_id in filter(None, ids):
            if period and not (course_id in done and entry.is_completed()):
                if plan.setdefault(course_id, period) != period:
                    where = f"lines {lines[course_id]} and {line}"
                    findings.fault(line, f"{quoted(course_id)} has different terms on {where}")
                lines.setdefault(course_id, line)
    findings.raise_faults(len(table.identities))
    if not plan and instance.planned_courses:
        cause = "there is no plan: no course has a term"
        findings.refuse(table.layout.headers[0].row.line or None, cause)
    return plan


def _choices(source: object) -> Choices:
    """A copy of the source has its columns, so what was guessed there holds. Only its terms may
    have gone to a new column."""
    if not isinstance(source, Table):
        return Choices()
    guessed = {
        column.header: column.role
        for column in source.account.columns
        if column.why.startswith(BY_CELLS)
        and column.role
        and column.role not in ("term", "year", GRID)
        if column.header != column.letter
    }
    return Choices(columns=guessed | dict(source.choices.columns))


def _matched(table: Table, instance: Instance) -> Iterator[list[str]]:
    """Each row's courses. Rows with one name and no ID take that name's courses in order."""
    catalogue = Catalogue((Identity(c.plain_id, c.name) for c in instance.courses), Findings(""))
    unused: dict[str, deque[str]] = defaultdict(deque)
    known = {course.plain_id for course in instance.courses}
    chosen: dict[str, str] = {}
    for identity in table.identities:
        if identity.id not in chosen:
            is_id = identity.stated or (identity.id in identity.aliases and identity.id in known)
            text = identity.id if is_id else identity.name
            if not (queue := unused[loose(text)]):
                queue.extend(catalogue.matches(text))
            chosen[identity.id] = queue.popleft() if queue else text
            if identity.after and chosen[identity.id] not in known:
                chosen[identity.id] = chosen.get(identity.after, identity.after)
        yield [chosen[identity.id]]

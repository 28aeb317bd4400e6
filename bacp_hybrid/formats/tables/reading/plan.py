"""The plan that a table holds for an instance."""

from collections import defaultdict, deque
from collections.abc import Iterator
from pathlib import Path

from bacp_hybrid.formats.common.text import PathLike
from bacp_hybrid.formats.tables.reading.references import Catalogue, Identity, loose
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
    choices = instance.source.choices if isinstance(instance.source, Table) else Choices()
    table = open_table(sheet, "term", findings, choices, terms_per_year)
    done = {course.id for course in instance.courses if course.completed}
    plan: dict[str, int] = {}
    lines: dict[str, int] = {}
    rows = zip(_matched(table, instance), table.layout.entries, table.placements, strict=True)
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


def _matched(table: Table, instance: Instance) -> Iterator[list[str]]:
    """Each row's courses. Rows with one name and no ID take that name's courses in order."""
    catalogue = Catalogue((Identity(c.id, c.name) for c in instance.courses), Findings(""))
    unused: dict[str, deque[str]] = defaultdict(deque)
    chosen: dict[str, str] = {}
    for identity in table.identities:
        if identity.id not in chosen:
            text = identity.id if identity.stated else identity.name
            if not (queue := unused[loose(text)]):
                queue.extend(catalogue.matches(text))
            chosen[identity.id] = queue.popleft() if queue else text
            if identity.after and chosen[identity.id] not in instance.by_id:
                chosen[identity.id] = chosen.get(identity.after, identity.after)
        yield [chosen[identity.id]]

"""From rows to courses: one course may have several rows, and one row give several courses."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from bacp_hybrid.domain import capacity
from bacp_hybrid.domain.numbering import is_slot
from bacp_hybrid.domain.numbers import counted
from bacp_hybrid.domain.statement import Course
from bacp_hybrid.formats.tables.headers import COLUMN_ATTRIBUTES
from bacp_hybrid.formats.tables.reading.courses import CourseReader
from bacp_hybrid.formats.tables.reading.layout import Entry
from bacp_hybrid.formats.tables.reading.references import Identity, loose, taking_id
from bacp_hybrid.formats.tables.reading.requisites import Resolver
from bacp_hybrid.formats.tables.reading.table import Table
from bacp_hybrid.formats.tables.sheet import Findings, quoted
from bacp_hybrid.rules.sharing import copy_id


class Listed(NamedTuple):
    """A course as one row gives it. `after` is its previous taking; `row` is the entry's index."""

    course: Course
    row: int
    programmes: Sequence[str]
    after: str = ""
    has_row: bool = True


def list_courses(
    table: Table, programmes: Sequence[Sequence[str]], findings: Findings
) -> Iterator[Listed]:
    """The course of each row, and its further takings."""
    has_dates = any(character.isdigit() for name in table.stated["calendar"] for character in name)
    reader = CourseReader(table, findings, has_dates=has_dates)
    spelling: dict[str, str] = {}
    size = 0
    for index, identity in enumerate(table.identities):
        entry = table.layout.entries[index]
        if not identity.id:
            lacks = "Course ID" if table.layout.is_analytics else "code or name"
            findings.fault(entry.row.line, f"the row has no {lacks}")
            continue
        if (first := spelling.setdefault(loose(identity.id), identity.id)) != identity.id:
            identity = identity._replace(id=first)
        course = reader.course(entry, identity, table.placements[index])
        if identity.after:
            cause = (
                f"{quoted(identity.after)} comes again, so it is taken again as {quoted(course.id)}"
            )
            findings.warn_once("taking", entry.row.line, cause)
        yield Listed(course, index, programmes[index], identity.after)
        previous = course.id
        for taking in range(2, reader.times(entry) + 1):
            findings.refuse_over(size := size + 1, capacity.MAX_COURSES, "courses")
            again = replace(
                course, id=taking_id(course.id, taking), official_period=None, completed=False
            )
            yield Listed(again, index, programmes[index], previous, has_row=False)
            previous = again.id


def identities_of(table: Table, sources: Sequence[Listed]) -> Iterator[Identity]:
    """What needs a course that is taken several times needs its first taking."""
    for source in sources:
        identity = table.identities[source.row]
        yield (
            Identity(source.course.plain_id, "")
            if source.after
            else identity._replace(id=source.course.plain_id)
        )


def one_of_each(sources: Sequence[Listed], table: Table, findings: Findings) -> list[Course]:
    """A course may have a row for each of its programmes, if the rows agree."""
    found: dict[str, list[tuple[Course, Entry]]] = defaultdict(list)
    for source in sources:
        found[source.course.id].append((source.course, table.layout.entries[source.row]))
    compared = {"credits": "credits", "official_period": "terms"}
    compared |= {each.field: f"entries under {each.title}" for each in COLUMN_ATTRIBUTES}
    differing = []
    for (first, top), *others in (copies for copies in found.values() if copies[1:]):
        what = f"{top.header.title('id') or 'course'} {first.id[:60]}"
        rows = [top, *(entry for _, entry in others)]
        if len({loose(entry.text("programme")) for entry in rows}) < len(rows):
            _review_repeat(what, [(first, top), *others], table, findings)
            continue
        differing += [
            (
                entry.row.line,
                f"{what} has different {title} on lines {top.row.line} and {entry.row.line}",
            )
            for course, entry in others
            for field, title in compared.items()
            if getattr(course, field) != getattr(first, field)
        ][:1]
    if differing:
        line, cause = min(differing)
        more = f", as with {counted(len(differing) - 1, 'other course')}" * (len(differing) > 1)
        advice = "programmes share one course unless --shared free gives each its own"
        findings.refuse(line, f"{cause}{more}; {advice}")
    return [copies[0][0] for copies in found.values()]


def _review_repeat(
    what: str, copies: Sequence[tuple[Course, Entry]], table: Table, findings: Findings
) -> None:
    """Rows that differ only in their prerequisites are one course, if a name that comes again
    shows that the code is not mistyped."""
    (first, top), (_, second), *_ = copies
    cause = f"{what} is repeated, on {findings.places([entry.row.line for _, entry in copies])}"
    header = top.header
    alike = [entry.row for _, entry in copies if entry.header.columns is header.columns]
    differing = [
        column
        for column in header.reasons
        if header.role(column) != "prerequisite" and len({row.text(column) for row in alike}) > 1
    ]
    is_same = all(c in (first, replace(first, official_period=None)) for c, _ in copies)
    if not (is_same and first.name) or is_slot(first) or table.layout.is_analytics:
        findings.fault(second.row.line, cause)
    elif differing and "programme" not in header.columns:
        option = header.option(differing[-1], "programme")
        findings.refuse(second.row.line, f"{cause}; if these are two programmes, give {option}")
    else:
        findings.warn_once("repeat", second.row.line, f"{cause}, and read as one course")


def with_copies(sources: Sequence[Listed], findings: Findings) -> list[Listed]:
    """Each programme with its own copy of every course that is in several."""
    homes: dict[str, set[str]] = defaultdict(set)
    for source in sources:
        homes[source.course.id].update(source.programmes)
    findings.refuse_over(sum(map(len, homes.values())), capacity.MAX_COURSES, "copies of courses")
    copies = []
    for source in sources:
        if len(homes[original := source.course.id]) < 2:
            copies.append(source)
            continue
        for name in source.programmes:
            course = replace(source.course, id=copy_id(original, name), copy_of=original)
            copies.append(source._replace(course=course, programmes=(name,)))
    return copies


def resolver(sources: Sequence[Listed]) -> Resolver:
    """Among such copies, a course means the one in its own programme."""
    homes = {each.course.id: next(iter(each.programmes), None) for each in sources}
    own = {(each.course.plain_id, homes[each.course.id]): each.course.id for each in sources}
    return lambda needed, course: own.get((needed, homes.get(course)))

"""The last stage: from a table's values to an instance."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any

from bacp_hybrid.domain import capacity
from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.domain.labels import listed
from bacp_hybrid.domain.numbers import Exact, counted
from bacp_hybrid.domain.statement import REQUISITE_GAPS, Course, Curriculum, Requisite
from bacp_hybrid.formats.common.text import PathLike
from bacp_hybrid.formats.tables.headers import REQUISITE_ROLES
from bacp_hybrid.formats.tables.reading import links
from bacp_hybrid.formats.tables.reading.account import account_of
from bacp_hybrid.formats.tables.reading.columns import parse_roles
from bacp_hybrid.formats.tables.reading.listing import (
    Listed,
    identities_of,
    list_courses,
    one_of_each,
    resolver,
    with_copies,
)
from bacp_hybrid.formats.tables.reading.pairs import find_pair_columns, pairs_in
from bacp_hybrid.formats.tables.reading.programmes import read_programmes
from bacp_hybrid.formats.tables.reading.references import Catalogue
from bacp_hybrid.formats.tables.reading.requisites import Requisites
from bacp_hybrid.formats.tables.reading.table import Choices, Table, load_sheet, open_table
from bacp_hybrid.formats.tables.sheet import CellError, Findings, Row, Sheet, quoted
from bacp_hybrid.formats.tables.values import typical
from bacp_hybrid.problem.instance import Instance

# A term that holds more than this many of the table's usual courses is no real term.
_MOST_COURSES_IN_A_TERM = 14


def read_table(path: PathLike, *, periods: int | None = None, **choices: Any) -> Instance:
    """Read a Curricular Analytics file or a plain course table, with any of the `Choices`."""
    findings = Findings(str(path))
    chosen = Choices(columns=parse_roles(choices.pop("columns", ())), **choices)
    sheet = load_sheet(Path(path), chosen.encoding, "credits", findings)
    return build_instance(sheet, periods, findings, chosen)


def build_instance(
    sheet: Sheet, periods: int | None, findings: Findings, choices: Choices
) -> Instance:
    """The instance that a sheet describes, or an `InputError` with all that is wrong."""
    table = open_table(sheet, "credits", findings, choices)
    entries = table.layout.entries
    findings.refuse_over(
        len({each.id for each in table.identities}), capacity.MAX_COURSES, "courses"
    )
    links.refuse_long_lists(table.layout, findings)
    stated = dict(table.stated)
    names, programmes = read_programmes(entries, table.identities, findings)
    sources = list(list_courses(table, programmes, findings))
    findings.settle_columns(len(entries))
    shared = choices.shared or stated.get("shared", "period")
    # Rows that may differ need their copies now. Otherwise a rules file can still go by plain IDs.
    has_copies = shared != "period" and len({each.course.id for each in sources}) < len(sources)
    stated["shared"] = shared if has_copies or not choices.shared else "period"
    if has_copies:
        sources = with_copies(sources, findings)
    resolve = resolver(sources) if has_copies else lambda needed, _: needed
    courses = one_of_each(sources, table, findings)
    catalogue = Catalogue(identities_of(table, sources), findings)
    needs = Requisites(table, catalogue, resolve, findings)
    joined = _read_requisites(table, sources, needs, catalogue, findings)
    if periods is None:
        periods = table.settings.values.get("periods") or _assume_periods(
            table, courses, needs.plain, findings
        )
    rows = [(each.course.id, entries[each.row]) for each in sources if each.has_row]
    horizon = min(periods, capacity.MAX_PERIODS)
    stated |= links.read_weighted(table, rows, catalogue, resolve, horizon, findings)
    limits, period_limits = table.settings.limits(table.style.year, findings)
    findings.raise_faults(len(entries))
    members: dict[str, dict[str, None]] = {name: {} for name in names}
    ids: list[dict[str, None]] = [{} for _ in entries]
    for source in sources:
        ids[source.row][source.course.plain_id] = None
        for name in source.programmes:
            members[name][source.course.id] = None
    _warn_of_absurd_loads(table, sources, periods, findings)
    texts = table.settings.texts
    # Some generated files say "Curriculum,Curriculum" and name only the plan.
    titles = (texts.get("name"), texts.get("plan"), Path(findings.file).stem)
    warnings = findings.all_warnings()
    account = account_of(table.layout, findings)
    try:
        return Instance(
            name=next((title for title in titles if title and title != "Curriculum"), ""),
            courses=tuple(map(needs.completed, courses)),
            periods=periods,
            requisites=tuple(needs.plain),
            curricula=tuple(Curriculum(name, tuple(own)) for name, own in members.items()),
            limits=limits,
            period_limits=period_limits,
            terms_per_year=table.style.year.terms,
            warnings=warnings,
            source=replace(
                table,
                courses=tuple(map(tuple, ids)),
                programmes=tuple(programmes),
                joined=joined,
                account=account,
            ),
            **stated,
        )
    except InputError as error:
        raise InputError(replace(fault, file=findings.file) for fault in error.faults) from None


def _read_requisites(
    table: Table,
    sources: Sequence[Listed],
    needs: Requisites,
    catalogue: Catalogue,
    findings: Findings,
) -> bool:
    """Returns whether another sheet had any."""
    rows = [(each.course.id, table.layout.entries[each.row]) for each in sources if each.has_row]
    for kind in filter(table.layout.has, REQUISITE_ROLES):
        for course_id, entry in rows:
            for column in entry.header.columns.get(kind, ()):
                if cell := entry.row.text(column):
                    needs.add(course_id, cell, kind, entry.row.line, entry.header.name(column))
    for course_id, entry in rows if table.layout.has("required-by") else ():
        for cell in entry.texts("required-by"):
            needs.add_reversed(course_id, cell, entry.row.line, entry.header.title("required-by"))
    for source in sources:
        needs.copies[source.course.plain_id][source.course.id] = None
        if source.after:
            needs.require(source.after, source.course.id)
    needs.report()
    joined = False
    for title, sheet_rows in table.sheet.others:
        joined |= _join_pairs(
            sheet_rows,
            Findings(f"{findings.file}, sheet {quoted(title)}"),
            needs,
            catalogue,
            findings,
            f"sheet {quoted(title)}",
        )
    if path := table.choices.requisites:
        own = Findings(str(path))
        pairs = load_sheet(path, table.choices.encoding, "prerequisite", own).rows
        if not _join_pairs(pairs, own, needs, catalogue, findings, path.name):
            own.refuse(
                None,
                "no two columns pair courses with requisites: name them Course and Prerequisite",
            )
    return joined


def _join_pairs(
    rows: Sequence[Row],
    own: Findings,
    needs: Requisites,
    catalogue: Catalogue,
    findings: Findings,
    name: str,
) -> bool:
    """Add the requisites of a list of pairs, if the rows are one. `own` has their file's name."""
    if not (columns := find_pair_columns(rows, catalogue)):
        return False
    needs.findings = own
    for pair in pairs_in(rows, columns):
        try:
            for course in needs.copies[catalogue.one(pair.course)]:
                needs.add(course, pair.requisite, pair.kind, pair.line, pair.title)
        except CellError as error:
            own.cell_fault(pair.line, columns.name(columns.course), str(error))
    needs.report()
    own.settle_columns(len(rows))
    findings.faults += own.faults
    needed = listed([quoted(columns.name(column)) for column in columns.requisites])
    reading = f"each course under {quoted(columns.name(columns.course))} needs that under {needed}"
    guess = ", going by the order of the courses; headers Course and Prerequisite settle it"
    findings.warn(None, f"{name} is joined: {reading}{guess * columns.is_guess}")
    findings.warnings += (f"{name}: {warning}" for warning in own.all_warnings())
    return True


def _assume_periods(
    table: Table, courses: Sequence[Course], requisites: Sequence[Requisite], findings: Findings
) -> int:
    terms = table.style.year.terms
    usual = table.settings.years * terms
    planned = [course for course in courses if not course.completed]
    ends = [c.official_period + c.span - 1 for c in planned if c.official_period is not None]
    if 0 < len(ends) < len(planned):
        lacking = f"{len(planned) - len(ends)} of {len(planned)} courses"
        findings.warn(None, f"the official plan gives no term to {lacking}")
    noun = "quarter" if table.settings.quarters else "semester" if terms == 2 else "term"
    # A few courses with a term say little about the length of the whole plan.
    if ends and (2 * len(ends) > len(planned) or max(ends) > usual):
        periods, reason = max(ends), "the length of the official plan"
    else:
        periods = usual
        reason = f"the length of a {'two' if table.settings.years == 2 else 'four'}-year degree"
        if (chain := _longest_chain(planned, requisites)) > periods:
            reason += f", but the longest chain of prerequisites needs {chain}"
    findings.warn(None, f"assuming {counted(periods, noun)}, {reason}; --periods changes that")
    return periods


def _longest_chain(courses: Sequence[Course], requisites: Sequence[Requisite]) -> int:
    """The terms that it takes, or 0 if there is a cycle, which no number of terms would mend."""
    ends = {course.id: course.span for course in courses}
    needs: dict[str, list[str]] = {}
    for each in requisites:
        if REQUISITE_GAPS[each.kind][0] and each.before in ends and each.after in ends:
            needs.setdefault(each.after, []).append(each.before)
    try:
        for course in TopologicalSorter(needs).static_order():
            ends[course] += max(map(ends.__getitem__, needs.get(course, ())), default=0)
    except CycleError:
        return 0
    return max(ends.values(), default=0)


def _warn_of_absurd_loads(
    table: Table, sources: Sequence[Listed], periods: int, findings: Findings
) -> None:
    """A term of 107 credits shows a missed column or a pool of electives, not a plan."""
    usual = typical(each.course.credits for each in sources)
    loads: Counter[tuple[str, int | None]] = Counter()
    for course, _, programmes, *_ in sources:
        for name in programmes or ("",):
            loads[name, course.official_period] += 0 if course.completed else course.load  # type: ignore[assignment]
    heaviest: dict[str, Exact] = {}
    for (name, period), load in loads.items():
        whose = f" of {quoted(name)}" * bool(name)
        if period:
            heaviest[f"term {period}{whose} has {counted(load, 'credit')}"] = load
        elif "periods" not in table.settings.values:
            average = round(load / periods)
            heaviest[f"an average term{whose} would have {counted(average, 'credit')}"] = average
    if heaviest and usual and max(heaviest.values()) > _MOST_COURSES_IN_A_TERM * usual:
        advice = (
            "does the table list all the options of its electives, or is a column of years or"
            " programmes passed over? --column HEADER=ROLE reads one"
        )
        findings.warn(
            None, f"{max(heaviest, key=heaviest.__getitem__)}, which no student takes: {advice}"
        )

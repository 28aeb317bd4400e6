"""Each column's role: as the user says, else by its header, else by its contents."""

from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches

from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.domain.labels import listed
from bacp_hybrid.formats.tables import headers
from bacp_hybrid.formats.tables.headers import (
    GRID,
    IDENTITY_ROLES,
    IDLE_ROLES,
    LIST_ROLES,
    ROLES,
    Role,
    meanings_of,
    role_of,
)
from bacp_hybrid.formats.tables.reading.contents import (
    agrees,
    columns_of_amounts,
    find_roles,
    has_credits_in_grid,
)
from bacp_hybrid.formats.tables.reading.layout import Header, Layout
from bacp_hybrid.formats.tables.reading.rows import is_total
from bacp_hybrid.formats.tables.reading.sample import BY_CELLS, BY_HEADER, GIVEN, SEASONS, Sample
from bacp_hybrid.formats.tables.sheet import Findings, Row, column_option, letter, quoted
from bacp_hybrid.formats.tables.when import seasons_in, words_in
from bacp_hybrid.formats.tables.words import fold, key_of, languages_of, vocabulary

IGNORE = "ignore"
_PAIR_ROLES = {"pair-course", "pair-requisite"}
_WANTED = {
    "credits": ("credits", "Credits, Units or ECTS"),
    "term": ("term", "Term or Semester"),
    "code": ("courses", "Code or Name"),
}
_MOST_DISTINCT = 200


def parse_roles(given: Mapping[str, str] | Iterable[str]) -> dict[str, Role]:
    """Roles by header, from a mapping or from texts HEADER=ROLE. Any header of a role names it."""
    pairs = given.items() if isinstance(given, Mapping) else (t.rpartition("=")[::2] for t in given)
    roles = {}
    for title, name in pairs:
        if not str(title).strip():
            raise InputError(f"--column takes HEADER=ROLE, such as Nivel=term, not {quoted(name)}")
        word = fold(str(name)).replace(" ", "-")
        role = word if word in (*ROLES, IGNORE) else role_of(str(name))
        if role is None:
            close = get_close_matches(word, (*ROLES, IGNORE), n=1)
            advice = f"did you mean {close[0]}?" if close else f"use {', '.join(ROLES)} or {IGNORE}"
            raise InputError(f"--column: {quoted(str(name))} is not a role; {advice}")
        roles[str(title).strip()] = IGNORE if role in IDLE_ROLES else role
    return roles


def assign_roles(
    layout: Layout, given: Mapping[str, Role], needs: Role, findings: Findings
) -> set[str]:
    """Fill in the headers' columns. Returns those of the `given` titles that no column has."""
    rows: dict[int, list[Row]] = {id(header.columns): [] for header in layout.headers}
    top = layout.headers[0].row.line
    for row, header, _ in layout.body:
        if row.line > top and len(filled := row.filled()) > 1 and not is_total(filled[0]):
            rows[id(header.columns)].append(row)
    unused = set(given)
    for header in layout.headers:
        if (own := rows.pop(id(header.columns), None)) is None:
            continue
        sample = Sample(header, own, findings)
        for title, role in given.items():
            for column in _columns_called(title, header, sample.width):
                header.assign(column, None if role == IGNORE else role, GIVEN)
                unused.discard(title)
        if unused and needs == "credits" and not rows:
            break
        _by_headers(header, own, findings)
        _as_above(header, layout.headers[0])
        if not layout.is_analytics:
            find_roles(sample, needs)
        if not (header.row.cells or given):
            _ask_for_a_header(sample, needs)
        _refuse_if_lacking(sample, needs)
        _report_the_rest(sample)
    return unused


def _as_above(header: Header, first: Header) -> None:
    """What the first block's cells showed of a title holds in the later blocks too."""
    for column, why in list(first.reasons.items()):
        if why.startswith(BY_CELLS) and (title := first.row.text(column)):
            for own in _columns_called(title, header, 0):
                if own not in header.reasons:
                    header.assign(own, first.role(column), why)


def _columns_called(title: str, header: Header, width: int) -> list[int]:
    """By header, else by letter, else by number."""
    for spelling in (str.strip, str.casefold, key_of):
        wanted = spelling(" ".join(title.split()))
        titles = (spelling(" ".join(text.split())) for text in header.row.cells)
        if wanted and (found := [c for c, text in enumerate(titles) if text == wanted]):
            return found
    return [c for c in range(width) if title.upper() in (letter(c), str(c + 1))]


def _cells(rows: Sequence[Row], column: int) -> set[str]:
    return {row.text(column) for row in rows} - {""}


def _by_headers(header: Header, rows: Sequence[Row], findings: Findings) -> None:
    # English wins a tie, as the Term column that is added to a table in any language must.
    languages = ("en", *languages_of(header.row.filled()))
    ranked: dict[Role, list[tuple[tuple[int, int], int]]] = {}
    for column, title in enumerate(map(str.strip, header.row.cells)):
        for role in dict.fromkeys(each.role for each in meanings_of(title)):
            same = [each for each in meanings_of(title) if each.role == role]
            if column in header.reasons or role in IDLE_ROLES:
                continue
            if agrees(role, title, [row.text(column) for row in rows[:1000]], sure=same[0].sure):
                rank = min((each.rank, languages.index(each.language)) for each in same)
                ranked.setdefault(role, []).append((rank, column))
                break
    # Beside other credits, a "Unit" is a course, as in Australia.
    credits = ranked.get("credits", [])
    if len(credits) > 1 and fold(header.row.text(credits[0][1])) == "unit":
        ranked.setdefault("course", []).append(credits.pop(0))
    has_years = any(_cells(rows, column) for _, column in ranked.get("year", ()))
    if any(rank == 0 for (rank, _), _ in ranked.get("term", ())) and "term" not in header.columns:
        for _, column in ranked.pop("year", ()):
            header.reasons[column] = "a Planned term counts through the whole degree"
    for role, found in ranked.items():
        best = [column for rank, column in found if role in LIST_ROLES or rank == min(found)[0]]
        if role in header.columns and role not in LIST_ROLES:
            best = []
        for column in best:
            header.assign(column, role, BY_HEADER)
            if word := headers.misspelt(header.name(column)):
                findings.warn(
                    header.row.line, f"column {quoted(header.name(column))} is read as {word}"
                )
    _settle_course(header)
    _settle_number(header, rows[:1000])
    _set_seasons_aside(header, rows, findings, has_years=has_years)
    _refuse_rivals(header, rows, findings)


def _settle_course(header: Header) -> None:
    """A "Subject" is a prefix or a category if it can be; a "Course" is what the table lacks."""
    if (column := header.column("course")) is None or header.reasons[column] == GIVEN:
        return
    if key_of(header.name(column)) == "subject" and "name" in header.columns:
        for other in header.columns.get("prefix", ()):
            header.assign(other, None, f"it gives way to {quoted(header.name(column))}")
        header.assign(column, "prefix", BY_HEADER)
    elif "name" not in header.columns and header.columns.keys() & {"id", "code", "number"}:
        header.assign(column, "name", BY_HEADER)


def _settle_number(header: Header, rows: Sequence[Row]) -> None:
    """Beside a Subject, a Code is only its number if it comes again or is cited with it."""
    prefix, code = header.column("prefix"), header.column("code")
    if prefix is None or code is None or "number" in header.columns:
        return
    pairs = {(row.text(prefix), row.text(code)) for row in rows if row.text(code)}
    if header.reasons[code] != GIVEN and all(number[0].isdigit() for _, number in pairs):
        cited = " ".join(row.text(header.column("prerequisite"))[:100] for row in rows)
        if len(pairs) > len(_cells(rows, code)) or any(f"{a} {b}" in cited for a, b in pairs if a):
            header.assign(code, "number", BY_HEADER)


def _set_seasons_aside(
    header: Header, rows: Sequence[Row], findings: Findings, *, has_years: bool
) -> None:
    """A Term column of "Fall" and "Spring", with no years, says when courses are offered."""
    for column in () if has_years else header.term_columns():
        cells = _cells(rows, column)
        if len(cells) > _MOST_DISTINCT or header.reasons.get(column) == GIVEN:
            continue
        kinds = {word.kind for cell in cells for word in words_in(cell)}
        words = {w.text for cell in cells for w in words_in(cell) if w.kind == "unknown"}
        beside = ("and", "or", "any-term", "whole-year", "none")
        known = {
            w for kind in beside for phrase in vocabulary().phrases(kind) for w in phrase.split()
        }
        if seasons_in(cells) and not kinds & {"number", "class"} and words <= known:
            if "offered" in header.columns:
                header.assign(column, None, "it names seasons but no years")
            else:
                header.assign(column, "offered", SEASONS)


def _refuse_rivals(header: Header, rows: Sequence[Row], findings: Findings) -> None:
    for role, (kept, *others) in list(header.columns.items()):
        for other in () if role in LIST_ROLES else others:
            if role in IDENTITY_ROLES:
                header.assign(other, None, f"it gives way to {quoted(header.name(kept))}")
            elif any(row.text(other) not in ("", row.text(kept)) for row in rows):
                both = " and ".join(quoted(header.name(c)) for c in (kept, other))
                advice = f"choose one, as with {header.option(kept, role)}"
                findings.refuse(header.row.line, f"columns {both} both give the {role}: {advice}")


def _ask_for_a_header(sample: Sample, needs: Role) -> None:
    header = sample.header
    options = [header.option(c, role) for c in range(sample.width) if (role := header.role(c))]
    options += [column_option("LETTER", "code")] * (not sample.having(*IDENTITY_ROLES))
    options += [column_option("LETTER", needs)] * (needs not in header.columns)
    cause = f"there is no header row: add one, or give roles such as {' '.join(options)}"
    sample.findings.refuse(header.row.line + 1, cause)


def _refuse_if_lacking(sample: Sample, needs: Role) -> None:
    header, findings = sample.header, sample.findings
    role = needs if sample.having(*IDENTITY_ROLES) else "code"
    if role in header.columns or (
        has_credits_in_grid(sample)
        if role == "credits"
        else role == "term" and GRID in header.columns
    ):
        return
    line = header.row.line + (not header.row.cells)
    hints = {hint for column in range(sample.width) for hint in sample.hints(column)}
    if needs == "credits" and hints >= _PAIR_ROLES and not sample.having("name", "term", needs):
        advice = f"read the table of courses, with --requisites {findings.file}"
        findings.refuse(line, f"this pairs courses with requisites but gives no credits: {advice}")
    columns = columns_of_amounts(sample) if role == "credits" else sample.free(*IDLE_ROLES)
    options = " or ".join(header.option(column, role) for column in columns[:6])
    what, names = _WANTED[role]
    advice = f"name one {names}, or give {options or f'--column HEADER={role}'}"
    if header.row.cells:
        advice += f" (found {listed([quoted(text) for text in header.row.filled()], 12)})"
    findings.refuse(line, f"there is no column for the {what}: {advice}")


def _report_the_rest(sample: Sample) -> None:
    """Say why each other column is passed over, with a warning if it may be meant to bind."""
    header = sample.header
    for column in range(sample.width):
        title, why = header.row.text(column), header.reasons.get(column)
        if why == SEASONS:
            sample.say(column, f"{why}, so it is read as the terms in which courses are offered")
        elif why is None and (title or sample.cells(column)):
            header.reasons[column], is_doubtful = _why_passed_over(sample, column)
            if is_doubtful:
                remark = header.reasons[column].removeprefix("it ")
                sample.say(
                    column, f"{remark}, so it is ignored; {header.option(column, 'ROLE')} reads it"
                )


def _why_passed_over(sample: Sample, column: int) -> tuple[str, bool]:
    header = sample.header
    role = role_of(title := header.row.text(column))
    if not sample.cells(column):
        return "it is empty", False
    if role in header.columns:
        return f"it gives way to {quoted(header.title(role))}", role in ("term", "year")
    if role in IDLE_ROLES or headers.annotated_role(title) in header.columns:
        return "it has no bearing on a plan", False
    if role:
        return f"it has cells that do not fit the role {role}", True
    if headers.looks_like_rule(title):
        return "it looks like a rule but is not understood", True
    return "neither its header nor its cells show a role", False

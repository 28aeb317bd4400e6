"""Cells into blocks: each header with the rows under it, one below another or side by side."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from bacp_hybrid.domain.capacity import MAX_COURSES, MAX_CURRICULA
from bacp_hybrid.formats.tables.headers import (
    IDENTITY_ROLES,
    IDLE_ROLES,
    Role,
    meanings_of,
    role_of,
)
from bacp_hybrid.formats.tables.reading.layout import Header, Layout, Placed
from bacp_hybrid.formats.tables.reading.references import loose
from bacp_hybrid.formats.tables.reading.rows import is_total
from bacp_hybrid.formats.tables.reading.settings import as_setting
from bacp_hybrid.formats.tables.sheet import (
    SHEET_STRIDE,
    Findings,
    Row,
    Sheet,
    letter,
    quoted,
)
from bacp_hybrid.formats.tables.values import amount_in
from bacp_hybrid.formats.tables.when import heading
from bacp_hybrid.formats.tables.words import key_of

# The sections of a Curricular Analytics file. Only the first two hold courses.
SECTIONS = (
    "Courses",
    "Additional Courses",
    "Course Learning Outcomes",
    "Curriculum Learning Outcomes",
)
_SECTION_BY_KEY = {key_of(name): name for name in SECTIONS}
_HEADER_SEARCH_ROWS = 500
_WORDS_FOR_ALL = 5  # "all", "none" and the like are no programmes

# The columns of the sheet that a block takes.
_Lane = Sequence[int] | None


def _roles(row: Row) -> set[Role]:
    return {role for text in row.filled() if (role := role_of(text))}


def _is_header(row: Row, needs: Role) -> bool:
    """Catalogues head the column of courses with the term: "Fall | Hours"."""
    roles = _roles(_unlabelled(row)[0])
    return needs in roles and (
        not roles.isdisjoint(IDENTITY_ROLES) or bool(heading(row.filled()[0], 4))
    )


def _unlabelled(row: Row) -> tuple[Row, dict[int, str]]:
    """Titles such as "Fall Credits" and "Spring Credits" without their terms, and those terms."""
    titles, labels = list(row.cells), {}
    for column, title in enumerate(titles if 4 <= len(titles) <= 40 else ()):
        words = title.split()
        for cut in range(1, len(words)) if len(words) < 5 and not meanings_of(title) else ():
            ends = " ".join(words[:cut]), " ".join(words[cut:])
            for label, rest in (ends, ends[::-1]):
                if role_of(rest) in ("credits", *IDENTITY_ROLES) and heading(label):
                    titles[column], labels[column] = rest, heading(label)
    is_side_by_side = {role_of(titles[c]) == "credits" for c in labels} == {True, False}
    return (Row(row.line, tuple(titles)), labels) if is_side_by_side else (row, {})


def _top_rows(rows: Sequence[Row]) -> Iterator[Row]:
    """The rows in which a header may be, within a bound on the cells looked at."""
    cells = 0
    for row in rows:
        if cells > 20 * _HEADER_SEARCH_ROWS:
            return
        if row.cells and (filled := len(row.filled())):
            cells += max(filled, 20)
            yield row


def find_header(rows: Sequence[Row], needs: Role) -> Row | None:
    """The first row that names columns of courses and credits, or else of courses and `needs`.

    Credits come first because "Courses | Semester" also occurs above a true header.
    """
    for role in dict[Role, None].fromkeys(("credits", needs)):
        for row in _top_rows(rows):
            if (
                _is_header(row, role)
                and not _is_summary(row)
                and (role == "credits" or _is_text(row))
            ):
                return row
    return None


def _is_summary(row: Row) -> bool:
    """Whether a row is such as "Courses | 40 | Credits | 120"."""
    filled = row.filled()
    return all(text[0].isdigit() for text in filled[1::2]) and len(filled) > 2


def header_by_shape(rows: Sequence[Row]) -> Row | None:
    """A header in unknown words: the fullest row of text above the first full row with a number.
    If there is none, a row without titles, on the line before the courses."""
    top = [row for row in _top_rows(rows) if not row.filled()[0].startswith("# ")]
    if not top:
        return None
    usual = sorted(len(row.filled()) for row in top)[len(top) // 2]
    best = None
    for row in top:
        size = len(row.filled())
        if size >= max(2, usual - 1) and _is_text(row):
            if best is None or (len(_roles(row)), size) > (len(_roles(best)), len(best.filled())):
                best = row
        elif size >= max(2, usual - 1) and (best or not as_setting(row).name):
            return best or Row(row.line - 1, ())
    return best or Row(top[0].line - 1, ())


def refuse_too_many_courses(header: Header, rows: Sequence[Row], findings: Findings) -> None:
    """Refuse a table that is too long, before the slow work of reading it. Until the columns have
    their roles, their headers stand in for those."""
    if len(rows) <= MAX_COURSES:
        return
    titled = {role_of(title): c for c, title in reversed(list(enumerate(header.row.cells)))}
    columns = {role: first for role, (first, *_) in header.columns.items()} or titled
    named = next((columns[role] for role in IDENTITY_ROLES if role in columns), None)
    rows = [row for row in rows if row.text(columns.get("credits"))[:1].isdigit()]
    cells = {row.text(columns.get("programme")) for row in rows}
    programmes = {loose(cell) for cell in cells if not re.search(r"[;|,/\n]", cell)}
    findings.refuse_over(len(programmes) - _WORDS_FOR_ALL, MAX_CURRICULA, "programmes")
    names = Counter(filter(None, (row.text(named) for row in rows)))
    size = len(names) if "programme" in columns else names.total()
    if size > MAX_COURSES and "selected" not in columns:
        size -= sum(n for name, n in names.items() if is_total(name) or name.startswith("#"))
        findings.refuse_over(size, MAX_COURSES, "courses")


def find_blocks(sheet: Sheet, needs: Role, findings: Findings) -> Layout:
    """Sort a sheet's rows. `needs` is the column without which the table is of no use."""
    first = find_header(sheet.rows, needs) or header_by_shape(sheet.rows)
    if first is None:
        findings.refuse(None, "the file is empty")
    refuse_too_many_courses(Header(first), sheet.rows, findings)
    needs = "credits" if "credits" in _roles(first) else needs
    layout = Layout(obstacle="" if first.cells else "it has no header")
    if sheet.titles[1:]:
        layout.obstacle = "its courses are on several sheets"
    rows = sheet.rows
    if edge := _side_table(first, rows):
        cause = f"the columns after {letter(edge)} hold a table of their own, which is not read"
        findings.warn(first.line, cause)
        layout.obstacle = "another table stands beside it"
        rows = tuple(r if r.line < first.line else Row(r.line, r.cells[:edge]) for r in rows)
        first = next(row for row in rows if row.line == first.line)
    known: dict[tuple[str, ...], Header] = {}
    blocks, opening = _blocks(first, layout, known)
    current, titles = first, set(first.filled())
    numeric = next((c for c, title in enumerate(first.cells) if role_of(title) == needs), None)
    in_outcomes = in_other_table = False
    for row in rows:
        in_other_table &= len(row.cells) > 1 or row.line - 1 in sheet.table_starts
        if row is first:
            layout.body += opening
        if not (filled := row.filled()) or row is first:
            continue
        above = row.line <= first.line
        if len(filled) <= 2 and (section := _SECTION_BY_KEY.get(key_of(filled[0][:50]))):
            layout.sections[row.line] = section
            in_outcomes = section in SECTIONS[2:] and not above
        elif above:
            layout.preamble += [row] if row.line % SHEET_STRIDE else []
            if any(map(heading, filled)) or len(filled) in (1, len(blocks)):
                layout.body += _split(row, blocks)
        elif in_outcomes:
            layout.outcomes.append(row)
        elif in_other_table:
            continue
        elif filled == current.filled() or (
            not row.text(numeric)[:1].isdigit()
            and (
                len(titles.intersection(filled)) > max(1, len(titles) / 2) or _is_header(row, needs)
            )
            and not _is_bare(row)
            and _is_text(row)
        ):
            if len(layout.headers) >= _HEADER_SEARCH_ROWS:
                findings.refuse(row.line, "the header row is repeated too often")
            blocks, opening = _blocks(current := row, layout, known)
            layout.body += opening
        elif row.line in sheet.table_starts and _is_text(row) and not _is_bare(row):
            in_other_table, layout.obstacle = True, "it has other tables too"
            cause = f"the table headed {quoted(' | '.join(filled))} is not read"
            findings.warn_once("table", row.line, f"{cause}: it has no courses with credits")
        else:
            layout.body += _split(row, blocks)
    return layout


def _side_table(header: Row, rows: Sequence[Row]) -> int | None:
    """The empty column beyond which stands a summary or a legend, with rows of its own."""
    titled = [column for column, title in enumerate(header.cells) if title.strip()]
    edge = next((a + 1 for a, b in reversed(list(pairwise(titled))) if b > a + 1), None)
    if edge is None or not _is_header(Row(0, header.cells[:edge]), "credits"):
        return None
    beyond = _roles(Row(0, header.cells[edge:]))
    if _lanes(header) != [None] or not beyond <= {"credits", "credits-required", *IDLE_ROLES}:
        return None
    below = [row for row in rows if row.line > header.line and row.filled()]
    apart = sum(not "".join(row.cells[:edge]).strip() for row in below)
    return edge if apart and not any(row.text(edge) for row in below) else None


def _is_text(row: Row) -> bool:
    return all(amount_in(text) is None for text in row.filled())


def _is_bare(row: Row) -> bool:
    """Whether it is "Spring | | Hours", which opens a term but leaves the columns as they are."""
    return all(heading(text, 4) or role_of(text) == "credits" for text in row.filled())


def _blocks(
    row: Row, layout: Layout, known: dict[tuple[str, ...], Header]
) -> tuple[list[tuple[Header, _Lane]], list[Placed]]:
    """The blocks that a header row opens, and the headings that stand among its titles."""
    blocks, headings = [], []
    row, labels = _unlabelled(row)
    for number, lane in enumerate(_lanes(row)):
        titles = list(_cut(row, lane).cells)
        at = next((c for c, title in enumerate(titles) if title.strip()), 0)
        label = next((labels[column] for column in lane or () if column in labels), "")
        if titles and not meanings_of(titles[at].strip()) and heading(titles[at], 4):
            titles[at], label = "Course", heading(titles[at], 4)
        twin = known.setdefault(tuple(titles), Header(row))
        header = Header(Row(row.line, tuple(titles)), twin.columns, twin.reasons)
        layout.headers.append(header)
        blocks.append((header, lane))
        headings += [Placed(Row(row.line, (label,)), header, number)] if label else []
    if blocks[1:]:
        layout.obstacle = "its terms stand side by side"
    return blocks, headings


def _lanes(row: Row) -> list[_Lane]:
    """Blocks stand side by side if the title of the credits comes again, or else all titles do.
    Columns to the left of the first block belong to each."""
    titles = [row.text(column) for column in range(len(row.cells))]
    keys = [key_of(title[:100]).rstrip("0123456789") for title in titles]
    roles = [role_of(key) for key in keys]
    uses = Counter(filter(None, map(str.casefold, titles)))
    anchors = [c for c, role in enumerate(roles) if role == "credits"]
    if not anchors and len(uses) > 1 and min(uses.values()) > 1:
        anchors = [max(c for c, title in enumerate(titles) if title.casefold() in uses)]
    anchors = [c for c, key in enumerate(keys) if anchors and key == keys[anchors[0]]]
    if len(anchors) < 2 or min(b - a for a, b in pairwise(anchors)) < 2:
        return [None]
    first, second = anchors[:2]
    back = max(
        step
        for step in range(min(first + 1, second - first))
        if not step or (titles[first - step] and roles[first - step] == roles[second - step])
    )
    starts = [anchor - back for anchor in anchors]
    if not set(roles[: starts[0]]).isdisjoint(IDENTITY_ROLES):
        return [None]
    return [[*range(starts[0]), *range(a, b)] for a, b in pairwise([*starts, len(titles)])]


def _cut(row: Row, lane: _Lane) -> Row:
    return row if lane is None else Row(row.line, tuple(map(row.text, lane)))


def _split(row: Row, blocks: Sequence[tuple[Header, _Lane]]) -> list[Placed]:
    parts = [Placed(_cut(row, lane), header, n) for n, (header, lane) in enumerate(blocks)]
    return [part for part in parts if any(part.row.cells)]

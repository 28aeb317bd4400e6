"""Rows such as "Second Year" and "Fall", which give the year and the term of those below them."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise

from bacp_hybrid.domain.numbers import exact
from bacp_hybrid.formats.tables.headers import GRID, Role, meanings_of, role_of
from bacp_hybrid.formats.tables.reading.layout import Entry, Header, Layout, Placed
from bacp_hybrid.formats.tables.sheet import CellError, Findings, quoted
from bacp_hybrid.formats.tables.values import amount_in, amount_text, typical, yes_or_no
from bacp_hybrid.formats.tables.when import (
    When,
    heading,
    season_of,
    starts_again,
    when,
    without_asides,
    words_in,
)
from bacp_hybrid.formats.tables.year import SEASON_ORDER

# Headings and courses in the order of the sheet, each with its line and its lane.
Stream = Sequence[tuple[int, int, str | Entry]]
_Under = tuple[Entry, str, str]
_MOST_CELLS = 3


def headings_in(body: Sequence[Placed]) -> dict[int, str]:
    """What each heading says, by its position among these rows."""
    found: dict[int, str] = {}
    series: dict[str, dict[int, int]] = {}
    sample = (amount_in(row.text(header.column("credits"))) for row, header, _ in body[:200])
    usual = typical(sample)
    courses = 0
    for at, (row, header, _) in enumerate(body):
        if len(filled := row.filled()) > _MOST_CELLS or not filled:
            courses += 1
            continue
        # A heading may carry the credits of its term, or their title.
        cell = row.text(header.column("credits"))
        credits = amount_in(cell)
        if filled[1:] and (credits > usual if credits is not None else role_of(cell)):
            filled.remove(cell)
        elif credits is not None and filled[1:]:
            courses += 1
            continue
        labels = [heading(text, 3 if credits is None else 4) for text in filled]
        if labels == [""] and credits is None:  # "Semester 2: Foundations"
            label = heading(re.split(r":| [-–—] ", filled[0][:200])[0])
            labels = [label if re.search(r"\b\d\d?\b|[IVX]\b", label) else ""]
        if all(labels) and _time(label := " ".join(labels)):
            found[at] = label
        elif not filled[1:] and credits is None:
            words = [word for word in words_in(without_asides(filled[0])) if word.kind != "filler"]
            numbers = [word.value for word in words if word.kind == "number"]
            name = " ".join(word.text for word in words if word.kind == "unknown")
            if len(numbers) == 1 and 0 < len(name.split()) == len(words) - 1 < 3:
                is_first = numbers[0] in (1, 100) or _hints(name) & {"year", "term"}
                if name in series or (is_first and not courses):
                    series.setdefault(name, {})[at] = numbers[0]
    return found | _in_unknown_words(
        series, body, has_terms=any(when(t).term for t in found.values())
    )


def _in_unknown_words(
    series: Mapping[str, Mapping[int, int]], body: Sequence[Placed], *, has_terms: bool
) -> dict[int, str]:
    """Headings such as "Rok 1" and "Semestr 1", which start above the first course. The most
    frequent are terms, unless something else gives those."""
    found: dict[int, str] = {}
    has_terms |= bool(body) and "term" in body[0].header.columns
    for name, numbers in sorted(series.items(), key=lambda each: -len(each[1])):
        hints = _hints(name)
        is_year = has_terms or ("year" in hints and "term" not in hints) or 100 in numbers.values()
        if len(numbers) > 1:
            noun = "Year" if is_year else "Term"
            # Levels 4, 5 and 6 are the three years of a British degree.
            first = min(n // 100 or n for n in numbers.values()) if is_year else 1
            found |= {at: f"{noun} {(n // 100 or n) - first + 1}" for at, n in numbers.items()}
            has_terms = True
    return found


def _hints(word: str) -> set[Role]:
    return {each.role for each in meanings_of(word)}


def _time(label: str) -> When | None:
    try:
        return when(label)
    except CellError:
        return None


def apply_headings(stream: Stream, layout: Layout, findings: Findings) -> None:
    """Give each course what the headings above it say, unless its own cells say it."""
    labels = [(line, item) for line, _, item in stream if isinstance(item, str)]
    if not labels:
        return
    under = _under_headings(stream, has_years=any(when(text).year for _, text in labels))
    has_terms = any(entry.text("term") for entry, _, _ in under)
    has_seasons = any(season_of(entry.text("offered")) for entry, _, _ in under) and any(
        role_of(header.title("offered")) == "term" for header in layout.headers
    )
    gives = ""
    if not has_terms and len({(year, term) for _, year, term in under if term}) > 1:
        gives = "terms"
        for entry, year, term in _before_appendix(under, findings):
            entry.implied |= {"year": year, "term": term}
    elif (has_terms or has_seasons) and not any(entry.text("year") for entry, _, _ in under):
        own = [
            (e, year, e.text("term" if has_terms else "offered")) for e, year, _ in under if year
        ]
        if starts_again([(when(year).year or 0, term) for _, year, term in own if term]):
            gives = "years"
            for header in layout.headers if not has_terms else ():
                for column in header.columns.get("offered", ()):
                    header.assign(column, "term", "by its header")
            for entry, year, _ in own:
                entry.implied |= {"year": year}
    if gives:
        layout.obstacle = layout.obstacle or f"headings give its {gives}"
        findings.warn(
            labels[0][0], f"heading rows give the {gives}, from {quoted(labels[0][1])} on"
        )
    for line, text in labels:
        if gives or has_terms:
            findings.remarks.append((line, f"a heading, read as {quoted(text)}"))
        elif line > layout.headers[0].row.line:
            advice = "give each course's term in a Term column"
            findings.warn_once("heading", line, f"the heading {quoted(text)} is not read: {advice}")


def _before_appendix(under: list[_Under], findings: Findings) -> list[_Under]:
    """Where each term has one table, those that follow the last term's list other courses."""
    for at, ((above, *before), (entry, *own)) in enumerate(pairwise(under), 1):
        if own == before and entry.header.row.line > above.row.line + 2:
            if any(later != own for _, *later in under[at:]):
                break
            cause = "no heading gives a term to this table or those below it, so they have none"
            findings.warn(entry.header.row.line, cause)
            return under[:at]
    return under


def _under_headings(stream: Stream, *, has_years: bool) -> list[_Under]:
    """Each course with its year and term. If no heading names a year, a new one starts whenever
    the terms do."""
    years: dict[int, str] = {}
    terms: dict[int, str] = {}
    seen: list[int | str] = []
    year_line, counted = -1, 1
    found = []
    for line, lane, item in stream:
        if isinstance(item, Entry):
            year = years[max(n for n in years if n <= lane)] if years else ""
            found.append((item, year, terms.get(lane, "")))
        elif (term := when(item).term) is None:
            # The first year on a line stands for the blocks beside it too.
            years = {**years, lane: item} if line == year_line else {0: item}
            terms = terms if line == year_line else {}
            year_line = line
        else:
            terms[lane] = item
            if (time := when(item)).year and not time.dated:
                years = {0: f"Year {time.year}"}
            if not has_years:
                order = [SEASON_ORDER.index(t) for t in (*seen[-1:], term) if isinstance(t, str)]
                if term in seen or (order[1:] and order[1] < order[0]):
                    counted, seen = counted + 1, []
                seen.append(term)
                years = {0: f"Year {counted}"}
    is_running = not has_years and counted == 1 and not any(isinstance(t, str) for t in seen)
    return [(entry, "" if is_running else year, term) for entry, year, term in found]


def marks_offerings(header: Header, columns: Sequence[int]) -> bool:
    """Seasons with no years say when a course is offered, not when it is planned."""
    return "year" not in header.columns and all(season_of(header.name(c)) for c in columns)


def marked_terms(entry: Entry) -> dict[Role, str]:
    """What a row's marks under headers such as Sem 1 and Sem 2 say of it."""
    marked = {
        heading(entry.header.name(column), 1): cell
        for column in entry.header.columns[GRID]
        if (cell := entry.row.text(column)) and yes_or_no(cell) is not False
    }
    amounts = [amount for cell in marked.values() if (amount := amount_in(cell)) is not None]
    credits = {"credits": amount_text(exact(sum(amounts)))} if amounts else {}
    if marks_offerings(entry.header, entry.header.columns[GRID]):
        return {"offered": ", ".join(marked)} | (
            {"credits": amount_text(max(amounts))} if amounts else {}
        )
    return {"term": " and ".join(marked)} | credits

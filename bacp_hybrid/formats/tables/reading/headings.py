"""Rows such as "Second Year" and "Fall", which give the year and the term of those below them."""

from collections.abc import Mapping, Sequence

from bacp_hybrid.formats.tables.headers import meanings_of, role_of
from bacp_hybrid.formats.tables.reading.layout import Entry, Layout, Placed
from bacp_hybrid.formats.tables.sheet import CellError, Findings, quoted
from bacp_hybrid.formats.tables.values import amount_in, typical
from bacp_hybrid.formats.tables.when import (
    When,
    heading,
    season_of,
    starts_again,
    when,
    words_in,
)
from bacp_hybrid.formats.tables.year import SEASON_ORDER

# Headings and courses in the order of the sheet, each with its line and its lane.
Stream = Sequence[tuple[int, int, str | Entry]]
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
        if all(labels) and _time(label := " ".join(labels)):
            found[at] = label
        elif not filled[1:] and credits is None:
            words = [word for word in words_in(filled[0]) if word.kind != "filler"]
            if sorted(word.kind for word in words) == ["number", "unknown"]:
                number, name = sorted(words, key=lambda word: word.kind)
                if name.text in series or (number.value in (1, 100) and not courses):
                    series.setdefault(name.text, {})[at] = number.value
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
        hints = {each.role for each in meanings_of(name)}
        is_year = has_terms or ("year" in hints and "term" not in hints) or 100 in numbers.values()
        if len(numbers) > 1:
            noun = "Year" if is_year else "Term"
            found |= {at: f"{noun} {n // 100 or n}" for at, n in numbers.items()}
            has_terms = True
    return found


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
        for entry, year, term in under:
            entry.implied = {"year": year, "term": term}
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
                entry.implied = {"year": year}
    if gives:
        layout.obstacle = layout.obstacle or f"headings give its {gives}"
        findings.warn(labels[0][0], f"headings such as {quoted(labels[0][1])} give the {gives}")
    for line, text in labels:
        if gives or has_terms:
            findings.remarks.append((line, f"{quoted(text)} is a heading"))
        elif line > layout.headers[0].row.line:
            advice = "give each course's term in a Term column"
            findings.warn_once("heading", line, f"the heading {quoted(text)} is not read: {advice}")


def _under_headings(stream: Stream, *, has_years: bool) -> list[tuple[Entry, str, str]]:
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

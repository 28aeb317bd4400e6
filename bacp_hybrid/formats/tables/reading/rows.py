"""Which rows are courses, and what the others are: headings, totals, options and notes."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import groupby, pairwise

from bacp_hybrid.domain.labels import listed
from bacp_hybrid.domain.numbering import is_slot
from bacp_hybrid.domain.numbers import Exact
from bacp_hybrid.domain.statement import Course
from bacp_hybrid.formats.tables.headers import GRID, Role, role_of
from bacp_hybrid.formats.tables.reading.headings import apply_headings, headings_in, marked_terms
from bacp_hybrid.formats.tables.reading.layout import Entry, Layout, Placed
from bacp_hybrid.formats.tables.reading.references import loose
from bacp_hybrid.formats.tables.sheet import SHEET_STRIDE, CellError, Findings, Row, Sheet, quoted
from bacp_hybrid.formats.tables.values import amount_in, typical, yes_or_no
from bacp_hybrid.formats.tables.when import dialect_of, names_no_term, when, words_in
from bacp_hybrid.formats.tables.words import fold, vocabulary

# "Total credits needed to graduate" and "Core total", but not "Total Quality Management".
_TOTAL_PHRASE = re.compile(
    r"(?:grand |sub )?(?:(?:sub)?totals?|sum) "
    r"(?:credits?|hours?|units?|ects|for|required|number of)\b.*"
    r"|.* subtotals?|(?:core|major|minor|electives?|general education|[bm]sc?|[bm]a) totals?"
)
_FOOTNOTE = re.compile(r"[*†]|(?:notes?|source|legend)\s*:", re.IGNORECASE)
_FEW_COURSES = 5


@cache
def _phrases(*kinds: str) -> re.Pattern[str]:
    phrases = sorted({p for k in kinds for p in vocabulary().phrases(k)}, key=len, reverse=True)
    return re.compile(rf"\b(?:{'|'.join(phrases)})\b")


def is_total(text: str) -> bool:
    """Whether the label is such as "Total", "Credits" or "Summe 2. Semester"."""
    words = fold(text[:200])
    if len(words) > 2 and words in vocabulary().phrases("credits"):
        return True
    if not _phrases("total").search(words) or re.search(r"\b[a-r]\d", words):
        return False
    rest = words_in(_phrases("total", "credits", "total-filler").sub("", words))
    is_label = all(
        w.kind != "unknown" and not (w.kind == "number" and 99 < w.value < 1900) for w in rest
    )
    return is_label or bool(_TOTAL_PHRASE.fullmatch(words))


def find_entries(sheet: Sheet, layout: Layout, findings: Findings) -> None:
    """Fill in the layout's entries. Each row that is left out gets a remark or a warning."""
    body = list(_with_merges_filled(sheet, layout))
    labels = {} if layout.is_analytics else headings_in(body)
    top = layout.headers[0].row.line
    stream: list[tuple[int, int, str | Entry]] = []
    for at, (row, header, lane) in enumerate(body):
        if at in labels:
            stream.append((row.line, lane, labels[at]))
        elif stream and stream[-1][1] == lane and _continues(stream[-1][2], row):
            findings.remarks.append((row.line, "it goes on with the prerequisites above"))
        elif row.line > top and _is_course(entry := Entry(row, header), layout, findings):
            stream.append((row.line, lane, entry))
    entries = [item for _, _, item in stream if isinstance(item, Entry)]
    if not layout.is_analytics:
        for role in ("year", "term"):
            _fill_down(entries, role, findings)
        _number_terms(entries, layout, findings)
        apply_headings(stream, layout, findings)
        lanes = sorted(stream, key=lambda item: item[1])
        kept = _without_options([item for _, _, item in lanes if isinstance(item, Entry)], findings)
        kept = _without_sums(kept, findings) if lanes and lanes[-1][1] else kept
        entries = _selected(sorted(kept, key=lambda entry: entry.row.line), findings)
    layout.entries = _without_sums(entries, findings)
    if not layout.entries:
        findings.refuse(top or None, "there are no courses below the header")
    has_terms = any(entry.text("term") for entry in entries)
    if not has_terms and any(lane for _, _, lane in body):
        findings.warn(
            top, "blocks stand side by side, but no headings that are known give their terms"
        )
    if not has_terms and (dated := next((e for e in entries if e.text("year")), None)):
        title = quoted(dated.header.title("year"))
        findings.warn(
            top or None, f"column {title} is ignored: a plan needs each course's term too"
        )
    if sheet.delimiter:
        _review_widths(layout, sheet.delimiter, findings)


def _skip(entry: Entry, why: str, findings: Findings) -> None:
    label = (entry.names() or entry.row.filled())[0]
    findings.remarks.append((entry.row.line, f"{quoted(label)} is skipped: {why}"))


def _with_cell(row: Row, column: int, text: str) -> Row:
    cells = [*row.cells, *[""] * (column + 1 - len(row.cells))]
    cells[column] = text
    return Row(row.line, tuple(cells))


def _with_merges_filled(sheet: Sheet, layout: Layout) -> Iterator[Placed]:
    """The rows, with a term, year or programme that is merged over several given to each."""
    shared = {layout.headers[0].column(role) for role in ("term", "year", "programme", "offered")}
    last_lines = {(top, c): bottom for top, bottom, c in sheet.merged if c in shared}
    columns = {column for _, column in last_lines}
    running: dict[int, tuple[int, str]] = {}
    for row, header, lane in layout.body:
        for column in columns:
            bottom, text = running.get(column, (0, ""))
            if (row.line, column) in last_lines:
                running[column] = last_lines[row.line, column], row.text(column)
            elif row.line <= bottom and not row.text(column) and not role_of(text):
                row = _with_cell(row, column, text)
        yield Placed(row, header, lane)


def _continues(above: str | Entry, row: Row) -> bool:
    """Whether the row has only a further prerequisite, which then joins those above it."""
    if isinstance(above, str) or (column := above.header.column("prerequisite")) is None:
        return False
    if is_more := 0 < len(cell := above.row.text(column)) < 2000 and row.filled() == [
        row.text(column)
    ]:
        above.row = _with_cell(above.row, column, f"{cell}; {row.text(column)}")
    return is_more


def _is_course(entry: Entry, layout: Layout, findings: Findings) -> bool:
    row = entry.row
    if GRID in entry.header.columns:
        entry.implied = marked_terms(entry)
        if "term" in entry.implied:
            layout.obstacle = "it has a column for each term"
    if setting := entry.text("setting"):
        layout.settings.append(Row(row.line, (setting, entry.text("value"))))
    names, filled = entry.names(), row.filled()
    has_credits = entry.text("credits")[:1].isdigit()
    if not filled or not row.line % SHEET_STRIDE or (setting and not names and not has_credits):
        return False
    if filled[0].startswith("#") and (not has_credits or layout.is_analytics):
        _skip(entry, "it is a comment", findings)
        return False
    if all(map(is_total, names or filled[:1])) or (not has_credits and is_total(filled[0])):
        _skip(entry, "it is a total", findings)
        return False
    is_first = row.line == entry.header.row.line + 1
    if is_first and not names and not has_credits and filled[1:] and all(map(role_of, filled)):
        _skip(entry, "it is the header's second line", findings)
        return False
    if len(filled) == 1 and not has_credits and not _opening(filled[0]):
        is_prose = len(filled[0].split()) > 3 and "name" in entry.header.columns
        is_prose = (is_prose and not entry.text("name")) or (
            layout.is_analytics and not filled[0].isdigit()
        )
        # With a column for names, one cell that is neither a name nor like a code is a heading.
        is_group = "name" in entry.header.columns and not entry.text("name")
        is_group = is_group and not re.search(r"\d", filled[0]) and not filled[0].isupper()
        if is_prose or is_group or not fold(filled[0]) or not names or _FOOTNOTE.match(filled[0]):
            findings.warn(row.line, f"{quoted(filled[0])} is taken as a note, not a course")
            return False
    return True


def _fill_down(entries: Sequence[Entry], role: Role, findings: Findings) -> None:
    """Merged cells leave a term in the first row of its block when they are saved as text."""
    cells = [entry.text(role) for entry in entries]
    stated = list(filter(None, cells))
    if not (1 < len(stated) <= len(cells) / 2 and cells[0]) or all(cells[: len(stated)]):
        return
    try:
        times = [when(cell, dialect_of(set(stated))) for cell in stated[:100]]
    except CellError:
        return
    numbers = [time.term if time.year is None else None for time in times]
    steps = [(a, b) for a, b in pairwise(numbers) if isinstance(a, int) and isinstance(b, int)]
    if any(a == b for a, b in pairwise(times)) or any(
        b - a not in (1, 100) and b != 1 for a, b in steps
    ):
        return
    text = ""
    for entry, cell in zip(entries, cells, strict=True):
        text = cell or text
        if not cell and (column := entry.header.column(role)) is not None:
            entry.row = _with_cell(entry.row, column, text)
    cause = f"each {role} is given once, so it is taken to stand for the rows below it"
    findings.warn(entries[0].row.line, cause)


def _number_terms(entries: Sequence[Entry], layout: Layout, findings: Findings) -> None:
    """Words that we lack, such as Harmattan and Rain, show their order by coming round in turn."""
    runs = [(name, list(own)) for name, own in groupby(entries, lambda entry: entry.text("term"))]
    names = list(dict.fromkeys(name for name, _ in runs))
    if not (
        1 < len(names) < min(4, len(runs))
        and 2 * len(runs) <= len(entries)
        and all(name and names_no_term(name) for name in names)
        and all(name == names[at % len(names)] for at, (name, _) in enumerate(runs))
        and (layout.has("year") or not layout.has("programme"))
    ):
        return
    for at, (_, own) in enumerate(runs):
        year, term = divmod(at, len(names))
        for entry in own:
            entry.row = _with_cell(entry.row, entry.header.columns["term"][0], str(term + 1))
            entry.implied = {"year": str(year + 1)}
    layout.obstacle = "its terms have names that are not known"
    cause = "come round in turn, so they are read as the terms of each year"
    findings.warn(entries[0].row.line, f"{listed([quoted(name) for name in names])} {cause}")


def _opening(text: str) -> tuple[str, str] | None:
    """("or", "MAP 111") for "or MAP 111", and ("select", "") for "Select one of the following"."""
    word, _, rest = text.partition(" ")
    # OR 101 and OR Methods are courses in operations research, so capitals need a code after them.
    is_link = word.islower() or (len(word) > 1 and (not rest or re.match(r"[^\W\d]+\W?\d\d", rest)))
    if len(word) < 6 and is_link and vocabulary().means("or", word):
        return "or", rest.strip()
    if text[:1] == "或":
        return "or", text[1:].strip()
    if " " in text or not text.isascii():
        words = fold(text[:100])
        if _phrases("select-one").match(words) or (
            text.endswith(":") and _phrases("select").match(words)
        ):
            return "select", ""
    return None


def _without_options(entries: Sequence[Entry], findings: Findings) -> list[Entry]:
    """Alternatives, and the options under "Select one of", are one slot with the row above."""
    kept: list[Entry] = []
    selecting = joining = False
    slots = {
        loose(name): e for e in entries if "option-of" in e.header.columns for name in e.names()
    }
    for entry, following in pairwise([*entries, None]):
        assert entry is not None
        name = next(filter(None, map(entry.text, ("id", "code", "course", "name"))), "")
        kind, rest = _opening(name) or _opening(entry.row.filled()[0]) or ("", name)
        if (
            not kind
            and entry.text("name")[:1].islower()
            and (titled := _opening(entry.text("name")))
        ):
            kind = titled[0]
        if not kind and entry.text("credits") and following and not following.text("credits"):
            opens = name.endswith((":", "：")) or _phrases("select-one").search(fold(name[:200]))
            kind = "select" if opens else ""
        slot = slots.get(loose(entry.text("option-of"))) if slots else None
        is_option = (
            kind == "or" or joining or (selecting and not kind and not entry.text("credits"))
        )
        if kept and kind == "or" and not rest:
            joining = True
        elif (slot := slot or (kept[-1] if kept and is_option else None)) and slot is not entry:
            slot.options, joining = (*slot.options, rest), False
            cause = f"{quoted(rest)} is an option for {quoted(next(iter(slot.names()), ''))}"
            findings.warn_once("option", entry.row.line, f"{cause}, so the two are planned as one")
        else:
            selecting = kind == "select"
            if selecting and not entry.text("credits"):
                advice = "give it the slot's credits, and leave those of its options empty"
                findings.refuse(
                    entry.row.line, f"{quoted(name)} does not show where its options end: {advice}"
                )
            if selecting and following and following.text("credits"):
                cause = "is one slot; the rows below it have credits, so they are planned as well"
                findings.warn(entry.row.line, f"{quoted(name)} {cause}")
            kept.append(entry)
        joining |= _drop_closing_or(entry)
    return kept


def _drop_closing_or(entry: Entry) -> bool:
    """Whether the row's code or name ends in "or", which is then taken out."""
    for role in filter(entry.header.columns.__contains__, ("code", "course", "name")):
        text, _, word = entry.text(role).rpartition(" ")
        is_link = word.islower() or text[-1:].isdigit()  # not "Introduction to OR"
        if text and is_link and 1 < len(word) < 6 and word.lower() in vocabulary().phrases("or"):
            entry.row = _with_cell(entry.row, entry.header.columns[role][0], text.rstrip(" ,"))
            return True
    return False


def _selected(entries: list[Entry], findings: Findings) -> list[Entry]:
    """An empty cell under Selected is a no, unless others say no or the course is required."""
    cells = [entry.text("selected") for entry in entries]
    if not any(cells):
        return entries
    says_no = any(yes_or_no(cell) is False and fold(cell) for cell in set(cells))
    kept = []
    for entry, cell in zip(entries, cells, strict=True):
        is_required = not cell and any(vocabulary().means("core", t) for t in entry.row.filled())
        if (answer := yes_or_no(cell)) is None:
            findings.cell_fault(
                entry.row.line,
                entry.header.title("selected"),
                f"{quoted(cell)} is neither yes nor no",
            )
        elif (
            answer
            or is_required
            or (says_no and not cell)
            or "selected" not in entry.header.columns
        ):
            kept.append(entry)
        else:
            label = next(iter(entry.names()), "")
            findings.warn_once(
                "selected", entry.row.line, f"{quoted(label)} is not selected, so it is left out"
            )
    return kept


def _sums(entries: Sequence[Entry], labels: Sequence[str]) -> Iterator[int]:
    """The positions of the rows that hold the sum of those above, and could be a total."""
    amounts = {cell: amount_in(cell) or 0 for cell in {entry.text("credits") for entry in entries}}
    usual = typical(amounts[entry.text("credits")] for entry in entries)
    total: Exact = 0
    subtotal: Exact = 0
    rows = 0
    for at, (entry, label) in enumerate(zip(entries, labels, strict=True)):
        credits = amounts[cell := entry.text("credits")]
        if not label:
            is_sum = cell[:1] == "=" or (bool(cell) and credits in (total, subtotal))
        elif is_sum := (credits == subtotal and rows > 1) or (
            credits == total and at >= _FEW_COURSES
        ):
            closes = all(entry.implied != each.implied for each in entries[at + 1 : at + 2])
            is_course = re.search(r"\d{3}", label) or is_slot(Course(label, 0))
            is_sum = (credits > 2 * usual or (closes and bool(entry.implied))) and not is_course
        if is_sum:
            subtotal = rows = 0
            yield at
        else:
            total, subtotal, rows = total + credits, subtotal + credits, rows + 1


def _without_sums(entries: list[Entry], findings: Findings) -> list[Entry]:
    """Totals under no label, or an unknown one, show by being the sum of the rows above them."""
    labels = [" ".join(entry.names()) for entry in entries]
    sums = list(_sums(entries, labels))
    kinds = [re.sub(r"\b\d\d?\b", "", label) for label in labels] if sums else []
    uses, summing = Counter(kinds), Counter(kinds[at] for at in sums)
    totals = set()
    # No course is half of a degree of a dozen.
    others = [entries[at] for at in set(range(len(entries))) - set(sums)] if sums else []
    whole = sum(amount_in(each.text("credits")) or 0 for each in others) if others[11:] else None
    for at in sums:
        entry, label = entries[at], labels[at]
        if not label:
            totals.add(at)
            _skip(entry, "it is the sum of the rows above", findings)
        elif 1 < summing[kinds[at]] == uses[kinds[at]] or (
            at == len(entries) - 1 and amount_in(entry.text("credits")) == whole
        ):
            totals.add(at)
            cause = "is the sum of the rows above it, so it is taken as a total"
            findings.warn_once("sum", entry.row.line, f"{quoted(label)} {cause}")
        elif at == len(entries) - 1 or ("term" in entry.header.columns and not entry.text("term")):
            cause = 'has as many credits as the rows above it; if it is a total, call it "Total"'
            findings.warn(entry.row.line, f"{quoted(label)} {cause}")
    return [entry for at, entry in enumerate(entries) if at not in totals]


def _review_widths(layout: Layout, delimiter: str, findings: Findings) -> None:
    """A delimiter inside an unquoted cell shifts the rest of its row, but not of every row."""
    entries = layout.entries
    is_regular = len(entries) >= _FEW_COURSES and len({len(e.row.cells) for e in entries}) == 1
    for entry in entries:
        titles = entry.header.row.cells
        width = max(len(titles), 1 + max(entry.header.columns.get("prerequisite", (0,))))
        if titles and width > len(titles):
            layout.obstacle = "its prerequisites run on beyond the last header"
        if titles and (extra := " ".join(entry.row.cells[width:]).strip()):
            cause = (
                f"{quoted(extra)} lies beyond the last column: give it a header, or put "
                f"quotation marks around a cell that contains {delimiter!r}"
            )
            if is_regular:
                findings.warn(entry.row.line, f"every row is longer than the header; {cause}")
                return
            (findings.warn if layout.is_analytics else findings.fault)(entry.row.line, cause)

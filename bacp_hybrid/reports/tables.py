"""A table of plain values, how it is fitted to a width, and its Markdown and CSV."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from textwrap import wrap

from bacp_hybrid.domain.numbers import show

Cell = str | int | float | None

FOLDED_WIDTH = 18
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_MARKDOWN_SPECIAL = re.compile(r"[\\`*\[\]<>|&~$#]|(?<![^\W_])_|_(?![^\W_])")


@dataclass(frozen=True)
class Table:
    """Rows under named columns. None is a missing value; numbers are shown as they are given."""

    title: str
    columns: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...]
    notes: tuple[str, ...] = ()
    # How many leading columns say what a row is about.
    name_columns: int = 1

    @classmethod
    def of(
        cls,
        title: str,
        columns: tuple[str, ...],
        rows: Iterable[Mapping[str, Cell]],
        notes: Iterable[str] = (),
        name_columns: int = 1,
    ) -> "Table":
        """A table from rows of cells by heading."""
        cells = tuple(tuple(map(row.get, columns)) for row in rows)
        return cls(title, columns, cells, tuple(notes), name_columns)

    def is_numeric(self, column: int) -> bool:
        """Whether the column holds no text, and so is aligned to the right."""
        return not any(isinstance(row[column], str) for row in self.rows)


def cell_text(cell: Cell) -> str:
    """The cell on one line, free of control characters."""
    if cell is None:
        return "–"
    return _CONTROL.sub(" ", cell) if isinstance(cell, str) else show(cell)


def markdown_text(cell: Cell) -> str:
    """The cell as Markdown that shows it unchanged."""
    return _MARKDOWN_SPECIAL.sub(r"\\\g<0>", cell_text(cell))


def percent(part: float | None, whole: float = 1) -> float | None:
    """A share in per cent, to one place. Only all is 100 and only nothing is 0."""
    if part is None or not whole:
        return None
    return (
        min(max(round(100 * part / whole, 1), 0.1), 99.9)
        if 0 < part < whole
        else 100 * part / whole
    )


def rounded(value: float | None, places: int = 2) -> float | None:
    """A mean or a deviation as a cell."""
    return None if value is None else round(value, places)


def duration(seconds: float | None) -> float | None:
    """Seconds as a cell: three significant digits, down to a tenth of a millisecond."""
    return None if seconds is None else round(float(f"{seconds:.3g}"), 4)


def column_widths(table: Table, heading_lines: int, measure: Callable[[str], int]) -> list[int]:
    """What each column needs for its cells on one line, and its heading on a few."""
    widths = []
    for column, heading in enumerate(table.columns):
        texts = (*(cell_text(row[column]) for row in table.rows), *heading.split(), " ")
        width = max(map(measure, texts))
        while len(wrap(heading, width, break_long_words=False)) > heading_lines:
            width += 1
        widths.append(width)
    return widths


def split_columns(table: Table, widths: Sequence[int], gap: int, room: int) -> list[list[int]]:
    """Groups of columns that fit, each led by the columns that name the row. Long text folds."""
    needs = [
        gap + (w if table.is_numeric(c) else min(w, FOLDED_WIDTH)) for c, w in enumerate(widths)
    ]
    names = list(range(table.name_columns))
    parts = [list(names)]
    for column in range(len(names), len(needs)):
        if parts[-1] != names and sum(needs[c] for c in (*parts[-1], column)) - gap > room:
            parts.append(list(names))
        parts[-1].append(column)
    return parts


def to_markdown(table: Table) -> str:
    """The table under a heading, as GitHub draws it."""
    text = markdown_text
    rule = ["---:" if table.is_numeric(i) else "---" for i in range(len(table.columns))]
    rows = [map(text, table.columns), rule, *(map(text, row) for row in table.rows)]
    grid = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return "\n\n".join([f"### {text(table.title)}", grid, *map(text, table.notes)]) + "\n"


def to_csv(table: Table) -> str:
    """The header and the rows. Text that a spreadsheet would run as a formula gets a leading '."""

    def text(cell: Cell) -> str:
        if isinstance(cell, str) and cell_text(cell).lstrip().startswith(("=", "+", "-", "@")):
            return "'" + cell_text(cell)
        return "" if cell is None else cell_text(cell)

    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerows(map(text, row) for row in (table.columns, *table.rows))
    # Without the byte-order mark, Excel reads UTF-8 in the local code page.
    return "\ufeff" + buffer.getvalue()

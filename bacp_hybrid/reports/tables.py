"""A table of plain values, and its forms for the terminal, Markdown, LaTeX and CSV."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from textwrap import wrap
from typing import TYPE_CHECKING

from bacp_hybrid.domain.numbers import show

if TYPE_CHECKING:
    from rich.console import Console, ConsoleOptions, RenderableType, RenderResult

Cell = str | int | float | None

_FOLDED_WIDTH = 18
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_MARKDOWN_SPECIAL = re.compile(r"[\\`*\[\]<>|&~$#]|(?<![^\W_])_|_(?![^\W_])")
_LATEX_ESCAPES = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        # After a row's closing \\, these would be read as its arguments.
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
        "–": "--",
    }
)


@dataclass(frozen=True)
class Table:
    """Rows under named columns. None is a missing value; numbers are shown as they are given."""

    title: str
    columns: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...]
    notes: tuple[str, ...] = ()
    # How many leading columns say what a row is about.
    name_columns: int = 1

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


def latex_text(cell: Cell) -> str:
    """The cell as LaTeX that shows it unchanged."""
    return cell_text(cell).translate(_LATEX_ESCAPES)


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


def to_rich(table: Table) -> "RenderableType":
    """The table for a console. One too wide for it is split, so that no number is cut short."""
    return _ConsoleTable(table)


@dataclass(frozen=True)
class _ConsoleTable:
    table: Table
    gap: int = 2
    heading_lines: int = 2

    def __rich_console__(self, console: "Console", options: "ConsoleOptions") -> "RenderResult":
        from rich.text import Text

        room = options.max_width
        layouts = (self, replace(self, heading_lines=4), replace(self, heading_lines=4, gap=1))
        layout = min(layouts, key=lambda layout: len(layout._parts(room)))
        yield Text(cell_text(self.table.title), style="bold")
        for index, part in enumerate(layout._parts(room)):
            if index:
                yield Text()
            yield layout._grid(part)
        yield from (Text(cell_text(note), style="dim") for note in self.table.notes)

    def _grid(self, columns: Sequence[int]) -> "RenderableType":
        from rich import box
        from rich.table import Table as Grid
        from rich.text import Text

        padding = (0, 0, 0, self.gap - 1)
        grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=padding)
        for column in columns:
            grid.add_column(
                Text(cell_text(self.table.columns[column])),
                justify="right" if self.table.is_numeric(column) else "left",
                overflow="fold",
                width=None if self._folds(column) else self._width(column),
            )
        for row in self.table.rows:
            grid.add_row(*(Text(cell_text(row[column])) for column in columns))
        return grid

    def _width(self, column: int) -> int:
        from rich.cells import cell_len

        heading = self.table.columns[column]
        texts = (*(cell_text(row[column]) for row in self.table.rows), *heading.split(), " ")
        width = max(map(cell_len, texts))
        while len(wrap(heading, width)) > self.heading_lines:
            width += 1
        return width

    def _folds(self, column: int) -> bool:
        return not self.table.is_numeric(column) and self._width(column) > _FOLDED_WIDTH

    def _parts(self, room: int) -> list[list[int]]:
        """Groups of columns that fit, each led by the columns that name the row."""
        needs = [
            self.gap + (_FOLDED_WIDTH if self._folds(column) else self._width(column))
            for column in range(len(self.table.columns))
        ]
        names = list(range(self.table.name_columns))
        parts = [list(names)]
        for column in range(len(names), len(needs)):
            if parts[-1] != names and sum(needs[c] for c in (*parts[-1], column)) - self.gap > room:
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


def to_latex(table: Table) -> str:
    """The table as a `longtable`, which runs over pages. It needs that package and booktabs."""
    text = latex_text

    def line(row: Sequence[Cell]) -> str:
        return " & ".join(map(text, row)) + r" \\"

    alignment = "".join("r" if table.is_numeric(i) else "l" for i in range(len(table.columns)))
    lines = [
        r"% Needs \usepackage{booktabs,longtable}",
        rf"\begin{{longtable}}{{{alignment}}}",
        rf"\caption{{{text(table.title)}}} \\",
        r"\toprule",
        line(table.columns),
        r"\midrule",
        r"\endhead",
        *map(line, table.rows),
        r"\bottomrule",
        r"\end{longtable}",
        *(rf"\noindent {text(note)}\par" for note in table.notes),
    ]
    return "\n".join(lines) + "\n"


def to_csv(table: Table) -> str:
    """The header and the rows. Text that a spreadsheet would run as a formula gets a leading '."""

    def text(cell: Cell) -> str:
        if isinstance(cell, str) and cell_text(cell).lstrip().startswith(("=", "+", "-", "@")):
            return "'" + cell_text(cell)
        return "" if cell is None else cell_text(cell)

    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerows(map(text, row) for row in (table.columns, *table.rows))
    return buffer.getvalue()

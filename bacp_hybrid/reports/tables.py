"""A table of plain values, and its forms for the terminal, Markdown, LaTeX and CSV."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from bacp_hybrid.problem.numbers import show

if TYPE_CHECKING:
    from rich.console import RenderableType

Cell = str | int | float | None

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

    def is_numeric(self, column: int) -> bool:
        """Whether the column holds no text, and so is aligned to the right."""
        return not any(isinstance(row[column], str) for row in self.rows)


def cell_text(cell: Cell) -> str:
    """The cell on one line, free of control characters."""
    if cell is None:
        return "–"
    return _CONTROL.sub(" ", cell) if isinstance(cell, str) else show(cell)


def to_rich(table: Table) -> "RenderableType":
    """The table for a console. Headings wrap and text folds; a number is never cut short."""
    from rich import box
    from rich.console import Group
    from rich.table import Table as Grid
    from rich.text import Text

    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for index, name in enumerate(table.columns):
        numeric = table.is_numeric(index)
        widest = max((len(cell_text(row[index])) for row in table.rows), default=0)
        rigid = numeric or widest <= 10
        grid.add_column(
            Text(cell_text(name)),
            justify="right" if numeric else "left",
            overflow="fold",
            width=max([widest, *map(len, name.split())]) if rigid else None,
        )
    for row in table.rows:
        grid.add_row(*(Text(cell_text(cell)) for cell in row))
    notes = (Text(cell_text(note), style="dim") for note in table.notes)
    return Group(Text(cell_text(table.title), style="bold"), grid, *notes)


def to_markdown(table: Table) -> str:
    """The table under a heading, as GitHub draws it."""

    def text(cell: Cell) -> str:
        return _MARKDOWN_SPECIAL.sub(r"\\\g<0>", cell_text(cell))

    rule = ["---:" if table.is_numeric(i) else "---" for i in range(len(table.columns))]
    rows = [map(text, table.columns), rule, *(map(text, row) for row in table.rows)]
    grid = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return "\n\n".join([f"### {text(table.title)}", grid, *map(text, table.notes)]) + "\n"


def to_latex(table: Table) -> str:
    """The table as a `longtable`, which runs over pages. It needs that package and booktabs."""

    def text(cell: Cell) -> str:
        return cell_text(cell).translate(_LATEX_ESCAPES)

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

"""A table for a console. One too wide for it is split, so that no number is cut short."""

from dataclasses import dataclass

from rich import box
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderResult
from rich.table import Table as Grid
from rich.text import Text

from bacp_hybrid.reports.tables import FOLDED_WIDTH, Table, cell_text, column_widths, split_columns

# The lines of a heading and the gap between columns, from the roomiest to the tightest.
_LAYOUTS = ((2, 2), (4, 2), (4, 1))


@dataclass(frozen=True)
class ConsoleTable:
    """Laid out when it is printed, since only then is the width known."""

    table: Table

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        table = self.table
        layouts = []
        for heading_lines, gap in _LAYOUTS:
            widths = column_widths(table, heading_lines, cell_len)
            layouts.append((split_columns(table, widths, gap, options.max_width), widths, gap))
        parts, widths, gap = min(layouts, key=lambda layout: len(layout[0]))
        yield Text(cell_text(table.title), style="bold")
        for index, part in enumerate(parts):
            padding = (0, 0, 0, gap - 1)
            grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=padding)
            for column in part:
                numeric = table.is_numeric(column)
                grid.add_column(
                    Text(cell_text(table.columns[column])),
                    justify="right" if numeric else "left",
                    overflow="fold",
                    width=widths[column] if numeric or widths[column] <= FOLDED_WIDTH else None,
                )
            for row in table.rows:
                grid.add_row(*(Text(cell_text(row[column])) for column in part))
            yield from (Text(), grid) if index else (grid,)
        yield from (Text(cell_text(note), style="dim") for note in table.notes)

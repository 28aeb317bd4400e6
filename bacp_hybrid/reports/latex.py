"""Tables as LaTeX that stays within the text of an ordinary page."""

import math
import re
from collections.abc import Iterator, Sequence
from textwrap import wrap

from bacp_hybrid.reports.tables import (
    FOLDED_WIDTH,
    Cell,
    Table,
    cell_text,
    column_widths,
    split_columns,
)

# In digits of \footnotesize: an article's line at any font size, and the gap between columns.
_ROOM, _GAP = 77, 2
_HEADING_LINES = 3
_LETTER_WIDTHS = dict.fromkeys("MWmw%&@#", 1.8) | dict.fromkeys("fijlrst.-() ", 0.75)
_LONG_WORD = re.compile(r"([^\s-]{14,})")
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
        "−": "$-$",
        "≤": r"$\le$",
        "≥": r"$\ge$",
    }
)


def latex_text(cell: Cell) -> str:
    """The cell as LaTeX that shows it unchanged. A long word may break anywhere."""
    pieces = _LONG_WORD.split(cell_text(cell)) if isinstance(cell, str) else [cell_text(cell)]
    return "".join(
        (r"\penalty99{}" if index % 2 else "").join(c.translate(_LATEX_ESCAPES) for c in piece)
        for index, piece in enumerate(pieces)
    )


def to_latex(table: Table) -> str:
    """The table as a `longtable`, which runs over pages; as several if it is too wide."""
    widths = column_widths(table, _HEADING_LINES, _digits_wide)
    lines = [r"% Needs \usepackage{booktabs,longtable}", r"{\footnotesize\tabcolsep=0.5em"]
    for index, part in enumerate(split_columns(table, widths, _GAP, _ROOM)):
        title = latex_text(table.title)
        caption = rf"\caption*{{{title} (continued)}}" if index else rf"\caption{{{title}}}"
        lines += [r"\addtocounter{table}{-1}"] if index else []
        lines += _longtable(table, part, widths, caption)
    lines += (rf"{{\raggedright {latex_text(note)}\par}}" for note in table.notes)
    return "\n".join([*lines, "}", ""])


def _longtable(table: Table, part: list[int], widths: Sequence[int], caption: str) -> Iterator[str]:
    folded = [c for c in part if not table.is_numeric(c) and widths[c] > FOLDED_WIDTH]
    spare = _ROOM - _GAP * (len(part) - 1) - sum(widths[c] for c in part if c not in folded)
    shares: dict[int, int] = {}
    for column in sorted(folded, key=widths.__getitem__):
        shares[column] = min(widths[column], spare // (len(folded) - len(shares)))
        spare -= shares[column]
    sides = {c: "r" if table.is_numeric(c) else "l" for c in part}

    def heading(column: int) -> str:
        wrapped = wrap(table.columns[column], widths[column], break_long_words=False)
        lines = r"\\".join(map(latex_text, wrapped))
        return rf"\begin{{tabular}}[b]{{@{{}}{sides[column]}@{{}}}}{lines}\end{{tabular}}"

    def cell(value: Cell, column: int) -> str:
        if column not in shares:
            return latex_text(value)
        return rf"\parbox[t]{{{shares[column] / 2}em}}{{\raggedright {latex_text(value)}\strut}}"

    head = [r"\toprule", " & ".join(map(heading, part)) + r" \\", r"\midrule"]
    yield rf"\begin{{longtable}}{{@{{}}{''.join(sides.values())}@{{}}}}"
    yield from (rf"{caption} \\", *head, r"\endfirsthead", *head, r"\endhead")
    yield from (" & ".join(cell(row[c], c) for c in part) + r" \\" for row in table.rows)
    yield from (r"\bottomrule", r"\end{longtable}")


def _digits_wide(text: str) -> int:
    return math.ceil(sum(_LETTER_WIDTHS.get(c, 1.5 if c.isupper() else 1) for c in text))

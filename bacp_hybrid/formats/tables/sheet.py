"""A table as text cells, whatever file it came from, and the findings about it."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import NamedTuple, NoReturn

from bacp_hybrid.domain.errors import Fault, InputError
from bacp_hybrid.domain.labels import listed

MAX_LINES = 1_048_576  # a worksheet's height
MAX_ROWS = 100_000  # with content; a course may have a row for each programme
MAX_COLUMNS = 1_000
MAX_CELLS = 10_000_000
MAX_CELL_LENGTH = 1_000_000
# A table may go on over several worksheets. The lines of each start this far after the last's.
SHEET_STRIDE = 2 * MAX_LINES
_MANY_FAULTS = 6
_MAX_FAULTS = 1_000
_MAX_WARNINGS = 50
_SUGGESTION_BUDGET = 40_000  # comparisons, so that a file full of errors is still refused quickly
_MORE = "further warnings about single lines are left out; bacp inspect lists them"
NO_RESULT = "has no saved result: open the workbook in a spreadsheet program and save it"


class Row(NamedTuple):
    """The cells of one line of a file, or one row of a worksheet."""

    line: int
    cells: tuple[str, ...]

    def text(self, column: int | None) -> str:
        """A cell without its stray spaces; empty if there is no such cell."""
        if column is None or column >= len(self.cells):
            return ""
        return self.cells[column].strip().replace("\xa0", " ")

    def filled(self) -> list[str]:
        """The cells that hold something."""
        return [text for text in map(str.strip, self.cells) if text]


@dataclass(frozen=True, kw_only=True)
class Sheet:
    """Rows, and how they were stored. A worksheet has `titles` and no `delimiter`."""

    rows: tuple[Row, ...]
    delimiter: str = ""
    line_end: str = "\r\n"
    # Without a byte-order mark, Excel reads UTF-8 as a Windows code page.
    wants_mark: bool = False
    has_mark: bool = False
    titles: tuple[str, ...] = ()
    workbook: bytes = b""
    # Rows of the workbook's Settings sheet.
    settings: tuple[Row, ...] = ()
    # The title and the rows of each other worksheet that may pair courses with requisites.
    others: tuple[tuple[str, tuple[Row, ...]], ...] = ()
    # (line, column) of formulas for which the workbook holds no result.
    uncalculated: frozenset[tuple[int, int]] = frozenset()
    # The lines that head a Markdown file's tables.
    table_starts: frozenset[int] = frozenset()
    # (first line, last line, column) of cells merged downwards.
    merged: tuple[tuple[int, int, int], ...] = ()


class CellError(ValueError):
    """What is wrong with a cell. Whoever catches it knows the line."""


def quoted(text: str) -> str:
    """A cell as messages show it: in quotes, on one line and not too long."""
    text = " ".join(text[:200].split())
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def letter(column: int) -> str:
    """A column's name in a spreadsheet: A for 0, AA for 26."""
    return (letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def column_option(title: str, role: str) -> str:
    """The option as it is typed in a shell."""
    text = f"{' '.join(title[:100].split())}={role}"
    return f"--column {text}" if re.fullmatch(r"[\w=.-]+", text) else f'--column "{text}"'


@dataclass
class Findings:
    """Collects a file's errors and warnings, so that the user sees them all at once.

    Only the whole account shows `further` warnings, and `remarks`, which are lesser decisions.
    """

    file: str
    sheets: tuple[str, ...] = ()
    faults: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    further: list[tuple[int, str]] = field(default_factory=list)
    remarks: list[tuple[int, str]] = field(default_factory=list)
    _by_column: dict[str, list[tuple[int, str]]] = field(default_factory=dict)
    _alike: dict[str, list[tuple[int, str]]] = field(default_factory=dict)
    _suggestions: dict[str, str] = field(default_factory=dict)
    _comparisons: int = 0

    def _fault(self, line: int | None, cause: str) -> Fault:
        if line is None or len(self.sheets) < 2:
            return Fault(cause, self.file, line)
        sheet, row = divmod(line, SHEET_STRIDE)
        return Fault(cause, f"{self.file}, sheet {quoted(self.sheets[sheet])}", row or None)

    def place(self, line: int) -> str:
        """'line 3', with the sheet if the table has several."""
        sheet, row = divmod(line, SHEET_STRIDE)
        return (
            f"sheet {quoted(self.sheets[sheet])}, line {row}" if self.sheets[1:] else f"line {row}"
        )

    def places(self, lines: Collection[int]) -> str:
        """'lines 3 and 8'."""
        places = listed([self.place(line).removeprefix("line ") for line in lines], 20)
        return places if self.sheets[1:] else f"line{'s' * (len(lines) > 1)} {places}"

    def fault(self, line: int | None, cause: str) -> None:
        """Record an error and go on."""
        self.faults.append(self._fault(line, cause))
        if len(self.faults) == _MAX_FAULTS:
            self.refuse(None, f"stopped after {_MAX_FAULTS:,} errors")

    def cell_fault(self, line: int, title: str, cause: str) -> None:
        """Record an error in the column with this title."""
        self._by_column.setdefault(title, []).append((line, cause))

    def settle_columns(self, rows: int) -> None:
        """Where most of a column's cells are wrong, the column is: that makes one error. So does
        one cause in many cells."""
        while self._by_column:
            faults = self._by_column.pop(title := next(iter(self._by_column)))
            if len(faults) >= max(_MANY_FAULTS, 0.6 * rows):
                line, cause = faults[0]
                advice = f"if the column holds something else, give {column_option(title, 'ROLE')}"
                faults = [(line, f"{cause}; so too in {len(faults) - 1:,} more rows; {advice}")]
            alike = Counter(cause for _, cause in faults)
            for line, cause in faults:
                if (times := alike[cause]) >= _MANY_FAULTS:
                    self.fault(line, f"{title}: {cause}; so too in {times - 1:,} more rows")
                    del alike[cause]
                elif times:
                    self.fault(line, f"{title}: {cause}")

    def refuse(self, line: int | None, cause: str) -> NoReturn:
        """Stop at an error that leaves nothing more to read."""
        raise InputError([*self._in_order(), self._fault(line, cause)]) from None

    def refuse_over(self, size: int, most: int, what: str) -> None:
        """Stop at once if a size is beyond the stated limits."""
        if size > most:
            self.refuse(None, f"there are more {what} than the limit of {most:,}")

    def raise_faults(self, rows: int = MAX_ROWS) -> None:
        """Stop if there were errors in a table of so many rows."""
        self.settle_columns(rows)
        if self.faults:
            raise InputError(self._in_order())

    def _in_order(self) -> list[Fault]:
        return sorted(dict.fromkeys(self.faults), key=lambda f: (f.file or "", f.line or 0))

    def warn(self, line: int | None, message: str) -> None:
        """Record what was assumed or passed over."""
        if line is None:
            self.warnings.append(message)
        elif len(self.warnings) < _MAX_WARNINGS:
            self.warnings.append(f"{self.place(line)}: {message}")
        else:
            self.further.append((line, message))
            if _MORE not in self.warnings[_MAX_WARNINGS:]:
                self.warnings.append(_MORE)

    def warn_once(self, kind: str, line: int, message: str) -> None:
        """Record one of many decisions of a kind, which share one warning."""
        self._alike.setdefault(kind, []).append((line, message))

    def all_warnings(self) -> tuple[str, ...]:
        """The warnings, once the reading is done."""
        while self._alike:
            (line, message), *more = self._alike.pop(next(iter(self._alike)))
            self.further += more
            others = f" ({len(more):,} more like it; bacp inspect lists them)" if more else ""
            self.warnings.append(f"{self.place(line)}: {message}{others}")
        return tuple(self.warnings)

    def closest(self, word: str, choices: Collection[str]) -> str:
        """The choice that a misspelt word most likely stands for, or nothing."""
        if word not in self._suggestions and self._comparisons < _SUGGESTION_BUDGET:
            self._comparisons += len(choices)
            matches = get_close_matches(word[:100], choices, n=1, cutoff=0.7)
            self._suggestions[word] = "".join(matches)
        match = self._suggestions.get(word, "")
        return match if match in choices else ""

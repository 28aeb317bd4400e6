"""A table as text cells, whatever file it came from, and the findings about it."""

from collections.abc import Collection
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import NamedTuple, NoReturn

from bacp_hybrid.domain.errors import Fault, InputError

MAX_LINES = 1_048_576  # a worksheet's height
MAX_ROWS = 100_000  # with content; a course may have a row for each programme
MAX_COLUMNS = 1_000
MAX_CELLS = 10_000_000
MAX_CELL_LENGTH = 1_000_000
_MAX_FAULTS = 1_000
_MAX_WARNINGS = 50
_SUGGESTION_BUDGET = 40_000  # comparisons, so that a file full of errors is still refused quickly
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
    """Rows, and how they were stored. A worksheet has a `title` and no `delimiter`."""

    rows: tuple[Row, ...]
    delimiter: str = ""
    # Without a byte-order mark, Excel reads UTF-8 as a Windows code page.
    wants_mark: bool = False
    has_mark: bool = False
    title: str = ""
    workbook: bytes = b""
    # Rows of the workbook's Settings sheet.
    settings: tuple[Row, ...] = ()
    # (line, column) of formulas for which the workbook holds no result.
    uncalculated: frozenset[tuple[int, int]] = frozenset()
    # (first line, last line, column) of cells merged downwards.
    merged: tuple[tuple[int, int, int], ...] = ()


class CellError(ValueError):
    """What is wrong with a cell. Whoever catches it knows the line."""


def quoted(text: str) -> str:
    """A cell as messages show it: in quotes, on one line and not too long."""
    text = " ".join(text[:200].split())
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


@dataclass
class Findings:
    """Collects a file's errors and warnings, so that the user sees them all at once."""

    file: str
    faults: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _suggestions: dict[str, str] = field(default_factory=dict)
    _comparisons: int = 0

    def fault(self, line: int | None, cause: str) -> None:
        """Record an error and go on."""
        self.faults.append(Fault(cause, self.file, line))
        if len(self.faults) == _MAX_FAULTS:
            self.refuse(None, f"stopped after {_MAX_FAULTS:,} errors")

    def refuse(self, line: int | None, cause: str) -> NoReturn:
        """Stop at an error that leaves nothing more to read."""
        raise InputError([*self._in_order(), Fault(cause, self.file, line)]) from None

    def raise_faults(self) -> None:
        """Stop if there were errors."""
        if self.faults:
            raise InputError(self._in_order())

    def _in_order(self) -> list[Fault]:
        return sorted(dict.fromkeys(self.faults), key=lambda fault: fault.line or 0)

    def warn(self, line: int | None, message: str) -> None:
        """Record what was assumed or passed over."""
        if line is None:
            self.warnings.append(message)
        elif len(self.warnings) < _MAX_WARNINGS:
            self.warnings.append(f"line {line}: {message}")
        elif len(self.warnings) == _MAX_WARNINGS:
            self.warnings.append("further warnings about single lines are left out")

    def closest(self, word: str, choices: Collection[str]) -> str:
        """The choice that a misspelt word most likely stands for, or nothing."""
        if word not in self._suggestions and self._comparisons < _SUGGESTION_BUDGET:
            self._comparisons += len(choices)
            matches = get_close_matches(word[:100], choices, n=1, cutoff=0.7)
            self._suggestions[word] = "".join(matches)
        match = self._suggestions.get(word, "")
        return match if match in choices else ""

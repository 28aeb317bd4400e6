"""A file's faults and warnings, gathered so that all are reported at once, with lines."""

from collections.abc import Callable, Collection, Mapping
from pathlib import PurePath
from typing import NoReturn

from bacp_hybrid.domain.errors import Fault, InputError

# An offset into the text, or the keys and indices that lead to a value in TOML or JSON.
KeyPath = tuple[str | int, ...]
Place = int | KeyPath | None
Locator = Callable[[str, set[KeyPath]], Mapping[KeyPath, int]]

MAX_FAULTS = 1000
MAX_WARNINGS = 50
_MAX_COMPARISONS = 40_000
_LONGEST_SHOWN = 60


def shortened(text: str) -> str:
    """A user's word, cut to a length that suits a message."""
    return text if len(text) <= _LONGEST_SHOWN else f"{text[: _LONGEST_SHOWN - 3]}..."


def as_warning(note: Fault) -> str:
    """The note without its file's folder: warnings go into reports that others read."""
    return str(Fault(note.cause, PurePath(note.file or "").name, note.line))


class Findings:
    """What is wrong with one text. Lines are counted once, and only if there is something."""

    def __init__(self, file: str, text: str = "", locator: Locator | None = None) -> None:
        self.file, self.text, self.locator = file, text, locator
        self._faults: dict[tuple[str, Place], None] = {}
        self._warnings: dict[tuple[str, Place], None] = {}
        self._suggestions: dict[tuple[str, int], str] = {}
        self._comparisons = 0

    def fault(self, cause: str, place: Place = None) -> None:
        """Note a fault and read on, unless there are too many to be worth listing."""
        self._faults[cause, place] = None
        if len(self._faults) >= MAX_FAULTS:
            self.fatal(f"stopped after {MAX_FAULTS:,} faults")

    def fatal(self, cause: str, place: Place = None) -> NoReturn:
        """Raise a fault that stops the reading, with those found before it."""
        raise InputError(self._located([*self._faults, (cause, place)]))

    def refuse_over(self, size: int, most: int, what: str, place: Place = None) -> None:
        """Stop at once if a size is beyond the stated limits."""
        if size > most:
            self.fatal(f"too many {what}: the limit is {most:,}", place)

    def warn(self, cause: str, place: Place = None) -> None:
        """Note something that was assumed or passed over."""
        if len(self._warnings) < MAX_WARNINGS:
            self._warnings[cause, place] = None
        else:
            self._warnings["further warnings are not shown", None] = None

    def raise_faults(self) -> None:
        """Raise every fault noted so far, in the order of the file."""
        if self._faults:
            raise InputError(self._located(list(self._faults)))

    def warnings(self) -> tuple[str, ...]:
        """The warnings, each with its file and line."""
        return tuple(map(as_warning, self._located(list(self._warnings))))

    def did_you_mean(self, word: str, known: Collection[str]) -> str:
        """'; did you mean X?' or nothing. A fixed budget keeps many faults from taking long."""
        key = (word, len(known))
        if key not in self._suggestions:
            if self._comparisons > _MAX_COMPARISONS or len(word) > _LONGEST_SHOWN:
                return ""
            from difflib import get_close_matches

            self._comparisons += len(known)
            folded = {each.casefold(): each for each in known if len(each) <= 2 * _LONGEST_SHOWN}
            close = get_close_matches(word.casefold(), list(folded), n=1, cutoff=0.7)
            self._suggestions[key] = f"; did you mean {folded[close[0]]}?" if close else ""
        return self._suggestions[key]

    def _located(self, notes: list[tuple[str, Place]]) -> list[Fault]:
        paths = {place for _, place in notes if isinstance(place, tuple)}
        found = self.locator(self.text, paths) if paths and self.locator else {}
        offsets = [found.get(place) if isinstance(place, tuple) else place for _, place in notes]
        lines: dict[int | None, int] = {}
        line, counted_to = 1, 0
        for offset in sorted({offset for offset in offsets if offset is not None}):
            line += self.text.count("\n", counted_to, offset)
            lines[offset], counted_to = line, offset
        faults = dict.fromkeys(
            Fault(cause, self.file, lines.get(offset))
            for (cause, _), offset in zip(notes, offsets, strict=True)
        )
        return sorted(faults, key=lambda fault: fault.line or line + 1)

"""The errors that users are meant to see."""

from collections.abc import Iterable
from dataclasses import dataclass


class BacpError(Exception):
    """Base of every error whose message is written for the user."""


@dataclass(frozen=True)
class Fault:
    """One thing wrong with an input, and where it is."""

    cause: str
    file: str | None = None
    line: int | None = None

    def __str__(self) -> str:
        line = None if self.line is None else f"line {self.line}"
        place = ", ".join(part for part in (self.file, line) if part)
        return f"{place}: {self.cause}" if place else self.cause


class InputError(BacpError, ValueError):
    """Bad input or usage. `faults` lists everything that was found wrong."""

    def __init__(self, faults: str | Fault | Iterable[Fault]) -> None:
        if isinstance(faults, str):
            faults = Fault(faults)
        self.faults = (faults,) if isinstance(faults, Fault) else tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class OutputError(BacpError):
    """A file could not be written. Whatever stood at its path is unharmed."""

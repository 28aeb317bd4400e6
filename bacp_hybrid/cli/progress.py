"""The best plan, the bound and the time, on standard error while a long run goes on."""

import time

from rich.control import Control
from rich.segment import ControlType
from rich.text import Text

from bacp_hybrid.cli.console import stderr
from bacp_hybrid.domain.numbers import show
from bacp_hybrid.problem.result import Result
from bacp_hybrid.reports.terminal.outcome import percent

_QUIET_SECONDS = 1.0
_SECONDS_BETWEEN_LOG_LINES = 2.0
_ERASE_LINE = Control(ControlType.CARRIAGE_RETURN, (ControlType.ERASE_IN_LINE, 2))


def standing(result: Result) -> str:
    """The best objective, the bound and the gap of a solve so far."""
    parts = ["no plan yet" if result.objective is None else f"best {show(result.objective)}"]
    if result.lower_bound is not None:
        parts.append(f"bound {show(result.lower_bound)}")
    if result.gap is not None:
        parts.append(f"gap {percent(result.gap)}")
    if result.moves is not None:
        parts.append(f"moves {result.moves}")
    return "  ".join(parts)


class ProgressLine:
    """On a terminal, one line that is rewritten; elsewhere, a line when there is news."""

    def __init__(self, time_limit: float) -> None:
        self._limit = show(round(time_limit, 1))
        self._started = time.monotonic()
        self._shown = ""
        self._next_at = _QUIET_SECONDS
        self._rewrites = stderr.is_interactive and stderr.file.isatty()

    def show(self, news: str) -> None:
        """Show the news, unless the run is still short or the last line is recent."""
        elapsed = time.monotonic() - self._started
        if elapsed < self._next_at or (news == self._shown and not self._rewrites):
            return
        self._shown = news
        text = Text.assemble((f"{elapsed:5.1f} s of {self._limit}  ", "dim"), news)
        if self._rewrites:
            self._next_at = elapsed + 0.1
            text.append("  (Ctrl-C keeps the best)", "dim")
            text.truncate(stderr.width - 1, overflow="crop")
            with stderr:
                stderr.control(_ERASE_LINE)
                stderr.print(text, end="")
        else:
            self._next_at = elapsed + _SECONDS_BETWEEN_LOG_LINES
            stderr.print(text, soft_wrap=True)

    def __enter__(self) -> "ProgressLine":
        return self

    def __exit__(self, *_: object) -> None:
        if self._rewrites and self._shown:
            stderr.control(_ERASE_LINE)

"""The best plan, the bound and the time, on standard error while a long run goes on."""

import time
from collections.abc import Callable
from math import inf
from threading import Event

from rich.control import Control
from rich.segment import ControlType
from rich.text import Text

from bacp_hybrid.cli.console import stderr
from bacp_hybrid.cli.interruption import Value, run_until_stopped
from bacp_hybrid.domain.numbers import show
from bacp_hybrid.problem.result import Result
from bacp_hybrid.reports.terminal.outcome import percent
from bacp_hybrid.search.separately import is_settled

_QUIET_SECONDS = 1.0
_SECONDS_BETWEEN_LOG_LINES = 2.0
_ERASE_LINE = Control(ControlType.CARRIAGE_RETURN, (ControlType.ERASE_IN_LINE, 2))


def standing(result: Result) -> str:
    """The best objective, the bound and the gap of a solve so far."""
    if result.curricula:
        statuses = [each.status for each in result.curricula.values()]
        lacking = f"  {statuses.count('unknown')} with no plan yet" * ("unknown" in statuses)
        proven = sum(map(is_settled, result.curricula.values()))
        return f"{proven} of {len(statuses)} curricula proven{lacking}"
    parts = ["no plan yet" if result.objective is None else f"best {show(result.objective)}"]
    if result.lower_bound is not None:
        parts.append(f"bound {show(result.lower_bound)}")
    if result.gap is not None:
        parts.append(f"gap {percent(result.gap)}")
    if result.moves is not None:
        parts.append(f"moves {result.moves}")
    return "  ".join(parts)


def run_with_progress(
    work: Callable[[], Value],
    stop: Event,
    time_limit: float,
    news: Callable[[], str],
    timeout: float = inf,
) -> Value | None:
    """As `run_until_stopped`, showing `news()` meanwhile. Once stopped, nothing is begun.

    On a terminal one line is rewritten; elsewhere, a line is added when the news changes.
    """
    limit, started = show(round(time_limit, 1)), time.monotonic()
    rewrites = stderr.is_interactive and stderr.file.isatty()
    shown, next_at = "", _QUIET_SECONDS

    def show_news() -> None:
        nonlocal shown, next_at
        elapsed, latest = time.monotonic() - started, news()
        if elapsed < next_at or (latest == shown and not rewrites):
            return
        shown, next_at = latest, elapsed + (0.1 if rewrites else _SECONDS_BETWEEN_LOG_LINES)
        text = Text.assemble((f"{elapsed:5.1f} s of {limit}  ", "dim"), latest)
        if rewrites:
            text.append("  (Ctrl-C keeps the best)", "dim")
            text.truncate(stderr.width - 1, overflow="crop")
            with stderr:
                stderr.control(_ERASE_LINE)
                stderr.print(text, end="")
        else:
            stderr.print(text, soft_wrap=True)

    if stop.is_set():
        return None
    try:
        return run_until_stopped(work, stop, timeout=timeout, on_wait=show_news)
    finally:
        if rewrites and shown:
            stderr.control(_ERASE_LINE)

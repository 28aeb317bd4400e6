"""What `compare` and `bench` share: their options and their progress bar."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

from bacp_hybrid.cli.console import notice, safe, stderr
from bacp_hybrid.cli.options import SEARCH_PANEL, count_option, number_option, one_of
from bacp_hybrid.domain.numbers import show
from bacp_hybrid.solving import METHODS

_SECONDS_BETWEEN_LOG_LINES = 5.0
_SECONDS_BEFORE_EXPLAINING = 3.0

RunsOption = Annotated[
    int, count_option("--runs", SEARCH_PANEL, "Runs of each method, each with the next seed.")
]
FirstSeedOption = Annotated[int, number_option("--seed", SEARCH_PANEL, "Seed of the first run.")]


def methods_option(default: str) -> object:
    """An option that names methods, by repetition or with commas."""
    return typer.Option(
        "--method",
        metavar="NAME",
        help=f"Any of {', '.join(METHODS)}; repeat it, or use commas. Default: {default}.",
        rich_help_panel=SEARCH_PANEL,
        autocompletion=one_of(METHODS)["autocompletion"],
    )


def split_names(values: list[str] | None) -> list[str]:
    """The names in a repeated option whose values may hold commas."""
    return [name.strip() for value in values or () for name in value.split(",")]


@contextmanager
def progress_bar(total: int) -> Iterator[Callable[[int, str], None]]:
    """Gives `update(runs done, news)`. Off a terminal, a line now and then replaces the bar."""
    if not (stderr.is_interactive and stderr.file.isatty()):
        yield _logger(total)
        return
    from rich import progress
    from rich.table import Column

    news_column = Column(no_wrap=True, overflow="crop", ratio=1)
    with progress.Progress(
        progress.BarColumn(bar_width=24),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False, table_column=news_column),
        console=stderr,
        expand=True,
        transient=True,
        redirect_stdout=False,
        refresh_per_second=2,
    ) as bar:
        task = bar.add_task("", total=total)
        yield lambda done, news: bar.update(task, completed=done, description=safe(news))


class RunClock:
    """Shows how long the run under way has taken, and says once why a long one goes on.

    It shows no plans, since checking each one for display would slow the run that is being timed.
    """

    def __init__(self, update: Callable[[int, str], None], time_limit: float) -> None:
        self._update, self._limit = update, show(round(time_limit, 1))
        self._started = 0
        self._run: tuple[str, float] | None = None
        self._explained = time_limit < 2 * _SECONDS_BEFORE_EXPLAINING

    def start(self, name: str, method: str, seed: int) -> None:
        """Note that the next run begins."""
        self._started += 1
        self._run = f"{method}, seed {seed}, on {name}", time.monotonic()

    def show(self) -> None:
        """Bring the display up to date."""
        if self._run is None:
            return
        label, began = self._run
        elapsed = time.monotonic() - began
        if elapsed >= _SECONDS_BEFORE_EXPLAINING and not self._explained:
            self._explained = True
            notice(
                f"A run with no proof takes its full {self._limit} s, and bwas can prove only "
                "simple bounds."
            )
            notice("--time-limit shortens the runs; Ctrl-C shows those so far.")
        self._update(self._started - 1, f"{elapsed:.0f} s of {self._limit}: {label}")


def _logger(total: int) -> Callable[[int, str], None]:
    last_line = time.monotonic()

    def update(done: int, news: str) -> None:
        nonlocal last_line
        if time.monotonic() - last_line >= _SECONDS_BETWEEN_LOG_LINES:
            last_line = time.monotonic()
            notice(f"{done}/{total} runs  {news}")

    return update

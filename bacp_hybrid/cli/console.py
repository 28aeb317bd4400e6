"""What commands say: reports on standard output; progress, warnings and errors on the other."""

import json
from collections.abc import Iterable
from threading import Event
from typing import IO, Literal, cast

from rich.console import Console, RenderableType
from rich.text import Text

from bacp_hybrid.cli.interruption import interruptible as interruptible
from bacp_hybrid.cli.interruption import run_until_stopped as run_until_stopped
from bacp_hybrid.cli.streams import StandardStream
from bacp_hybrid.domain.errors import BacpError, InputError
from bacp_hybrid.reports.terminal.text import safe as safe


def _console(name: Literal["stdout", "stderr"]) -> Console:
    # Without markup and emoji codes, a course named [red] or :smile: is only text.
    stream = cast(IO[str], StandardStream(name))
    return Console(file=stream, markup=False, emoji=False, highlight=False)


stdout = _console("stdout")
stderr = _console("stderr")


def print_report(report: Iterable[RenderableType]) -> None:
    """Print a report on standard output."""
    with stdout:
        for part in report:
            stdout.print(part)


def print_text(text: str) -> None:
    """Print text on standard output as it is, with no wrapping."""
    stdout.file.write(text if text.endswith("\n") else f"{text}\n")


def print_json(document: object) -> None:
    """Print JSON in ASCII, which every code page carries unchanged."""
    print_text(json.dumps(document, indent=2))


def notice(message: str) -> None:
    """Tell the user something that is no part of the result."""
    _say("", "", message)


def warn(message: str) -> None:
    """Tell the user of something that they may not have meant."""
    _say("Warning: ", "yellow", message)


def print_error(error: BacpError) -> None:
    """Print each fault on one unwrapped line, which can be searched for."""
    for fault in error.faults if isinstance(error, InputError) else (error,):
        _say("Error: ", "bold red", str(fault))


def _say(label: str, style: str, message: str) -> None:
    stderr.print(Text.assemble((label, style), safe(message)), soft_wrap=True)


def _compile_notice(method: str) -> str:
    from bacp_hybrid.compiling import cache_is_writable

    if cache_is_writable():
        return f"First run: compiling the kernels of {method}. They are cached for later runs."
    return (
        f"Compiling the kernels of {method}. No cache folder is writable, so every run will: "
        "set NUMBA_CACHE_DIR to one that is."
    )


def prepare_solver(method: str, stop: Event | None = None) -> None:
    """Load the method, with a notice if it must first be compiled.

    Ctrl-C ends the wait: by setting `stop` within `interruptible`, else as KeyboardInterrupt.
    """
    from bacp_hybrid import preparation

    def load() -> None:
        if preparation.needs_compiling(method):
            notice(_compile_notice(method))
        preparation.prepare(method)

    run_until_stopped(load, stop, grace=0)

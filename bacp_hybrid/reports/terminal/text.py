"""Text that is safe to print, and the few layouts that every report shares."""

import re
from collections.abc import Iterable, Iterator, Sequence

from rich.console import Console, ConsoleOptions, RenderableType, RenderResult
from rich.segment import Segment
from rich.table import Table
from rich.text import Text

Report = Iterator[RenderableType]

# A certificate may name a chain of thousands of courses.
_LONGEST_SENTENCE = 3000

_EIGHTHS = " ▏▎▍▌▋▊▉"

# Control codes, line separators, text-direction overrides and lone surrogates.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def safe(text: object) -> str:
    """The text on one line, with every character that could steer a terminal spelt out."""
    return _UNPRINTABLE.sub(_spell_out, str(text))


def _spell_out(match: re.Match[str]) -> str:
    character = match[0]
    return " " if character in "\t\n\r" else character.encode("unicode_escape").decode()


def line(text: object = "", style: str = "") -> Text:
    """Text that is never read as markup."""
    return Text(safe(text), style=style)


def sentence(text: str) -> str:
    """The text with a full stop. Its first word may be a course's name, so its case is kept."""
    if len(text) > _LONGEST_SENTENCE:
        half = _LONGEST_SENTENCE // 2
        start, end = text[:half].rpartition(" ")[0], text[-half:].partition(" ")[2]
        text = f"{start} (... --json has it in full ...) {end}"
    return text if text.endswith((".", "?", "!")) else f"{text}."


class Trimmed:
    """A renderable without the spaces that pad its lines, which clutter piped output."""

    def __init__(self, renderable: RenderableType) -> None:
        self._renderable = renderable

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        for segments in console.render_lines(self._renderable, options, pad=False):
            while segments and not segments[-1].text.strip():
                segments.pop()
            if segments:
                segments[-1] = Segment(segments[-1].text.rstrip(), segments[-1].style)
            yield from segments
            yield Segment.line()


def heading(title: str) -> Report:
    """A section's title, after an empty line."""
    yield line()
    yield line(title, "bold")


def facts(rows: Iterable[tuple[str, str | Text]]) -> RenderableType:
    """Labels on the left and their wrapped values on the right."""
    grid = Table.grid(padding=(0, 2))
    grid.add_column(style="dim", no_wrap=True)
    grid.add_column(overflow="fold")
    for label, value in rows:
        grid.add_row(line(label), value if isinstance(value, Text) else line(value))
    return Trimmed(grid)


def bullets(items: Sequence[str], most: int = 50) -> RenderableType:
    """A list with hanging indents, cut short after `most` items."""
    grid = Table.grid(padding=(0, 1))
    grid.add_column(no_wrap=True)
    grid.add_column(overflow="fold")
    for item in items[:most]:
        grid.add_row(line("  -"), line(item))
    if len(items) > most:
        grid.add_row(line(), line(f"and {len(items) - most:,} more", "dim"))
    return Trimmed(grid)


def columns(*titles: str, numeric: Sequence[str] = ()) -> Table:
    """An empty borderless table. Long cells wrap, so that no text is lost."""
    table = Table(box=None, pad_edge=False, header_style="dim")
    for title in titles:
        justify = "right" if title in numeric else "left"
        table.add_column(line(title), justify=justify, no_wrap=title in numeric, overflow="fold")  # type: ignore[arg-type]
    return table


def bar(load: float, full: float, screen: ConsoleOptions, style: str = "cyan") -> Text:
    """A load drawn from zero, and padded to the width that `full` fills."""
    width = min(20, screen.max_width // 4)
    cells = width * load / full if full else 0
    whole, eighths = divmod(round(8 * cells), 8)
    drawn = "#" * round(cells) if screen.ascii_only else "█" * whole + _EIGHTHS[eighths].strip()
    return Text(drawn.ljust(width), style=style)

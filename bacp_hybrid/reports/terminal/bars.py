"""Load bars."""

from dataclasses import dataclass

from rich.text import Text

_EIGHTHS = " ▏▎▍▌▋▊▉"


@dataclass(frozen=True)
class Bars:
    """Draws loads from zero, with `full` filling `width` cells."""

    full: float
    width: int
    ascii_only: bool

    def draw(self, load: float, style: str = "cyan") -> Text:
        """The bar for a load, padded to the full width."""
        cells = self.width * load / self.full if self.full else 0
        if self.ascii_only:
            bar = "#" * round(cells)
        else:
            whole, eighths = divmod(round(8 * cells), 8)
            bar = "█" * whole + _EIGHTHS[eighths].strip()
        return Text(bar.ljust(self.width), style=style)

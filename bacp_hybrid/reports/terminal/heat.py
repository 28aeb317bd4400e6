"""The loads of several curricula, as a curricula × periods heat table."""

from collections.abc import Sequence
from math import ceil, floor
from statistics import fmean

from rich.text import Text

from bacp_hybrid.domain.numbers import Number, show
from bacp_hybrid.problem.checker import Verdict
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.reports.terminal.text import Report, Trimmed, columns, heading, line

_MOST_ROWS = 100
# Periods that do not fit across go on in further blocks; beyond this many, only extremes show.
_MOST_BLOCKS = 3
_HEAVY_STYLES = ("black on light_goldenrod1", "black on orange1", "white on red3")
_LIGHT_STYLES = ("black on light_cyan1", "black on sky_blue1", "white on dodger_blue2")
# Each shade covers this share of the even load.
_SHADE = 0.1

Band = tuple[int, int]


def heat_table(instance: Instance, verdict: Verdict, width: int) -> Report:
    """Each load, shaded and signed by its distance from the curriculum's even load."""
    closed = {p for p in range(instance.periods) if instance.limits_in(p + 1).closed}
    measured = [[x for p, x in enumerate(row) if p not in closed] or [0] for row in verdict.loads]
    bands = [(floor(mean), ceil(mean)) for mean in map(fmean, measured)]
    by_spread = sorted(range(len(bands)), key=lambda row: min(measured[row]) - max(measured[row]))
    rows = sorted(by_spread[:_MOST_ROWS])
    names = {row: line(instance.planned_curricula[row].name) for row in rows}
    evens = {row: _band_text(bands[row]) for row in rows}

    cell = max(len(show(load)) for row in rows for load in (*verdict.loads[row], instance.periods))
    name_width = min(max(len("Curriculum"), *(n.cell_len for n in names.values())), width // 3)
    even_width = max(len("Even"), *map(len, evens.values()))
    across = max(1, (width - name_width - even_width - 4) // (cell + 2))

    yield from heading("Credits by curriculum and term")
    if instance.periods > across * _MOST_BLOCKS:
        table = columns("Curriculum", "Even", "Least", "Most", numeric=("Even", "Least", "Most"))
        for row in rows:
            extremes = (show(min(measured[row])), show(max(measured[row])))
            table.add_row(names[row], line(evens[row]), *map(line, extremes))
        yield Trimmed(table)
    else:
        for first in range(0, instance.periods, across):
            block = range(first, min(first + across, instance.periods))
            header = "".join(f" {p + 1:>{cell}} " for p in block)
            table = columns("Curriculum", "Even", header, numeric=("Even",))
            table.columns[0].width = name_width
            for row in rows:
                loads = [(verdict.loads[row][p], p in closed) for p in block]
                table.add_row(names[row], line(evens[row]), _cells(loads, bands[row], cell))
            if first:
                yield line()
            yield Trimmed(table)
        if instance.calendar:
            ends = (instance.period_name(period) for period in (1, instance.periods))
            yield line(f"The terms run from {' to '.join(ends)}.", "dim")
        yield line("+ is above the even load and - is below it.", "dim")
    if len(rows) < len(bands):
        yield line(f"These are the {len(rows)} least even of {len(bands):,} curricula.", "dim")
    yield line("For one curriculum's courses, use --curriculum NAME.", "dim")


def _band_text(band: Band) -> str:
    return str(band[0]) if band[0] == band[1] else f"{band[0]}-{band[1]}"


def _cells(loads: Sequence[tuple[Number, bool]], band: Band, width: int) -> Text:
    low, high = band
    text = Text()
    for load, closed in loads:
        sign, style = " ", "dim" if closed else ""
        if not closed and (distance := max(low - load, load - high)) > 0:
            sign, styles = ("+", _HEAVY_STYLES) if load > high else ("-", _LIGHT_STYLES)
            style = styles[min(int(distance / (_SHADE * high)), len(styles) - 1)]
        text.append(f" {show(load):>{width}}{sign}", style)
    return text

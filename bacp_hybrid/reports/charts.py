"""Step and bar charts as inline SVG. Labels are text nodes, so no name can become markup."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle, pairwise
from xml.etree.ElementTree import Element, SubElement, tostring

from bacp_hybrid.domain.numbers import counted, show

Points = Sequence[tuple[float, float]]

# After Okabe and Ito: told apart with any colour vision.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#b5569a", "#c98a00", "#3fa5dc", "#444c56")
_INK, _RULE = "#4a5563", "#e3e7ec"
_WIDTH, _PLOT_HEIGHT, _LEFT, _RIGHT = 720, 200, 64, 696
_LETTER = 6.8  # a generous mean width at the font size used
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Chart:
    """A title, and an `<svg>` element to place in a page as it is."""

    title: str
    svg: str


def printable(text: str) -> str:
    """The text with a mark in place of each character that HTML or UTF-8 cannot hold."""
    return _UNPRINTABLE.sub("\ufffd", text)


def step_chart(
    title: str,
    series: Mapping[str, Points],
    *,
    x_label: str,
    y_label: str,
    log_x: bool = False,
    dashed: Mapping[str, Points] | None = None,
) -> Chart:
    """Lines that hold each value until the next point. `dashed` gives a series a second line."""
    lines = [
        (name, dashes, points)
        for source, dashes in ((dashed or {}, "5 4"), (series, "none"))
        for name in series
        if (points := _finite(source.get(name, ())))
    ]
    colours = dict(zip(series, cycle(COLOURS)))
    drawn = {name for name, _, _ in lines}
    legend = {name if name in drawn else f"{name} (no data)": c for name, c in colours.items()}
    xs = [x for _, _, points in lines for x, _ in points]
    ys = [y for _, _, points in lines for _, y in points]
    levels = _linear_ticks(ys)
    if 0 < levels[0] >= min(ys, default=0):  # a line on the axis could not be seen
        levels.insert(0, 2 * levels[0] - levels[1])
    canvas = _Canvas(title, legend, x_label, y_label, levels)

    ticks = _decades(xs) if log_x else _linear_ticks([0, *xs])
    warp = math.log10 if log_x else float

    def across(x: float) -> float:
        return _scaled(warp(max(x, ticks[0])), warp(ticks[0]), warp(ticks[-1]), _LEFT, _RIGHT)

    canvas.label_x([(across(tick), _tick_text(tick)) for tick in ticks])
    # Methods often agree: earlier lines are wider, so that they show round the later ones.
    width = {name: 1.6 + 0.7 * min(3, len(series) - 1 - i) for i, name in enumerate(series)}
    last_changes = {}
    for name, dashes, points in lines:
        spots = [(round(across(x), 1), round(canvas.y(y), 1)) for x, y in points]
        steps = "".join(f"H{x}V{y}" for (_, was), (x, y) in pairwise(spots) if y != was)
        path = canvas.add(
            "path",
            d=f"M{spots[0][0]} {spots[0][1]}{steps}H{_RIGHT}",
            fill="none",
            stroke=colours[name],
            stroke_width=width[name] if dashes == "none" else 1.4,
            stroke_dasharray=dashes,
        )
        _tooltip(path, f"{name}: {_tick_text(points[-1][1])}")
        last_changes[name] = next(spot for spot in spots if spot[1] == spots[-1][1])
    for name, (x, y) in last_changes.items():
        if series[name]:
            canvas.add("circle", cx=x, cy=y, r=3 + width[name] / 2, fill=colours[name])
    if not lines:
        canvas.text("No data", (_LEFT + _RIGHT) / 2, canvas.bottom - _PLOT_HEIGHT / 2 - 8)
    return canvas.chart()


def histogram(title: str, counts: Mapping[str, Mapping[str, int]], *, x_label: str) -> Chart:
    """Runs per outcome, for each series. Numeric outcomes come first, in order."""
    outcomes = sorted(dict.fromkeys(o for runs in counts.values() for o in runs), key=_numeric)
    heights = {name: [runs.get(o) for o in outcomes] for name, runs in counts.items()}
    return bar_chart(title, outcomes, heights, x_label=x_label, unit="run")


def bar_chart(
    title: str,
    categories: Sequence[str],
    series: Mapping[str, Sequence[float | None]],
    *,
    x_label: str,
    unit: str,
    colours: Sequence[str] = COLOURS,
) -> Chart:
    """A bar for each series in each category, side by side. None is no bar."""
    legend = dict(zip(series, cycle(colours)))
    values = [value for row in series.values() for value in row if value is not None]
    canvas = _Canvas(title, legend, x_label, f"{unit}s", _linear_ticks([0, *values]))
    slot = (_RIGHT - _LEFT) / max(1, len(categories))
    width = min(44, 0.78 * slot / max(1, len(series)))
    centres = [_LEFT + slot * (i + 0.5) for i in range(len(categories))]
    canvas.label_x(list(zip(centres, categories, strict=True)))
    if len(series) > 2:  # with bars missing, it is otherwise unclear where a category ends
        for centre in centres[1:]:
            divide = f"M{centre - slot / 2:.1f} {canvas.bottom}v-{_PLOT_HEIGHT}"
            canvas.add("path", d=divide, stroke=_RULE)
    roomy = all(len(show(value)) * _LETTER <= width + 2 for value in values)
    for place, (name, row) in enumerate(series.items()):
        for centre, category, value in zip(centres, categories, row, strict=True):
            if value is None:
                continue
            left, top = centre + (place - len(series) / 2) * width, canvas.y(value)
            bar = canvas.add(
                "rect",
                x=left + 0.04 * width,
                y=top,
                width=0.92 * width,
                height=canvas.bottom - top,
                fill=legend[name],
            )
            _tooltip(bar, f"{name}, {category}: {counted(value, unit)}")
            if roomy:
                canvas.text(show(value), left + width / 2, top - 4)
    return canvas.chart()


class _Canvas:
    """What every chart has: a legend, the y axis with its rules, and the axis names."""

    def __init__(
        self, title: str, legend: Mapping[str, str], x_label: str, y_label: str, ticks: list[float]
    ) -> None:
        self.title, self.ticks = title, ticks
        self.svg = Element("svg", {"role": "img", "aria-label": printable(title)})
        self.bottom = self._legend(legend) + 26 + _PLOT_HEIGHT
        self.svg.attrib |= {"viewBox": f"0 0 {_WIDTH} {self.bottom + 42}", "font-size": "12"}
        for tick in ticks:
            colour = _INK if tick == ticks[0] else _RULE
            self.add("path", d=f"M{_LEFT} {self.y(tick):.1f}H{_RIGHT}", stroke=colour)
            self.text(_tick_text(tick), _LEFT - 6, self.y(tick) + 4, "end")
        self.text(x_label, (_LEFT + _RIGHT) / 2, self.bottom + 37)
        self.text(y_label, _PLOT_HEIGHT / 2 - self.bottom, 12).set("transform", "rotate(-90)")

    def y(self, value: float) -> float:
        top = self.bottom - _PLOT_HEIGHT
        return _scaled(value, self.ticks[0], self.ticks[-1], self.bottom, top)

    def add(self, tag: str, **attributes: str | float) -> Element:
        written = {
            name.replace("_", "-"): value if isinstance(value, str) else f"{round(value, 2):g}"
            for name, value in attributes.items()
        }
        return SubElement(self.svg, tag, written)

    def text(self, text: str, x: float, y: float, anchor: str = "middle") -> Element:
        element = self.add("text", x=x, y=y, text_anchor=anchor, fill=_INK)
        element.text = printable(text)
        return element

    def label_x(self, labels: Sequence[tuple[float, str]]) -> None:
        """Label the x axis from the right, where "no plan" stands, leaving out what overlaps."""
        free_until = math.inf
        for x, label in reversed(labels):
            half = len(label) * _LETTER / 2 + 4
            if x + half <= free_until:
                self.add("path", d=f"M{x:.1f} {self.bottom}v4", stroke=_INK)
                self.text(label, x, self.bottom + 18)
                free_until = x - half

    def chart(self) -> Chart:
        return Chart(self.title, tostring(self.svg, encoding="unicode"))

    def _legend(self, legend: Mapping[str, str]) -> int:
        x, y = float(_LEFT), 12
        for name, colour in legend.items():
            width = 36 + len(name) * _LETTER
            if x > _LEFT and x + width > _WIDTH:
                x, y = _LEFT, y + 18
            self.add("circle", cx=x + 5, cy=y - 4, r=5, fill=colour)
            self.text(name, x + 15, y, "start")
            x += width
        return y


def _tooltip(element: Element, text: str) -> None:
    SubElement(element, "title").text = printable(text)


def _finite(points: Points) -> Points:
    return sorted((p for p in points if all(map(math.isfinite, p))), key=lambda p: p[0])


def _scaled(value: float, low: float, high: float, start: float, end: float) -> float:
    return start + (end - start) * (value - low) / (high - low)


def _numeric(outcome: str) -> float:
    number = re.match(r"-?\d+(\.\d+)?", outcome)
    return float(number[0]) if number else math.inf


def _linear_ticks(values: Sequence[float]) -> list[float]:
    """Round numbers that span the values; whole ones if the values are whole."""
    low, high = min(values, default=0), max(values, default=0)
    if math.isclose(low, high):
        margin = max(1, abs(low) // 100)
        low, high = low - margin if low else 0, high + margin
    rough = (high - low) / 6
    if all(value == int(value) for value in values):
        rough = max(1, rough)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    return [i * step for i in range(first, last + 1)]


def _decades(values: Sequence[float]) -> list[float]:
    powers = [math.log10(value) for value in values if value > 0] or [0]
    first = math.floor(min(powers))
    return [10.0**power for power in range(first, max(first + 1, math.ceil(max(powers))) + 1)]


def _tick_text(value: float) -> str:
    return f"{value:.4g}" if abs(value) >= 1e7 else show(float(f"{value:.12g}"))

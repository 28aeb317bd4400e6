import math
import re
from xml.etree.ElementTree import fromstring

import pytest

from bacp_hybrid.reports.charts import histogram, step_chart

AWKWARD = ["[red]", "<script>", "</script>", "=1+1", '$x_1$ & "y"', "_hidden"]


def texts(chart) -> list[str]:
    return [text.text for text in fromstring(chart.svg).iter("text")]


def steps(points, **options):
    return step_chart("t", {"a": points}, x_label="x", y_label="y", **options)


def line(chart) -> list[float]:
    path = fromstring(chart.svg).find("path[title]").get("d")
    return [float(number) for number in re.split("[MHV ]", path)[1:]]


@pytest.mark.parametrize("name", AWKWARD)
def test_names_stay_text(name):
    for chart in (
        step_chart(name, {name: [(1, 2)]}, x_label=name, y_label=name),
        histogram(name, {name: {name: 3}}, x_label=name),
    ):
        assert texts(chart).count(name) == 3
        assert fromstring(chart.svg).get("aria-label") == name
        assert "<script" not in chart.svg


def test_control_characters_and_surrogates_are_marked():
    chart = histogram("t", {"a\x00\x1b\udc80": {"1": 1}}, x_label="x")
    assert "a\ufffd\ufffd\ufffd" in texts(chart)


def test_a_log_axis_spaces_decades_evenly():
    chart = steps([(0.01, 30), (0.1, 20), (1, 10)], log_x=True)
    x0, y0, x1, y1, x2, y2, _ = line(chart)
    assert x1 - x0 == pytest.approx(x2 - x1)
    assert y1 - y0 == pytest.approx(y2 - y1) and y0 < y2
    assert {"0.01", "0.1", "1"} <= set(texts(chart))


@pytest.mark.parametrize("log_x", [False, True])
@pytest.mark.parametrize(
    "points",
    [
        [(0, 0)],
        [(0, 17), (0, 17)],
        [(1e-9, 1e18), (1e6, 1e18 + 4096)],
        [(1, 0.3), (2, 0.1 + 0.2)],
        [(1, math.inf), (2, math.nan), (3, 5)],
    ],
)
def test_lines_stay_inside_the_chart(points, log_x):
    chart = steps(points, log_x=log_x)
    assert all(0 < number < 720 for number in line(chart))


def test_an_empty_series_is_named_as_such():
    assert {"a (no data)", "No data"} <= set(texts(steps([], log_x=True)))
    assert "runs" in texts(histogram("t", {}, x_label="x"))


def test_bars_are_in_numeric_order_and_to_scale():
    chart = histogram("t", {"a": {"no plan": 1, "10": 4}, "b": {"9": 2}}, x_label="x")
    bars = sorted(fromstring(chart.svg).iter("rect"), key=lambda bar: float(bar.get("x")))
    assert [(bar.findtext("title"), float(bar.get("height"))) for bar in bars] == [
        ("b, 9: 2 runs", 100),
        ("a, 10: 4 runs", 200),
        ("a, no plan: 1 run", 50),
    ]


def test_crowded_labels_are_thinned_but_failures_keep_theirs():
    counts = {str(outcome): 1 for outcome in range(1000, 1100)} | {"no plan": 2}
    labels = texts(histogram("t", {"a": counts}, x_label="x"))
    assert "no plan" in labels
    assert 5 < sum(label in counts for label in labels) < 25

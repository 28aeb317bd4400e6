import io

import pytest
from rich.console import Console

from bacp_hybrid.domain.statement import Course, Curriculum
from bacp_hybrid.problem.checker import check
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.result import Result
from bacp_hybrid.reports.terminal.outcome import percent, solve_report
from bacp_hybrid.reports.terminal.text import safe, sentence


def render(instance, plan, **settings):
    verdict = check(instance, plan)
    result = Result(
        status="feasible",
        objective=verdict.objective,
        objective_name=verdict.objective_name,
        lower_bound=0,
        assignment=plan,
        seconds=1,
    )
    file = io.StringIO()
    # Markup is left on: the reports themselves must keep text as text.
    console = Console(file=file, width=80, color_system=None)
    for part in solve_report(instance, result, console.options, **settings):
        console.print(part)
    return file.getvalue()


def rows(text):
    return [row.split() for row in text.splitlines()]


@pytest.mark.parametrize("name", ["[red]", "[/b]", ":smile:", "<script>", "=1+1", "a\\[b]"])
@pytest.mark.parametrize("curriculum", [None, 0])
def test_names_stay_text(name, curriculum):
    instance = Instance(
        name=name,
        courses=(Course(name, 3, name=name, official_period=1),),
        curricula=(Curriculum(name, (name,)), Curriculum("other", (name,))),
        periods=2,
    )
    text = render(instance, {name: 2}, curriculum=curriculum)
    assert text.count(name) == (3 if curriculum is None else 5)


def test_control_characters_are_spelt_out():
    assert safe("a\x1b[2J\x9b\u202eb\nc\udcff") == "a\\x1b[2J\\x9b\\u202eb c\\udcff"


def test_heat_table_signs_uneven_loads():
    instance = Instance(
        courses=(Course("a", 4), Course("b", 2), Course("c", 2)),
        curricula=(Curriculum("one", ("a", "b")), Curriculum("two", ("b", "c"))),
        periods=2,
    )
    table = rows(render(instance, {"a": 1, "b": 2, "c": 1}))
    assert ["one", "3", "4+", "2-"] in table
    assert ["two", "2", "2", "2"] in table


def test_before_keeps_official_periods_beyond_the_horizon():
    courses = (Course("a", 3, official_period=1), Course("b", 5, official_period=3))
    text = render(Instance(courses=courses, periods=2), {"a": 1, "b": 2})
    assert ["3", "5", "█" * 20] in rows(text)
    assert ["3", "2", "5", "b"] in rows(text)
    assert "5, breaking 1 rule" in text
    assert "not proven the fewest" in text


@pytest.mark.parametrize(("periods", "curricula"), [(200, 0), (20, 150), (200, 150)])
def test_large_plans_stay_readable(periods, curricula):
    ids = [f"course{n}" for n in range(5000)]
    instance = Instance(
        courses=tuple(Course(each, 3) for each in ids),
        curricula=tuple(Curriculum(f"q{n}", ids[n : n + 30]) for n in range(curricula)),
        periods=periods,
    )
    lines = render(instance, {each: n % periods + 1 for n, each in enumerate(ids)}).splitlines()
    assert len(lines) < 450
    assert all(len(each) <= 80 and each == each.rstrip() for each in lines)


def test_a_small_gap_never_reads_as_zero():
    assert [percent(gap) for gap in (0, 1e-5, 0.125)] == ["0%", "<0.1%", "12.5%"]


def test_an_endless_certificate_keeps_its_start_and_its_conclusion():
    text = sentence(f"the chain {' -> '.join(map(str, range(5000)))} needs 5000 terms")
    assert len(text) < 3100
    assert text.startswith("the chain 0 -> 1")
    assert text.endswith("4999 needs 5000 terms.")

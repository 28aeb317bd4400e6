"""The pages in headless Chromium."""

import re
from dataclasses import replace

import pytest

from bacp_hybrid import Comparison
from bacp_hybrid.domain.statement import Course, Curriculum, Requisite
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.result import Certificate
from bacp_hybrid.reports.html import compare_page, solve_page, tables_page
from bacp_hybrid.reports.plotting.plots import Histogram
from bacp_hybrid.reports.tables import Table
from tests.reports.html.samples import (
    AWKWARD,
    DEGREE,
    DEGREE_PLAN,
    SCHOOL,
    SCHOOL_PLAN,
    ladder,
    result_of,
)

DEGREE_RESULT = result_of(DEGREE, DEGREE_PLAN)

# For each arrow: the cards that its two ends touch, and those that it passes under.
TRACE_ARROWS = """paths => paths.map(path => {
  const cards = [...document.querySelectorAll('.course')];
  const at = (length, margin) => {
    const {x, y} = path.getPointAtLength(length).matrixTransform(path.getScreenCTM());
    return cards.filter(card => {
      const box = card.getBoundingClientRect();
      return x > box.left - margin && x < box.right + margin && y > box.top && y < box.bottom;
    }).map(card => card.dataset.id);
  };
  const length = path.getTotalLength();
  const under = Array.from({length: 100}, (_, i) => at(length * i / 100, -2)).flat();
  return [...at(0, 2), ...at(length - 5.8, 2), ...under].join(' ');
})"""


def ids(page, selector):
    return set(page.locator(selector).evaluate_all("cards => cards.map(c => c.dataset.id)"))


def card(page, course_id):
    return page.locator(f'.course[data-id="{course_id}"]')


def sheets(page) -> int:
    return len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True)))


@pytest.mark.parametrize(("media", "width"), [("screen", 1400), ("screen", 300), ("print", 960)])
def test_arrows_join_their_cards_and_pass_under_none(visit, media, width):
    page = visit(solve_page(DEGREE, DEGREE_RESULT), viewport={"width": width, "height": 800})
    page.emulate_media(media=media)
    traced = page.locator(".arrows path").evaluate_all(TRACE_ARROWS)
    assert sorted(traced) == ["calc phys", "phys phys", "phys thesis", "write thesis"]
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_hover_and_focus_light_the_chain(visit):
    page = visit(solve_page(DEGREE, DEGREE_RESULT))
    card(page, "phys").hover()
    assert ids(page, ".course.needed") == {"calc"}
    assert ids(page, ".course.unlocked") == {"lab", "thesis"}
    assert page.locator("path.lit").count() == 3
    assert card(page, "art").evaluate("card => getComputedStyle(card).opacity") == "0.45"
    assert "blocking factor 2" in page.inner_text(".detail")
    page.mouse.move(0, 0)
    assert not ids(page, ".lit")

    card(page, "thesis").focus()
    assert ids(page, ".course.needed") == {"calc", "phys", "write"}
    page.keyboard.press("Tab")
    assert ids(page, ".lit") == {"art"}
    page.keyboard.press("Escape")
    assert not ids(page, ".lit")


def test_the_plan_and_its_moves_show_without_scripts(visit):
    page = visit(solve_page(DEGREE, DEGREE_RESULT), java_script_enabled=False)
    assert page.locator(".course:visible").count() == 6
    assert page.locator(".moved .name, .moved .origin").all_inner_texts() == ["Art", "from term 1"]


def test_choosing_a_curriculum(visit):
    page = visit(solve_page(SCHOOL, result_of(SCHOOL, SCHOOL_PLAN)))
    assert page.locator(".heat td").all_inner_texts() == ["6", "9", "15", "10", "5", "15"]
    assert ids(page, ".course:visible") == {"maths", "civil"}
    page.get_by_role("button", name="Software").click()
    assert ids(page, ".course:visible") == {"maths", "code", "data"}
    assert page.locator(".load").all_inner_texts() == ["10 credits", "5 credits"]
    assert page.locator(".arrows path").evaluate_all(TRACE_ARROWS) == ["code data"]
    page.select_option("select", "all")
    assert page.locator(".course:visible").count() == 4


def test_awkward_names_stay_text(visit):
    everything = " ".join(AWKWARD)
    instance = Instance(
        name=everything,
        periods=2,
        courses=[Course(name, 1, official_period=1) for name in AWKWARD],
        curricula=[Curriculum(name, tuple(AWKWARD)) for name in AWKWARD],
        requisites=[Requisite(AWKWARD[0], name) for name in AWKWARD[1:]],
        warnings=[everything],
    )
    plan = dict.fromkeys(AWKWARD, 2) | {AWKWARD[0]: 1}
    result = result_of(instance, plan, certificate=Certificate("search", everything))
    page = visit(solve_page(instance, result, notes=[everything]))
    assert page.title() == page.inner_text("h1") == page.inner_text(".certificate p") == everything
    for selector in (".name", ".heat button", "option:not([value=all])"):
        assert page.locator(selector).all_text_contents() == AWKWARD
    page.locator(".course").first.focus()
    assert ", ".join(AWKWARD[1:]) in page.inner_text(".detail")
    assert page.locator("script").count() == 2

    page = visit(compare_page([Comparison(instance, "squared", {everything: (result,)})]))
    assert f"{everything}: {result.objective}" in page.locator("svg text").all_text_contents()
    assert page.locator("script").count() == 2

    table = Table(everything, tuple(AWKWARD), (tuple(AWKWARD),), (everything,))
    chart = Histogram(everything, {everything: {"1": 1}})
    page = visit(tables_page(everything, [table], [chart]))
    assert page.locator("th, td").all_inner_texts() == AWKWARD * 2
    assert page.locator("script").count() == 0


def test_each_plan_of_a_comparison_lights_on_its_own(visit):
    page = visit(compare_page([Comparison(DEGREE, "max-load", {"exact": (DEGREE_RESULT,)})] * 2))
    page.get_by_text("The best plan").last.click()
    card(page, "write").last.hover()
    assert page.locator(".course.lit").count() == 2


def test_a_crowded_grid_draws_only_the_lit_chain(visit):
    page = visit(solve_page(*ladder(1000)))
    assert page.locator(".arrows path").count() == 0
    card(page, "c994").focus()
    assert ids(page, ".course.lit") == {f"c{i}" for i in range(990, 1000)}
    assert page.locator(".arrows path").count() == 9


def test_a_degree_prints_on_two_sheets(visit):
    instance, result = ladder(88, periods=8)
    wordy = [
        replace(c, name="Advanced Topics in the Design of Things " * 2) for c in instance.courses
    ]
    assert sheets(visit(solve_page(replace(instance, courses=wordy), result))) == 2

"""What the pages say, read without a browser."""

import re
from dataclasses import replace
from html import unescape

import pytest

from bacp_hybrid import Comparison
from bacp_hybrid.domain.statement import Course, Requisite, Undesired
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.result import Certificate, Milestone
from bacp_hybrid.reports.html import compare_page, solve_page, tables_page
from bacp_hybrid.reports.html.grid import term_grid
from bacp_hybrid.reports.plotting.plots import Histogram
from bacp_hybrid.reports.tables import Table
from tests.reports.html.samples import DEGREE, DEGREE_PLAN, ladder, no_plan, result_of


def words(html: str) -> str:
    html = re.sub(r"<(script|style)\b.*?</\1>", "", html, flags=re.S)
    return " ".join(unescape(re.sub("<[^>]*>", " ", html)).split())


def with_official(**periods) -> Instance:
    courses = [
        replace(c, official_period=periods.get(c.id, c.official_period)) for c in DEGREE.courses
    ]
    return replace(DEGREE, courses=courses)


def test_a_solve_is_told_in_full():
    result = result_of(DEGREE, DEGREE_PLAN, moves_proven=True)
    text = words(solve_page(DEGREE, result, notes=["Calculus holds the peak up."]))
    for expected in (
        "Proven optimal Moving 1 course lowers the heaviest term from 9.5 to 6.5 credits.",
        "Courses moved 1 proven the fewest",
        "Certificate of optimality: The search was exhausted.",
        "Calculus holds the peak up.",
        "Assumed 3 terms.",
        "Official plan, 1: 9.5 credits",
        "This plan, 1: 6.5 credits",
        "From term To term Art 3 1 3",
        "Already completed: Preparation.",
        "2 phys Physics 4 Calculus 2 4",
    ):
        assert expected in text


def test_another_objective_leads_and_names_its_penalty():
    instance = replace(DEGREE, undesired=[Undesired("art", 3, 2)])
    result = result_of(instance, DEGREE_PLAN, objective_name="absolute", objective=2.5)
    text = words(solve_page(instance, result))
    assert "lowers the absolute imbalance from 5.5 to 2.5." in text
    assert "2.5 includes 2 for preferences; official plan: 5.5" in text


def test_an_unproven_plan_is_not_called_optimal():
    result = result_of(DEGREE, DEGREE_PLAN, status="feasible", lower_bound=6, interrupted=True)
    text = words(solve_page(DEGREE, result))
    assert "Lower bound 6 gap: 7.7%" in text
    assert "Certificate of the lower bound" in text
    assert "interrupted" in text
    assert "Proven" not in text and "proven the fewest" not in text


@pytest.mark.parametrize(
    ("official", "expected"),
    [
        (
            {"art": 3},
            "The official plan is already the best, with 6.5 credits in its heaviest term.",
        ),
        ({"art": 3, "thesis": 5}, "Official plan, 5: 3 credits"),
        ({"thesis": 2}, "Thesis (term 2) must come after Physics (term 2)"),
        ({"thesis": 2}, "Moving 2 courses mends the official plan and lowers"),
        ({"art": None}, "Art has no term"),
        ({"art": None}, "Placing those with no official term gives at most 6.5 credits"),
    ],
)
def test_official_plans_of_every_sort(official, expected):
    instance = with_official(**official)
    assert expected in words(solve_page(instance, result_of(instance, DEGREE_PLAN)))


@pytest.mark.parametrize(
    ("result", "expected"),
    [
        (
            no_plan("infeasible", certificate=Certificate("chain", "A needs B.")),
            "Certificate of infeasibility: A needs B.",
        ),
        (no_plan("unknown"), "ended before it found a valid plan. One may still exist."),
        (no_plan("unknown", interrupted=True), "was interrupted before"),
        (no_plan("unknown", invalid=True), "broke a rule, so it is not shown"),
    ],
)
def test_results_with_no_plan(result, expected):
    for instance in (DEGREE, DEGREE.without_official_plan()):
        text = words(solve_page(instance, result))
        assert expected in text
        assert "term by term" not in text


def test_nothing_left_to_plan():
    instance = Instance(courses=[Course("a", 3, completed=True)], periods=2)
    assert "0 courses in 2 terms" in words(solve_page(instance, result_of(instance, {})))


def test_any_name_can_be_saved_as_utf8():
    instance = replace(DEGREE, name="数学\x1b\udcff")
    page = solve_page(instance, no_plan("unknown"))
    assert "<h1>数学\ufffd\ufffd</h1>".encode() in page.encode()


def test_size_grows_linearly():
    small, large = (len(solve_page(*ladder(size))) for size in (500, 5000))
    assert 5 * small < large < 10.5 * small


def test_rows_are_ordered_so_that_arrows_do_not_cross():
    instance = Instance(
        courses=[Course(c, 1) for c in ("free", "a", "b", "b2", "a2")],
        requisites=[Requisite("a", "a2"), Requisite("b", "b2")],
        periods=2,
    )
    grid = term_grid(instance, {"free": 1, "a": 1, "b": 1, "a2": 2, "b2": 2})
    first, second = ([card.course.id for card in column] for column in grid.columns)
    assert first == [second[0][0], second[1][0], "free"]


def test_a_comparison_draws_median_runs_and_shows_the_best_plan():
    best = result_of(DEGREE, DEGREE_PLAN, method="exact", history=(Milestone(0, 900, 1),))
    official = result_of(DEGREE, DEGREE.official_plan, status="feasible", lower_bound=6)
    results = {
        "bwas": (no_plan("unknown"), replace(best, status="feasible", method="bwas"), official),
        "bwas-paper": (no_plan("unknown"),),
        "exact": (best,),
    }
    text = words(compare_page([Comparison(DEGREE, "max-load", results)]))
    for expected in (
        "bwas: 9.5",
        "exact: 6.5",
        "bwas-paper: no plan",
        "convergence of the median run",
        "The best plan, from exact",
    ):
        assert expected in text


def test_comparisons_with_no_plan_or_no_run():
    infeasible = Comparison(DEGREE, "max-load", {"exact": (no_plan("infeasible"),)})
    text = words(compare_page([infeasible, Comparison(DEGREE, "max-load", {})]))
    assert "No plan in 3 terms can meet every rule." in text
    assert "convergence" not in text


def test_tables_page():
    table = Table("Runs", ("method", "best"), (("bwas", 17.5), ("exact", None)), ("A note.",))
    chart = Histogram("Outcomes", {"bwas": {"17": 2}})
    page = tables_page("Bench", [table], [chart])
    assert "Runs method best bwas 17.5 exact – A note. Outcomes" in words(page)
    assert '<td class="number">17.5</td>' in page
    assert '<svg role="img" aria-label="Outcomes"' in page

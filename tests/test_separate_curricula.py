"""Curricula that share their courses freely are planned one by one, and reported together."""

import json
from dataclasses import replace
from random import Random
from threading import Event

import pytest
from typer.testing import CliRunner

import bacp_hybrid as bacp
from bacp_hybrid.cli.app import build_app
from bacp_hybrid.domain.statement import Course, Curriculum, Requisite
from bacp_hybrid.formats.results import result_from_json, result_to_json
from bacp_hybrid.problem.objectives import OBJECTIVES
from bacp_hybrid.problem.separation import is_separable
from bacp_hybrid.proofs.audit import audit_plan
from tests.properties import brute_force
from tests.properties.tiny_instances import RULES, tiny_instance

# Each major's courses with their credits and official terms. Law must swap its two,
# since the terms between them stay empty.
MAJORS = {
    "Art": [("stats", 3, 1), ("draw", 3, 1), ("paint", 3, 2)],
    "Law": [("stats", 9, 6), ("torts", 3, 1)],
    "<Music>": [("harmony", 2, 1), ("organ", 2, 2)],
}
UNIVERSITY = bacp.Instance(
    name="university",
    courses=[
        Course(f"{name}@{major}", credits, official_period=period, copy_of=name)
        for major, courses in MAJORS.items()
        for name, credits, period in courses
    ],
    periods=6,
    requisites=[Requisite("stats@Law", "torts@Law")],
    curricula=[Curriculum(k, [f"{c}@{k}" for c, *_ in courses]) for k, courses in MAJORS.items()],
    shared="free",
)


@pytest.fixture(scope="module")
def improved():
    return bacp.improve(UNIVERSITY, workers=2)


def test_each_major_has_its_own_peak_moves_and_shift(improved):
    found = {k: (r.objective, r.moves, r.assumed[0].value) for k, r in improved.curricula.items()}
    assert found == {"Art": (3, 1, 2), "Law": (9, 2, 5), "<Music>": (2, 0, 2)}
    assert (improved.status, improved.objective, improved.moves) == ("optimal", 9, 3)
    assert improved.moves_proven and improved.objective_name == "max-load"
    assert improved.assignments == {k: r.assignment for k, r in improved.curricula.items()}
    assert improved.assumed[0].sentence.endswith(
        "2 curricula; no course moves more than 5 terms, in 1 curriculum"
    )


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_parts_add_up_to_the_optimum_of_the_whole(objective):
    separate = 0
    for seed in range(25):
        others = Random(seed).sample(sorted(set(RULES) - {"shared_term", "shared_free"}), seed % 5)
        instance = tiny_instance(f"{objective}{seed}", ["shared_free", *others])
        result = bacp.solve(instance, "exact", objective=objective, workers=2)
        best = brute_force.optimum(instance, objective)
        assert result.status == ("infeasible" if best is None else "optimal"), instance.name
        assert result.objective == (best and float(best)), instance.name
        audit = audit_plan(instance, result.assignment, result_from_json(result_to_json(result)))
        assert not audit.false_claims and audit.proof in ("verified", "search"), instance.name
        separate += bool(result.curricula)
    assert separate >= 10


def test_a_cap_on_moves_counts_all_curricula_together():
    capped = replace(UNIVERSITY, max_moves=2)
    assert not is_separable(capped) and bacp.solve(capped).moves <= 2


def test_one_major_without_a_plan_is_named_and_the_others_keep_theirs():
    instance = replace(UNIVERSITY, limits=bacp.Limits(max_credits=8))
    result = bacp.solve(instance)
    assert (result.status, result.assignment) == ("infeasible", None)
    assert result.certificate.sentence == "no plan exists for Law"
    assert result.curricula["Art"].status == "optimal"
    assert all(rule.startswith("Law: ") for rule in bacp.explain(instance, result).rules)


def test_an_interrupted_run_keeps_the_official_plans_of_those_not_reached():
    instance, stop = replace(UNIVERSITY, requisites=()), Event()
    stop.set()
    result = bacp.improve(instance, stop=stop)
    assert (result.status, result.interrupted) == ("feasible", True)
    assert result.assignment == instance.official_plan


def test_false_claims_about_one_major_or_the_whole_are_found(improved):
    def claims(**changes):
        return audit_plan(
            UNIVERSITY, improved.assignment, replace(improved, **changes)
        ).false_claims

    def with_art(**changes):
        return improved.curricula | {"Art": replace(improved.curricula["Art"], **changes)}

    assert not claims()
    assert claims(curricula=with_art(objective=2))[0].startswith("Art: the stated objective is 2")
    assert claims(curricula=with_art(status="feasible")) == (
        "`status` does not follow from the curricula's results",
    )
    assert claims(curricula={"Art": improved.curricula["Art"]}) == (
        "the curricula differ in <Music> and Law",
    )


def test_the_commands_show_a_summary_or_one_major(tmp_path):
    def run(*arguments):
        done = CliRunner().invoke(build_app(), list(map(str, arguments)))
        assert done.exit_code == 0, done.output
        return " ".join(done.stdout.split())

    bacp.write(UNIVERSITY, file := tmp_path / "university.toml")
    summary = run("improve", file, "-o", saved := tmp_path / "plan.json")
    assert "Art 6 3 1 2 optimal" in summary and "3 of 3 curricula are proven" in summary
    assert json.loads(saved.read_text())["curricula"]["Law"]["moves"] == 2
    assert "valid: no rule is broken" in run("check", file, saved)
    assert "optimal" in run("solve", file, "--start", saved)
    one = run("improve", file, "--curriculum", "art")
    assert "the peak would still be 3" in one and "torts" not in one and "@" not in one
    assert "Moves 1 course" in run("improve", file, "--curriculum", "art", "--max-moves", 1)


def test_the_page_links_each_major_to_its_plan(improved, tmp_path):
    bacp.write(UNIVERSITY, tmp_path / "page.html", improved)
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert '<a href="#curriculum-3">&lt;Music&gt;</a>' in page and 'id="curriculum-3"' in page
    assert page.count('class="term-grid"') == 3 and "stats@" not in page

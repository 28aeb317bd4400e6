"""Shared courses that each curriculum places for itself."""

from dataclasses import replace

import numpy as np
import pytest

import bacp_hybrid as bacp
from bacp_hybrid.aco.data import new_ant, problem_data
from bacp_hybrid.aco.kernels.annealing import anneal
from bacp_hybrid.aco.kernels.bundles import Schedule
from bacp_hybrid.aco.kernels.construction import construct
from bacp_hybrid.domain.conditions import AllOf, AnyOf, Concurrent
from bacp_hybrid.domain.statement import Apart, Course, Curriculum, Requisite, Undesired
from bacp_hybrid.explanations.conflict import explain_infeasibility
from bacp_hybrid.formats.plans import read_plan
from bacp_hybrid.problem.compiled import compile_problem
from bacp_hybrid.problem.scoring import score
from bacp_hybrid.proofs.audit import audit_plan
from bacp_hybrid.rules.sharing import unshared

# Physics needs statistics first, and biology needs it last.
TWO_MAJORS = bacp.Instance(
    courses=[Course(each, 3) for each in ("stats", "p1", "p2", "b1", "b2")],
    periods=3,
    requisites=[
        Requisite(*pair) for pair in (("stats", "p1"), ("p1", "p2"), ("b1", "b2"), ("b2", "stats"))
    ],
    curricula=[Curriculum("P", ["stats", "p1", "p2"]), Curriculum("B", ["b1", "b2", "stats"])],
)
PLANS = {"P": {"stats": 1, "p1": 2, "p2": 3}, "B": {"b1": 1, "b2": 2, "stats": 3}}


@pytest.mark.parametrize(
    ("mode", "year", "plans"),
    [("period", 2, None), ("term", 2, PLANS), ("term", 3, None), ("free", 3, PLANS)],
)
def test_each_mode_allows_more(mode, year, plans):
    result = bacp.solve(replace(TWO_MAJORS, shared=mode, terms_per_year=year))
    assert (result.status, result.assignments) == ("optimal" if plans else "infeasible", plans)


def test_copies_go_back_into_one_period():
    assert bacp.solve(unshared(unshared(TWO_MAJORS, "free"), "period")).status == "infeasible"


def test_every_rule_is_carried_over_within_each_curriculum():
    needs = AllOf(AnyOf("a", AllOf("b", "shared")), AnyOf(Concurrent("shared"), "elsewhere"))
    instance = bacp.Instance(
        courses=[*(Course(c, 1) for c in ("a", "b", "shared")), Course("top", 1, requires=needs)],
        periods=3,
        requisites=[Requisite("a", "shared", "corequisite")],
        undesired=[Undesired("shared", 2, 5)],
        apart=[Apart("shared", "b", 2)],
        curricula=[Curriculum(k, [k.lower(), "shared", "top"]) for k in "AB"],
        shared="free",
    )
    assert instance.requisites == (Requisite("a", "shared@A", "corequisite"),)
    assert instance.undesired == (Undesired("shared@A", 2, 5), Undesired("shared@B", 2, 5))
    assert instance.apart == (Apart("shared@B", "b", 2),)
    assert instance.course("top@A").requires == AllOf(AnyOf("a"), AnyOf(Concurrent("shared@A")))
    assert instance.course("top@B").requires.parts[0] == AnyOf(AllOf("b", "shared@B"))
    assert len(instance.warnings) == 1 and instance.warnings[0].endswith("shared on a")


def test_sequences_stay_within_a_curriculum():
    instance = bacp.Instance(
        courses=[Course(f"HUM {n}", 1, official_period=n) for n in (1, 2)],
        periods=4,
        curricula=[Curriculum(k, ["HUM 1", "HUM 2"]) for k in "AB"],
        keep_sequences=True,
        shared="free",
    )
    assert bacp.check(
        instance, {"A": {"HUM 1": 1, "HUM 2": 2}, "B": {"HUM 1": 3, "HUM 2": 4}}
    ).valid
    verdict = bacp.check(instance, {"HUM 1": 2, "HUM 2": 3, "HUM 2@B": 1})
    assert [each.message for each in verdict.violations] == [
        "HUM 2 (term 1) must come after HUM 1 (term 2), in curriculum B"
    ]


def test_curricula_need_their_own_names():
    with pytest.raises(bacp.InputError, match="only one curriculum can be called 'P'"):
        replace(TWO_MAJORS, curricula=TWO_MAJORS.curricula * 2, shared="term")


def test_a_split_course_is_named_in_violations_and_explanations():
    instance = replace(TWO_MAJORS, shared="term", terms_per_year=3)
    assert [each.message for each in bacp.check(instance, PLANS).violations] == [
        "stats is taught in one term of the year, but is in term 1 for P; term 3 for B"
    ]
    rules = explain_infeasibility(instance, time_limit=20).rules
    assert "stats is taught in one term of the year for all curricula" in rules
    assert "b2 is a prerequisite of stats, in curriculum B" in rules


def test_the_instance_and_its_result_are_stored_whole(tmp_path):
    instance = replace(TWO_MAJORS, shared="term", name="two")
    bacp.write(instance, tmp_path / "two.toml")
    stored = bacp.read(tmp_path / "two.toml")
    assert set(stored.requisites) == set(instance.requisites)
    assert replace(stored, requisites=instance.requisites) == instance
    bacp.write(instance, tmp_path / "plan.json", PLANS)
    saved = read_plan(tmp_path / "plan.json", instance)
    assert saved.result.assignments == PLANS
    assert not audit_plan(instance, *saved).false_claims
    forged = replace(saved.result, assignments={**PLANS, "B": {**PLANS["B"], "stats": 1}})
    assert audit_plan(instance, saved.assignment, forged).false_claims == (
        "`assignments` and `assignment` disagree on curriculum B",
    )


def test_a_rules_file_names_every_copy_by_the_plain_id(tmp_path):
    bacp.write(replace(TWO_MAJORS, shared="free"), tmp_path / "two.toml")
    rules = '[courses]\nstats = { offered = [1] }\nb1 = { apart_from = ["stats"] }\n'
    (tmp_path / "rules.toml").write_text(rules)
    instance = bacp.read(tmp_path / "two.toml", rules=tmp_path / "rules.toml")
    assert [c.id for c in instance.courses if c.offered] == ["stats@P", "stats@B"]
    assert instance.apart == (Apart("b1", "stats@B"),)


def test_an_ant_builds_a_large_group_in_step_and_moves_it_whole():
    instance = bacp.Instance(
        courses=[Course("shared", 1)],
        periods=4,
        curricula=[Curriculum(str(k), ["shared"]) for k in range(40)],
        undesired=[Undesired("shared", 1), Undesired("shared", 3)],
        shared="term",
    )
    problem = compile_problem(instance, "squared")
    data, courses = problem_data(problem), np.arange(40)
    ant = new_ant(problem, np.full(40, -1), 0, np.zeros(1, np.int64))
    construct(data, ant, courses, np.tile([1.0, 0.0, 1.0, 0.0], (40, 1)), 0.0)
    assert score(problem, ant.period) == 40
    assert anneal(data, ant, courses, Schedule(20_000, 0.1, 0.1, 0.0, 0.0, 9.0, 3, 0))[:2] == (0, 0)
    assert score(problem, ant.best) == 0

"""The public Curricular Analytics files get their reference results."""

import csv

import pytest

from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.formats.tables import read_table, read_table_plan
from bacp_hybrid.problem.checker import check
from tests.shared_data import DATA, needs_shared_data

pytestmark = needs_shared_data


def reference_rows():
    if not DATA.is_dir():
        return []
    with (DATA / "degree-plans.csv").open() as stream:
        return list(csv.DictReader(stream))


def faults_of(name):
    with pytest.raises(InputError) as caught:
        read_table(DATA / "irregular" / name)
    return caught.value.faults


@pytest.mark.parametrize("row", reference_rows(), ids=lambda row: row["file"])
def test_degree_plan_matches_its_reference(row):
    instance = read_table(DATA / "degree-plans" / row["file"])
    assert (instance.periods, len(instance.courses)) == (int(row["periods"]), int(row["courses"]))
    if not row["official_peak"]:
        assert instance.official_plan is None
        return
    assert read_table_plan(DATA / "degree-plans" / row["file"], instance) == instance.official_plan
    verdict = check(instance, instance.official_plan)
    assert verdict.peak == float(row["official_peak"])
    assert len(verdict.violations) == int(row["official_broken_requisites"])


def test_metric_columns_are_no_rules():
    paths = sorted((DATA / "metrics").glob("*.csv"))
    assert paths
    for path in paths:
        instance = read_table(path)
        assert instance.periods == (12 if "Michigan" in path.name else 8)
        assert [w for w in instance.warnings if not w.startswith("assuming")] == []


def test_rows_without_usable_credits_are_named():
    faults = faults_of("BSCE-ECE-basic-c.csv")
    assert [fault.line for fault in faults] == [71, 80]
    assert "is a date" in faults[0].cause


def test_every_line_with_an_unknown_requisite_is_listed():
    faults = faults_of("BSCS-BCS-CALC-ready-c.csv")
    assert [fault.line for fault in faults] == [34, 38, 39, 40, 47]
    assert all('"2811"; did you mean "28111"?' in fault.cause for fault in faults)


def test_a_repeated_id_names_both_lines():
    assert "Course ID 24 is repeated, on lines 31 and 34" in str(faults_of("ChECurricula.csv")[0])


def test_commas_divide_requisites():
    instance = read_table(DATA / "irregular" / "curriculum-Chemical-Engineering.csv")
    needs = {}
    for requisite in instance.requisites:
        needs.setdefault(requisite.after, set()).add(requisite.before)
    assert {"7", "3", "6"} in needs.values()
    assert {"32", "21"} <= needs["38"]
    assert any("3221" in warning for warning in instance.warnings)
    assert instance.periods == 12


def test_an_empty_term_column_is_no_plan():
    instance = read_table(DATA / "irregular" / "Univ-of-Arizona-CSE.csv")
    assert (instance.official_plan, instance.periods) == (None, 8)

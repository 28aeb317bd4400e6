"""Every public instance against its reference value."""

import csv

import pytest

from bacp_hybrid import read, solve
from tests.shared_data import DATA, needs_shared_data

pytestmark = needs_shared_data
# These take from seconds to minutes to prove. The benchmarks cover them.
SLOW = ("UD01", "UD06", "UD5")


def rows(name):
    if not DATA.is_dir():
        return []
    with (DATA / name).open(newline="") as file:
        return [pytest.param(row, id=row["file"]) for row in csv.DictReader(file)]


@pytest.mark.parametrize("row", rows("reference.csv"))
def test_the_hybrid_proves_an_optimum_within_the_known_range(row):
    slow = any(name in row["file"] for name in SLOW)
    result = solve(read(DATA / row["file"]), time_limit=3 if slow else 120)
    assert result.objective_name == row["objective"]
    assert result.objective >= int(row["lower_bound"])
    assert result.lower_bound <= int(row["best_found"])
    assert slow or result.status == "optimal"


@pytest.mark.parametrize("row", [r for r in rows("reference.csv") if r.id[:3] in ("csp", "min")])
def test_exact_proves_the_classic_optima(row):
    result = solve(read(DATA / row["file"]), "exact")
    assert (result.status, result.objective) == ("optimal", int(row["best_found"]))


@pytest.mark.parametrize("row", rows("degree-plans.csv"))
def test_degree_plans_get_their_peak_with_the_fewest_moves(row):
    result = solve(read(DATA / "degree-plans" / row["file"]))
    assert result.status == row["status"]
    assert result.objective == (float(row["best_peak"]) if row["best_peak"] else None)
    assert result.moves_proven == bool(row["official_peak"] and row["best_peak"])


def test_patterns_prove_a_peak_that_search_stalls_on():
    instance = read(DATA / "degree-plans/CurriculaAnalyticsDegreePlanCHEBS.csv", periods=14)
    result = solve(instance.without_official_plan())
    assert (result.status, result.objective) == ("optimal", 13.5)

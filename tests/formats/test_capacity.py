"""Files beyond the stated limits are refused by name; files at the limits are read."""

from itertools import pairwise

import pytest

from bacp_hybrid.domain.capacity import MAX_COURSES, MAX_CURRICULA, MAX_REQUISITES
from bacp_hybrid.domain.statement import Course, Requisite
from bacp_hybrid.formats.common.findings import MAX_FAULTS
from bacp_hybrid.formats.reading import read
from bacp_hybrid.formats.writing import write_instance
from bacp_hybrid.problem.instance import Instance
from tests.formats.helpers import faults_of, saved

COURSES, REQUISITES = MAX_COURSES + 500, MAX_REQUISITES + 500
TOML = "periods = 2\n[courses]\n"
DAT = "p=2; courses={a,b};"
DZN = "n_periods=2; course_load=[1,1];"
JSON = '{"nYears": 1, "nPeriodsPerYear": 2, "courseLoads": '
GBAC = "YEARS: 1\nPERIODS_PER_YEAR: 2\nCOURSES:\n"
# The file is the head, the middle repeated, and the tail.
ABSURD = [
    (".dat", "courses={", "a,", COURSES, "};", "too many courses"),
    (".dat", "courses={", "a ", 3 * COURSES, "};", "too many courses"),
    (".dat", DAT + "prereq={", "<a,b>", REQUISITES, "};", "too many requisites"),
    (".dat", "courses=", "{", 10**5, "", "nested too deeply"),
    (".dat", DAT + "credit=[1,", "9", 5000, "];", "from 0 to 1,000,000"),
    (".dat", DAT + "credit=[1,1e", "9", 9, "];", "from 0 to 1,000,000"),
    (".mzn", DZN, "constraint prerequisite(2,1);", REQUISITES, "", "too many requisites"),
    (".dzn", "n_periods=2; course_load=[", "1,", COURSES, "];", "too many courses"),
    (".dzn", DZN + "courses_of=[", "{1},", MAX_CURRICULA + 1, "];", "too many curricula"),
    (".dzn", DZN + "precedes=[", "1,2,", REQUISITES, "];", "too many requisites"),
    (".json", JSON + "[", "1,", COURSES, "1]}", "too many courses"),
    (".json", JSON, "[", 10**5, "", "nested too deeply"),
    (".json", JSON + "[", "9", 5000, "]}", "too many digits"),
    (".json", JSON + "[1e", "9", 9, "]}", "from 0 to 1,000,000"),
    (".gbac", GBAC, "a 1\n", COURSES, "", "too many courses"),
    (".gbac", GBAC + "a 1\nPRECEDENCES:\n", "a a\n", REQUISITES, "", "too many requisites"),
    (".toml", TOML, "a = {credits = 1}\n", COURSES, "", "too many courses"),
    (".toml", TOML + "a.prerequisites = [", '"a",', REQUISITES, "]", "too many requisites"),
    (".toml", TOML + "a = ", "[", 10**5, "", "nested too deeply"),
    (".toml", TOML, "a.", 10**5, "a = 1", "nested too deeply"),
    (".toml", TOML + "a.credits = ", "9", 5000, "", "too many digits"),
    (".toml", TOML + "a.credits = 0x", "f", 5000, "", "too many digits"),
    (".toml", TOML + "a.credits = 1e", "9", 9, "", "from 0 to 1,000,000"),
    (".toml", TOML + 'a = {credits = 1, periods = "1-', "9", 9, '"}', "from 1 to 200"),
]


@pytest.mark.parametrize("case", ABSURD, ids=lambda case: f"{case[0]} {case[-1]}")
def test_absurd_files(tmp_path, case):
    suffix, head, middle, times, tail, cause = case
    faults = faults_of(saved(tmp_path, f"a{suffix}", head + middle * times + tail))
    assert any(cause in found for _, found in faults), faults


@pytest.mark.parametrize("suffix", [".toml", ".dat", ".mzn", ".dzn", ".json", ".gbac"])
def test_the_longest_chain_of_the_most_courses(tmp_path, suffix):
    ids = [str(number) for number in range(1, MAX_COURSES + 1)]
    instance = Instance(
        courses=[Course(course_id, 3) for course_id in ids],
        periods=200,
        requisites=[Requisite(*pair) for pair in pairwise(ids)],
    )
    write_instance(instance, tmp_path / f"a{suffix}")
    assert read(tmp_path / f"a{suffix}").requisites == instance.requisites


def test_the_list_of_faults_has_an_end(tmp_path):
    pairs = "".join(f"<a,x{n}>" for n in range(2 * MAX_FAULTS))
    faults = faults_of(saved(tmp_path, "a.dat", f"{DAT} credit=[1,1]; prereq={{{pairs}}};"))
    assert faults[MAX_FAULTS:] == [(None, "stopped after 1,000 faults")]

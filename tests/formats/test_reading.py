import csv
from fractions import Fraction

import pytest

from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.domain.statement import Limits
from bacp_hybrid.formats.reading import example_names, locate, read
from bacp_hybrid.formats.writing import write_instance
from bacp_hybrid.problem.checker import check
from tests.formats.helpers import example_for, faults_of, saved
from tests.shared_data import DATA, needs_shared_data

SUFFIXES = (".toml", ".dat", ".mzn", ".dzn", ".json", ".gbac")


def test_examples_open_by_name_from_any_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "tiny").mkdir()
    assert example_names() == ("computer-science", "engineering-school", "tiny")
    assert all(read(name).warnings == () for name in example_names())
    degree = read("computer-science")
    assert check(degree, degree.official_plan).valid


def test_a_path_outranks_an_example_which_outranks_a_download(tmp_path, monkeypatch):
    monkeypatch.setenv("BACP_CACHE_DIR", str(tmp_path))
    monkeypatch.chdir(tmp_path.parent)
    downloaded = saved(tmp_path, "UD4.dzn", "")
    saved(tmp_path, "tiny.toml", "")
    assert locate("UD4") == locate("ud4.dzn") == downloaded
    assert locate("tiny").parent != tmp_path
    monkeypatch.chdir(tmp_path)
    assert locate("tiny.toml").resolve().parent == tmp_path


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("computer-sceince", "did you mean computer-science?"),
        ("zzz", "bacp download"),
        ("absent/tiny", "no such file"),
        ("n" * 999, "no such file"),
        (".", "a folder"),
    ],
    ids=range(5),
)
def test_missing_files(name, cause):
    assert cause in faults_of(name)[0][1]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_any_encoding_and_file_name(tmp_path, suffix):
    write_instance(example_for(suffix), clean := tmp_path / f"a{suffix}")
    data = clean.read_text("utf-8").replace("\n", " \r\n").encode("utf-16")
    for name in (f"a{suffix.upper()}", "a.txt", "a"):
        assert read(saved(tmp_path, name, data)) == read(clean)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_an_empty_file(tmp_path, suffix):
    assert faults_of(saved(tmp_path, f"a{suffix}", "\n")) == [(None, "the file is empty")]


def test_overrides_supply_and_correct(tmp_path):
    path = saved(tmp_path, "a.dat", "a=-1; b=x; c=5; d=2; courses={a}; credit=[1]; prereq={};")
    assert len(faults_of(path)) == 4
    rules = saved(
        tmp_path, "rules.toml", "periods = 5\nlimits = {min_credits = 0, max_credits = 3}"
    )
    instance = read(path, rules=rules, max_credits=15.1, min_courses=0)
    assert instance.periods == 5
    assert instance.limits == Limits(
        min_credits=0, max_credits=Fraction(151, 10), min_courses=0, max_courses=2
    )


def test_overrides_and_rules_reach_tables(tmp_path):
    path = saved(tmp_path, "a.csv", "Code,Name,Credits\nA,Art,3\nB,Biology,4\n")
    rules = saved(tmp_path, "rules.toml", 'periods = 3\ncourses.Biology.offered = "spring"')
    instance = read(path, rules=rules, max_credits=4)
    assert (instance.periods, instance.limits.max_credits) == (3, 4)
    assert instance.course("B").offered == {2}
    assert instance.source is not None


@pytest.mark.parametrize(
    "given",
    [
        {"periods": 0},
        {"periods": 10**5000},
        {"max_credits": float("nan")},
        {"min_courses": 1.5},
        {"min_credits": 3, "max_credits": 2},
    ],
    ids=range(5),
)
def test_bad_overrides(given):
    with pytest.raises(InputError, match=r"must be|contradictory"):
        read("tiny", **given)


@needs_shared_data
def test_every_public_benchmark_opens():
    with (DATA / "reference.csv").open() as stream:
        instances = {row["file"]: read(DATA / row["file"]) for row in csv.DictReader(stream)}
    assert [len(instances[f"csplib/bacp{n}.dat"].courses) for n in (8, 10, 12)] == [46, 42, 66]
    from_json, from_dzn = instances["udine/UD04.json"], instances["udine/UD4-gbac.dzn"]
    for part in ("courses", "requisites", "undesired", "limits", "periods", "terms_per_year"):
        assert getattr(from_json, part) == getattr(from_dzn, part)
    assert [set(each.courses) for each in from_json.curricula] == [
        set(each.courses) for each in from_dzn.curricula
    ]

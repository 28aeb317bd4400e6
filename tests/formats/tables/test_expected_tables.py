"""Every table of tables/expected.csv gets its reading, or a refusal that names the option."""

import csv

import pytest

from bacp_hybrid import InputError, read
from bacp_hybrid.domain.conditions import courses_in
from bacp_hybrid.formats.tables import read_table_plan
from bacp_hybrid.formats.tables.writing.files import write_table
from tests.shared_data import DATA, needs_shared_data

pytestmark = needs_shared_data
TABLES = DATA / "tables"
MET, FREE = {"outside_courses": "met"}, {"shared": "free"}
OPTIONS = {
    "prerequisite-prose": MET,
    "seu-cse": MET,
    "turkish-mufredat": MET,
    "shared-course-different-terms": FREE,
    "richwell-all-programmes": FREE | MET,
}
# Where the file's figure counts something else: (column, our figure).
OTHERWISE = {
    "seu-cse": {"requisites": 29},  # without the one that is outside
    "turkish-mufredat": {"requisites": 19},  # without five that are outside
    "repeated-seminar": {"requisites": 1},  # the second taking follows the first
    "pipe-means-or": {"requisites": 3},  # beside the two choices
    "shared-course-different-terms": {"courses": 4, "credits": 12},  # each programme has a G1
    # Its list items include prose, and every year gets a summer.
    "richwell-all-programmes": {"requisites": "", "periods": 11},
}


def expected():
    if not TABLES.is_dir():
        return []
    with (TABLES / "expected.csv").open(encoding="utf-8") as stream:
        return [row for row in csv.DictReader(stream) if row["credits"]]


@pytest.mark.parametrize("row", expected(), ids=lambda row: row["file"])
def test_reading(row, tmp_path):
    path, options = TABLES / row["file"], {}
    for name, value in OPTIONS.get(path.stem, {}).items():
        with pytest.raises(InputError, match=f"--{name.replace('_', '-')} {value}"):
            read(path, **options)
        options[name] = value
    instance = read(path, **options)
    found = {
        "courses": len(instance.courses),
        "credits": sum(course.credits for course in instance.courses),
        "requisites": len(instance.requisites),
        "periods": instance.periods,
    }
    for name, value in found.items():
        if figure := str((row | OTHERWISE.get(path.stem, {}))[name]):
            assert value == int(figure.split()[0]), name
    if plan := instance.official_plan:
        write_table(instance, out := tmp_path / f"plan{path.suffix}", plan)
        assert read_table_plan(out, instance) == plan


def test_a_list_of_pairs_is_joined():
    pairs = TABLES / "real" / "distrital-prerequisitos.csv"
    with pytest.raises(InputError, match="--requisites"):
        read(pairs)
    instance = read(pairs.with_name("distrital-electronica.csv"), requisites=pairs)
    plan = instance.official_plan
    assert len(instance.requisites) == 44
    assert all(plan[each.before] < plan[each.after] for each in instance.requisites)


def test_standing_in_real_tables():
    def count(name, field):
        return sum(bool(getattr(c, field)) for c in read(TABLES / "real" / name).courses)

    assert count("dominican-pensum.csv", "after_all") == 2
    assert count("nsu-cse.csv", "credits_required") == 3
    assert count("fiuba-informatica-1986.csv", "credits_required") == 2


def test_the_shared_core():
    curricula = read(TABLES / "small" / "track-called-core.csv").curricula
    assert [len(each.courses) for each in curricula] == [5, 5]


def test_every_course_in_a_choice_is_kept():
    paths = sorted((DATA / "alternatives").glob("*.csv"))
    assert paths
    for path in paths:
        instance = read(path)
        for course, entry in zip(instance.courses, instance.source.layout.entries, strict=True):
            cell = entry.text("prerequisite").replace("(", "").replace(")", "")
            named = {r.before for r in instance.requisites if r.after == course.id}
            named |= set(courses_in(course.requires)) if course.requires else set()
            assert named == set(filter(None, cell.replace(" and ", " or ").split(" or ")))

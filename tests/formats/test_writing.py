from dataclasses import replace
from itertools import islice

import pytest

from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.domain.statement import Course, Requisite
from bacp_hybrid.formats.reading import example_names, read
from bacp_hybrid.formats.writing import write_instance
from bacp_hybrid.problem.checker import check
from bacp_hybrid.problem.instance import Instance
from tests.formats.helpers import SAMPLES, example_for
from tests.properties.brute_force import all_plans
from tests.properties.tiny_instances import tiny_instances

SUFFIXES = (".toml", ".dat", ".mzn", ".dzn", ".json", ".gbac")
AWKWARD = ["[red]", "<script>", "=1+1", 'a "b" \\n', "x; % /* y", "é.1", "a\nb\x7f", "1..3", "😀"]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_writer_keeps_the_meaning_or_refuses(tmp_path, suffix):
    path, written = tmp_path / f"a{suffix}", 0
    for instance in tiny_instances("writing", each=4, mixed=20):
        try:
            write_instance(instance, path)
        except InputError as error:
            assert suffix != ".toml" or "weights that add up" in str(error)
            assert "cannot hold" in str(error)
            continue
        written += 1
        copy = read(path)
        renamed = {a.id: b.id for a, b in zip(instance.courses, copy.courses, strict=True)}
        for plan in islice(all_plans(instance), 0, None, 13):
            ours = check(instance, plan, objective="squared")
            theirs = check(copy, {renamed[c]: p for c, p in plan.items()}, objective="squared")
            assert (ours.valid, ours.objective) == (theirs.valid, theirs.objective), instance.name
    assert written >= 15


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_what_was_read_is_written_unchanged(tmp_path, suffix):
    path = tmp_path / f"a{suffix}"
    write_instance(example_for(suffix), path)
    first = read(path)
    assert write_instance(first, path) == ()
    assert read(path) == first
    assert first.warnings == ()


@pytest.mark.parametrize("name", [*example_names(), SAMPLES / "instance-v1.toml"], ids=range(4))
def test_toml_loses_nothing(tmp_path, name):
    write_instance(read(name), tmp_path / "a.toml")
    assert read(tmp_path / "a.toml") == read(name)


@pytest.mark.parametrize("suffix", [".toml", ".dat"])
def test_awkward_ids_survive(tmp_path, suffix):
    courses = [Course(course_id, 1) for course_id in AWKWARD]
    requisites = [Requisite(AWKWARD[0], course_id) for course_id in AWKWARD[1:]]
    instance = Instance(courses=courses, periods=2, requisites=requisites)
    write_instance(instance, tmp_path / f"a{suffix}")
    copy = read(tmp_path / f"a{suffix}")
    assert (copy.courses, copy.requisites) == (instance.courses, instance.requisites)


@pytest.mark.parametrize("suffix", SUFFIXES[1:])
def test_dropped_rules_are_named_and_nothing_is_written(tmp_path, suffix):
    with pytest.raises(InputError, match=r"terms offered.*corequisites.*apart.*cap on moves"):
        write_instance(read(SAMPLES / "instance-v1.toml"), tmp_path / f"a{suffix}")
    assert not list(tmp_path.iterdir())


def test_other_losses_are_reported(tmp_path):
    assert write_instance(read("computer-science"), tmp_path / "a.mzn") == (
        "a .mzn file does not keep the official plan, course names and course IDs",
    )


def test_a_year_that_does_not_divide_the_horizon(tmp_path):
    instance = replace(read("engineering-school"), terms_per_year=4)
    write_instance(instance, tmp_path / "a.gbac")
    copy = read(tmp_path / "a.gbac")
    assert (copy.periods, copy.undesired) == (6, instance.undesired)

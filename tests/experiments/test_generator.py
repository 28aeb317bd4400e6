from collections import Counter
from random import Random
from statistics import correlation

import pytest

from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.experiments import generator
from bacp_hybrid.experiments.generator import generate
from bacp_hybrid.problem.checker import check
from bacp_hybrid.problem.objectives import OBJECTIVES


@pytest.fixture
def with_hidden_plan(monkeypatch):
    """Generates an instance, and overhears the plan that it was built around."""
    drafts = []
    requisites = generator._requisites

    def overhear(random, given, *rest):
        drafts[:] = given
        return requisites(random, given, *rest)

    monkeypatch.setattr(generator, "_requisites", overhear)
    return lambda **sizes: (generate(**sizes), {draft.id: draft.period for draft in drafts})


def test_every_instance_has_a_plan_and_a_planted_one_is_perfect(with_hidden_plan):
    random = Random(0)
    for seed in range(300):
        periods, planted = random.randint(1, 12), seed % 2 == 0
        courses = random.randint(periods if planted else 1, random.choice((14, 150)))
        curricula = random.choice((1, 1, 2, 3, 9, 40))
        instance, plan = with_hidden_plan(
            courses=courses, periods=periods, curricula=curricula, planted=planted, seed=seed
        )
        assert (len(instance.courses), len(instance.planned_curricula)) == (courses, curricula)
        assert check(instance, plan).violations == ()
        if planted:
            assert [check(instance, plan, objective=o).objective for o in OBJECTIVES[1:]] == [0] * 3


def test_the_seed_decides_the_instance():
    first, again, other = (generate(courses=40, periods=6, curricula=3, seed=s) for s in (1, 1, 2))
    assert first == again
    assert first.courses != other.courses


@pytest.mark.parametrize("curricula", [1, 30])
def test_names_and_order_say_nothing_of_the_planted_plan(with_hidden_plan, curricula):
    instance, plan = with_hidden_plan(courses=1000, periods=9, curricula=curricula, planted=True)
    ids = [course.id for course in instance.courses]
    pairs = [(r.after, r.before) for r in instance.requisites]
    assert ids == sorted(ids) and pairs == sorted(pairs)
    assert all(list(each.courses) == sorted(each.courses) for each in instance.curricula)
    assert abs(correlation(range(1000), [plan[course] for course in ids])) < 0.1
    assert instance.official_plan is None


def test_curricula_overlap_and_have_undesired_periods():
    instance = generate(courses=300, periods=6, curricula=30)
    takers = Counter(course for each in instance.curricula for course in each.courses)
    assert len(takers) == 300
    assert min(takers.values()) == 1 and max(takers.values()) >= 6
    assert 0.2 < len({entry.course for entry in instance.undesired}) / 300 < 0.4
    assert len(instance.requisites) == 300


def test_undesired_periods_stay_within_the_limit(monkeypatch):
    monkeypatch.setattr(generator.capacity, "MAX_SOFT_RULES", 50)
    assert 0 < len(generate(courses=300, periods=6, curricula=30).undesired) <= 50


@pytest.mark.parametrize(
    ("sizes", "cause"),
    [
        ({"courses": 10**9}, "courses must be from 1 to 60,000"),
        ({"periods": 0}, "periods must be from 1 to 200"),
        ({"prerequisites": float("nan")}, "prerequisites must be from 0 to 25"),
        ({"courses": 3, "planted": True}, "needs at least 4 courses"),
    ],
)
def test_impossible_sizes_are_refused(sizes, cause):
    with pytest.raises(InputError, match=cause):
        generate(**{"courses": 10, "periods": 4} | sizes)

import csv
import random
from itertools import pairwise, product

import pytest

from bacp_hybrid.domain.statement import REQUISITE_GAPS, Course, Requisite
from bacp_hybrid.formats.reading import read
from bacp_hybrid.problem.checker import check
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.metrics import Chain, CourseMetrics, course_metrics, longest_chain
from tests.shared_data import DATA, needs_shared_data

KINDS = {"<": "prerequisite", "~": "corequisite", "=": "strict-corequisite", "+": "consecutive"}


def graph(rules: str, completed: str = "") -> Instance:
    """'a<b b=c': courses of one letter, joined by the signs of KINDS."""
    return Instance(
        courses=[Course(c, 1, completed=c in completed) for c in sorted(set(rules)) if c.isalpha()],
        requisites=[Requisite(a, b, KINDS[sign]) for a, sign, b in rules.split()],
        periods=2,
    )


def numbered(size: int, links) -> Instance:
    return Instance(
        courses=[Course(str(i), 1) for i in range(size)],
        requisites=[Requisite(str(a), str(b), kind) for a, b, kind in links],
        periods=size if size < 10 else 8,
    )


def factors(instance: Instance) -> dict[str, tuple[int, int]]:
    return {c: (m.blocking, m.delay) for c, m in course_metrics(instance).items()}


def test_every_kind_counts_and_a_course_reached_twice_counts_once():
    assert factors(graph("a<b a~c b=d c+d a<e")) == {
        "a": (4, 3),
        "b": (1, 3),
        "c": (1, 3),
        "d": (0, 3),
        "e": (0, 2),
    }


def test_a_cycle_counts_whole():
    assert factors(graph("a<b b~c c~b c<d d~d")) == {
        "a": (3, 4),
        "b": (2, 4),
        "c": (2, 4),
        "d": (0, 4),
    }


@pytest.mark.parametrize(
    ("rules", "courses", "periods"),
    [
        ("a<b b<c a<c", "abc", 3),
        ("a<b b~c c~b c<d", "abcd", 3),
        ("a<b c=b c<d", "abcd", 3),
        ("a<b b<c d+c d<e e<f", "abcdef", 4),
    ],
)
def test_longest_chain(rules, courses, periods):
    assert longest_chain(graph(rules)) == Chain(tuple(courses), periods)


@pytest.mark.parametrize("rules", ["a<a", "a<b b~a", "a=b a<b", "a+c a<b b<c", "a+b b+a"])
def test_contradictions_have_no_chain(rules):
    assert longest_chain(graph(rules)) is None


def test_completed_courses_leave_the_chain():
    assert longest_chain(graph("a<b b<c c<a", completed="a")) == Chain(("b", "c"), 2)
    assert longest_chain(graph("a<b", completed="ab")) == Chain((), 0)


@pytest.mark.parametrize("seed", range(150))
def test_chain_needs_the_periods_of_the_shortest_plan(seed):
    rng = random.Random(seed)
    links = [(*rng.sample(range(4), 2), rng.choice(list(REQUISITE_GAPS))) for _ in range(4)]
    instance = numbered(4, links)
    plans = (dict(zip("0123", p, strict=True)) for p in product(range(1, 5), repeat=4))
    shortest = min((max(p.values()) for p in plans if check(instance, p).valid), default=None)
    chain = longest_chain(instance)
    assert (chain and chain.periods) == shortest
    tied = {frozenset((r.before, r.after)) for r in instance.requisites}
    assert all(frozenset(pair) in tied for pair in pairwise(chain.courses if chain else ()))


@pytest.mark.parametrize("kind", ["prerequisite", "consecutive"])
def test_a_chain_5000_deep(kind):
    instance = numbered(5000, ((i + 1, i, kind) for i in range(4999)))
    assert course_metrics(instance)["1234"] == CourseMetrics(blocking=1234, delay=5000)
    assert longest_chain(instance) == Chain(tuple(map(str, reversed(range(5000)))), 5000)


def test_a_ring_of_5000_corequisites_fits_one_period():
    instance = numbered(5000, ((i, (i + 1) % 5000, "corequisite") for i in range(5000)))
    assert set(course_metrics(instance).values()) == {CourseMetrics(4999, 5000)}
    assert longest_chain(instance).periods == 1


@needs_shared_data
@pytest.mark.parametrize("path", sorted(DATA.glob("metrics/*.csv")), ids=lambda path: path.stem)
def test_factors_match_the_published_ones(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = [row for row in csv.reader(file) if row and row[0].isdigit()]
    assert factors(read(path)) == {row[0]: (int(row[11]), float(row[12])) for row in rows}

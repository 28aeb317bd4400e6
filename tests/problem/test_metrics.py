import csv
import random
from itertools import combinations, pairwise, product
from random import Random

import pytest

from bacp_hybrid.domain.statement import REQUISITE_GAPS, Course, Requisite
from bacp_hybrid.formats.reading import read
from bacp_hybrid.problem.checker import check
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.metrics import (
    Chain,
    course_metrics,
    implied_requisites,
    longest_chain,
)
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
    assert factors(instance)["1234"] == (1234, 5000)
    assert longest_chain(instance) == Chain(tuple(map(str, reversed(range(5000)))), 5000)


def test_a_ring_of_5000_corequisites_fits_one_period():
    instance = numbered(5000, ((i, (i + 1) % 5000, "corequisite") for i in range(5000)))
    assert set(factors(instance).values()) == {(4999, 5000)}
    assert longest_chain(instance).periods == 1


@needs_shared_data
@pytest.mark.parametrize("path", sorted(DATA.glob("metrics/*.csv")), ids=lambda path: path.stem)
def test_factors_match_the_published_ones(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = [row for row in csv.reader(file) if row and row[0].isdigit()]
    assert factors(read(path)) == {row[0]: (int(row[11]), float(row[12])) for row in rows}
    metrics = course_metrics(read(path))
    ours = {course: (each.complexity, each.centrality) for course, each in metrics.items()}
    assert ours == {row[0]: (float(row[10]), int(row[13])) for row in rows}


def test_centrality_and_implied_requisites_agree_with_enumeration():
    random = Random(5)
    for _ in range(60):
        kinds = ["prerequisite", "prerequisite", "corequisite", "strict-corequisite"]
        pairs = [pair for pair in combinations("abcdef", 2) if random.random() < 0.4]
        requisites = [Requisite(*pair, random.choice(kinds)) for pair in pairs]
        instance = Instance(
            courses=[Course(c, 1) for c in "abcdef"], periods=6, requisites=requisites
        )
        paths = [[r] for r in requisites]
        for path in paths:  # which grows
            paths += [[*path, r] for r in requisites if r.before == path[-1].after]
        firsts = set("abcdef") - {r.after for r in requisites}
        lasts = set("abcdef") - {r.before for r in requisites}
        whole = [p for p in paths if p[0].before in firsts and p[-1].after in lasts]
        assert {c: each.centrality for c, each in course_metrics(instance).items()} == {
            c: sum(len(p) + 1 for p in whole if c in [r.before for r in p[1:]]) for c in "abcdef"
        }
        assert implied_requisites(instance) == [
            r
            for r in requisites
            if r.kind != "strict-corequisite"
            and any(
                (p[0].before, p[-1].after) == (r.before, r.after)
                and (r.kind == "corequisite" or any(s.kind == "prerequisite" for s in p))
                for p in paths
                if len(p) > 1
            )
        ]

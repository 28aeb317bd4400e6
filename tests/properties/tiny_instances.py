"""Seeded random instances, small enough to enumerate, that cover every rule alone and mixed.

A new rule needs one function here, listed in `RULES`. Set BACP_TEST_ROUNDS to try more cases.
"""

import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from random import Random

from bacp_hybrid.domain.conditions import AllOf, AnyOf, Concurrent
from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.domain.statement import (
    Apart,
    Course,
    Curriculum,
    Limits,
    PeriodLimits,
    Requisite,
    Undesired,
)
from bacp_hybrid.problem.instance import Instance
from tests.properties.brute_force import valid_plans

ROUNDS = int(os.environ.get("BACP_TEST_ROUNDS", "1"))
# (courses, periods): none has more than 1,024 assignments.
SHAPES = [(1, 2), (2, 4), (3, 1), (3, 5), (4, 3), (4, 4), (5, 2), (5, 3), (5, 4), (6, 3), (7, 2)]
Rule = Callable[[Instance, Random], Instance]


def _ids(instance: Instance) -> list[str]:
    return [course.id for course in instance.courses]


def _subset(items, random: Random) -> list:
    items = list(items)
    return random.sample(items, random.randint(1, len(items)))


def _pairs(instance: Instance, random: Random, most: int) -> list[list[str]]:
    """Pairs in the order of the IDs, so that they form no cycle among themselves."""
    count = random.randint(1, most) if len(instance.courses) > 1 else 0
    return [sorted(random.sample(_ids(instance), 2)) for _ in range(count)]


def _some_courses(instance: Instance, random: Random, share: float, changes) -> Instance:
    courses = [replace(c, **changes()) if random.random() < share else c for c in instance.courses]
    return replace(instance, courses=courses)


def _requisites(kind: str, most: int) -> Rule:
    def add(instance: Instance, random: Random) -> Instance:
        added = [Requisite(a, b, kind) for a, b in _pairs(instance, random, most)]
        return replace(instance, requisites=[*instance.requisites, *added])

    return add


def cycle(instance, random):
    ring = _subset(_ids(instance), random)[:3]
    kinds = ["corequisite"] * 4 + ["strict-corequisite"] * 2 + ["prerequisite", "consecutive"]
    added = [Requisite(ring[i - 1], ring[i], random.choice(kinds)) for i in range(len(ring))]
    return replace(instance, requisites=[*instance.requisites, *added])


def zero_credits(instance, random):
    return _some_courses(instance, random, random.choice([0.4, 0.4, 1]), lambda: {"credits": 0})


def fractional_credits(instance, random):
    values = [Fraction(1, 2), Fraction(5, 2), Fraction(33, 100), Fraction(7, 4), Fraction(10, 3)]
    return _some_courses(instance, random, 0.6, lambda: {"credits": random.choice(values)})


def four_decimal_credits(instance, random):
    """They scale squares by 10^8, where floats and CP-SAT's presolve have gone wrong."""
    values = ["0.3333", "1.6667", "6.6667", "2.0001", "5.1", "12", "20"]
    values = [Fraction(value) for value in values]
    return _some_courses(instance, random, 0.6, lambda: {"credits": random.choice(values)})


def curricula(instance, random):
    members = [_subset(_ids(instance), random) for _ in range(random.randint(1, 3))]
    members += random.choice([[], [], members[:1], [[]]])  # repeated, or empty
    return replace(instance, curricula=[Curriculum(f"K{i}", m) for i, m in enumerate(members)])


def pins(instance, random):
    def allowed():
        first = random.randint(1, instance.periods)
        scattered = _subset(range(1, instance.periods + 2), random)
        return {"periods": random.choice([[first], range(first, first + 2), scattered])}

    return _some_courses(instance, random, 0.4, allowed)


def offered_terms(instance, random):
    terms = range(1, instance.terms_per_year + 1)
    return _some_courses(instance, random, 0.4, lambda: {"offered": _subset(terms, random)})


def completed_courses(instance, random):
    return _some_courses(instance, random, 0.3, lambda: {"completed": True})


def _near_the_mean(instance: Instance, random: Random, spread: int) -> Limits:
    credits = int(sum(c.credits for c in instance.courses) / instance.periods)
    courses = len(instance.courses) // instance.periods
    half = random.choice([0, 0, Fraction(1, 2)])
    options = {
        "min_credits": max(0, credits - random.randint(0, 3 * spread) - half),
        "max_credits": max(0, credits + random.randint(2 - 2 * spread, 5) + half),
        "min_courses": max(0, courses - random.randint(0, spread)),
        "max_courses": max(0, courses + random.randint(1 - spread, 2)),
    }
    return Limits(**{name: options[name] for name in _subset(options, random)})


def limits(instance, random):
    return replace(instance, limits=_near_the_mean(instance, random, 1))


def _in_some_period(instance: Instance, random: Random, own: Limits) -> Instance:
    where = random.choice(
        [
            {"periods": [random.randint(1, instance.periods)]},
            {"periods": [random.randint(1, instance.periods + 1)]},
            {"terms": [instance.terms_per_year]},
        ]
    )
    return replace(instance, period_limits=[*instance.period_limits, PeriodLimits(own, **where)])


def period_limits(instance, random):
    for _ in range(random.randint(1, 2)):
        instance = _in_some_period(instance, random, _near_the_mean(instance, random, 2))
    return instance


def closed_period(instance, random):
    closed = random.choice([Limits(max_courses=0), Limits(max_credits=0)])
    return _in_some_period(instance, random, closed)


def undesired_periods(instance, random):
    undesired = [
        Undesired(course, random.randint(1, instance.periods + 1), random.choice([0, 1, 2, 7]))
        for course in random.choices(_ids(instance), k=random.randint(1, 6))
    ]
    return replace(instance, undesired=undesired)


def apart_pairs(instance, random):
    pairs = _pairs(instance, random, 5)
    return replace(instance, apart=[Apart(b, a, random.choice([0, 1, 3, 9])) for a, b in pairs])


def closeness(instance, random):
    instance = _requisites("prerequisite", 3)(instance, random)
    return replace(instance, closeness_weight=random.randint(1, 4))


def balance_weight(instance, random):
    return replace(undesired_periods(instance, random), balance_weight=random.choice([0, 2, 5]))


def large_weights(instance, random):
    instance = apart_pairs(undesired_periods(instance, random), random)
    weights = [1, 499, 7_001, 999_983]
    return replace(
        instance,
        undesired=[replace(each, weight=random.choice(weights)) for each in instance.undesired],
        apart=[replace(each, weight=random.choice(weights)) for each in instance.apart],
        balance_weight=random.choice([1, 3, 499]),
    )


def _with_official(instance: Instance, plan: dict[str, int]) -> Instance:
    courses = [replace(c, official_period=plan.get(c.id)) for c in instance.courses]
    return replace(instance, courses=courses)


def valid_official_plan(instance, random):
    return _with_official(instance, random.choice(valid_plans(instance) or [{}]))


def careless_official_plan(instance, random):
    """Often invalid, partial or beyond the horizon."""
    named = random.choice([_ids(instance), _subset(_ids(instance), random)])
    last = instance.periods + random.choice([0, 0, 2])
    return _with_official(instance, {course: random.randint(1, last) for course in named})


def max_moves(instance, random):
    instance = random.choice([valid_official_plan, careless_official_plan])(instance, random)
    return replace(instance, max_moves=random.randint(0, 3))


def _condition(ids: list[str], random: Random, depth: int):
    if depth == 0 or random.random() < 0.3:
        course = random.choice([*ids, *ids, "elsewhere"])
        return Concurrent(course) if random.random() < 0.3 else course
    parts = (_condition(ids, random, depth - 1) for _ in range(random.randint(2, 3)))
    return random.choice([AnyOf, AnyOf, AllOf])(*parts)


def alternatives(instance, random):
    def condition():
        ids = _subset(_ids(instance), random)
        return {"requires": AnyOf(random.choice(ids), _condition(ids, random, 2))}

    return _some_courses(instance, random, 0.35, condition)


def credit_standing(instance, random):
    total = int(sum(course.credits for course in instance.courses))
    half = random.choice([0, Fraction(1, 2)])
    return _some_courses(
        instance,
        random,
        0.3,
        lambda: {"credits_required": random.randint(0, total * 2 // 3) + half},
    )


def year_of_study(instance, random):
    return _some_courses(instance, random, 0.25, lambda: {"year_of_study": 2})


def after_all(instance, random):
    return _some_courses(instance, random, 0.25, lambda: {"after_all": True})


def spans(instance, random):
    return _some_courses(instance, random, 0.3, lambda: {"span": random.choice([2, 2, 3])})


def every_second_year(instance, random):
    year = random.choice([2026, 2027])
    names = [f"Fall {year}", f"Winter {year + 1}", f"Spring {year + 1}"]
    instance = replace(instance, calendar=names[: instance.terms_per_year])
    return _some_courses(
        instance, random, 0.4, lambda: {"offered_years": random.choice(["odd", "even"])}
    )


def late_start(instance, random):
    return replace(
        instance, **random.choice([{"start_term": 2}, {"first_period": 2}]), summer_term=2
    )


def terms_taken(instance, random):
    """A student's record: most of the first term is completed, and perhaps some of the second."""
    instance = _with_official(instance, {c: random.randint(1, 3) for c in _ids(instance)})
    shares = {1: 0.8, 2: 0.3, 3: 0.1}
    courses = [
        replace(c, completed=random.random() < shares[c.official_period]) for c in instance.courses
    ]
    return replace(instance, courses=courses)


def max_shift(instance, random):
    instance = random.choice([valid_official_plan, careless_official_plan])(instance, random)
    return replace(instance, max_shift=random.randint(0, 2))


def sequences(instance, random):
    instance = careless_official_plan(instance, random)
    instance = _some_courses(
        instance, random, 0.7, lambda: {"name": f"Latin {random.randint(1, 4)}"}
    )
    return replace(instance, keep_sequences=True)


def _sharing(mode: str) -> Rule:
    def share(instance: Instance, random: Random) -> Instance:
        """Two or three curricula, over few enough courses that their copies can be enumerated."""
        ids = _ids(instance)
        room = next(n for n in range(8, 0, -1) if instance.periods**n <= 1024) - len(ids)
        members = [[], [], []][: random.randint(2, 3)]
        for course in ids:
            extra = random.randint(min(room, 1), min(room, len(members) - 1)) if room > 0 else 0
            room -= extra
            for own in random.sample(members, 1 + extra):
                own.append(course)
        named = [Curriculum(f"K{i}", own) for i, own in enumerate(members)]
        instance = replace(instance, curricula=named, shared=mode)
        return random.choice([pins, lambda same, _: same])(instance, random)

    return share


RULES: dict[str, Rule] = {
    "prerequisites": _requisites("prerequisite", 4),
    "corequisites": _requisites("corequisite", 4),
    "strict_corequisites": _requisites("strict-corequisite", 2),
    "consecutive_pairs": _requisites("consecutive", 2),
} | {
    rule.__name__: rule
    for rule in (
        *(cycle, zero_credits, fractional_credits, four_decimal_credits, curricula, pins),
        *(offered_terms, completed_courses, limits, period_limits, closed_period),
        *(undesired_periods, apart_pairs, closeness, balance_weight, large_weights),
        *(alternatives, credit_standing, year_of_study, after_all, spans, every_second_year),
        *(late_start, valid_official_plan, careless_official_plan, terms_taken),
        *(max_moves, max_shift, sequences),
    )
}
RULES |= {"shared_term": _sharing("term"), "shared_free": _sharing("free")}


def tiny_instance(seed: int | str, rules: list[str] | None = None) -> Instance:
    """An instance with the named rules, or a random mix. Its name is the call that makes it."""
    random = Random(f"{seed}{rules}")
    name = f"tiny_instance({seed!r}, {rules!r})"
    while True:
        size, periods = random.choice(SHAPES)
        credits = random.choice([range(1, 7), [3, 3, 3, 4], [2, 4, 6], [1, 2, 9]])
        courses = [Course(f"c{i}", random.choice(credits)) for i in range(size)]
        random.shuffle(courses)  # file order must not give the requisites' order away
        instance = Instance(
            name=name, courses=courses, periods=periods, terms_per_year=random.choice([2, 2, 3])
        )
        chosen = random.sample(list(RULES), random.randint(2, 8)) if rules is None else rules
        try:
            for rule in sorted(chosen, key=list(RULES).index):
                instance = RULES[rule](instance, random)
        except InputError:  # contradictory limits, or a cap on moves with no official plan
            continue
        return instance


def tiny_instances(salt: str, *, each: int, mixed: int) -> Iterator[Instance]:
    """`each` instances for every rule alone, then `mixed` ones with several rules."""
    for rule in RULES:
        yield from (tiny_instance(f"{salt}-{i}", [rule]) for i in range(each * ROUNDS))
    yield from (tiny_instance(f"{salt}-{i}") for i in range(mixed * ROUNDS))

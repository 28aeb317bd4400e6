"""No step loses a plan: each valid plan stays in a case, whatever the step's numbers are."""

from collections import defaultdict
from dataclasses import dataclass, fields
from fractions import Fraction
from itertools import product
from math import inf
from random import Random

import pytest

from bacp_hybrid.domain.statement import Course
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.objectives import OBJECTIVES
from bacp_hybrid.proofs.verifier.document import Group, Part, Prices, Refusal, Work
from bacp_hybrid.proofs.verifier.model import KNOWN_FIELDS, members
from bacp_hybrid.proofs.verifier.patterns import Choice, Owner, cheapest
from bacp_hybrid.proofs.verifier.prices import Pricing, ordered_courses
from bacp_hybrid.proofs.verifier.verifying import Verifier, remaining_cases
from tests.properties import brute_force
from tests.properties.tiny_instances import ROUNDS, tiny_instance, tiny_instances


def _verifier(instance, objective):
    courses = [c.id for c in instance.courses if not c.completed for _ in range(c.span)]
    return Verifier(instance, objective, courses, Work(instance))


def _terms(verifier, plan):
    ids = verifier.courses
    return [plan[course] - 1 + ids[:number].count(course) for number, course in enumerate(ids)]


def _loads(model, terms, curriculum):
    own = model.curricula[curriculum]
    return [sum(model.credits[c] for c in own if terms[c] == t) for t in range(model.terms)]


def _open_loads(model, terms, curriculum):
    loads = _loads(model, terms, curriculum)
    return [load for load, measured in zip(loads, model.measured, strict=True) if measured] or [0]


def _cost(model, terms, curriculum):
    if model.objective == "range":
        loads = _open_loads(model, terms, curriculum)
        return model.weights[curriculum] * (max(loads) - min(loads))
    loads = enumerate(_loads(model, terms, curriculum))
    return sum(model.cost(curriculum, term, load) for term, load in loads)


def _part_cost(model, terms, curricula, courses):
    if model.objective == "max-load":
        return max(max(_loads(model, terms, k)) for k in range(len(model.curricula)))
    pairs = (w for a, b, w in model.apart if terms[a] == terms[b] and {a, b} <= set(courses))
    placed = (model.penalties[c][terms[c]] for c in courses if c in model.penalties)
    return sum(_cost(model, terms, k) for k in curricula) + sum(placed) + sum(pairs)


def _holds(case, terms):
    model = case.model
    return (
        all(window >> term & 1 for window, term in zip(case.windows, terms, strict=True))
        and all(sum(t.terms >> terms[c] & 1 for c in t.courses) >= t.least for t in case.tallies)
        and all(
            floor <= _cost(model, terms, k) <= case.ceilings.get(k, inf)
            for k, floor in case.floors.items()
        )
        and all(
            low <= min(_open_loads(model, terms, k)) <= high
            for k, (low, high) in case.lightest.items()
        )
    )


# Rules that change each other's meaning.
TOGETHER = [
    *(["spans", rule] for rule in ("corequisites", "strict_corequisites", "consecutive_pairs")),
    *(["spans", rule] for rule in ("closeness", "apart_pairs", "undesired_periods", "sequences")),
    *(["spans", rule] for rule in ("alternatives", "credit_standing", "max_shift")),
    *(["completed_courses", rule] for rule in ("alternatives", "credit_standing", "closeness")),
    *(["after_all", rule] for rule in ("prerequisites", "strict_corequisites", "alternatives")),
    *(["late_start", "year_of_study"], ["closed_period", "zero_credits"]),
    *(["shared_free", "sequences"], ["curricula", "credit_standing"]),
]


def test_every_valid_plan_fits_the_model_and_scores_the_same():
    pairs = (tiny_instance(seed, rules) for rules in TOGETHER for seed in range(8 * ROUNDS))
    for instance in (*tiny_instances("model", each=1, mixed=30), *pairs):
        for objective in OBJECTIVES:
            verifier = _verifier(instance, objective)
            model, ordered = verifier.model, verifier.root and ordered_courses(verifier.root)
            everything = range(len(model.curricula)), range(len(model.credits))
            plans = brute_force.valid_plans(instance)
            for plan in plans[:: len(plans) // 5 + 1]:
                terms = _terms(verifier, plan)
                assert verifier.root.within((c, 1 << t) for c, t in enumerate(terms)), instance.name
                assert all(terms[b] - terms[a] >= lag for a, b, lag in model.arcs), instance.name
                together = (
                    (a, b) for a, b in product(everything[1], repeat=2) if terms[a] == terms[b]
                )
                assert not any(ordered[a] >> b & 1 for a, b in together), instance.name
                score = Fraction(
                    _part_cost(model, terms, *everything) + model.offset, model.denominator
                )
                assert score == brute_force.score(instance, plan, objective), instance.name
                for k in everything[0]:
                    part = Part((k,), (), _part_cost(model, terms, [k], []) + 1, (), (), ())
                    rooms = zip(
                        verifier.first_case(part).rooms(k), _loads(model, terms, k), strict=True
                    )
                    assert all(r.least_load <= load <= r.most_load for r, load in rooms), (
                        instance.name
                    )


def _some(items, random):
    return tuple(each for each in items if random.random() < 0.7)


def _random_group(model, random):
    curricula = _some(range(len(model.curricula)), random) or (0,)
    classes, pieces = defaultdict(list), random.choice([1, 1, 3])
    for course in set().union(*(model.curricula[k] for k in curricula)):
        owners = tuple(course in model.curricula[k] for k in curricula)
        classes[model.credits[course], owners, random.randrange(pieces)].append(course)
    return Group(curricula, tuple(map(tuple, classes.values())))


def _random_prices(case, groups, random):
    model, unit, size = case.model, random.choice([1, 6]), random.choice([0, 2, 30])
    rows = [("moves", (random.randint(0, size),))]
    rows += [("case", (random.randint(0, size), n)) for n in range(len(case.tallies))]
    needs = [(after, [(before, lag)]) for before, after, lag in sorted(model.arcs)]
    needs += [(after, members(need)) for after, own in model.needs.items() for need in own]
    for after, some in needs:
        numbers = (number for pair in _some(some, random) or some for number in pair)
        rows.append(
            ("need", (random.randint(0, size), after, random.randrange(model.terms), *numbers))
        )
    most = unit // len(groups) + random.choice([0] * 9 + [1])
    weights = (tuple(most * (k in case.floors) for k in group.curricula) for group in groups)
    lengths = (len(group.classes) * model.terms for group in groups)
    prices = (tuple(random.randint(-size, size) for _ in range(length)) for length in lengths)
    return Prices(
        unit, tuple(weights), tuple(prices), _some((r for r in rows if len(r[1]) != 3), random)
    )


def _random_step(case, groups, terms, random):
    model = case.model
    k, course = random.randrange(len(model.curricula)), random.randrange(len(terms))
    run = sorted(random.choices(range(model.terms), k=2))
    some = random.choice([*(c for group in groups for c in group.classes), (course,)])
    near = random.randint(-1, 1)
    return random.choice(
        [
            ("window", (course, *run)),
            ("window", (course, terms[course], terms[course])),
            ("count", (*run, random.randint(-1, len(some)), *some)),
            ("count", (run[0], run[0], random.randint(0, 1), *some)),
            ("cost", (k, _cost(model, terms, k) + near)),
            ("lightest", (k, min(_open_loads(model, terms, k)) + near)),
            ("blocks", (k, *run, random.choice([1, *model.credits]))),
            ("pigeonhole", (k, *run, random.randint(1, len(terms)))),
            ("minimum", (k, *run)),
            ("partition", (k,)),
            *[("narrow", (0,)), ("prices", (0,))] * (model.scale < 100),
        ]
    )


@pytest.mark.parametrize("objective", [*OBJECTIVES, None])
def test_no_step_loses_a_plan_that_would_refute_the_part(objective):
    """The bound is one more than the plan costs, so a step that overstates by a unit loses it."""
    random, taken = Random(str(objective)), set()
    for instance in tiny_instances(f"steps-{objective}", each=1, mixed=30):
        plans, verifier = brute_force.valid_plans(instance), _verifier(instance, objective)
        if not plans or not verifier.courses:
            continue
        model, terms = verifier.model, _terms(verifier, random.choice(plans))
        curricula, courses = (
            _some(range(len(model.curricula)), random),
            _some(range(len(terms)), random),
        )
        groups = tuple(_random_group(model, random) for _ in range(random.randint(1, 2)))
        part = Part(
            curricula, courses, _part_cost(model, terms, curricula, courses) + 1, groups, (), ()
        )
        case = verifier.first_case(part)
        for _ in range(60):
            step = _random_step(case, groups, terms, random)
            priced = part._replace(prices=(_random_prices(case, groups, random),))
            try:
                cases = remaining_cases(
                    case, step, Pricing(priced, case, ordered_courses(verifier.root))
                )
            except Refusal:
                continue
            taken.add(step[0])
            if cases is not None:
                holding = [
                    each for each in cases if each and not each.overspent and _holds(each, terms)
                ]
                assert holding, (instance.name, step)
                case = holding[0]
    assert len(taken) == 10


def test_the_cheapest_pattern_is_that_of_an_enumeration():
    random, work = Random(0), Work(Instance(courses=[Course("a", 1)], periods=200))
    for _ in range(400 * ROUNDS):
        owners = [
            Owner(
                tuple(random.choice([inf, *range(12)]) for _ in range(random.randint(1, 12))),
                random.choice([0, 0, 2]),
                random.randint(0, 9),
            )
            for _ in range(random.randint(1, 3))
        ]
        choices = [
            Choice(
                credits=random.randint(0, 3),
                owners=_some(range(len(owners)), random) or (0,),
                least=random.choice([0, 0, 0, 0, 1]),
                most=random.randint(0, 3),
                price=random.randint(-7, 7),
                bit=1 << number,
                clashes=(random.getrandbits(6) & random.getrandbits(6)) << number + 1,
            )
            for number in range(random.randint(0, 5))
        ]
        best = inf
        for pattern in product(*(range(each.least, each.most + 1) for each in choices)):
            chosen = [(each, n) for each, n in zip(choices, pattern, strict=True) if n]
            cost = -sum(each.price * n for each, n in chosen)
            for index, owner in enumerate(owners):
                load = sum(each.credits * n for each, n in chosen if index in each.owners)
                count = sum(n for each, n in chosen if index in each.owners)
                fits = load < len(owner.costs) and owner.least_count <= count <= owner.most_count
                cost += owner.costs[load] if fits else inf
            if not any(a.clashes & b.bit for a, _ in chosen for b, _ in chosen):
                best = min(best, cost)
        found = cheapest(choices, owners, work)
        assert found == best and (found == inf or type(found) is int)


def test_the_verifier_knows_every_field():
    """A new rule must be modelled, or found safe to leave out, before it joins the list."""
    assert {each.name for kind in (Instance, Course) for each in fields(kind)} == KNOWN_FIELDS


def test_a_rule_that_the_verifier_does_not_know_is_refused():
    @dataclass(frozen=True, kw_only=True)
    class Later(Instance):
        discount: int = 0

    with pytest.raises(Refusal, match="does not know the rule discount"):
        _verifier(Later(courses=[Course("a", 1)], periods=2, discount=1), "squared")

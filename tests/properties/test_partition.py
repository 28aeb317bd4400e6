"""The partition bound and the menus of patterns against brute force."""

from dataclasses import replace
from itertools import product
from random import Random

import numpy as np
import pytest

from bacp_hybrid import Course, Instance, Limits, PeriodLimits, read, solve
from bacp_hybrid.bounds.menus import menu_of
from bacp_hybrid.bounds.partition import PartitionBound
from bacp_hybrid.bounds.windows import narrowed
from bacp_hybrid.problem.compiled import compile_problem, to_plan
from bacp_hybrid.problem.objectives import OBJECTIVES
from bacp_hybrid.problem.scoring import score
from tests.properties.brute_force import valid_plans
from tests.properties.tiny_instances import ROUNDS, tiny_instances
from tests.shared_data import DATA, needs_shared_data


def only_credits(seed):
    """No rule but limits, so that the partition bound must equal the optimum."""
    random = Random(seed)
    size, periods = random.choice([(9, 2), (7, 3), (6, 4), (5, 5), (3, 4)])
    credits = random.choice([[4, 4, 4, 5, 6], [4, 4, 3], [0, 1, 5, 5, 6, 17], [0.5, 2.25, 3, 3]])

    def limits():
        return Limits(
            min_credits=random.choice([None, None, 2]),
            max_credits=random.choice([None, None, 5, 9, 18]),
            min_courses=random.choice([None, None, 1]),
            max_courses=random.choice([None, None, 2, 4]),
        )

    special = [PeriodLimits(limits(), periods=[random.randint(1, periods)])]
    closed = [PeriodLimits(Limits(max_courses=0), periods=[1])]
    return Instance(
        name=f"only_credits({seed})",
        courses=[Course(str(number), random.choice(credits)) for number in range(size)],
        periods=periods,
        limits=limits() if seed % 4 == 1 else Limits(),
        period_limits=[[], special, special, closed][seed % 4],
    )


def best_split(problem):
    plans = np.array(list(product(range(problem.periods), repeat=problem.size)))
    placed = plans[:, :, None] == np.arange(problem.periods)
    tallies = np.hstack([problem.credits @ placed, placed.sum(axis=1)])
    within, first = np.unique(tallies, axis=0, return_index=True)
    least = np.concatenate([problem.min_load, problem.min_count])
    most = np.concatenate([problem.max_load, problem.max_count])
    valid = plans[first][((least <= within) & (within <= most)).all(axis=1)]
    return min((score(problem, plan) for plan in valid), default=None)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_with_credits_and_limits_alone_it_is_the_optimum(objective):
    for seed in range(24 * ROUNDS):
        instance = only_credits(1000 * OBJECTIVES.index(objective) + seed)
        problem = compile_problem(instance, objective)
        best, partition = best_split(problem), PartitionBound(problem)
        for steps in (0, 10, 50, 250, 10**6):  # a search cut short must leave a true bound
            partition.refine(steps)
            assert best is None or partition.bound <= best, instance.name
        assert partition.exact and partition.bound == best, instance.name


def stages(objective):
    """Each goal of each instance, with its valid plans from best to worst."""
    for instance in tiny_instances(f"partition {objective}", each=0, mixed=45):
        plans = [to_plan(instance, plan) for plan in valid_plans(instance)]
        if plans and instance.planned_courses:
            problem = narrowed(compile_problem(instance, objective))
            plans.sort(key=lambda plan: score(problem, plan))
            yield instance, problem, plans
            if problem.goal != "cost" and problem.squares_fit:
                evening = problem.then("unevenness", score(problem, plans[len(plans) // 8]))
                kept = [plan for plan in plans if score(evening, plan) is not None]
                yield instance, evening, sorted(kept, key=lambda plan: score(evening, plan))


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_under_any_rules_it_is_true_and_no_menu_lacks_a_pattern(objective):
    menus = 0
    for instance, problem, plans in stages(objective):
        for known in (None, plans[-1], plans[0]):
            partition = PartitionBound(problem)
            partition.refine(5_000, known)
            assert partition.bound <= score(problem, plans[0]), instance.name
        within = plans[: 1 + len(plans) // 4]
        if menu := menu_of(problem, score(problem, within[-1])):
            menus += 1
            for plan, (period, patterns) in product(within[-15:], menu.patterns.items()):
                counts = [int((plan[courses] == period).sum()) for courses in menu.classes]
                assert counts in patterns.tolist(), instance.name
    assert menus >= 10


def test_a_long_curriculum_gets_the_same_bound_for_each_of_its_years():
    def bound(years):
        credits = ([4] * 37 + [5] * 4 + [6] * 2) * years
        courses = [Course(str(number), amount) for number, amount in enumerate(credits)]
        instance = Instance(courses=courses, periods=12 * years)
        return PartitionBound(compile_problem(instance, "squared")).bound

    assert (bound(1), bound(16)) == (18, 16 * 18)


@pytest.mark.parametrize("method", ["bwas", "bwas-paper", "exact", "hybrid"])
def test_every_method_proves_by_it(method):
    credits = [9, 9, 7, 7, 6, 5, 5]
    instance = Instance(courses=[Course(str(n), c) for n, c in enumerate(credits)], periods=4)
    result = solve(instance, method)
    assert (result.status, result.objective, result.proved_by) == ("optimal", 14, "partition")
    assert result.certificate.kind == "search"
    result = solve(replace(instance, limits=Limits(max_credits=13)), method)
    assert (result.status, result.proved_by) == ("infeasible", "partition")


@needs_shared_data
def test_the_university_is_bounded():
    problem = compile_problem(read(DATA / "university/ucsd-2024.csv"), "squared")
    partition = PartitionBound(problem)
    partition.refine(10**6)
    assert partition.exact and problem.in_user_units(partition.bound) == 2101

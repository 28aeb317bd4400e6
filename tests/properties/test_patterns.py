"""The pattern bound, reduced-cost fixing and the closing model against brute force."""

from dataclasses import replace
from functools import partial
from itertools import islice
from random import Random

import numpy as np
import pytest

from bacp_hybrid import Course, Curriculum, Instance, Limits, Requisite, Undesired, solve
from bacp_hybrid.bounds.partition import PartitionBound
from bacp_hybrid.bounds.windows import narrowed, without_implied_arcs
from bacp_hybrid.exact import clusters
from bacp_hybrid.exact.closing import Closing
from bacp_hybrid.exact.component_bounds import ComponentBounds
from bacp_hybrid.exact.cpsat.model import PlanModel
from bacp_hybrid.exact.cpsat.running import run
from bacp_hybrid.exact.mending import Mending
from bacp_hybrid.exact.patterns.hierarchy import can_relax, relaxations
from bacp_hybrid.exact.patterns.peak import bound_peak
from bacp_hybrid.exact.proving import bounding_jobs, jobs_for_part
from bacp_hybrid.exact.rebuilding import Rebuilding
from bacp_hybrid.exact.reduced import REDUCED_COST_LIMIT
from bacp_hybrid.preparation import prepare
from bacp_hybrid.problem.compiled import compile_problem, to_plan
from bacp_hybrid.problem.merging import best_of_both
from bacp_hybrid.problem.scoring import score
from bacp_hybrid.search.budget import Budget
from bacp_hybrid.search.incumbent import Incumbent
from bacp_hybrid.search.scheduler import Scheduler
from bacp_hybrid.search.supervisor import supervise
from models.textbook_cpsat import solve_textbook
from tests.properties.brute_force import optimum, valid_plans
from tests.properties.tiny_instances import ROUNDS, large_weights, tiny_instances


def overlapping(seed, courses, periods):
    """Curricula that share most of their courses, which is where joint patterns matter."""
    random = Random(seed)
    ids = [str(number) for number in range(courses)]
    pairs = [sorted(random.sample(range(courses), 2)) for _ in range(courses // 3)]
    return Instance(
        name=f"overlapping({seed}, {courses}, {periods})",
        courses=[Course(each, random.choice([1, 3, 5, 5, 6, 6, 12])) for each in ids],
        periods=periods,
        curricula=[
            Curriculum(str(k), random.sample(ids, random.randint(courses // 2, courses - 1)))
            for k in range(random.randint(2, 5))
        ],
        requisites=[Requisite(ids[a], ids[b]) for a, b in pairs],
        undesired=[Undesired(each, random.randint(1, periods)) for each in ids[::2]],
        limits=Limits(min_courses=random.randint(0, 1), max_courses=random.choice([4, None])),
    )


def cases(objective):
    """An instance, its narrowed problem, and its valid plans from best to worst."""
    prepare("exact")
    shared = (overlapping(seed, 6, 3) for seed in range(15 * ROUNDS))
    heavy = (large_weights(overlapping(seed, 5, 3), Random(seed)) for seed in range(5 * ROUNDS))
    heavy = (replace(each, balance_weight=999_983) for each in heavy)
    for instance in (*tiny_instances(f"patterns {objective}", each=1, mixed=25), *shared, *heavy):
        plans = [to_plan(instance, plan) for plan in valid_plans(instance)]
        if plans and instance.planned_courses:
            problem = without_implied_arcs(narrowed(compile_problem(instance, objective)))
            plans.sort(key=lambda plan: score(problem, plan))
            assert problem.in_user_units(score(problem, plans[0])) == float(
                optimum(instance, objective)
            )
            yield instance, problem, plans


def reduced_cost_of(reduced, plan):
    reduced_cost = reduced.reduced_costs[np.arange(len(plan)), plan].sum()
    for cell in reduced.cells:
        counts = [(plan[courses] == cell.period).sum() for courses in cell.classes]
        (row,) = np.flatnonzero((cell.counts == counts).all(axis=1))
        reduced_cost += cell.reduced_costs[row]
    return reduced_cost


@pytest.mark.parametrize("objective", ["squared", "absolute"])
def test_no_level_bounds_above_the_optimum_or_drops_a_plan_within_its_target(objective):
    tight = 0
    for instance, whole, plans in cases(objective):
        if not (whole.separable and whole.balance_weight and can_relax(whole)):
            continue
        problem = replace(whole, penalty_offset=0)
        scores = [score(problem, plan) for plan in plans]
        target, budget, reduced = scores[len(scores) // 4], Budget(60), None
        partition = PartitionBound(problem)
        partition.refine(10_000)
        floors = partition.floors
        rounds = relaxations(problem, lambda p=plans, s=scores: (p[-1], s[-1]), budget, floors)
        for relaxation in filter(None, rounds):  # finely divided credits can be too many to price
            assert relaxation.best.bound <= scores[0], instance.name
            if not relaxation.finished:
                continue
            tight += relaxation.best.bound == scores[0]
            reduced = relaxation.reduced_problem(target, 1000, budget)
            for plan in [
                plan for plan, value in zip(plans, scores, strict=True) if value <= target
            ][-20:]:
                assert reduced.allowed[np.arange(problem.size), plan].all(), instance.name
                assert reduced_cost_of(reduced, plan) <= REDUCED_COST_LIMIT, instance.name
        left = narrowed(problem, reduced.allowed) if reduced else problem
        outcome = run(
            PlanModel(left, budget, cutoff=target, reduced=reduced, floors=floors), budget
        )
        assert outcome.bound == score(problem, outcome.plan) == scores[0], instance.name
    assert tight >= 40


@pytest.mark.parametrize(("objective", "effort"), [("squared", 0), ("squared", 9), ("absolute", 9)])
def test_the_bounding_jobs_alone_prove_the_optimum_from_the_worst_plan(objective, effort):
    for instance, problem, plans in cases(objective):
        incumbent = Incumbent(problem, 0, Budget(60))
        incumbent.offer(plans[-1], "start")
        if effort:
            incumbent.refine_partition(effort)
        scheduler = Scheduler(incumbent, bounding_jobs(incumbent, 0, 1))
        supervise(lambda s=scheduler: s.run(1), incumbent.budget, None)
        assert not incumbent.dropped_bound_by, instance.name
        assert incumbent.bound == incumbent.score == score(problem, plans[0]), instance.name


def test_floors_lift_the_pattern_bound_above_both():
    instance = overlapping(51, 11, 4)
    problem = narrowed(compile_problem(instance, "squared"))
    plan = to_plan(instance, solve(instance, "bwas", iterations=2).assignment)
    known, partition = partial(tuple, [plan, score(problem, plan)]), PartitionBound(problem)
    partition.refine(10_000)
    prepare("exact")
    alone, joined = (
        next(r for r in relaxations(problem, known, Budget(60), floors) if r.finished).best.bound
        for floors in (0 * partition.floors, partition.floors)
    )
    assert max(alone, partition.bound) < joined <= score(problem, plan)


@pytest.mark.parametrize("objective", ["squared", "absolute"])
def test_clusters_bound_and_rebuilding_improves_truly_from_the_worst_plan(objective, monkeypatch):
    monkeypatch.setattr(clusters, "MOST_CURRICULA", 2)
    raised = rebuilt = 0
    for instance, problem, plans in cases(objective):
        if not problem.separable or len(problem.curricula) < 3:
            continue
        incumbent = Incumbent(problem, 0, Budget(60))
        incumbent.offer(plans[-1], "start")
        bounds, jobs_for = ComponentBounds(incumbent), partial(jobs_for_part, seed=0)
        before = incumbent.bound
        for component in bounds.components:
            parts = clusters.Clusters(bounds, component, jobs_for)
            while parts.weight():
                parts.step()
        raised += incumbent.bound > before
        assert incumbent.bound <= score(problem, plans[0]), instance.name
        assert not incumbent.dropped_bound_by, instance.name
        incumbent = Incumbent(problem, 0, Budget(60))
        incumbent.offer(plans[-1], "start")
        Rebuilding(incumbent, 0).step()
        rebuilt += incumbent.score < score(problem, plans[-1])
    assert raised >= 8 and rebuilt >= 8


@pytest.mark.parametrize("objective", ["squared", "absolute"])
def test_a_narrower_problem_keeps_the_patterns_of_every_plan_within_the_target(objective):
    random, dropped = np.random.default_rng(0), 0
    for instance, whole, plans in cases(objective):
        if not (whole.separable and whole.balance_weight and can_relax(whole)):
            continue
        problem, budget = replace(whole, penalty_offset=0), Budget(60)
        known = partial(tuple, [plans[-1], score(problem, plans[-1])])
        rounds = filter(None, relaxations(problem, known, budget, 0 * problem.copies))
        if relaxation := next((each for each in rounds if each.finished), None):
            plan = plans[len(plans) // 4]
            reduced = relaxation.reduced_problem(score(problem, plan), 1000, budget)
            own = plan[:, None] == np.arange(problem.periods)
            allowed = reduced.allowed & (own | (random.random(own.shape) < 0.3))
            left = reduced.within(narrowed(problem, allowed))
            assert reduced_cost_of(left, plan) == reduced_cost_of(reduced, plan), instance.name
            dropped += any(
                len(a.costs) < len(b.costs) for a, b in zip(left.cells, reduced.cells, strict=True)
            )
    assert dropped >= 10


@pytest.mark.parametrize("objective", ["squared", "absolute"])
def test_mending_improves_the_worst_plan_and_claims_no_bound(objective):
    random, mended = np.random.default_rng(0), 0
    for instance, problem, plans in cases(objective):
        if not (problem.separable and problem.balance_weight):
            continue
        incumbent = Incumbent(problem, 0, Budget(60))
        incumbent.offer(plans[-1], "start")
        incumbent.recent.extend(plans[-3:])
        bounds = ComponentBounds(incumbent)
        before = incumbent.bound
        for part in bounds.components:
            if not (bounds.is_open(part) and can_relax(part.problem)):
                continue
            closing, known = (
                Closing(bounds, part, 0, lambda: True),
                partial(bounds.best_known, part),
            )
            rounds = filter(
                None, relaxations(part.problem, known, part.budget, bounds.floors(part))
            )
            closing.relaxations = list(islice((each for each in rounds if each.finished), 1))
            invalid = [random.integers(problem.periods, size=part.problem.size)]
            mending = Mending(bounds, part, 0, closing.reduced_problem, invalid.copy)
            for _ in range(6):
                if closing.relaxations and bounds.is_open(part):
                    mending.step()
        assert incumbent.bound == before, instance.name
        assert score(problem, incumbent.plan) == incumbent.score, instance.name
        mended += incumbent.score < score(problem, plans[-1])
    assert mended >= 20


@pytest.mark.parametrize("objective", ["squared", "absolute"])
def test_a_merger_of_two_plans_is_valid_and_as_good_as_either(objective):
    random, better = Random(0), 0
    for instance, problem, plans in cases(objective):
        for _ in range(12 if problem.separable else 0):
            pair = random.choices(plans, k=2)
            merged, best = (
                score(problem, best_of_both(problem, *pair)),
                min(map(partial(score, problem), pair)),
            )
            assert merged is not None and merged <= best, instance.name
            better += merged < best
    assert better >= 5


def test_the_pattern_bound_on_the_peak_is_true():
    tight = 0
    for instance, problem, plans in cases("max-load"):
        for plan in (plans[0], plans[-1]):
            incumbent = Incumbent(problem, 0, Budget(60))
            incumbent.offer(plan, "start")
            list(bound_peak(incumbent, incumbent.budget))
            assert not incumbent.dropped_bound_by, instance.name
            assert incumbent.bound <= score(problem, plans[0]), instance.name
            tight += incumbent.bound == score(problem, plans[0])
    assert tight >= 30


def test_proofs_beyond_brute_force_agree_with_the_textbook_model():
    for seed in range(8 * ROUNDS):
        instance = overlapping(seed, 11, 4)
        ours, theirs = solve(instance, seed=seed), solve_textbook(instance, time_limit=60, seed=0)
        assert (ours.status, ours.objective) == (theirs.status, theirs.objective), instance.name

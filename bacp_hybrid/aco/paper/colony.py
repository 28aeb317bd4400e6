"""Algorithm 1 of Rubio et al. (2013). docs/bwas-paper.md says what had to be reconstructed."""

from collections.abc import Callable
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from bacp_hybrid.aco.paper import pheromone as trails
from bacp_hybrid.aco.paper.ants import Graph, LoadLimits, assign_courses
from bacp_hybrid.aco.parameters import PaperParameters
from bacp_hybrid.problem.compiled import Floats, Ints, compile_problem
from bacp_hybrid.problem.instance import Instance


class Ant(NamedTuple):
    """A plan that may break rules."""

    violations: int
    peak: int
    plan: Ints


# Quality alone would favour plans that even the load out by ignoring prerequisites.
rank = attrgetter("violations", "peak")


def best_worst_ant_system(
    graph: Graph,
    settings: PaperParameters,
    iterations: int,
    seed: int,
    *,
    on_best: Callable[[Ant, int], None],
    should_stop: Callable[[], bool],
) -> tuple[Ant | None, int]:
    """The global best and the iterations run. Numbers in comments are the paper's lines."""
    random = np.random.default_rng(seed % 2**64)
    pheromone = np.empty((len(graph.credits), graph.periods))
    initial = evaluate(graph, initial_solution(graph))  # 1
    trails.initialize_pheromone_trails(pheromone, initial.peak)  # 2
    global_best = None
    iteration = last_restart = last_change = 0
    while iteration < iterations and not should_stop():  # 3
        iteration += 1
        ants = []
        for _ in range(settings.ants):  # 4
            ant = construct_solution(graph, pheromone, settings, random)  # 5 to 8
            trails.deposition(pheromone, ant.plan, ant.peak)  # 9
            ants.append(ant)
            if should_stop():
                break
        trails.evaporation(pheromone, settings.evaporation)  # 11
        current_best = min(ants, key=rank)  # 12
        current_best = local_search(graph, current_best)  # 13
        if global_best is None or rank(current_best) < rank(global_best):
            on_best(current_best, iteration)
            last_change = iteration
        # The newer plan wins a tie: most changes leave the peak as it is.
        global_best = min(current_best, global_best or current_best, key=rank)  # 14 to 16
        trails.deposition(pheromone, global_best.plan, global_best.peak)  # 17
        current_worst = max(ants, key=rank)  # 18
        trails.evaporate_worst_ant(  # 19
            pheromone, current_worst.plan, global_best.plan, settings.evaporation
        )
        threshold = trails.threshold(pheromone, global_best.plan)
        amount = trails.mutation_amount(
            iteration, last_restart, iterations, settings.mutation_power, threshold
        )
        draws = random.random(pheromone.shape)
        trails.mutation(pheromone, amount, settings.mutation_probability, draws)  # 20
        idle = iteration - last_change
        if trails.stagnation_condition(idle, iterations, settings.restart_share):  # 21
            trails.initialize_pheromone_trails(pheromone, initial.peak)  # 22
            last_restart = last_change = iteration
    return global_best, iteration


def construction_graph(instance: Instance) -> Graph:
    problem = compile_problem(instance, "max-load")
    size, arcs = problem.size, problem.arcs[:, :2]
    latest = problem.periods - 1 - _depths(size, arcs[:, ::-1])
    order = np.lexsort((-problem.credits, latest))
    step_of_arc = order.argsort()[arcs].max(axis=1)
    first_row = np.searchsorted(np.sort(step_of_arc), np.arange(size + 1))
    by_period = (problem.min_load, problem.max_load, problem.min_count, problem.max_count)
    limits = LoadLimits(*(int(limit[0]) for limit in by_period))
    prerequisites = np.ascontiguousarray(arcs[step_of_arc.argsort()])
    return Graph(problem.credits, problem.periods, limits, prerequisites, first_row, order, latest)


def _depths(size: int, arcs: Ints) -> Ints:
    """The arcs on the longest path to each course; 0 for a course on or beyond a cycle."""
    sorter: TopologicalSorter[int] = TopologicalSorter()
    for tail, head in arcs.tolist():
        sorter.add(head, tail)
    with suppress(CycleError):
        sorter.prepare()
    depths = np.zeros(size, dtype=np.int64)
    depth = 0
    while ready := list(sorter.get_ready()):
        depths[ready] = depth
        sorter.done(*ready)
        depth += 1
    return depths


def initial_solution(graph: Graph) -> Ints:
    """Every course as early as its prerequisites allow, whatever the limits."""
    return np.minimum(_depths(len(graph.credits), graph.prerequisites), graph.periods - 1)


def construct_solution(
    graph: Graph, pheromone: Floats, settings: PaperParameters, random: np.random.Generator
) -> Ant:
    """One ant's walk: the transition rule gives each course a period."""
    plan = np.empty(len(pheromone), dtype=np.int64)
    weighting = (settings.alpha, settings.beta, settings.repair_preference)
    tallies, wheel = np.zeros((3, graph.periods), dtype=np.int64), np.empty(graph.periods)
    draws = random.random(len(plan))
    return Ant(*assign_courses(graph, pheromone, weighting, draws, plan, tallies, wheel), plan)


def _loads_and_counts(graph: Graph, plan: Ints) -> tuple[Ints, Ints]:
    loads = np.zeros(graph.periods, dtype=np.int64)
    np.add.at(loads, plan, graph.credits)
    return loads, np.bincount(plan, minlength=graph.periods)


def evaluate(graph: Graph, plan: Ints) -> Ant:
    """Count a violation for each broken prerequisite, and for each limit broken in each period."""
    loads, counts = _loads_and_counts(graph, plan)
    earlier, later = graph.prerequisites.T
    broken = (
        plan[earlier] >= plan[later],
        (loads < graph.limits.min_credits) | (loads > graph.limits.max_credits),
        (counts < graph.limits.min_courses) | (counts > graph.limits.max_courses),
    )
    return Ant(int(sum(map(np.count_nonzero, broken))), int(loads.max()), plan)


def local_search(graph: Graph, ant: Ant) -> Ant:
    """Move a course from the heaviest period to the lightest, if one can go with no new violation.

    Of those that can, the one that evens the two periods best goes. The better plan is kept.
    """
    plan, credits, limits = ant.plan, graph.credits, graph.limits
    loads, counts = _loads_and_counts(graph, plan)
    heaviest, lightest = loads.argmax(), loads.argmin()
    if counts[heaviest] == limits.min_courses or counts[lightest] == limits.max_courses:
        return ant
    movable = plan == heaviest
    if loads[heaviest] >= limits.min_credits:
        movable &= loads[heaviest] - credits >= limits.min_credits
    if loads[lightest] <= limits.max_credits:
        movable &= loads[lightest] + credits <= limits.max_credits
    earlier, later = graph.prerequisites[np.less(*plan[graph.prerequisites.T])].T
    movable[earlier[plan[later] <= lightest]] = False
    movable[later[plan[earlier] >= lightest]] = False
    if not (candidates := np.flatnonzero(movable)).size:
        return ant
    unevenness = np.abs(loads[heaviest] - loads[lightest] - 2 * credits[candidates])
    moved = plan.copy()
    moved[candidates[unevenness.argmin()]] = lightest
    return min(evaluate(graph, moved), ant, key=rank)

"""The solvers' own scoring of a complete plan. The checker does not use it."""

from math import isqrt

import numpy as np

from bacp_hybrid.problem.compiled import NO_PERIOD, Ints, Measure, Plan, Problem


def tally(problem: Problem, plan: Plan) -> tuple[Ints, Ints]:
    """Loads and course counts, by curriculum and period."""
    owners, members = problem.memberships
    shape = (len(problem.curricula), problem.periods)
    cells = owners * problem.periods + plan[members]
    # Summed as floats, but exactly: the limits on size keep every load below 2^53.
    loads = np.bincount(cells, problem.credits[members], shape[0] * shape[1]).astype(np.int64)
    return loads.reshape(shape), np.bincount(cells, minlength=loads.size).reshape(shape)


def measure(problem: Problem, name: Measure, plan: Plan, loads: Ints) -> int:
    """The plan's value on one measure."""
    if name == "peak":
        return int(loads.max(initial=0))
    if name in ("moves", "distance"):
        shifts = np.abs(plan - problem.official)[problem.official != NO_PERIOD]
        return int(np.count_nonzero(shifts) if name == "moves" else shifts.sum())
    loads = loads[:, problem.measured]
    if name == "range":
        return int(problem.copies @ np.ptp(loads, axis=1)) if loads.size else 0
    if name == "unevenness":
        return int(problem.copies @ ((loads - problem.even_loads[:, None]) ** 2).sum(axis=1))
    first, second, weight = problem.apart.T
    placement = problem.penalty[np.arange(problem.size), plan].sum() + problem.penalty_offset
    together = weight[plan[first] == plan[second]].sum()
    return int(_balance(problem, loads).sum() + placement + together)


def reaches_thresholds(problem: Problem, plan: Plan) -> bool:
    if not len(problem.thresholds):
        return True
    after, need = problem.thresholds.T
    threshold, before, lag, weight = problem.threshold_members.T
    reached = np.zeros_like(need)
    np.add.at(reached, threshold, weight * (plan[after[threshold]] - plan[before] >= lag))
    return bool((reached >= need).all())


def keeps_in_step(problem: Problem, plan: Plan) -> bool:
    pairs = problem.in_step
    return not (len(pairs) and ((plan[pairs[:, 0]] - plan[pairs[:, 1]]) % problem.cycle).any())


def score(problem: Problem, plan: Plan) -> int | None:
    """The plan's value on the goal; None if it breaks a rule."""
    if ((plan < 0) | (plan >= problem.periods)).any():
        return None
    if not problem.allowed[np.arange(problem.size), plan].all():
        return None
    before, after, lag = problem.arcs.T
    loads, counts = tally(problem, plan)
    valid = (
        (plan[after] - plan[before] >= lag).all()
        and reaches_thresholds(problem, plan)
        and keeps_in_step(problem, plan)
        and ((problem.min_load <= loads) & (loads <= problem.max_load)).all()
        and ((problem.min_count <= counts) & (counts <= problem.max_count)).all()
        and all(measure(problem, m, plan, loads) <= most for m, most in problem.ceilings.items())
    )
    return measure(problem, problem.goal, plan, loads) if valid else None


def cost_by_component(problem: Problem, plan: Plan, components: Ints) -> Ints:
    """The cost less its constant, by the label that `components` gives each course."""
    costs = np.zeros(problem.size, np.int64)
    np.add.at(costs, components, problem.penalty[np.arange(problem.size), plan])
    first, second, weight = problem.apart.T
    np.add.at(costs, components[first], weight * (plan[first] == plan[second]))
    owners, members = problem.memberships
    of_curriculum = np.zeros(len(problem.curricula), np.int64)
    of_curriculum[owners] = components[members]
    np.add.at(costs, of_curriculum, _balance(problem, tally(problem, plan)[0][:, problem.measured]))
    return costs


def curriculum_costs(problem: Problem, plan: Plan) -> Ints:
    """What each curriculum's loads and courses cost. A shared course counts for each owner."""
    loads = tally(problem, plan)[0][:, problem.measured]
    if problem.goal == "range" and loads.size:
        spreads: Ints = problem.copies * np.ptp(loads, axis=1)
        return spreads
    costs = _balance(problem, loads)
    owners, members = problem.memberships
    np.add.at(costs, owners, problem.penalty[members, plan[members]])
    return costs


def cell_costs(problem: Problem, loads: Ints) -> Ints:
    """What each load costs, by curriculum and period."""
    return _weighted_distances(problem, loads) * problem.measured


def farthest_distance(cost: int, weight: int, power: int) -> int:
    """No load further than this from its band costs `cost` or less."""
    return (isqrt if power == 2 else int)(max(0, cost // weight)) + 1


def _balance(problem: Problem, loads: Ints) -> Ints:
    """Each curriculum's weighted distance from its band."""
    costs: Ints = _weighted_distances(problem, loads).sum(axis=1)
    return costs


def _weighted_distances(problem: Problem, loads: Ints) -> Ints:
    distance = np.maximum(np.maximum(problem.band[:, :1] - loads, loads - problem.band[:, 1:]), 0)
    costs: Ints = problem.balance_weight * problem.copies[:, None] * distance**problem.power
    return costs

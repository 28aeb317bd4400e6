"""How a group's runs ended, and the curves that they traced on the way."""

from collections import Counter
from collections.abc import Sequence
from math import inf
from statistics import median_high

from bacp_hybrid.domain.numbers import show
from bacp_hybrid.experiments.statistics import Group
from bacp_hybrid.problem.result import Result

Curve = list[tuple[float, float]]


def outcomes(group: Group) -> dict[str, int]:
    """How many runs ended with each objective, best first, and how many with none."""
    reached = Counter(r.objective for r in group.results if r.objective is not None)
    counts = {show(objective): reached[objective] for objective in sorted(reached)}
    counts["infeasible"] = sum(result.status == "infeasible" for result in group.results)
    counts["no plan"] = group.summary.no_plan
    return {outcome: runs for outcome, runs in counts.items() if runs}


def convergence(group: Group) -> Curve:
    """The median run's objective over time. A run counts as the worst until it has a plan."""
    return _falling_median(list(map(_steps, group.results)), group.summary.runs)


def bound(group: Group) -> Curve:
    """The median run's lower bound over time."""
    negated: list[Curve] = [
        [(m.seconds, -m.lower_bound) for m in result.history if m.lower_bound is not None]
        for result in group.results
    ]
    return [(x, -y) for x, y in _falling_median(negated, group.summary.runs)]


def end(group: Group) -> float:
    """When the last run stopped searching."""
    return min(group.time_limit, max((result.seconds for result in group.results), default=0))


def time_to_target(groups: Sequence[Group]) -> Curve:
    """The per cent of all runs that had reached their instance's target, over time."""
    runs = sum(group.summary.runs for group in groups)
    arrivals = sorted(
        min(seconds for seconds, objective in _steps(result) if objective <= group.target)
        for group in groups
        for result in group.results
        if group.target is not None and result.objective == group.target
    )
    return [(seconds, 100 * count / runs) for count, seconds in enumerate(arrivals, 1)]


def _falling_median(curves: Sequence[Curve], runs: int) -> Curve:
    standing = [inf] * runs
    curve: Curve = []
    for seconds, value, run in sorted((*p, run) for run, own in enumerate(curves) for p in own):
        standing[run] = min(standing[run], value)
        if (median := median_high(standing)) < (curve[-1][1] if curve else inf):
            curve.append((seconds, median))
    return curve


def _steps(result: Result) -> Curve:
    steps: Curve = [(m.seconds, m.objective) for m in result.history if m.objective is not None]
    if result.objective is not None:
        found = result.seconds if result.time_to_best is None else result.time_to_best
        steps.append((found, result.objective))
    return steps

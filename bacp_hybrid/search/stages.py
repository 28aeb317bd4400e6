"""The order of goals: the objective, then preferences, moves, distance, unevenness and levels."""

from bacp_hybrid.bounds.arithmetic import analyse, simple_bound
from bacp_hybrid.bounds.windows import without_implied_arcs
from bacp_hybrid.domain.numbering import levels
from bacp_hybrid.domain.statement import Assignment
from bacp_hybrid.problem.compiled import NO_PERIOD, Measure, Problem, compile_problem, to_plan
from bacp_hybrid.rules.sharing import by_copy
from bacp_hybrid.search.budget import Budget
from bacp_hybrid.search.incumbent import Incumbent
from bacp_hybrid.search.levels import MOST_COURSES, ordered_by_level
from bacp_hybrid.search.method import Method
from bacp_hybrid.search.recorder import Recorder

# The shares of the time limit kept back in case the objective is not proven before it.
TIE_BREAK_SHARE, EVENING_SHARE = 0.25, 0.03
ALWAYS_ANALYSED = 2_000  # courses; below this, the bound and a given plan cost next to nothing


def run_stages(
    method: Method,
    recorder: Recorder,
    budget: Budget,
    *,
    gap: float,
    start: Assignment | None,
    break_ties: bool = True,
) -> None:
    instance = recorder.instance
    stated = compile_problem(instance, recorder.objective)
    if budget.spent and stated.size > ALWAYS_ANALYSED:
        return
    analysis = analyse(instance, stated)
    recorder.analysed(analysis)
    if analysis.problem is None or (budget.spent and stated.size > ALWAYS_ANALYSED):
        return
    problem = without_implied_arcs(analysis.problem)
    goals = _lesser_goals(problem) if break_ties else []
    reserved = TIE_BREAK_SHARE if set(goals) - {"unevenness"} else EVENING_SHARE if goals else 0
    share = budget.portion(budget.left * (1 - reserved))
    incumbent = Incumbent(problem, analysis.bound, share, gap=gap, on_change=recorder.changed)
    official = problem.official if break_ties and instance.official_plan else None
    guide = official if start is None else to_plan(instance, by_copy(instance, start))
    if official is not None:
        incumbent.offer(official, "official")
    if start is not None and guide is not None:
        incumbent.offer(guide, "start")
    if not problem.size:
        incumbent.offer(problem.official, "official")
    if not incumbent.budget.spent:
        method.optimise(incumbent, guide)
    recorder.changed(incumbent)
    for position, goal in enumerate(goals):
        plan, reached = incumbent.snapshot()
        if plan is None or reached is None or budget.spent:
            return
        problem = incumbent.problem.then(goal, reached)
        last = position == len(goals) - 1
        share = budget.portion(budget.left * (1 if last else 0.7))
        incumbent = Incumbent(problem, simple_bound(problem), share, on_change=recorder.changed)
        incumbent.offer(plan, "earlier")
        if official is not None:
            incumbent.offer(official, "official")
        if incumbent.budget.spent:
            continue
        if goal == "unevenness":
            method.even_out(incumbent)
        else:
            method.break_tie(incumbent, official)
    if break_ties and official is None and not budget.spent:
        _put_lower_levels_first(incumbent, recorder, budget)


def _put_lower_levels_first(last: Incumbent, recorder: Recorder, budget: Budget) -> None:
    if last.problem.size > MOST_COURSES or last.plan is None:
        return
    if known := levels(recorder.instance.in_parts.planned_courses):
        plan = ordered_by_level(last.problem, last.plan, known, budget)
        ordering = Incumbent(last.problem, last.bound, budget, on_change=recorder.changed)
        ordering.offer(plan, "earlier")


def _lesser_goals(problem: Problem) -> list[Measure]:
    goals: list[Measure] = []
    if problem.goal != "cost" and problem.has_preferences:
        goals.append("cost")
    if (problem.official != NO_PERIOD).any():
        goals += ["moves", "distance"]
    if problem.goal != "cost" and problem.squares_fit:
        goals.append("unevenness")
    return goals

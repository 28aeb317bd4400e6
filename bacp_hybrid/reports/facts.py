"""What the terminal and the page both say of a result and of the official plan."""

from dataclasses import replace

from bacp_hybrid.domain.capacity import MAX_PERIODS
from bacp_hybrid.domain.numbers import counted, show
from bacp_hybrid.domain.statement import Limits
from bacp_hybrid.problem.assumptions import KINDS
from bacp_hybrid.problem.checker import Verdict, check
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.result import Result
from bacp_hybrid.rules import RULES

_PHASES = {
    "start": "the starting plan",
    "official": "the official plan",
    "ants": "the ants",
    "neighbourhoods": "CP-SAT on a neighbourhood",
    "cp-sat": "CP-SAT",
    "partition": "the partition bound",
    "lagrangian": "the pattern bound",
    "tree": "the search for a proof",
}


def phase_name(phase: str) -> str:
    """The part of a method that found a plan or proved it."""
    return _PHASES.get(phase, phase)


def official_verdict(instance: Instance, objective: str) -> Verdict | None:
    """The checker's verdict on the official plan, if there is one."""
    official = instance.official_plan
    return None if official is None else check(instance, official, objective=objective)


def at_full_length(instance: Instance, official: Verdict) -> Verdict:
    """The official plan scored over all of its own periods, which may exceed the horizon."""
    plan = instance.official_plan or {}
    ends = (period + instance.course(course).span - 1 for course, period in plan.items())
    if (length := min(max(ends, default=0), MAX_PERIODS)) <= instance.periods:
        return official
    longer = replace(instance, periods=length, period_limits=())
    return check(longer, plan, objective=official.objective_name)


def period_title(instance: Instance, period: int) -> str:
    """'Fall 2026' or 'Term 3', as a heading."""
    return instance.period_name(period) if instance.calendar else f"Term {period}"


def period_cell(instance: Instance, period: int | None) -> str | int | None:
    """'Fall 2026' or 3, under a column of terms."""
    return instance.period_name(period) if instance.calendar and period else period


def rules_in_force(instance: Instance, result: Result) -> str:
    """The rules that a result's status and bound hold under."""
    limited = instance.period_limits or instance.limits != Limits()
    stated = ["the requisites"] * bool(instance.requisites) + ["the limits"] * bool(limited)
    stated += (text for rule in RULES for text, used in rule.summary(instance).items() if used)
    if result.assumed:
        stated.append(f"the {counted(len(result.assumed), 'assumption')} listed")
    shifts = instance.max_shift is not None or any(each.name == "shift" for each in result.assumed)
    if instance.official_plan and not shifts:
        stated.append("moves of any length")
    return "; ".join(stated) or "none but the number of terms"


def official_stands(instance: Instance, result: Result) -> bool:
    """Whether the official plan is proven to be the best."""
    return result.status == "optimal" and result.assignment == instance.official_plan


def assumption_lines(result: Result) -> list[str]:
    """Each assumption, with the option that lifts it."""
    return [f"{each.sentence} (--without {each.name})" for each in result.assumed]


def price_lines(result: Result) -> list[str]:
    """What the assumptions cost, as far as that is known."""
    if not result.assumed or result.objective is None:
        return []
    if result.curricula:
        return ["for one curriculum at a time: add --curriculum NAME, without -o"]
    if not result.prices:
        return ["there was no time left to find out"]
    score = "the peak" if result.objective_name == "max-load" else "the score"
    lifted, *singly = result.prices
    if lifted.objective >= result.objective:
        if lifted.proven:
            return [f"none: without them {score} would still be {show(result.objective)}"]
        return ["none that a brief search without them could find"]
    if len(lifted.without) == 1:
        singly = [lifted]
    lines = [f"{KINDS[p.without[0]].lifted} {score} could be {show(p.objective)}" for p in singly]
    if all(lifted.objective < each.objective for each in singly):
        lines.append(f"with none of them {score} could be {show(lifted.objective)}")
    return lines


def long_moves(instance: Instance, result: Result) -> list[str]:
    """A pointer to `improve`, if a plan made with no cap moves a course by over a year."""
    plan, official = result.assignment or {}, instance.official_plan or {}
    far = sum(abs(plan.get(c, p) - p) > instance.terms_per_year for c, p in official.items())
    if not far or result.assumed or instance.max_shift is not None:
        return []
    return [
        f"this plan moves {counted(far, 'course')} by over a year; "
        "bacp improve keeps moves short and sequences in order"
    ]

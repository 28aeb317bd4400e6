"""Curricula that share nothing, as instances of their own, and their results as one."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from bacp_hybrid.domain.conditions import renamed
from bacp_hybrid.domain.labels import listed
from bacp_hybrid.domain.numbers import Number
from bacp_hybrid.domain.statement import Curriculum
from bacp_hybrid.problem.assumptions import KINDS
from bacp_hybrid.problem.checker import check
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.result import Assumption, Certificate, Result, Status
from bacp_hybrid.rules import LISTINGS, SETTINGS
from bacp_hybrid.rules.sharing import by_curriculum

_WORST_FIRST: tuple[Status, ...] = ("infeasible", "unknown", "feasible", "optimal")


def is_separable(instance: Instance, *, capped: bool = False) -> bool:
    """Whether each curriculum can be planned alone. A cap on moves counts them all together, so
    it bars that unless it is to be read as `capped` for each."""
    free = instance.shared == "free" and (capped or instance.max_moves is None)
    return free and len(instance.curricula) > 1 and all(k.courses for k in instance.curricula)


def separated(instance: Instance) -> dict[str, Instance]:
    """Each curriculum under its name, with the IDs that the user knows."""
    stated: dict[str, dict[str, Any]] = {
        each.name: {name: [] for name in ("courses", *(kind.field for kind in LISTINGS))}
        for each in instance.curricula
    }
    plain = {course.id: course.plain_id for course in instance.courses}
    for c in instance.courses:
        requires = c.requires and renamed(c.requires, plain)
        own = replace(c, id=c.plain_id, copy_of=None, requires=requires)
        stated[_home(instance, c.id)]["courses"].append(own)
    for listing in LISTINGS:
        for course, target, weight in listing.items(instance):
            entry = listing.entry(plain[course], plain.get(target, target), weight)
            stated[_home(instance, course)][listing.field].append(entry)
    for each in instance.curricula:
        fields = stated[each.name]
        fields |= {"name": each.name, "shared": "period", "warnings": (), "source": None}
        fields["curricula"] = [Curriculum(each.name, tuple(map(plain.__getitem__, each.courses)))]
        fields["first_period"] = instance.opening
        if not any(c.official_period and not c.completed for c in fields["courses"]):
            fields |= {s.field: s.default for s in SETTINGS if s.needs_official_plan}
    return {name: replace(instance, **fields) for name, fields in stated.items()}


def plans_within(instance: Instance, plan: Mapping[str, int]) -> dict[str, dict[str, int]]:
    """A plan of the whole as a plan for each of `separated`."""
    plans: dict[str, dict[str, int]] = {each.name: {} for each in instance.curricula}
    for course in instance.courses:
        if course.id in plan:
            plans[_home(instance, course.id)][course.plain_id] = plan[course.id]
    return plans


def _home(instance: Instance, course_id: str) -> str:
    """Courses outside every curriculum carry no load, and go along with the first."""
    return instance.homes.get(course_id, instance.curricula[0].name)


def combined(instance: Instance, results: Mapping[str, Result]) -> Result:
    """The result of the whole, less its times. Its status is that of its worst curriculum."""
    parts = list(results.values())
    first, status = parts[0], min((each.status for each in parts), key=_WORST_FIRST.index)
    bounds = [each.lower_bound or 0 for each in parts]
    bound: Number = max(bounds) if first.objective_name == "max-load" else round(sum(bounds), 8)
    names = listed([name for name, each in results.items() if each.status == status], 4)
    sentence = "each curriculum is planned alone, and has its own certificate"
    whole = Result(
        status=status,
        objective=None,
        lower_bound=None if status == "infeasible" else bound,
        assignment=None,
        seconds=0.0,
        method=first.method,
        objective_name=first.objective_name,
        seed=first.seed,
        certificate=Certificate(
            "curricula", f"no plan exists for {names}" if status == "infeasible" else sentence
        ),
        iterations=sum(each.iterations or 0 for each in parts) or None,
        warnings=tuple(f"{name}: {w}" for name, each in results.items() for w in each.warnings),
        assumed=tuple(_assumed(each for part in parts for each in part.assumed)),
        curricula=dict(results),
    )
    if status not in ("optimal", "feasible"):
        return whole
    plan = {
        c.id: (results[_home(instance, c.id)].assignment or {}).get(c.plain_id, 0)
        for c in instance.planned_courses
    }
    verdict = check(instance, plan, objective=first.objective_name)
    if not verdict.valid:
        raise AssertionError(f"the curricula's plans failed the checker: {verdict.violations[:3]}")
    revised = [each.moves_proven for each in parts if each.moves is not None]
    return replace(
        whole,
        objective=verdict.objective,
        lower_bound=verdict.objective if status == "optimal" else min(bound, verdict.objective),
        assignment=plan,
        assignments=by_curriculum(instance, plan),
        moves=verdict.moves if revised else None,
        moves_proven=bool(revised) and all(revised),
    )


def _assumed(assumed: Iterable[Assumption]) -> Iterator[Assumption]:
    """One of each kind, without its examples, and how many curricula it holds in."""
    kinds = defaultdict(list)
    for each in assumed:
        kinds[each.name].append(each)
    for name in filter(kinds.__contains__, KINDS):
        gists = Counter(re.split(", such as |: ", each.sentence)[0] for each in kinds[name])
        texts = (
            f"{gist}, in {n} curricul{'um' if n == 1 else 'a'}" for gist, n in gists.most_common()
        )
        values = (each.value for each in kinds[name] if each.value is not None)
        yield Assumption(name, "; ".join(texts), max(values, default=None))

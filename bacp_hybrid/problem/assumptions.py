"""What a planner takes for granted in revising a plan, as changes to the instance."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from operator import eq
from statistics import median
from typing import NamedTuple

from bacp_hybrid.domain.labels import course_labels, listed, period_range
from bacp_hybrid.domain.numbering import (
    code_of,
    folded,
    is_final,
    is_first_year,
    is_lab,
    is_slot,
    sequence_pairs,
)
from bacp_hybrid.domain.numbers import Exact, counted, exact
from bacp_hybrid.domain.statement import Course, Limits, PeriodLimits, Requisite
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.result import Assumption

_USUAL_YEARS, _LIGHT_SHARE = 4, 2 / 3
_NAMES_LISTED = 4

# The instance under the assumption, and the assumption in words.
Applied = tuple[Instance, str] | None


class Kind(NamedTuple):
    """How to assume it, if it means anything here, and how to say "without it"."""

    apply: Callable[[Instance, int | None], Applied]
    lifted: str


def assuming(instance: Instance, assumed: Iterable[Assumption]) -> Instance:
    """The instance under these assumptions, which are derived again from their names."""
    for each in assumed:
        if applied := KINDS[each.name].apply(instance, each.value):
            instance = applied[0]
    return instance


def assumption(instance: Instance, name: str, value: int | None = None) -> Assumption | None:
    """The named assumption, unless it has nothing to act on."""
    applied = KINDS[name].apply(instance, value) if instance.official_plan else None
    return applied and Assumption(name, applied[1], value)


def _shift(instance: Instance, periods: int | None) -> Applied:
    if periods is None or instance.max_shift is not None:
        return None
    text = f"no course moves more than {counted(periods, 'term')}"
    if periods == instance.terms_per_year:
        text = f"no course moves more than a year ({counted(periods, 'term')})"
    elif periods > instance.terms_per_year:
        text += ": the official plan cannot be repaired within a year"
    return replace(instance, max_shift=periods), text


def _sequences(instance: Instance, _: int | None) -> Applied:
    pairs = () if instance.keep_sequences else sequence_pairs(*instance.separate_courses)
    if not pairs:
        return None
    labels = course_labels(instance)
    # Names that are most alike make the plainest example.
    example = max(pairs, key=lambda r: sum(map(eq, labels[r.before], labels[r.after])))
    such_as = f"such as {labels[example.before]} and {labels[example.after]}"
    return replace(instance, keep_sequences=True), f"numbered sequences keep their order, {such_as}"


def _light_terms(instance: Instance, _: int | None) -> Applied:
    loads = _official_loads(instance)
    held = {
        p for p, load in loads.items() if not load or instance.term_of(p) == instance.summer_term
    }
    if instance.summer_term is None:
        # Where terms are only numbered, summers show as light terms in a plan with too many.
        surplus = len(loads) - len(held) - _USUAL_YEARS * instance.terms_per_year
        inner = sorted(set(list(loads)[1:-1]) - held, key=loads.__getitem__)[: max(0, surplus)]
        held |= {p for p in inner if loads[p] < _LIGHT_SHARE * median(map(float, loads.values()))}
    summers = range(instance.summer_term or 0, instance.periods + 1, instance.terms_per_year)
    held |= set(summers if instance.summer_term else ())
    caps = {
        period: exact(loads.get(period, 0))
        for period in sorted(held)
        if instance.opening <= period <= instance.periods
        and (
            (most := instance.limits_in(period).max_credits) is None or most > loads.get(period, 0)
        )
        and not instance.limits_in(period).closed
    }
    if not caps:
        return None
    taken = {(c.official_period or 0) + n for c in instance.planned_courses for n in range(c.span)}
    entries = (
        PeriodLimits(
            Limits(max_credits=cap, max_courses=None if period in taken else 0),
            periods=frozenset({period}),
        )
        for period, cap in caps.items()
    )
    text = f"summers and empty terms get no heavier: {period_range(caps, instance)}"
    return replace(instance, period_limits=(*instance.period_limits, *entries)), text


def _official_loads(instance: Instance) -> dict[int, Exact]:
    """The heaviest curriculum's load in each period, if the official plan places most courses."""
    official = instance.official_plan or {}
    last = max(period + instance.course(c).span - 1 for c, period in official.items())
    heaviest: dict[int, Exact] = dict.fromkeys(range(instance.opening, last + 1), 0)
    for curriculum in instance.planned_curricula:
        loads: Counter[int] = Counter()
        for course in (instance.course(c) for c in curriculum.courses if c in official):
            loads.update({official[course.id] + n: course.load for n in range(course.span)})
        heaviest = {period: max(load, loads[period]) for period, load in heaviest.items()}
    return heaviest if 2 * len(official) > len(instance.planned_courses) else {}


def _first_and_final(instance: Instance, _: int | None) -> Applied:
    """Such a course must not leave the year that it is named for, or move further from it."""
    year, end = instance.terms_per_year, max((instance.official_plan or {}).values())
    kept: dict[str, frozenset[int]] = {}
    for course in instance.planned_courses:
        if (period := course.official_period) is None:
            continue
        if is_final(course) and period > end - year:
            first = min(period, instance.periods - course.span + 1)
            kept[course.id] = frozenset(range(first, instance.periods + 1))
        elif is_first_year(course) and instance.opening <= period < instance.start_term + year:
            kept[course.id] = frozenset(range(1, instance.start_term + year))
    if not kept:
        return None
    courses = [
        replace(c, periods=kept[c.id] & (kept[c.id] if c.periods is None else c.periods))
        if c.id in kept
        else c
        for c in instance.courses
    ]
    names = listed(
        list(dict.fromkeys(map(course_labels(instance).__getitem__, kept))), _NAMES_LISTED
    )
    text = f"final projects come no earlier, and first-year courses stay in that year: {names}"
    return replace(instance, courses=tuple(courses)), text


def _labs(instance: Instance, _: int | None) -> Applied:
    stated = {
        frozenset((r.before, r.after)) for r in instance.requisites if r.kind != "corequisite"
    }
    pairs = [r for r in _lab_pairs(instance) if frozenset((r.before, r.after)) not in stated]
    if not pairs:
        return None
    labels = course_labels(instance)
    such_as = f"such as {labels[pairs[0].after]} with {labels[pairs[0].before]}"
    text = f"a lab stays in the term of its lecture, {such_as}"
    return replace(instance, requisites=(*instance.requisites, *pairs)), text


def _lab_pairs(instance: Instance) -> Iterator[Requisite]:
    """A lab and a lecture in one official period, tied by their names, codes or a corequisite."""
    lectures: dict[object, Course] = {}
    courses = [c for c in instance.planned_courses if c.official_period and not is_slot(c)]
    for course in courses:
        if not _is_lab(course):
            where = instance.homes.get(course.id), course.official_period
            lectures |= {(where, key): course for key in (course.id, *_keys(course))}
    tied = defaultdict(list)
    for r in instance.planned_requisites:
        tied[r.after].append(r.before)
    for lab in filter(_is_lab, courses):
        where = instance.homes.get(lab.id), lab.official_period
        keys = ((where, key) for key in (*_keys(lab), *tied[lab.id]))
        if lecture := next((lectures[key] for key in keys if key in lectures), None):
            yield Requisite(lecture.id, lab.id, "strict-corequisite")


def _is_lab(course: Course) -> bool:
    code = code_of(course)
    return course.credits <= 2 and (is_lab(course) or bool(code and code[2].endswith("l")))


def _keys(course: Course) -> list[object]:
    """What a lab has in common with its lecture: the name or the code, without "lab"."""
    name = re.sub(r"\b(?:lab|prakti)\w*| - .*|\W+", "", folded(course.name))
    code = code_of(course)
    return [key for key in (name, code and (code[0], code[1], code[2].removesuffix("l"))) if key]


# Where no plan exists under them all, the last are given up first.
KINDS = {
    "shift": Kind(_shift, "with longer moves"),
    "sequences": Kind(_sequences, "with sequences out of order"),
    "light-terms": Kind(_light_terms, "with heavier summers and empty terms"),
    "first-and-final": Kind(_first_and_final, "with final projects and first-year courses moved"),
    "labs": Kind(_labs, "with labs apart from their lectures"),
}

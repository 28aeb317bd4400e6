"""Seeded synthetic instances, each built around a hidden valid plan."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from math import ceil
from random import Random
from statistics import fmean

from bacp_hybrid.domain import capacity
from bacp_hybrid.domain.errors import Fault, InputError
from bacp_hybrid.domain.statement import Course, Curriculum, Limits, Requisite, Undesired
from bacp_hybrid.problem.instance import Instance

_CREDITS = (1, 2, 3, 3, 4, 4, 5, 5, 5, 6, 6, 6, 7, 8, 9, 10)
_USUAL_COURSES_PER_PERIOD = 5
_CURRICULA_PER_DEGREE = 4
_SERVICE_COURSE_SHARE = 0.2
_MOST_PREREQUISITES = 25
_UNDESIRED_SHARE = 0.3


@dataclass(eq=False)
class _Draft:
    """A course before it has a name: its period in the hidden plan, and who takes it."""

    period: int
    credits: int
    curricula: list[int]
    id: str = ""


def generate(
    *,
    courses: int,
    periods: int,
    curricula: int = 1,
    planted: bool = False,
    seed: int = 0,
    prerequisites: float = 1.0,
) -> Instance:
    """A synthetic instance that has a valid plan. The same arguments give the same instance.

    With `planted`, some plan loads each curriculum perfectly evenly and uses no undesired
    period. `prerequisites` is the mean number per course, as far as the periods allow.
    """
    _refuse_bad_sizes(courses, periods, curricula, planted, prerequisites, seed)
    random = Random(seed)
    if curricula == 1:
        drafts = [_Draft(*slot, [0]) for slot in _timetable(random, courses, periods, planted)]
    else:
        drafts = _overlapping_courses(random, courses, periods, curricula, planted)
    # Names are given in random order and every list is sorted by them, so none betrays the plan.
    random.shuffle(drafts)
    members: list[list[_Draft]] = [[] for _ in range(curricula)]
    for number, draft in enumerate(drafts, 1):
        draft.id = f"c{number:0{len(str(courses))}}"
        for curriculum in draft.curricula:
            members[curriculum].append(draft)
    terms_per_year = next((terms for terms in (3, 2) if periods % terms == 0), periods)
    several = curricula > 1
    kind = "planted" if planted else "random"
    return Instance(
        name=f"synthetic-{kind}-{courses}x{periods}x{curricula}-seed{seed}",
        courses=tuple(Course(draft.id, draft.credits) for draft in drafts),
        periods=periods,
        requisites=_requisites(random, drafts, members, round(prerequisites * courses)),
        curricula=tuple(
            Curriculum(f"q{number}", tuple(draft.id for draft in taken))
            for number, taken in enumerate(members if several else (), 1)
        ),
        limits=_loose_limits(members, periods),
        terms_per_year=terms_per_year if several else 2,
        undesired=_undesired(random, drafts, periods, terms_per_year, planted) if several else (),
    )


def _refuse_bad_sizes(
    courses: int, periods: int, curricula: int, planted: bool, prerequisites: float, seed: int
) -> None:
    most_per_course = _MOST_PREREQUISITES
    if 0 < courses <= capacity.MAX_COURSES:
        most_per_course = min(most_per_course, capacity.MAX_REQUISITES // courses)
    causes = [
        f"{name} must be from {least} to {most:,}, not {value}"
        for name, value, least, most in (
            ("courses", courses, 1, capacity.MAX_COURSES),
            ("periods", periods, 1, capacity.MAX_PERIODS),
            ("curricula", curricula, 1, capacity.MAX_CURRICULA),
            ("prerequisites", prerequisites, 0, most_per_course),
        )
        if not least <= value <= most
    ]
    if seed < 0:
        causes.append(f"the seed must be 0 or more, not {seed}")
    if planted and courses < periods:
        causes.append(f"an even plan for {periods} terms needs at least {periods} courses")
    if causes:
        raise InputError(map(Fault, causes))


def _timetable(random: Random, size: int, periods: int, even: bool) -> list[tuple[int, int]]:
    """One student's (period, credits) slots."""
    counts = [(size + period) // periods for period in range(periods)]
    random.shuffle(counts)
    mean = size / periods
    for _ in range(periods):
        giver, taker = random.randrange(periods), random.randrange(periods)
        if counts[giver] - 1 >= 0.7 * mean and counts[taker] + 1 <= 1.3 * mean:
            counts[giver] -= 1
            counts[taker] += 1
    rows = [random.choices(_CREDITS, k=count) for count in counts]
    if even:
        load = min(max(round(fmean(map(sum, rows))), max(counts)), min(counts) * max(_CREDITS))
        for row in rows:
            _nudge_to_sum(random, row, load)
    return [(period, credits) for period, row in enumerate(rows, 1) for credits in row]


def _nudge_to_sum(random: Random, credits: list[int], total: int) -> None:
    missing = total - sum(credits)
    while missing:
        index, step = random.randrange(len(credits)), 1 if missing > 0 else -1
        if 1 <= credits[index] + step <= max(_CREDITS):
            credits[index] += step
            missing -= step


def _overlapping_courses(
    random: Random, courses: int, periods: int, curricula: int, even: bool
) -> list[_Draft]:
    """Degrees that borrow service courses from each other, each with several similar tracks."""
    usual = min(_USUAL_COURSES_PER_PERIOD * periods, int(0.8 * courses))
    size = max(usual, ceil(1.4 * courses / curricula), periods)
    size = min(size, courses, capacity.MAX_MEMBERSHIPS // curricula)
    degrees = max(1, min(curricula // _CURRICULA_PER_DEGREE, int(0.8 * courses) // size))
    tracks = [[degree] for degree in range(degrees)]
    for curriculum in range(degrees, curricula):
        random.choice(tracks).append(curriculum)
    drafts: list[_Draft] = []
    on_offer: dict[tuple[int, int], list[_Draft]] = defaultdict(list)
    for takers in tracks:
        own = []
        for slot in _timetable(random, size, periods, even):
            lent = random.choice(on_offer[slot]) if on_offer[slot] else None
            if lent and takers[0] not in lent.curricula and random.random() < _SERVICE_COURSE_SHARE:
                lent.curricula += takers
            else:
                own.append(_Draft(*slot, list(takers)))
        for draft in own:
            on_offer[draft.period, draft.credits].append(draft)
        drafts += own
    _split_into_electives(random, drafts, courses, periods)
    return drafts


def _split_into_electives(random: Random, drafts: list[_Draft], courses: int, periods: int) -> None:
    """Give some takers of a shared course one of their own in its slot, so that no load changes."""
    shared = [draft for draft in drafts if len(draft.curricula) > 1]
    while len(drafts) < courses:
        index = random.randrange(len(shared))
        draft = shared[index]
        # Tracks share their early periods and part ways later.
        if random.randint(1, periods) > draft.period:
            continue
        random.shuffle(draft.curricula)
        cut = random.randrange(1, len(draft.curricula))
        elective = _Draft(draft.period, draft.credits, draft.curricula[cut:])
        del draft.curricula[cut:]
        drafts.append(elective)
        shared[index : index + 1] = [each for each in (draft, elective) if len(each.curricula) > 1]


def _requisites(
    random: Random, drafts: list[_Draft], members: list[list[_Draft]], wanted: int
) -> tuple[Requisite, ...]:
    """Pairs from one curriculum, ordered as the hidden plan has them."""
    pairs: set[tuple[str, str]] = set()
    for _ in range(20 * wanted):
        first = random.choice(drafts)
        second = random.choice(members[random.choice(first.curricula)])
        if first.period != second.period:
            in_order = first.period < second.period
            pairs.add((first.id, second.id) if in_order else (second.id, first.id))
            if len(pairs) == wanted:
                break
    return tuple(Requisite(*pair) for pair in sorted(pairs, key=lambda pair: pair[::-1]))


def _loose_limits(members: list[list[_Draft]], periods: int) -> Limits:
    """Limits loose around the hidden plan. Several curricula limit courses only, as in GBAC."""
    tallies = [Counter(draft.period for draft in taken) for taken in members]
    counts = [tally[period] for tally in tallies for period in range(1, periods + 1)]
    fewest, most = min(counts) // 2, ceil(1.25 * max(counts))
    if len(members) > 1:
        return Limits(min_courses=fewest, max_courses=most)
    loads = [0] * periods
    for draft in members[0]:
        loads[draft.period - 1] += draft.credits
    return Limits(
        min_credits=min(loads) // 2,
        max_credits=ceil(1.5 * max(loads)),
        min_courses=fewest,
        max_courses=most,
    )


def _undesired(
    random: Random, drafts: list[_Draft], periods: int, terms_per_year: int, planted: bool
) -> tuple[Undesired, ...]:
    """For some courses, one term of the year that their teacher would rather avoid."""
    entries: list[Undesired] = []
    for draft in drafts:
        terms = [
            t
            for t in range(terms_per_year)
            if not planted or (draft.period - 1 - t) % terms_per_year
        ]
        if terms and random.random() < _UNDESIRED_SHARE:
            every_year = range(random.choice(terms) + 1, periods + 1, terms_per_year)
            entries += (Undesired(draft.id, period) for period in every_year)
            if len(entries) + periods > capacity.MAX_SOFT_RULES:
                break
    return tuple(entries)

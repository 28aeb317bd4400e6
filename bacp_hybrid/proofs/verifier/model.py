"""What the verifier takes from an instance: only what every valid plan obeys, and its exact score.

Terms count from 0, and a set of terms is a bit mask. A course that spans terms is one course for
each of them. Credits are multiplied by `scale`, and scores by `denominator`, to be whole.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields
from fractions import Fraction
from itertools import pairwise
from math import ceil, floor, inf, lcm
from typing import NamedTuple

from bacp_hybrid.domain.conditions import AllOf, AnyOf, Concurrent, Condition, courses_in
from bacp_hybrid.domain.numbering import sequence_pairs
from bacp_hybrid.domain.statement import Requisite, Statement
from bacp_hybrid.proofs.verifier.document import Work, require

# The fields that this module was written for. Another might change what a plan may do or scores.
KNOWN_FIELDS = {
    *("id", "credits", "name", "code", "periods", "offered", "official_period", "completed"),
    *("requires", "credits_required", "year_of_study", "after_all", "span", "offered_years"),
    *("courses", "requisites", "curricula", "limits", "period_limits", "terms_per_year"),
    *("undesired", "apart", "balance_weight", "closeness_weight", "max_moves", "max_shift"),
    *("keep_sequences", "calendar", "summer_term", "start_term", "first_period"),
    *("shared", "copy_of", "warnings", "source"),
}
POWERS = {"squared": 2, "absolute": 1, "range": 0, "max-load": 0, None: 0}


class Ahead(NamedTuple):
    """Met if `course` is at least `lag` terms before the course that needs it."""

    course: int
    lag: int


class Need(NamedTuple):
    """Met if the weights of its parts that are met come to `amount`."""

    amount: int | Fraction
    parts: Sequence[tuple[int | Fraction, "Need | Ahead"]]


class Room(NamedTuple):
    """What a curriculum may hold in a term."""

    least_load: int
    most_load: int
    least_count: int
    most_count: int


def earliest(need: Need | Ahead, met_from: Callable[[Ahead], float]) -> float:
    """The first term in which the need can be met, given that term for each course in it."""
    if isinstance(need, Ahead):
        return met_from(need)
    missing, term = need.amount, -inf
    for first, weight in sorted((earliest(part, met_from), weight) for weight, part in need.parts):
        if missing > 0:
            missing, term = missing - weight, first
    return inf if missing > 0 else term


def members(need: Need | Ahead) -> list[Ahead]:
    if isinstance(need, Ahead):
        return [need]
    return [each for _, part in need.parts for each in members(part)]


def needs_one_of(need: Need, some: Sequence[Ahead]) -> bool:
    """Whether the need fails without these, even if all else is met."""
    lacking = set(some)
    return earliest(need, lambda ahead: inf if ahead in lacking else -inf) == inf


class Model:
    """`order` names the courses as the proof numbers them; an ID repeats for each further term."""

    def __init__(
        self, instance: Statement, objective: str | None, order: Sequence[str], work: Work
    ) -> None:
        for holders in ([instance], instance.courses):
            for new in (each for each in fields(holders[0]) if each.name not in KNOWN_FIELDS):
                unused = all(getattr(holder, new.name) == new.default for holder in holders)
                require(unused, f"the verifier does not know the rule {new.name}")
        require(objective in POWERS, "the objective is unknown")
        planned = {course.id: course for course in instance.courses if not course.completed}
        spans = Counter({course.id: course.span for course in planned.values()})
        require(Counter(order) == spans, "it is about other courses")
        self._instance, self._planned = instance, planned
        self._pieces: dict[str, list[int]] = {}
        for number, course_id in enumerate(order):
            self._pieces.setdefault(course_id, []).append(number)

        self.objective, self.power, self.terms = objective, POWERS[objective], instance.periods
        self.every_term = (1 << self.terms) - 1
        loads = {c.id: Fraction(c.credits, c.span) for c in planned.values()}
        self.scale = lcm(*{load.denominator for load in loads.values()})
        self.denominator: int = self.scale ** max(self.power, 1)
        self.credits = [int(loads[course_id] * self.scale) for course_id in order]
        self._read_curricula()
        self._read_limits()
        self._read_windows()
        self._read_requisites(work)
        self._read_penalties()

    def cost(self, curriculum: int, term: int, load: int) -> int:
        """What the load adds under `squared` and `absolute`. Under the others, 0."""
        if not (self.power and self.measured[term]):
            return 0
        low, high = self.bands[curriculum]
        distance: int = max(low - load, load - high, 0) ** self.power
        return self.weights[curriculum] * distance

    def _listed(self) -> list[Sequence[str]]:
        return [each.courses for each in self._instance.curricula] or [
            [course.id for course in self._instance.courses]
        ]

    def _read_curricula(self) -> None:
        """Curricula with the same courses are one, which weighs as much as all of them."""
        copies = Counter(
            frozenset(piece for c in listed if c in self._planned for piece in self._pieces[c])
            for listed in self._listed()
        )
        self.curricula = list(copies)
        weight = self._instance.balance_weight if self.power else 1
        self.weights = [weight * number for number in copies.values()]
        self.totals = [sum(self.credits[c] for c in courses) for courses in self.curricula]

    def _read_limits(self) -> None:
        limits = [self._instance.limits_in(term + 1) for term in range(self.terms)]
        everything = sum(self.credits)
        self.rooms = [
            Room(
                ceil((each.min_credits or 0) * self.scale),
                everything if each.max_credits is None else floor(each.max_credits * self.scale),
                each.min_courses or 0,
                len(self.credits) if each.max_courses is None else each.max_courses,
            )
            for each in limits
        ]
        # A closed term holds no credits in any valid plan, so the open ones share the total.
        self.measured = [each.max_credits != 0 and each.max_courses != 0 for each in limits]
        means = [Fraction(total, self.scale * max(sum(self.measured), 1)) for total in self.totals]
        self.bands = [(floor(mean) * self.scale, ceil(mean) * self.scale) for mean in means]

    def _read_windows(self) -> None:
        instance, year = self._instance, self._instance.terms_per_year
        self.windows = [self.every_term] * len(self.credits)
        self.official: list[tuple[int, int]] = []  # (course, its official term as a mask)
        for course in self._planned.values():
            first, last = instance.opening, self.terms
            if course.year_of_study > 1:
                first = max(first, instance.start_term + (course.year_of_study - 1) * year)
            if (official := course.official_period) is not None:
                self.official.append((self._pieces[course.id][0], 1 << official - 1))
                if (shift := instance.max_shift) is not None:
                    first, last = max(first, official - shift), min(last, official + shift)
            parity = {"even": 0, "odd": 1, None: None}[course.offered_years]
            self.windows[self._pieces[course.id][0]] = sum(
                1 << period - 1
                for period in range(first, last + 1)
                if (course.periods is None or period in course.periods)
                and (course.offered is None or (period - 1) % year + 1 in course.offered)
                and (parity is None or (instance.calendar_year(period) or 0) % 2 == parity)
            )
        self.most_moves = len(self.official) if instance.max_moves is None else instance.max_moves

    def _read_requisites(self, work: Work) -> None:
        """An arc (before, after, lag) says that term[after] - term[before] >= lag."""
        instance, pieces = self._instance, self._pieces
        self.arcs: set[tuple[int, int, int]] = set()
        for own in pieces.values():
            for piece, following in pairwise(own):
                self.arcs |= {(piece, following, 1), (following, piece, -1)}
        sequences = sequence_pairs(*instance.separate_courses) if instance.keep_sequences else ()
        for each in (*instance.requisites, *sequences, *self._after_all()):
            if each.before in self._planned and each.after in self._planned:
                lag = int(each.kind in ("prerequisite", "consecutive"))
                before, after = pieces[each.before][-1 if lag else 0], pieces[each.after][0]
                self.arcs.add((before, after, lag))
                if each.kind in ("strict-corequisite", "consecutive"):
                    self.arcs.add((after, before, -lag))
        self.needs: dict[int, list[Need]] = defaultdict(list)
        self.needed_by: dict[int, list[tuple[int, Need, int]]] = defaultdict(list)
        self.need_sizes: Counter[int] = Counter()
        for course_id, need in self._needs():
            self.needs[after := pieces[course_id][0]].append(need)
            work.spend(10 * len(named := members(need)) ** 2)
            self.need_sizes[after] += len(named)
            if needs_one_of(need, ()):
                self.windows[after] = 0
            for ahead in set(named):
                self.needed_by[ahead.course].append((after, need, len(named)))
                if needs_one_of(need, [ahead]):
                    self.arcs.add((ahead.course, after, ahead.lag))
        self.later: list[list[tuple[int, int]]] = [[] for _ in self.credits]
        self.earlier: list[list[tuple[int, int]]] = [[] for _ in self.credits]
        for before, after, lag in sorted(self.arcs):
            self.later[before].append((after, lag))
            self.earlier[after].append((before, lag))

    def _needs(self) -> Iterator[tuple[str, Need]]:
        for course in self._planned.values():
            if course.requires:
                yield course.id, Need(1, [(1, self._condition(course.requires))])
        for listed in self._listed():
            own = [self._instance.course(course_id) for course_id in listed]
            for course in own:
                if course.credits_required and not course.completed:
                    others = [(c.credits, self._condition(c.id)) for c in own if c is not course]
                    yield course.id, Need(course.credits_required, others)

    def _condition(self, condition: Condition) -> Need | Ahead:
        if isinstance(condition, AnyOf | AllOf):
            amount = 1 if isinstance(condition, AnyOf) else len(condition.parts)
            return Need(amount, [(1, self._condition(part)) for part in condition.parts])
        course_id = condition.course if isinstance(condition, Concurrent) else condition
        if course_id not in self._planned:  # completed, and so met; or unknown, and never met
            return Need(0 if course_id in self._instance.by_id else 1, ())
        own = self._pieces[course_id]
        return Ahead(own[0], 0) if isinstance(condition, Concurrent) else Ahead(own[-1], 1)

    def _after_all(self) -> Iterator[Requisite]:
        """Exempt are the other such courses, and whatever needs one or goes with one."""
        closing = {course.id for course in self._planned.values() if course.after_all}
        followers = defaultdict(set)
        for each in self._instance.requisites if closing else ():
            followers[each.before].add(each.after)
            if each.kind == "strict-corequisite":
                followers[each.after].add(each.before)
        for course in self._planned.values():
            for needed in courses_in(course.requires) if course.requires else ():
                followers[needed].add(course.id)
        exempt, fresh = set(closing), closing
        while (
            fresh := {c for each in fresh for c in followers[each] if c in self._planned} - exempt
        ):
            exempt |= fresh
        for listed in self._listed():
            for last in closing.intersection(listed):
                yield from (Requisite(other, last) for other in listed if other not in exempt)

    def _read_penalties(self) -> None:
        """The penalty is `offset`, plus each course's in its term, plus that of each pair in
        `apart` that shares a term. Only the offset can be negative."""
        instance, pieces, unit = self._instance, self._pieces, self.denominator
        table: dict[int, list[int]] = defaultdict(lambda: [0] * self.terms)
        self.offset = 0
        self.apart: list[tuple[int, int, int]] = []
        if self.power:
            for wish in instance.undesired:
                for piece in pieces.get(wish.course, ()) if wish.period <= self.terms else ():
                    table[piece][wish.period - 1] += wish.weight * unit
            for pair in instance.apart:
                firsts, seconds = pieces.get(pair.first, ()), pieces.get(pair.second, ())
                self.apart += ((a, b, pair.weight * unit) for a in firsts for b in seconds)
            # In a valid plan the idle terms are term[after] - term[before] - 1, never below 0.
            slopes: Counter[int] = Counter()
            for each in instance.requisites if instance.closeness_weight else ():
                if each.kind == "prerequisite" and each.before in pieces and each.after in pieces:
                    slopes[pieces[each.after][0]] += instance.closeness_weight * unit
                    slopes[pieces[each.before][-1]] -= instance.closeness_weight * unit
                    self.offset -= instance.closeness_weight * unit
            for piece, slope in slopes.items():
                table[piece] = [cost + slope * term for term, cost in enumerate(table[piece])]
        self.penalties = {piece: [c - min(row) for c in row] for piece, row in table.items()}
        self.offset += sum(map(min, table.values()))

"""One result as a page tells it: in a sentence, in figures, and plan against official plan."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from bacp_hybrid.domain.conditions import condition_text
from bacp_hybrid.domain.labels import course_labels, listed, placed_in_curriculum
from bacp_hybrid.domain.numbers import Number, counted, plain, show
from bacp_hybrid.problem.checker import Verdict, check
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.objectives import SUMMED_OBJECTIVES
from bacp_hybrid.problem.result import Result
from bacp_hybrid.reports.facts import (
    at_full_length,
    long_moves,
    official_stands,
    official_verdict,
    period_cell,
    period_title,
    price_lines,
    rules_in_force,
)
from bacp_hybrid.reports.html.grid import Card, Grid, term_grid
from bacp_hybrid.reports.html.loads import LoadChart, Loads, loads_of
from bacp_hybrid.reports.tables import Table

OBJECTIVE_TITLES = {
    "max-load": "Heaviest term",
    "squared": "Squared imbalance",
    "absolute": "Absolute imbalance",
    "range": "Range of loads",
}
_STATUS_TITLES = {
    "optimal": "Proven optimal",
    "feasible": "Valid, not proven optimal",
    "infeasible": "Proven infeasible",
    "unknown": "No plan found",
}
_MOST_BREACHES_SHOWN = 10


@dataclass(frozen=True)
class Figure:
    """A headline number, with a line that puts it in context."""

    title: str
    value: str
    context: str


@dataclass(frozen=True)
class Outcome:
    """What the templates read. Parts that the result lacks are None or empty."""

    instance: Instance
    result: Result

    @cached_property
    def grid(self) -> Grid | None:
        plan = self.result.assignment
        return None if plan is None else term_grid(self.instance, plan)

    @cached_property
    def after(self) -> Loads | None:
        return None if self.result.assignment is None else loads_of(self.instance, self._verdict)

    @cached_property
    def before(self) -> Loads | None:
        instance, official = self.instance, self._official
        return None if official is None else loads_of(instance, at_full_length(instance, official))

    @cached_property
    def moved(self) -> list[Card]:
        cards = self.grid.cards if self.grid else []
        return sorted((c for c in cards if c.moved_from), key=lambda c: (c.moved_from, c.period))

    @cached_property
    def labels(self) -> dict[str, str]:
        return course_labels(self.instance)

    @cached_property
    def _official(self) -> Verdict | None:
        return official_verdict(self.instance, self.result.objective_name)

    @cached_property
    def _verdict(self) -> Verdict:
        plan = self.result.assignment or {}
        return check(self.instance, plan, objective=self.result.objective_name)

    @property
    def _official_objective(self) -> Number | None:
        """A plan that breaks rules has no score worth comparing."""
        return self._official.objective if self._official and self._official.valid else None

    @property
    def several(self) -> bool:
        return len(self.instance.curricula) > 1

    @property
    def rules(self) -> str:
        return rules_in_force(self.instance, self.result)

    @property
    def assumptions(self) -> list[str]:
        return [each.sentence for each in self.result.assumed]

    @property
    def prices(self) -> list[str]:
        return price_lines(self.result)

    @property
    def cautions(self) -> list[str]:
        return [*self.result.warnings, *long_moves(self.instance, self.result)]

    def period_title(self, period: int) -> str:
        return period_title(self.instance, period)

    @property
    def status_title(self) -> str:
        return _STATUS_TITLES[self.result.status]

    @property
    def chart(self) -> LoadChart:
        return LoadChart(self.before, self.after)

    @property
    def breaches(self) -> list[str]:
        """The rules that the official plan breaks."""
        messages = [v.message for v in self._official.violations] if self._official else []
        more = len(messages) - _MOST_BREACHES_SHOWN
        return messages[:_MOST_BREACHES_SHOWN] + [f"and {more} more"] * (more > 0)

    @property
    def headline(self) -> str:
        terms = counted(self.instance.periods, "term")
        if self.after is None:
            if self.result.status == "infeasible":
                return f"No plan in {terms} can meet every rule."
            cause = "was interrupted" if self.result.interrupted else "ended"
            return f"The search {cause} before it found a valid plan. One may still exist."
        peak = counted(self.after.peak, "credit")
        if self.before is None:
            courses = counted(len(self.instance.planned_courses), "course")
            shared = f" shared by {len(self.instance.curricula)} curricula" * self.several
            return f"{courses}{shared} in {terms}, with at most {peak} in a term."
        if official_stands(self.instance, self.result):
            return f"The official plan is already the best, with {peak} in its heaviest term."
        if self.result.assignment == self.instance.official_plan:
            return f"The official plan stands, with {peak} in its heaviest term."
        moving = f"Moving {counted(len(self.moved), 'course')}"
        if len(self.instance.official_plan or ()) < len(self.instance.planned_courses):
            placing = f"{moving} and placing" if self.moved else "Placing"
            return f"{placing} those with no official term gives at most {peak} in a term."
        if self._official_objective is not None and self.result.objective_name != "max-load":
            what = OBJECTIVE_TITLES[self.result.objective_name].lower()
            return f"{moving} {_change(what, self._official_objective, self._verdict.objective)}."
        mends = " mends the official plan and" * bool(self.breaches)
        change = _change("heaviest term", self.before.peak, self.after.peak)
        return f"{moving}{mends} {change} credit{'s' * (self.after.peak != 1)}."

    @property
    def figures(self) -> list[Figure]:
        instance, result = self.instance, self.result
        figures = []
        if self.after and result.objective is not None:
            if result.objective_name != "max-load":
                context = "the objective"
                if result.objective_name in SUMMED_OBJECTIVES and self._verdict.penalty:
                    context = f"includes {self._verdict.penalty} for preferences"
                if self._official_objective is not None:
                    context += f"; official plan: {show(self._official_objective)}"
                title = OBJECTIVE_TITLES[result.objective_name]
                figures.append(Figure(title, show(result.objective), context))
            was = f"; official plan: {show(self.before.peak)}" if self.before else ""
            figures.append(Figure("Heaviest term", show(self.after.peak), f"credits{was}"))
        if result.lower_bound is not None:
            context = f"gap: {result.gap:.1%}" if result.gap else "no plan can go below it"
            # Beside the objective that it bounds.
            figures.insert(1, Figure("Lower bound", show(result.lower_bound), context))
        if self.after and self.before:
            context = "proven the fewest" if result.moves_proven else "from the official plan"
            figures.append(Figure("Courses moved", str(len(self.moved)), context))
        elif self.after and not self.several:
            figures.append(Figure("Lightest term", show(self.after.lightest), "credits"))
        credits = counted(plain(sum(c.credits for c in instance.planned_courses)), "credit")
        size = f"{len(instance.curricula)} curricula" if self.several else credits
        context = f"{size}, {counted(instance.periods, 'term')}"
        return [*figures, Figure("Courses", str(len(instance.planned_courses)), context)]

    @property
    def moves_table(self) -> Table:
        rows = tuple(
            (
                placed_in_curriculum(self.instance, self.labels[card.course.id], [card.course.id]),
                plain(card.course.credits),
                *(period_cell(self.instance, p) for p in (card.moved_from, card.period)),
            )
            for card in self.moved
        )
        return Table("Moves", ("Course", "Credits", "From term", "To term"), rows)

    @property
    def courses_table(self) -> Table:
        needs = defaultdict(list)
        for requisite in self.instance.requisites:
            kind = "" if requisite.kind == "prerequisite" else f" ({requisite.kind})"
            needs[requisite.after].append(self.labels[requisite.before] + kind)
        for course in self.instance.courses:
            if course.requires:
                text = condition_text(course.requires, lambda c: self.labels.get(c, c))
                needs[course.id].append(f"({text})" if needs[course.id] else text)
        rows = tuple(
            (
                period_cell(self.instance, card.period),
                placed_in_curriculum(self.instance, card.course.plain_id, [card.course.id]),
                card.course.name or None,
                plain(card.course.credits),
                listed(needs[card.course.id]) or None,
                card.metrics.blocking,
                card.metrics.delay,
            )
            for card in (self.grid.cards if self.grid else ())
        )
        columns = ("Term", "ID", "Name", "Credits", "Needs", "Blocking", "Delay")
        note = (
            "Blocking: the courses that can be reached from this one through requisites. "
            "Delay: the courses on the longest path through it."
        )
        return Table("All courses", columns, rows, (note,))


def _change(what: str, before: Number, after: Number) -> str:
    if after == before:
        return f"keeps the {what} at {show(after)}"
    verb = "lowers" if after < before else "raises"
    return f"{verb} the {what} from {show(before)} to {show(after)}"

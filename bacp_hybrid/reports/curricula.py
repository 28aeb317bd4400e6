"""What the terminal and the page both say of curricula that were planned separately."""

from dataclasses import dataclass
from functools import cached_property

from bacp_hybrid.domain.numbers import counted, show
from bacp_hybrid.problem.checker import check
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.result import Result
from bacp_hybrid.problem.separation import separated
from bacp_hybrid.reports.facts import at_full_length, official_stands, official_verdict
from bacp_hybrid.reports.tables import Cell, Table


@dataclass(frozen=True)
class Overview:
    """A result with `curricula`."""

    instance: Instance
    result: Result

    @cached_property
    def parts(self) -> dict[str, tuple[Instance, Result]]:
        results = self.result.curricula or {}
        return {name: (part, results[name]) for name, part in separated(self.instance).items()}

    @cached_property
    def _rows(self) -> list[dict[str, Cell]]:
        return [_row(*part) for part in self.parts.values()]

    @property
    def table(self) -> Table:
        used = (key for key in self._rows[0] if any(row[key] is not None for row in self._rows))
        return Table.of("By curriculum", tuple(used), self._rows)

    @property
    def summary(self) -> str:
        """'The heaviest term gets lighter in 150 of 177 curricula, by up to 6 credits. ...'"""
        peaks = ((row["Official peak"], row["Peak"]) for row in self._rows)
        gains = [round(float(was) - float(now), 6) for was, now in peaks if was and now]
        results = [result for _, result in self.parts.values()]
        counts = (
            (sum(gain < 0 for gain in gains), "It gets heavier in {}."),
            (
                sum(official_stands(*p) for p in self.parts.values()),
                "The official plan is already the best in {}.",
            ),
            (
                sum(bool(row["Note"] and _BREAKS in str(row["Note"])) for row in self._rows),
                "The official plan breaks a rule in {}.",
            ),
            (sum(each.status == "infeasible" for each in results), "No plan exists for {}."),
            (sum(each.status == "unknown" for each in results), "No plan was found for {}."),
        )
        proven = sum(each.status == "optimal" for each in results)
        sentences = [f"The plans of {proven} of {len(results)} curricula are proven the best."]
        if lighter := sum(gain > 0 for gain in gains):
            most = counted(max(gains), "credit")
            sentences.append(f"The heaviest term gets lighter in {lighter}, by up to {most}.")
        return " ".join(sentences + [text.format(count) for count, text in counts if count])


_BREAKS = "official breaks"


def _row(instance: Instance, result: Result) -> dict[str, Cell]:
    before = official_verdict(instance, result.objective_name)
    plan, official = result.assignment, instance.official_plan or {}
    shifts = [abs(plan[course] - period) for course, period in official.items()] if plan else []
    broken = len(before.violations) if before else 0
    notes = {
        f"{_BREAKS} {counted(broken, 'rule')}": broken,
        f"bound {show(result.lower_bound or 0)}": result.gap,
        "moves not proven fewest": result.moves and not result.moves_proven,
    }
    return {
        "Curriculum": instance.name,
        "Official peak": at_full_length(instance, before).peak if before else None,
        "Peak": None if plan is None else check(instance, plan).peak,
        result.objective_name.title(): None
        if result.objective_name == "max-load"
        else result.objective,
        "Moves": result.moves,
        "Longest move": max(shifts, default=None),
        "Status": result.status,
        "Note": "; ".join(note for note, applies in notes.items() if applies) or None,
    }

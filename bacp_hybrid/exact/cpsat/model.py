"""The CP-SAT model: placement, limits, and an expression for each measure."""

from collections import defaultdict
from itertools import product

import numpy as np

from bacp_hybrid.bounds.menus import Menu
from bacp_hybrid.exact.cpsat.placement import Placement
from bacp_hybrid.exact.cpsat.program import UNBOUNDED, Linear, total
from bacp_hybrid.exact.cpsat.table import Table
from bacp_hybrid.exact.reduced import REDUCED_COST_LIMIT, ReducedProblem
from bacp_hybrid.problem.compiled import NO_PERIOD, Ints, Measure, Plan, Problem
from bacp_hybrid.problem.scoring import farthest_distance
from bacp_hybrid.search.budget import Budget

MOST_SECANTS = 80


class PlanModel:
    """A narrowed problem for CP-SAT, with its goal held to `floor`..`cutoff`.

    `hint` is completed to every variable. Curricula whose patterns `reduced` lists get
    their cost and limits from those. `floors` is what each one's loads add to the goal at least.
    """

    def __init__(
        self,
        problem: Problem,
        budget: Budget,
        *,
        hint: Plan | None = None,
        floor: int = -UNBOUNDED,
        cutoff: int | None = None,
        reduced: ReducedProblem | None = None,
        floors: Ints | None = None,
        menu: Menu | None = None,
        optimise: bool = True,
    ) -> None:
        self.problem = problem
        self.placement = Placement(problem, hint, budget)
        self.program = self.placement.program
        self.cutoff = cutoff
        self._loads: dict[tuple[int, int], Linear] = {}
        self._pattern_costs = Linear()
        self._floors = np.zeros_like(problem.copies) if floors is None else floors
        cells = reduced.cells if reduced else ()
        if reduced:
            self._choose_patterns(reduced)
        covered = {curriculum for cell in cells for curriculum in cell.curricula}
        for curriculum in range(len(problem.curricula)):
            if curriculum not in covered:
                self._limit_curriculum(curriculum)
        # By period: the menu's patterns, and their loads.
        self._choices: dict[int, tuple[Table, Ints]] = {}
        if menu:
            self._choose_from(menu)
        for name, most in problem.ceilings.items():
            self.program.require(self._measure(name, most), most=most)
        if optimise:
            most = UNBOUNDED if cutoff is None else cutoff
            goal = self._measure(problem.goal, most)
            self.program.minimise(goal, floor, most)
        if hint is not None:
            self.program.use_hints()

    def _limit_curriculum(self, curriculum: int) -> None:
        problem, placement = self.problem, self.placement
        courses = problem.curricula[curriculum]
        tallies = self._class_tallies(curriculum)
        for period in range(problem.periods):
            placement.keep_time()
            if tallies:
                count = total(variables[period] for variables in tallies.values())
                load = Linear(list(count.variables), list(tallies))
            else:
                count = placement.amount_in(period, courses)
                load = placement.amount_in(period, courses, problem.credits[courses])
            self._loads[curriculum, period] = load
            limit = self.program.require if tallies else placement.limit
            limit(load, int(problem.min_load[period]), int(problem.max_load[period]))
            limit(count, int(problem.min_count[period]), int(problem.max_count[period]))

    def _class_tallies(self, curriculum: int) -> dict[int, list[int]]:
        """For each credit value, its number of courses by period. Reasoning on these counts
        spares CP-SAT from refuting each permutation of equal courses in turn."""
        problem = self.problem
        if problem.separable and problem.balance_weight and len(problem.curricula) > 1:
            return {}
        tallies = {}
        members = problem.curricula[curriculum]
        for credits in np.unique(problem.credits[members]).tolist():
            courses = members[problem.credits[members] == credits]
            self.placement.keep_time()
            counts = (self.placement.amount_in(p, courses) for p in range(problem.periods))
            variables = [
                self.program.named(c, c.constant, c.constant + len(c.variables)) for c in counts
            ]
            self.program.require(total(variables), len(courses), len(courses))
            tallies[credits] = variables
        return tallies

    def _choose_from(self, menu: Menu) -> None:
        """With a Boolean for each pattern, the linear relaxation knows how credits can be split,
        and how many courses must leave a period to make each split."""
        placement, official = self.placement, self.problem.official
        for period, counts in menu.patterns.items():
            table = Table(placement, period, menu.classes, counts)
            self._choices[period] = table, counts @ menu.credits
            for courses, taken in zip(menu.classes, counts.T, strict=True):
                stayers = courses[official[courses] == period]
                if taken.min() < len(stayers) < taken.max():
                    room = table.column(np.minimum(taken, len(stayers)))
                    self.program.require(room.include(placement.amount_in(period, stayers), -1), 0)

    def _choose_patterns(self, reduced: ReducedProblem) -> None:
        reduced_costs = self.placement.weighted_sum(reduced.reduced_costs)
        placed: defaultdict[tuple[int, ...], Linear] = defaultdict(Linear)
        for cell in reduced.cells:
            table = Table(self.placement, cell.period, cell.classes, cell.counts)
            self._pattern_costs.include(table.column(cell.costs))
            reduced_costs.include(table.column(cell.reduced_costs))
            for courses, count in zip(cell.classes, table.counts, strict=True):
                placed[cell.curricula[0], *courses.tolist()].include(count)
        self.program.require(reduced_costs, most=REDUCED_COST_LIMIT)
        # The placements imply this, but the search would have to find it out.
        for (_, *members), count in placed.items():
            self.program.require(count, len(members), len(members))

    def _measure(self, name: Measure, most: int) -> Linear:
        floors = (self._floors * (name == self.problem.goal)).tolist()
        match name:
            case "peak":
                return self._extreme(list(self._loads.values()), 1)
            case "range":
                return self._range(floors)
            case "cost":
                return self._balance(most, floors).include(self._penalty())
            case "unevenness":
                band = np.column_stack([self.problem.even_loads] * 2)
                return self._distances(band, 2, self.problem.copies, most, floors)
            case "moves" | "distance":
                official = self.problem.official[:, None]
                shifts = np.abs(np.arange(self.problem.periods) - official)
                shifts *= official != NO_PERIOD
                return self.placement.weighted_sum(np.sign(shifts) if name == "moves" else shifts)

    def _extreme(self, loads: list[Linear], sign: int) -> Linear:
        """A bound on the loads: from above with sign 1, from below with sign -1."""
        step = self.problem.step
        hint = sign * max(sign * self.program.hinted_value(load) for load in loads)
        extreme = Linear(
            [self.program.variable(0, int(self.problem.totals.max()) // step, hint // step)], [step]
        )
        for load in loads:
            self.program.require(Linear().include(extreme, sign).include(load, -sign), 0)
        return extreme

    def _range(self, floors: list[int]) -> Linear:
        spread = Linear()
        measured = np.flatnonzero(self.problem.measured).tolist()
        for curriculum, copies in enumerate(self.problem.copies.tolist() if measured else []):
            loads = [self._loads[curriculum, period] for period in measured]
            own = self._extreme(loads, 1).include(self._extreme(loads, -1), -1)
            self.program.require(own, floors[curriculum] // copies)
            spread.include(own, copies)
        return spread

    def _balance(self, most: int, floors: list[int]) -> Linear:
        problem = self.problem
        if not problem.balance_weight:
            return Linear()
        weights = problem.copies * problem.balance_weight
        return self._distances(problem.band, problem.power, weights, most, floors).include(
            self._pattern_costs
        )

    def _distances(
        self, band: Ints, power: int, weights: Ints, most: int, floors: list[int]
    ) -> Linear:
        """Σ weight × distance from the band, to the power. The sum may not exceed `most`."""
        by_curriculum: defaultdict[int, Linear] = defaultdict(Linear)
        spare = most - sum(floors)
        for (curriculum, period), load in self._loads.items():
            if period in self._choices:
                table, loads = self._choices[period]
                distance = np.abs(loads - np.clip(loads, *band[curriculum]))
                by_curriculum[curriculum].include(table.column(distance**power))
            elif self.problem.measured[period]:
                self.placement.keep_time()
                low, high = band[curriculum].tolist()
                weight = int(weights[curriculum])
                reach = farthest_distance(spare + floors[curriculum], weight, power)
                lightest = max(low - reach, int(self.problem.min_load[period]), load.constant)
                heaviest = min(
                    high + reach,
                    int(self.problem.max_load[period]),
                    int(self.problem.totals[curriculum]),
                )
                by_curriculum[curriculum].include(
                    self._distance(load, (lightest, heaviest), (low, high), power)
                )
        distances = Linear()
        for curriculum, own in by_curriculum.items():
            if floors[curriculum]:
                self.program.require(own, floors[curriculum] // int(weights[curriculum]))
            distances.include(own, int(weights[curriculum]))
        return distances

    def _distance(
        self, load: Linear, span: tuple[int, int], band: tuple[int, int], power: int
    ) -> Linear:
        program, step = self.program, self.problem.step
        low, high = band

        def cost(steps: int) -> int:
            return int(max(low - steps * step, steps * step - high, 0) ** power)

        if not load.variables:
            return Linear(constant=cost(load.constant // step))
        first, last = -(-span[0] // step), span[1] // step
        in_steps = Linear(
            load.variables, [c // step for c in load.coefficients], load.constant // step
        )
        steps = program.named(in_steps, first, last)
        term = program.variable(0, max(cost(first), cost(last)), cost(program.hints[steps]))
        # The cost is convex, so it is the upper envelope of its secants between loads.
        corners = {first, last, *(edge // step + d for edge, d in product(band, (-1, 0, 1)))}
        exact = power == 1 or last - first <= MOST_SECANTS
        if power == 2:
            # A secant is exact only at its ends. Where some are left out, a product is added.
            centre = first if exact else low // step
            corners.update(range(centre - MOST_SECANTS, centre + MOST_SECANTS))
        for at in sorted(c for c in corners if first <= c <= last):
            slope = cost(at + 1) - cost(at)
            program.require(Linear([term, steps], [1, -slope]), cost(at) - slope * at)
        if not exact:
            reach = max(low - first * step, last * step - high, 0)
            load_hint = program.hints[steps] * step
            gap = program.variable(0, reach, max(low - load_hint, load_hint - high, 0))
            program.require(Linear([gap, steps], [1, step]), low)
            program.require(Linear([gap, steps], [1, -step]), -high)
            program.require(Linear([term, program.square(gap, reach)], [1, -1]), 0, 0)
        return total([term])

    def _penalty(self) -> Linear:
        problem, placement = self.problem, self.placement
        penalty = placement.weighted_sum(problem.penalty)
        penalty.constant += problem.penalty_offset
        for first, second, weight in problem.apart.tolist():
            placement.keep_time()
            together = self.program.boolean(placement.hint[first] == placement.hint[second])
            penalty.include(total([together]), weight)
            pair = np.array([first, second])
            for period in np.flatnonzero(problem.allowed[pair].all(axis=0)).tolist():
                both = placement.amount_in(period, pair)
                self.program.require(both.include(total([together]), -1), most=1)
        return penalty

"""Groups of courses that share a term of the year. An ant picks a term for each group, and closes
the other periods to its courses; a course that is still in one of those is a violation."""

from bacp_hybrid.aco.kernels.bundles import Ant, ProblemData, Totals
from bacp_hybrid.aco.kernels.randomness import below
from bacp_hybrid.compiling import inlined


@inlined
def confine(data: ProblemData, ant: Ant, course: int, term: int) -> None:
    """Open to the course only the periods in this term of the year, or with -1, in any."""
    for period in range(len(data.limits)):
        in_term = term < 0 or period % data.cycle == term
        ant.allowed[course, period] = in_term and data.allowed[course, period]


@inlined
def set_term(data: ProblemData, ant: Ant, totals: Totals, group: int, term: int) -> Totals:
    """Give the group another term. Its courses stay where they are."""
    violation = totals.violation
    for entry in range(data.group_start[group], data.group_start[group + 1]):
        course = data.grouped[entry]
        now = ant.period[course] % data.cycle
        violation += data.mean_credits * ((now != term) - (now != ant.term[group]))
        confine(data, ant, course, term)
    ant.term[group] = term
    return Totals(violation, totals[1], totals[2], totals[3], totals[4], totals[5], totals[6])


@inlined
def nearby_period(data: ProblemData, ant: Ant, course: int) -> int:
    """The next period open to the course, earlier or later at random; -1 if it has none."""
    step = 2 * below(ant.random, 2) - 1
    for _ in range(2):
        period = ant.period[course] + step
        while 0 <= period < len(data.limits):
            if ant.allowed[course, period]:
                return int(period)
            period += step
        step = -step
    return -1


@inlined
def log_chain(ant: Ant, logged: int) -> int:
    """Add to `ant.saved` where the last chain's courses came from, and count its rows."""
    for position in range(len(ant.chain)):
        course = ant.chain[position, 0]
        if course < 0:
            break
        if not ant.queued[course]:
            ant.queued[course] = True
            ant.saved[logged, 0], ant.saved[logged, 1] = course, ant.chain[position, 1]
            logged += 1
    return logged

"""Years and terms, in which Udine's formats state the horizon and undesired periods."""

from collections import Counter
from collections.abc import Collection, Mapping

from bacp_hybrid.domain.capacity import MAX_PERIODS
from bacp_hybrid.formats.common.draft import Draft
from bacp_hybrid.formats.common.findings import Place
from bacp_hybrid.formats.common.values import whole
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.rules.undesired import undesired_weights


def read_years(
    draft: Draft, header: Mapping[str, tuple[object, Place]], years_key: str, terms_key: str
) -> int:
    """Set the periods and the terms per year. Returns the most terms that a year may have."""

    def stated(key: str) -> int | None:
        value, place = header[key]
        return whole(draft.findings, value, key, place, 1, MAX_PERIODS)

    terms = stated(terms_key) if terms_key in header else None
    if terms_key not in header:
        draft.findings.fault(f"{terms_key} is missing")
    draft.terms_per_year = terms or draft.terms_per_year
    if years_key not in header:
        draft.lacks("periods", years_key)
    elif "periods" not in draft.overrides and (years := stated(years_key)) and terms:
        draft.state("periods", years * terms, "the number of terms", header[years_key][1])
    return terms or MAX_PERIODS


def year_length(undesired: Collection[tuple[str, int]], periods: int, preferred: int) -> int:
    """A number of terms per year under which every undesired period recurs in every year.

    One long year always serves, so there is an answer.
    """
    for terms in (preferred, *range(2, periods)):
        if periods % terms == 0:
            years = Counter((course, (period - 1) % terms) for course, period in undesired)
            if all(count == periods // terms for count in years.values()):
                return terms
    return periods


def undesired_terms(instance: Instance) -> tuple[int, list[tuple[str, int]]]:
    """The terms per year, and each course with an undesired term of the year, from 0."""
    undesired = undesired_weights(instance)
    terms = year_length(undesired, instance.periods, instance.terms_per_year)
    return terms, [(course, period - 1) for course, period in undesired if period <= terms]

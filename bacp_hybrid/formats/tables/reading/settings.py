"""What holds for the whole table: periods, limits and weights, as rows of name and value."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from bacp_hybrid.domain.capacity import MAX_PERIODS
from bacp_hybrid.domain.statement import Limits, PeriodLimits
from bacp_hybrid.formats.tables.codecs import CODECS
from bacp_hybrid.formats.tables.headers import looks_like_rule, role_of
from bacp_hybrid.formats.tables.reading.layout import Layout
from bacp_hybrid.formats.tables.sheet import CellError, Findings, Row, quoted
from bacp_hybrid.formats.tables.values import amount_text, is_nothing, parse_amount, parse_whole
from bacp_hybrid.formats.tables.when import season_of
from bacp_hybrid.formats.tables.words import fold, key_of
from bacp_hybrid.formats.tables.year import Year, periods_text
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.rules import SETTINGS
from bacp_hybrid.rules.limits import limit_faults
from bacp_hybrid.rules.notation import Value

# Curricular Analytics allows only its own rows above the courses, and skips lines that start
# with "#". Our settings go there behind this mark.
HIDDEN_SETTING = "#! "

_SPELLINGS = {
    "name": "Name, Curriculum, Title, Programme, Program",
    "plan": "Degree Plan",
    "institution": "Institution",
    "cip": "CIP",
    "degree": "Degree Type, Degree",
    "system": "System Type, System",
    "periods": "Periods, Terms, Semesters, Quarters, Number of periods, Number of terms,"
    " Number of semesters, Number of quarters",
    "terms_per_year": "Terms per year, Periods per year, Semesters per year",
    "outside_courses": "Outside courses",
    "column": "Column",
    **{each.field: each.title for each in SETTINGS},
}
_TITLES = {"Closeness": "closeness_weight"} | {
    title.strip(): name for name, titles in _SPELLINGS.items() for title in titles.split(",")
}
_NAMES = {key_of(title): name for title, name in _TITLES.items()}
_LIMIT_TITLES = ("Min credits", "Max credits", "Min courses", "Max courses")
_VALUES: dict[str, Value] = {
    each.field: each
    for each in (
        Value(field="periods", key="", title="", least=1, most=MAX_PERIODS),
        Value(field="terms_per_year", key="", title="", least=1, most=MAX_PERIODS),
        Value(field="outside_courses", key="", title="", kind="word", words=("met", "refused")),
        *SETTINGS,
    )
}
_LIMIT = re.compile(
    r"(min|max)(?:imum)?\.?[ _-]?(credit hour|credit|unit|ects|load|course)s?"
    r"(?: per (?:term|semester|period|quarter))?(?:,? (?:in |for )?(.+))?"
)
_EVERY_YEAR = re.compile(r"(.+) of (?:each|every|the) year")
_TWO_YEAR_DEGREE = re.compile(
    r"(?:a ?a|a ?s|a ?a ?s|a ?f ?a|a ?g ?s)(?: ?t)?$|associate|(?:two|2) year"
)
_MOST_SETTINGS = 2_000


class Setting(NamedTuple):
    """One row. `name` is a key of `_SPELLINGS`, "limit", or empty for an unknown title."""

    name: str
    title: str
    value: str
    line: int


def as_setting(row: Row) -> Setting:
    """Read "Periods | 8", or "Periods: 8" in one cell."""
    title, *values = row.filled() or [""]
    title = title.removeprefix(HIDDEN_SETTING)
    if not values:
        title, _, value = title.partition(":")
        values = [value.strip()]
    title = " ".join(title[:1000].split()).rstrip(":")
    if title.startswith("#"):
        return Setting("", "", "", row.line)
    name = "limit" if _LIMIT.fullmatch(title.casefold()) else _NAMES.get(key_of(title), "")
    return Setting(name, title, values[0], row.line)


@dataclass
class Settings:
    """The settings that a table states."""

    texts: dict[str, str] = field(default_factory=dict)
    values: dict[str, Any] = field(default_factory=dict)
    limit_rows: list[Setting] = field(default_factory=list)

    @property
    def quarters(self) -> bool:
        """Whether the year is divided into quarters."""
        return fold(self.texts.get("system", "")).startswith("quarter")

    @property
    def terms_per_year(self) -> int | None:
        """The stated length of the year."""
        trimesters = fold(self.texts.get("system", "")).startswith("trimester")
        implied = len(self.values.get("calendar", ())) or (3 if trimesters else None)
        return int(self.values.get("terms_per_year", implied or 0)) or None

    @property
    def years(self) -> int:
        """How long a degree of the stated type takes."""
        return 2 if _TWO_YEAR_DEGREE.match(fold(self.texts.get("degree", ""))) else 4

    def limits(self, year: Year, findings: Findings) -> tuple[Limits, tuple[PeriodLimits, ...]]:
        """The limits for every period, and those for some."""
        general = Limits()
        scoped: list[PeriodLimits] = []
        for setting in self.limit_rows:
            try:
                change, scope = _read_limit(setting, year)
            except CellError as error:
                findings.fault(setting.line, f"{setting.title}: {error}")
                continue
            if scope is None:
                general = changed = replace(general, **change)
            else:
                if not scoped or replace(scoped[-1], limits=Limits()) != scope:
                    scoped.append(scope)
                changed = replace(scoped[-1].limits, **change)
                scoped[-1] = replace(scope, limits=changed)
            for cause in limit_faults(changed):
                findings.fault(setting.line, cause)
        return general, tuple(scoped)


def read_settings(preamble: Iterable[Row], declared: Iterable[Row], findings: Findings) -> Settings:
    """Above the header an unknown row is a title; among `declared` settings it is an error."""
    settings = Settings()
    rows = [*((row, False) for row in preamble), *((row, True) for row in declared)]
    if len(rows) > _MOST_SETTINGS:
        findings.refuse(None, f"there are more settings than the limit of {_MOST_SETTINGS:,}")
    for row, is_declared in rows:
        name, title, value, line = setting = as_setting(row)
        if not title or not value or (name != "name" and is_nothing(value)):
            continue
        if name == "limit":
            settings.limit_rows.append(setting)
        elif name in _VALUES and (is_declared or _is_meant(_VALUES[name], value)):
            _add_value(settings, setting, findings)
        elif name:
            settings.texts.setdefault(name, value)
        elif is_declared or (value[0].isdigit() and len(value) < 4 and looks_like_rule(title)):
            close = findings.closest(title.capitalize(), [*_TITLES, *_LIMIT_TITLES])
            advice = f"; did you mean {quoted(close)}?" if close else ""
            if is_declared:
                findings.fault(line, f"unknown setting {quoted(title)}{advice}")
            else:
                findings.warn(line, f"{quoted(title)} is not a setting and is ignored{advice}")
    return settings


def _is_meant(value: Value, text: str) -> bool:
    """Whether a row above the header is this setting, and not a title that starts alike."""
    if value.kind == "names":
        return ";" in text or "," in text
    return value.kind != "whole" or text[0] in "-0123456789"


def column_settings(layout: Layout, declared: Iterable[Row]) -> Iterator[tuple[int, str]]:
    """The line and the text HEADER=ROLE of each Column setting, which is needed before the rest."""
    titles = [role_of(title) for title in layout.headers[0].row.cells]
    beside = []
    if "setting" in titles and "value" in titles:
        columns = titles.index("setting"), titles.index("value")
        beside = [Row(row.line, tuple(map(row.text, columns))) for row, *_ in layout.body]
    for row in (*layout.preamble, *declared, *filter(lambda row: row.cells[0], beside)):
        if (setting := as_setting(row)).name == "column" and "=" in setting.value:
            yield row.line, setting.value


def _add_value(settings: Settings, setting: Setting, findings: Findings) -> None:
    try:
        kind = _VALUES[setting.name]
        value = CODECS[kind.kind].parse(setting.value, kind, Year())
    except CellError as error:
        findings.fault(setting.line, f"{setting.title}: {error}")
        return
    if (earlier := settings.values.setdefault(setting.name, value)) != value:
        findings.fault(setting.line, f"{setting.title} is set twice, to {earlier} and {value}")
    if "quarter" in setting.title.casefold():
        settings.texts.setdefault("system", "quarter")


def _read_limit(setting: Setting, year: Year) -> tuple[Mapping[str, Any], PeriodLimits | None]:
    parts = _LIMIT.fullmatch(setting.title.casefold())
    assert parts is not None
    side, unit, where = parts.groups()
    if unit == "course":
        change: dict[str, Any] = {f"{side}_courses": parse_whole(setting.value)}
    else:
        change = {f"{side}_credits": parse_amount(setting.value)}
    if where is None:
        return change, None
    where = where.strip("()")
    if season_of(where):
        return change, PeriodLimits(Limits(), terms=frozenset({year.term(where)}))
    if yearly := _EVERY_YEAR.fullmatch(where):
        terms = frozenset(year.term(str(term)) for term in year.periods(yearly[1]))
        return change, PeriodLimits(Limits(), terms=terms)
    return change, PeriodLimits(Limits(), periods=year.periods(where))


def setting_rows(instance: Instance, *, with_new_plan: bool) -> Iterator[tuple[str, str]]:
    """The settings that say what an instance's course rows cannot. Those that measure from the
    official plan are left out when a new one replaces it."""
    if instance.name:
        yield "Name", instance.name
    yield "Periods", str(instance.periods)
    if instance.terms_per_year != 2:
        yield "Terms per year", str(instance.terms_per_year)
    for each in SETTINGS:
        value = getattr(instance, each.field)
        if value != each.default and not (with_new_plan and each.needs_official_plan):
            yield each.title, CODECS[each.kind].text(value)
    yield from _limit_rows(instance.limits, "")
    for entry in instance.period_limits:
        if entry.periods:
            yield from _limit_rows(entry.limits, f" in term {periods_text(entry.periods)}")
        if entry.terms:
            where = f" in term {periods_text(entry.terms)} of each year"
            yield from _limit_rows(entry.limits, where)


def _limit_rows(limits: Limits, where: str) -> Iterator[tuple[str, str]]:
    for title in _LIMIT_TITLES:
        if (value := getattr(limits, title.lower().replace(" ", "_"))) is not None:
            yield title + where, amount_text(value)

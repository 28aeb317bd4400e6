"""Options that travel together. Typer has no such groups, so they are spread out for it."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import asdict, dataclass, fields, is_dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bacp_hybrid.cli import options
from bacp_hybrid.cli.console import notice, warn
from bacp_hybrid.domain.errors import Fault, InputError
from bacp_hybrid.problem.instance import Instance

if TYPE_CHECKING:
    from bacp_hybrid.formats.plans import SavedPlan


@dataclass(frozen=True)
class Revision:
    """How far a plan may depart from the official one. Each is the `Instance` field's name."""

    max_moves: options.MaxMovesOption = None
    max_shift: options.MaxShiftOption = None


@dataclass(frozen=True)
class Reading:
    """How to read FILE, and what to put on top of it."""

    periods: options.PeriodsOption = None
    min_credits: options.MinCreditsOption = None
    max_credits: options.MaxCreditsOption = None
    min_courses: options.MinCoursesOption = None
    max_courses: options.MaxCoursesOption = None
    rules: options.RulesOption = None
    encoding: options.EncodingOption = None
    columns: options.ColumnOption = None
    outside_courses: options.OutsideCoursesOption = None
    requisites: options.RequisitesOption = None
    shared: options.SharedOption = None

    @property
    def files(self) -> tuple[Path | None, ...]:
        """The inputs beside FILE, which no output may replace."""
        return self.rules, self.requisites

    def load(self, file: str, revision: Revision | None = None, *, fresh: bool = False) -> Instance:
        """The instance in the file, with these options applied. Its warnings are printed."""
        from bacp_hybrid.formats.reading import read, table_account

        caps = {k: v for k, v in asdict(revision or Revision()).items() if v is not None}
        flag = f"--{next(iter(caps), '').replace('_', '-')}"
        if fresh and caps:
            raise InputError(f"{flag} counts changes to the official plan, which --fresh ignores")
        instance = read(file, **asdict(self))
        if account := table_account(instance):
            notice(account.summary())
        for warning in instance.warnings:
            warn(warning)
        if caps and instance.official_plan is None:
            raise InputError(Fault(f"{flag} needs an official plan, and there is none", file))
        if fresh:
            return instance.without_official_plan()
        return replace(instance, **caps) if caps else instance

    def load_plan(self, plan: Path, instance: Instance) -> "SavedPlan":
        """The plan in the file. We save plans as UTF-8, so `encoding` is for any other text."""
        from bacp_hybrid.formats.plans import read_plan

        encoding = self.encoding if self.encoding and not _is_utf8(plan) else None
        return read_plan(plan, instance, encoding=encoding)


def _is_utf8(path: Path) -> bool:
    from bacp_hybrid.formats.common.text import read_bytes
    from bacp_hybrid.formats.reading import locate

    try:
        # UTF-16 can pass for UTF-8, but only with zero bytes.
        return "\0" not in read_bytes(locate(path)).decode("utf-8")
    except UnicodeDecodeError:
        return False


def with_groups_spread(command: Callable[..., None]) -> Callable[..., None]:
    """The command with an option for each field of any parameter that is a dataclass."""
    groups: dict[str, Any] = {}
    spread: list[inspect.Parameter] = []
    for parameter in inspect.signature(command, eval_str=True).parameters.values():
        if isinstance(group := parameter.annotation, type) and is_dataclass(group):
            groups[parameter.name] = group
            spread += inspect.signature(group).parameters.values()
        else:
            spread.append(parameter)

    @functools.wraps(command)
    def gathering(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(**{field.name: given.pop(field.name) for field in fields(group)})
        command(**given)

    signature = inspect.Signature([each.replace(kind=each.KEYWORD_ONLY) for each in spread])
    gathering.__signature__ = signature  # type: ignore[attr-defined]
    gathering.__annotations__ = {each.name: each.annotation for each in spread}
    return gathering

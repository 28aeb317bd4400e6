"""Fills the templates. Every value is escaped unless it is one of our own charts or files."""

from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING

from bacp_hybrid.domain.numbers import counted, show
from bacp_hybrid.reports.charts import printable
from bacp_hybrid.reports.phases import phase_name
from bacp_hybrid.reports.tables import cell_text
from bacp_hybrid.version import __version__

if TYPE_CHECKING:
    from jinja2 import Environment


def render(template: str, **values: object) -> str:
    """One whole page."""
    return printable(_environment().get_template(template).render(values))


def _static(name: str) -> str:
    return (files("bacp_hybrid.reports.html") / "static" / name).read_text(encoding="utf-8")


@cache
def _environment() -> "Environment":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("bacp_hybrid.reports.html"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(cell=cell_text, counted=counted, phase=phase_name, show=show)
    environment.tests["numeric_in"] = lambda column, table: table.is_numeric(column)
    environment.globals.update(static=_static, version=__version__)
    return environment

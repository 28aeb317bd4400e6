"""Fills the templates. Every value is escaped unless it is one of our own charts or files."""

import re
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING

from bacp_hybrid.domain.numbers import counted, show
from bacp_hybrid.reports.phases import phase_name
from bacp_hybrid.reports.tables import cell_text
from bacp_hybrid.version import __version__

if TYPE_CHECKING:
    from jinja2 import Environment

    from bacp_hybrid.reports.plotting.plots import Plot

# What HTML or UTF-8 cannot hold.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def render(template: str, **values: object) -> str:
    """One whole page."""
    return _UNPRINTABLE.sub("\ufffd", _environment().get_template(template).render(values))


def _svg(plot: "Plot") -> str:
    from bacp_hybrid.reports.plotting.figures import as_inline_svg

    return as_inline_svg(plot)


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
    environment.globals.update(static=_static, svg=_svg, version=__version__)
    return environment

"""A page of tables and charts, as benchmark reports use."""

from collections.abc import Sequence

from bacp_hybrid.reports.charts import Chart
from bacp_hybrid.reports.html.rendering import render
from bacp_hybrid.reports.tables import Table


def tables_page(title: str, tables: Sequence[Table], charts: Sequence[Chart]) -> str:
    """One offline page with the tables, then the charts."""
    return render("tables.html", title=title, tables=tables, charts=charts)

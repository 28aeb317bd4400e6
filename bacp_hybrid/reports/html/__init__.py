"""Reports as single HTML pages that need no network."""

from bacp_hybrid.reports.html.tables import tables_page

__all__ = ["tables_page"]

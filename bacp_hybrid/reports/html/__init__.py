"""Reports as single HTML pages that need no network."""

from bacp_hybrid.reports.html.pages import compare_page, solve_page, tables_page

__all__ = ["compare_page", "solve_page", "tables_page"]

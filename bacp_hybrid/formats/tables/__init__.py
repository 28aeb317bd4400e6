"""Course tables: Curricular Analytics files, and plain tables in CSV, TSV and XLSX."""

from bacp_hybrid.formats.tables.reading import read_table, read_table_plan

SUFFIXES = (".csv", ".tsv", ".xlsx")

__all__ = ["SUFFIXES", "read_table", "read_table_plan"]

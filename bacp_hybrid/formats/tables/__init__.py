"""Course tables: Curricular Analytics files, and plain tables in CSV, TSV and XLSX."""

from bacp_hybrid.formats.tables.reading import read_table, read_table_plan
from bacp_hybrid.formats.tables.template import write_template
from bacp_hybrid.formats.tables.writing import SUFFIXES, write_table

__all__ = ["SUFFIXES", "read_table", "read_table_plan", "write_table", "write_template"]

"""Course tables: Curricular Analytics files, and plain tables as text or in workbooks."""

from bacp_hybrid.formats.tables.reading.instance import read_table
from bacp_hybrid.formats.tables.reading.plan import read_table_plan
from bacp_hybrid.formats.tables.writing.files import SUFFIXES, write_table
from bacp_hybrid.formats.tables.writing.template import write_template

__all__ = ["SUFFIXES", "read_table", "read_table_plan", "write_table", "write_template"]

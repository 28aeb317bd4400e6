"""Course tables: Curricular Analytics files, and plain tables as text or in workbooks.

The writers are in `writing`, so that reading does not load them.
"""

from bacp_hybrid.formats.tables.reading.instance import read_table
from bacp_hybrid.formats.tables.reading.plan import read_table_plan

__all__ = ["read_table", "read_table_plan"]

"""The one reader of users' tables: CSV, TSV, whitespace-separated text and xlsx."""

from typing import TYPE_CHECKING

from rbdo.lazy import exports

if TYPE_CHECKING:
    from rbdo.studies.tables.reading import read_table
    from rbdo.studies.tables.table import DataTable

__all__ = ["DataTable", "read_table"]
__getattr__ = exports(__name__, {"reading": ["read_table"], "table": ["DataTable"]})

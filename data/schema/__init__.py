"""The workspace's tables. Each is declared once; readers, templates, editing and caches follow it.

A stored table has every column of its schema. Missing text is "", a missing number NaN and a missing date NaT.
"""

from brinkwatch.data.schema.declaration import COLUMNS, TABLES, Column, Kind, Table, Unit, column_kind, declare
from brinkwatch.data.schema.rows import DATE_TYPE, conform, merge_rows, numbered
from brinkwatch.data.schema.tables import DEBT_DUE, PUBLICATION_LAG, UNEXPLAINED, VERSION_2_TABLES, Doubt

__all__ = [
    "COLUMNS",
    "DATE_TYPE",
    "DEBT_DUE",
    "PUBLICATION_LAG",
    "TABLES",
    "UNEXPLAINED",
    "VERSION_2_TABLES",
    "Column",
    "Doubt",
    "Kind",
    "Table",
    "Unit",
    "column_kind",
    "conform",
    "declare",
    "merge_rows",
    "numbered",
]

"""The columns and rows of the data page's two grids."""

from typing import Any

import pandas as pd

from brinkwatch.analysis.book.coverage import DATED_TABLES
from brinkwatch.analysis.inputs.edits import SHEET_COLUMNS
from brinkwatch.components.text.book import counted
from brinkwatch.data.readers.corrections import MATRIX
from brinkwatch.data.schema import COLUMNS, TABLES
from brinkwatch.data.snapshot import Snapshot


def plain_name(name: str) -> str:
    """A table's or column's name as a person would write it."""
    if name == MATRIX:
        return "Transition matrix"
    declared = TABLES.get(name) or COLUMNS.get(name)
    return declared.label if declared else name.replace("_", " ").capitalize()


def sheet_columns() -> list[dict[str, Any]]:
    shown: list[dict[str, Any]] = [
        {"headerName": "Row", "valueGetter": {"function": "params.node.rowIndex + 1"}, "editable": False, "width": 66}
    ]
    for name in SHEET_COLUMNS:
        column = TABLES["balance_sheets"].declared[name]
        look = {"width": 178, "type": "rightAligned"} if column.kind == "number" else {"width": 122}
        shown.append({"field": name, "headerName": column.label, "headerTooltip": column.help, **look})
    return shown


def coverage_columns(snapshot: Snapshot | None = None) -> list[dict[str, Any]]:
    """With a snapshot, its empty tables get no column."""
    return [
        {"field": "name", "headerName": "Firm", "width": 240, "cellRenderer": "CoveredFirm", "tooltipField": "name"},
        {"field": "status", "headerName": "Checks", "flex": 1, "minWidth": 170, "tooltipField": "explanation"},
        *(
            {
                "field": table,
                "headerName": TABLES[table].latest_label,
                "width": 120,
                "wrapHeaderText": True,
                "filter": False,
                "tooltipField": f"{table}_span",
            }
            for table in DATED_TABLES
            if snapshot is None or snapshot.row_count(table)
        ),
    ]


def _span(count: int, first: pd.Timestamp, age: float) -> str:
    behind = f"{age / 365:.1f} years" if age > 730 else f"{age / 30.4:.0f} months" if age > 60 else f"{age:.0f} days"
    lag = f"; the last is {behind} behind the newest date stored" if age > 4 else ""
    return f"{counted(count, 'row')} from {first:%Y-%m-%d}{lag}"


def coverage_rows(coverage: pd.DataFrame) -> list[dict[str, Any]]:
    rows = []
    for firm in coverage.to_dict("records"):
        row = {name: firm[name] for name in ("firm", "status", "explanation")}
        row["name"] = firm["firm"] if firm["name"] == firm["firm"] else f"{firm['name']} ({firm['firm']})"
        row["route"] = "/bonds" if firm["bonds_rows"] and not firm["prices_rows"] else "/firm"
        for table in DATED_TABLES:
            count = firm[f"{table}_rows"]
            row[table] = f"{firm[f'{table}_last']:%Y-%m-%d}" if count else ""
            row[f"{table}_span"] = _span(count, firm[f"{table}_first"], firm[f"{table}_age"]) if count else ""
        rows.append(row)
    return rows

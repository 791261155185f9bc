"""The columns and rows of the data page's two grids."""

from typing import Any

import pandas as pd

from brinkwatch.analysis.book.coverage import DATED_TABLES
from brinkwatch.analysis.inputs.edits import SHEET_COLUMNS

_LATEST = {
    "prices": "Last price",
    "balance_sheets": "Last balance sheet",
    "ratings": "Last rating",
    "bonds": "Last bond quote",
}
_NAMES = {
    "short_term_debt": "Short-term debt",
    "long_term_debt": "Long-term debt",
    "short_term_investments": "Short-term investments",
    "fx": "Exchange rates",
    "matrix": "Transition matrix",
}


def plain_name(name: str) -> str:
    """A table's or column's name as a person would write it."""
    return _NAMES.get(name) or name.replace("_", " ").capitalize()


def sheet_columns() -> list[dict[str, Any]]:
    number = {
        "headerName": "Row",
        "valueGetter": {"function": "params.node.rowIndex + 1"},
        "editable": False,
        "width": 66,
    }
    return [
        number,
        *(
            {"field": name, "headerName": "Period end" if name == "date" else plain_name(name), "width": 122}
            if name in ("date", "published")
            else {"field": name, "headerName": plain_name(name), "width": 178, "type": "rightAligned"}
            for name in SHEET_COLUMNS
        ),
    ]


def coverage_columns() -> list[dict[str, Any]]:
    return [
        {"field": "name", "headerName": "Firm", "width": 210, "cellRenderer": "CoveredFirm", "tooltipField": "name"},
        {"field": "status", "headerName": "Checks", "flex": 1, "minWidth": 220, "tooltipField": "explanation"},
        *(
            {"field": table, "headerName": _LATEST[table], "width": 178, "tooltipField": f"{table}_span"}
            for table in DATED_TABLES
        ),
    ]


def _latest(last: pd.Timestamp, age: float) -> str:
    if pd.isna(last):
        return ""
    behind = f"{age / 365:.1f} y" if age > 730 else f"{age / 30.4:.0f} mo" if age > 60 else f"{age:.0f} d"
    return f"{last:%Y-%m-%d}" + (f" ({behind})" if age > 4 else "")


def coverage_rows(coverage: pd.DataFrame) -> list[dict[str, Any]]:
    rows = []
    for firm in coverage.to_dict("records"):
        row = {name: firm[name] for name in ("firm", "status", "explanation")}
        row["name"] = firm["firm"] if firm["name"] == firm["firm"] else f"{firm['name']} ({firm['firm']})"
        row["route"] = "/bonds" if firm["bonds_rows"] and not firm["prices_rows"] else "/firm"
        for table in DATED_TABLES:
            count = firm[f"{table}_rows"]
            row[table] = _latest(firm[f"{table}_last"], firm[f"{table}_age"])
            row[f"{table}_span"] = f"{count:,} rows from {firm[f'{table}_first']:%Y-%m-%d}" if count else ""
        rows.append(row)
    return rows

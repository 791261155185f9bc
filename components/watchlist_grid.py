"""The watchlist's grid. Cells hold numbers, for sorting and download, beside the text that is shown."""

from collections.abc import Callable
from typing import Any

import dash_ag_grid as dag
import numpy as np
import pandas as pd

from brinkwatch.analysis.register import leader, usual_models
from brinkwatch.components import formats

_SHOWN: dict[str, Callable[[Any], str]] = {
    **{model.column: formats.probability for model in usual_models()},
    "scenario_pd": formats.probability,
    "distance_to_default": lambda value: formats.number(value, 1),
    "leverage": lambda value: formats.percent(value, 0),
    "change_1m": formats.probability_change,
    "change_12m": formats.probability_change,
    "warning_score": lambda value: formats.percent(value, 0),
    "rating_gap": lambda value: formats.number(value, 1, signed=True),
    "implied_pd": formats.probability,
}
# The view that has the warning score needs their room for its reasons.
_LEFT_OUT_BESIDE_REASONS = (
    "merton_pd",
    "distance_to_default",
    "leverage",
    "change_1m",
    "change_12m",
    "trend",
    "sector",
)


def _number(field: str, heading: str, width: int, tip: str, filter_scale: float = 100) -> dict[str, Any]:
    return {
        "field": field,
        "headerName": heading,
        "headerTooltip": tip + (" Filter in percent." if filter_scale == 100 else ""),
        "width": width,
        "type": "rightAligned",
        "cellDataType": "number",
        "filter": "agNumberColumnFilter",
        "filterValueGetter": {"function": f"scaled(params.data.{field}, {filter_scale})"},
        "valueFormatter": {"function": f"params.data.{field}_text"},
        "sortingOrder": ["desc", "asc", None],
    }


def _columns() -> list[dict[str, Any]]:
    def hidden(field: str, heading: str) -> dict[str, Any]:
        return {"field": field, "headerName": heading, "hide": True}

    leading, *others = (
        _number(model.column, model.label, 46 + 8 * max(len(model.label), 4), f"{model.help} One year, {model.kind}.")
        for model in usual_models()
    )
    rising = {"cellClassRules": {"is-rising": "params.value >= 0.0001"}}
    return [
        hidden("firm", "Id"),
        {"field": "name", "headerName": "Firm", "width": 190, "cellRenderer": "FirmLink", "tooltipField": "name"},
        _number("warning_score", "Warning", 96, "Real-world chance of a downgrade or default within six months.")
        | {"cellClassRules": {"is-flagged": "params.data.is_flagged"}},
        {"field": "rating", "headerName": "Rating", "width": 84, "comparator": {"function": "byNotch"}},
        {
            "field": "implied_rating",
            "headerName": "Implied",
            "headerTooltip": "The rating that volatility, size and leverage imply. It ignores the firm's own rating.",
            "width": 88,
            "comparator": {"function": "byImpliedNotch"},
        },
        _number("rating_gap", "Gap", 72, "Notches by which the implied rating is worse than the agency's.", 1),
        {
            "field": "reasons",
            "headerName": "Why",
            "cellClass": "flags",
            "flex": 2,
            "minWidth": 290,
            "tooltipField": "reasons",
        },
        _number("implied_pd", "Real-world", 110, "One-year default rate of the implied rating, in the chosen matrix."),
        leading,
        _number("scenario_pd", "Scenario", 96, "The leading probability under the chosen scenario."),
        *others,
        _number("distance_to_default", "Distance", 96, "Standard deviations from assets to the default point.", 1),
        _number("leverage", "Leverage", 98, "Default point over the market value of assets."),
        _number("change_1m", "1 month", 94, "Change in the I² probability; pp is percentage points.") | rising,
        _number("change_12m", "1 year", 92, "Change in the I² probability; pp is percentage points.") | rising,
        {
            "field": "trend",
            "headerName": "Trend",
            "headerTooltip": "The I² probability over twelve months, on a log scale.",
            "width": 84,
            "cellRenderer": "Sparkline",
            "cellDataType": False,
            "sortable": False,
            "filter": False,
        },
        {"field": "sector", "headerName": "Sector", "width": 112, "tooltipField": "sector"},
        {
            "field": "notes",
            "headerName": "Flags",
            "flex": 1,
            "minWidth": 190,
            "tooltipField": "notes",
            "cellClass": "flags",
        },
        hidden("date", "Price date"),
        hidden("status", "Status"),
        hidden("scenario", "Scenario applied"),
    ]


def columns(fields: list[str], sort: dict[str, str] | None) -> list[dict[str, Any]]:
    """The columns for rows that have these fields, sorted as the link says. A scenario takes Merton's place."""
    fields = [field for field in fields if field != "merton_pd" or "scenario_pd" not in fields]
    order = sort if isinstance(sort, dict) else {}
    left_out = _LEFT_OUT_BESIDE_REASONS if "reasons" in fields else ()
    return [
        {"hide": field in left_out}
        | column
        | ({"initialSort": order[field], "initialSortIndex": list(order).index(field)} if field in order else {})
        for column in _columns()
        if (field := column["field"]) in (*fields, "notes")
    ]


def grid(grid_id: str, filters: dict[str, Any] | None) -> Any:
    return dag.AgGrid(
        id=grid_id,
        columnDefs=[],
        rowData=[],
        getRowId="params.data.firm",
        filterModel=filters if isinstance(filters, dict) else {},
        defaultColDef={"filter": True, "resizable": True, "cellDataType": "text"},
        dashGridOptions={"rowHeight": 46, "headerHeight": 38, "tooltipShowDelay": 300, "animateRows": False},
        className="watchlist",
        style={"height": "max(420px, calc(100vh - 330px))"},
    )


def _capitalised(texts: pd.Series) -> pd.Series:
    return texts.str[:1].str.upper() + texts.str[1:]


def grid_rows(watchlist: pd.DataFrame) -> list[dict[str, Any]]:
    doubts = ("doubtful data: " + watchlist["status"]).where(watchlist[leader().column] > 0, watchlist["status"])
    notes = (watchlist["alerts"] + "; " + doubts.where(watchlist["status"] != "ok", "")).str.strip("; ")
    with np.errstate(divide="ignore"):
        trends = np.log10(np.maximum(np.stack(watchlist["trend"]), 1e-6)).round(2)
    if "reasons" in watchlist:
        watchlist = watchlist.assign(reasons=_capitalised(watchlist["reasons"]))
    signals = ["implied_rating", "implied_notch", "reasons", "is_flagged"]
    kept = ["firm", "name", "sector", "rating", "notch", "status", "scenario", *signals, *_SHOWN]
    rows = watchlist.filter(kept).assign(
        notes=_capitalised(notes),
        date=watchlist["date"].dt.strftime("%Y-%m-%d"),
        trend=trends.tolist(),
        **{f"{field}_text": watchlist[field].map(show) for field, show in _SHOWN.items() if field in watchlist},
    )
    return rows.to_dict("records")

"""The watchlist's grid. Cells hold numbers, for sorting and download, beside the text that is shown."""

from collections.abc import Callable, Hashable
from typing import Any

import dash_ag_grid as dag
import numpy as np
import pandas as pd

from brinkwatch.analysis.assessment import BASES, MARKET
from brinkwatch.analysis.register import usual_models
from brinkwatch.analysis.status import Flag, has
from brinkwatch.components import formats
from brinkwatch.components.text.watchlist import is_doubtful


def _points(change: float) -> str:
    """Always to two decimals, so that a column of them lines up."""
    if np.isnan(change):
        return formats.MISSING
    return f"{formats.number(100 * change, signed=abs(change) >= 0.00005)} pp"


_SHOWN: dict[str, Callable[[Any], str]] = {
    **{model.column: formats.probability for model in usual_models()},
    "scenario_pd": formats.probability,
    "real_world_pd_5y": formats.probability,
    "distance_to_default": lambda value: formats.number(value, 1),
    "leverage": lambda value: formats.percent(value, 0),
    "change_1m": _points,
    "change_12m": _points,
    "warning_score": lambda value: formats.percent(value, 0),
    "rating_gap": lambda value: formats.number(value, 1, signed=True),
    "implied_pd": formats.probability,
}
# These are in the download, and on the page only when a link sorts by them.
_DOWNLOADED = ("black_cox_pd", "merton_pd", "distance_to_default", "leverage", "real_world_pd_5y")
# The view that has the warning score needs their room for its reasons.
_LEFT_OUT_BESIDE_REASONS = ("change_1m", "change_12m", "trend", "sector", "driver", "i2_pd")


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

    def words(field: str, heading: str, width: int) -> dict[str, Any]:
        shown = {"cellClass": "flags", "flex": 2, "minWidth": width, "tooltipField": field}
        return {"field": field, "headerName": heading, **shown}

    leading, *others = (
        _number(model.column, model.label, 46 + 7 * max(len(model.label), 6), f"{model.help} One year, {model.kind}.")
        for model in usual_models()
    )
    rising = {"cellClassRules": {"is-rising": "params.value >= 0.0001"}}
    return [
        hidden("firm", "Id"),
        {"field": "name", "headerName": "Firm", "width": 190, "cellRenderer": "FirmLink", "tooltipField": "name"},
        _number("warning_score", "Warning", 96, "Real-world chance of a downgrade or default within six months.")
        | {"cellClassRules": {"is-flagged": "params.data.is_flagged"}},
        {"field": "grade", "headerName": "Grade", "width": 80, "comparator": {"function": "byGradeNotch"}},
        leading | {"cellClass": "leading ag-right-aligned-cell"},
        _number("scenario_pd", "Scenario", 96, "The leading probability under the chosen scenario."),
        {
            "field": "trend",
            "headerName": "Trend",
            "headerTooltip": "The probability over twelve months, on a log scale.",
            "width": 84,
            "cellRenderer": "Sparkline",
            "cellDataType": False,
            "sortable": False,
            "filter": False,
        },
        _number("change_1m", "1 month", 94, "Change in the probability; pp is percentage points.") | rising,
        _number("change_12m", "1 year", 92, "Change in the probability; pp is percentage points.") | rising,
        {
            "field": "rating",
            "headerName": "Rating",
            "headerTooltip": "Of two agencies' the worse, and of more the second best. Point at one to see them all.",
            "width": 80,
            "comparator": {"function": "byNotch"},
            "tooltipField": "agencies",
        },
        {
            "field": "implied_rating",
            "headerName": "Implied",
            "headerTooltip": "The rating that the market and the accounts imply. It ignores the firm's own rating.",
            "width": 88,
            "comparator": {"function": "byImpliedNotch"},
        },
        _number("rating_gap", "Gap", 72, "Notches by which the implied rating is worse than the agency's.", 1),
        words("reasons", "Why", 290),
        words("driver", "Main driver", 170),
        _number("implied_pd", "Grade's rate", 116, "One-year default rate of the implied rating."),
        *others,
        _number("real_world_pd_5y", "5 years", 92, "Real-world probability of default within five years."),
        _number("distance_to_default", "Distance", 96, "Standard deviations from assets to the default point.", 1),
        _number("leverage", "Leverage", 98, "Default point over the market value of assets."),
        {"field": "sector", "headerName": "Sector", "width": 160, "tooltipField": "sector", "cellRenderer": "Sector"},
        hidden("sector_rank", "Rank in sector") | {"cellDataType": "number"},
        {
            "field": "notes",
            "headerName": "Flags",
            "flex": 1,
            "minWidth": 168,
            "tooltipField": "notes",
            "cellRenderer": "Badges",
        },
        hidden("date", "Price date"),
        hidden("status", "Status"),
        hidden("basis", "Basis"),
        hidden("agencies", "Each agency"),
        hidden("scenario", "Scenario applied"),
    ]


def filled_fields(rows: pd.DataFrame) -> list[str]:
    """The fields that have a value in some row, so that no column on the page is empty."""

    def is_filled(name: str) -> bool:
        if name == "trend":
            return bool((np.isfinite(np.stack(rows[name].tolist())).sum(axis=1) > 1).any())
        return bool((rows[name].notna() & (rows[name] != "")).any())

    shown = {column["field"] for column in _columns()}
    return [name for name in rows.columns if name in shown and is_filled(name)]


def columns(fields: list[str], sort: dict[str, str] | None) -> list[dict[str, Any]]:
    """The columns for rows that have these fields, sorted as the link says. A scenario takes I²'s place."""
    order = sort if isinstance(sort, dict) else {}
    left_out = set(_DOWNLOADED)
    if "warning_score" in fields:
        left_out.update(_LEFT_OUT_BESIDE_REASONS)
    if "scenario_pd" in fields:
        left_out.add("i2_pd")
    return [
        {"hide": field in left_out and field not in order}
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


def badges(rows: pd.DataFrame) -> list[list[str]]:
    """A few short words for each row. The Flags cell's own text, on hover and in the download, has them in full."""
    is_stale = ~rows["in_default"] & has(rows["flags"], Flag.STALE_PRICE)
    raised = {
        "Defaulted": rows["in_default"],
        "Stale price": is_stale,
        "Unknown risk": ~rows["is_live"] & ~rows["in_default"],
        "Inverted": rows["inverted"],
        "Peak leverage": rows["leverage_high"],
        "No debt": rows["is_live"] & has(rows["flags"], Flag.NO_DEBT),
        **{f"By {key}": rows["basis"] == key for key in BASES if key != MARKET},
        "Check data": is_doubtful(rows) & rows["is_live"] & ~is_stale,
    }
    names = np.array(list(raised))
    return [names[row].tolist() for row in np.column_stack(list(raised.values()))]


def grid_rows(watchlist: pd.DataFrame) -> list[dict[Hashable, Any]]:
    parts = zip(watchlist["alerts"], watchlist["status"], watchlist["real_world_notes"], strict=True)
    texts = ["; ".join(part for part in row if part not in ("", "ok")) for row in parts]
    notes = pd.Series(texts, watchlist.index, "str").str.removeprefix("in default; ")
    with np.errstate(divide="ignore"):
        trends = np.log10(np.maximum(np.stack(watchlist["trend"].tolist()), 1e-6)).round(2)
    if "reasons" in watchlist:
        watchlist = watchlist.assign(reasons=_capitalised(watchlist["reasons"]))
    signals = ["implied_rating", "implied_notch", "reasons", "is_flagged"]
    kept = [
        "firm",
        "name",
        "sector",
        "sector_rank",
        "sector_firms",
        "notch",
        "status",
        "basis",
        "grade",
        "grade_notch",
        "agencies",
        "scenario",
        *signals,
        *_SHOWN,
    ]
    rows = watchlist.filter(kept).assign(
        notes=_capitalised(notes),
        badges=pd.Series(badges(watchlist), watchlist.index, object),
        rating=watchlist["agency_rating"],
        driver=_capitalised(watchlist["driver"].astype("str")),
        date=watchlist["date"].dt.strftime("%Y-%m-%d"),
        trend=trends.tolist(),
        **{f"{field}_text": watchlist[field].map(show) for field, show in _SHOWN.items() if field in watchlist},
    )
    return rows.to_dict("records")

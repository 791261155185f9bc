"""The watchlist's grid. Cells hold numbers, for sorting and download, beside the text that is shown."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

import dash_ag_grid as dag
import numpy as np
import pandas as pd

from brinkwatch.analysis.assessment import BASES, MARKET
from brinkwatch.analysis.book.review import DECLARED, Mark, as_shown
from brinkwatch.analysis.register import usual_models
from brinkwatch.analysis.status import Flag, has
from brinkwatch.components import formats
from brinkwatch.components.text.book import lent_in_words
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
# What the analyst may add to the list. The download has every column that was worked out.
COLUMN_SETS = {
    "changes": "Changes and driver",
    "rating": "Rating and sector",
    "models": "Other models",
    "warning": "Warning score",
}
_FIELDS_OF_SETS = {
    "changes": ("change_1m", "change_12m", "real_world_pd_5y", "driver"),
    "rating": ("rating", "sector"),
    "models": (*(model.column for model in usual_models()[1:]), "distance_to_default", "leverage"),
    "warning": ("warning_score", "rating_gap", "implied_pd", "reasons"),
}
_ALWAYS = ("notes", "badges", "why")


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
        {
            "field": "grade",
            "headerName": "Grade",
            "headerTooltip": "The approved grade or, without one, the model's.",
            "width": 92,
            "comparator": {"function": "byGradeNotch"},
            "cellRenderer": "Grade",
        },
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
        _number("exposure", "Exposure", 112, "What we have lent. Filter in millions.", 1e-6)
        | {"cellClass": "exposure ag-right-aligned-cell"},
        _number("warning_score", "Warning", 96, "Real-world chance of a downgrade or default within six months.")
        | {"cellClassRules": {"is-flagged": "params.data.is_flagged"}},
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
        _number("rating_gap", "Gap", 72, "Notches by which the model's grade is worse than the agency's rating.", 1),
        words("reasons", "Why the warning", 210),
        words("driver", "Main driver", 170),
        _number("implied_pd", "Grade's rate", 116, "One-year default rate of the model's grade."),
        *others,
        _number("real_world_pd_5y", "5 years", 92, "Real-world probability of default within five years."),
        _number("distance_to_default", "Distance", 96, "Standard deviations from assets to the default point.", 1),
        _number("leverage", "Leverage", 98, "Default point over the market value of assets."),
        {"field": "sector", "headerName": "Sector", "width": 160, "tooltipField": "sector", "cellRenderer": "Sector"},
        hidden("sector_rank", "Rank in sector") | {"cellDataType": "number"},
        {
            "field": "why",
            "headerName": "Reasons",
            "flex": 5,
            "minWidth": 140,
            "autoHeight": True,
            "sortable": False,
            "cellClass": "why",
            "cellRenderer": "Reasons",
        },
        hidden("badges", "Badges"),
        hidden("notes", "Flags"),
        hidden("officer", "Officer"),
        hidden("currency", "Currency"),
        hidden("unconverted_exposure", "Exposure with no exchange rate"),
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


def sets_with(fields: Iterable[str]) -> list[str]:
    """The keys of `COLUMN_SETS` that hold any of these fields."""
    wanted = set(fields)
    return [name for name, own in _FIELDS_OF_SETS.items() if wanted.intersection(own)]


def columns(fields: list[str], sort: dict[str, str] | None, chosen: Sequence[str] = ()) -> list[dict[str, Any]]:
    """The columns for rows that have these fields, sorted as the link says. `chosen` are keys of `COLUMN_SETS`."""
    order = sort if isinstance(sort, dict) else {}
    left_out = {field for name, own in _FIELDS_OF_SETS.items() if name not in chosen for field in own}
    return [
        {"hide": field in left_out}
        | column
        | ({"initialSort": order[field], "initialSortIndex": list(order).index(field)} if field in order else {})
        for column in _columns()
        if (field := column["field"]) in (*fields, *_ALWAYS)
    ]


def grid(grid_id: str, filters: dict[str, Any] | None) -> Any:
    searched = {"function": "searchable(params.value)"}
    return dag.AgGrid(
        id=grid_id,
        columnDefs=[],
        rowData=[],
        getRowId="params.data.firm",
        filterModel=filters if isinstance(filters, dict) else {},
        defaultColDef={"filter": True, "resizable": True, "cellDataType": "text", "getQuickFilterText": searched},
        dashGridOptions={
            "rowHeight": 46,
            "headerHeight": 38,
            "tooltipShowDelay": 300,
            "animateRows": False,
            "localeText": {"noRowsToShow": "No firm to list.", "noMatchingRows": "No firm in this list matches."},
        },
        className="watchlist",
        style={"height": "max(460px, calc(100vh - 330px))"},
    )


def _capitalised(texts: pd.Series) -> pd.Series:
    return texts.str[:1].str.upper() + texts.str[1:]


def badges(rows: pd.DataFrame) -> list[list[str]]:
    """A few short words on each row's data. Its `notes`, on hover and in the download, have them in full."""
    is_stale = ~rows["in_default"] & has(rows["flags"], Flag.STALE_PRICE)
    raised = {
        "Defaulted": rows["in_default"],
        "Stale price": is_stale,
        "Unknown risk": ~rows["is_live"] & ~rows["in_default"],
        # In the one list, an inversion is a reason, and only once it has lasted.
        "Inverted": rows["inverted"] & ("raised" not in rows),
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
    signals = ["reasons", "is_flagged"]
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
        "model_grade",
        "agencies",
        "scenario",
        *signals,
        *_SHOWN,
    ]
    rows = watchlist.filter(kept).assign(
        notes=_capitalised(notes),
        badges=["; ".join(words) for words in badges(watchlist)],
        rating=watchlist["agency_rating"],
        driver=_capitalised(watchlist["driver"].astype("str")),
        date=watchlist["date"].dt.strftime("%Y-%m-%d"),
        trend=trends.tolist(),
        **{f"{field}_text": watchlist[field].map(show) for field, show in _SHOWN.items() if field in watchlist},
    )
    return rows.to_dict("records")


def _seen_line(mark: Mark) -> str:
    return f"Seen by {mark.by}, {formats.day(pd.Timestamp(mark.saved[:10]))}"


def _reasons_cell(row: Any, as_of: pd.Timestamp, note: str) -> dict[Hashable, Any]:
    """What `Reasons` in watchlist.js draws. `mark` is what its button sends: the reasons as they are shown here."""
    told = [
        {"badge": reason.label, "words": reason.words, "urgency": int(DECLARED[reason.kind].urgency)}
        | {"seen": _seen_line(seen[-1]) if seen else "", "tab": DECLARED[reason.kind].decision_tab}
        for reason, seen in zip(row.raised, row.marks, strict=True)
    ]
    if row.seen_by:
        made = dict.fromkeys((mark.by, mark.saved, mark.as_of) for seen in row.marks for mark in seen)
        mark = {"firm": row.firm, "undo": list(made)}
    else:
        mark = as_shown(row.firm, row.raised, row.real_world_pd_1y, as_of)
    words = [" ".join(filter(None, [one["words"], one["seen"] and f"({one['seen']}.)"])) for one in told]
    return {"why": " ".join([*words, note]).strip(), "told": told, "mark": mark if told else None, "note": note}


def list_rows(listed: pd.DataFrame, as_of: pd.Timestamp, notes: dict[str, str]) -> list[dict[Hashable, Any]]:
    """`grid_rows` for `review.one_list`. `notes` holds each firm's latest note."""
    if listed.empty:
        return []
    cells = grid_rows(listed.drop(columns="reasons").rename(columns={"warning_reasons": "reasons"}))
    own = ["firm", "raised", "marks", "seen_by", "real_world_pd_1y", "is_matched", "officer", "exposure", "currency"]
    row: Any
    for cell, row in zip(cells, listed[[*own, "unconverted", "unconverted_exposure"]].itertuples(), strict=True):
        labels = dict.fromkeys(reason.label for reason in row.raised)
        flags = [flag for flag in cell["badges"].split("; ") if flag and flag not in labels]
        # A flag that a reason has already told in full is only searched, and not shown again.
        shown = [flag for flag in flags if flag != "Stale price" or "Stale" not in labels]
        cell |= {"flags": shown, "badges": "; ".join([*labels, *flags]), "is_matched": row.is_matched}
        cell |= {name: getattr(row, name) for name in ("officer", "exposure", "currency", "unconverted_exposure")}
        cell["exposure_text"] = lent_in_words(row.exposure, row.currency, row.unconverted)
        cell |= _reasons_cell(row, as_of, notes.get(row.firm, ""))
    return cells

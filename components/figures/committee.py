"""Charts for a committee's questions: all the evidence, why it moved, what would break it, and the whole book."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from brinkwatch.analysis.firm.attribution import Attribution
from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.analysis.firm.evidence import Evidence
from brinkwatch.analysis.register import leader
from brinkwatch.components import formats, theme
from brinkwatch.components.figures.firm import within
from brinkwatch.components.text.firm import caption, model_caption
from brinkwatch.components.text.watchlist import is_doubtful
from brinkwatch.components.theme import Trace, axis, chart, line, probability_axis

# A dark and a light colour, so that the two stay apart in black and white.
_WORSE, _BETTER = theme.VERMILION, "#a9d0ea"
NAMED_FIRMS = 12
_LEADING = leader().column
# As shares of the chart's width and height.
_LABEL_SIZE = np.array([0.06, 0.045])


def _bars(name: str, labels: Any, values: Any, texts: Any, colour: str, across: bool = False, **options: Any) -> Trace:
    place = {"y": "x", "x": "y"} if across else {"x": "x", "y": "y"}
    return {
        "type": "bar",
        "orientation": "h" if across else "v",
        "name": name,
        place["x"]: [formats.chart_text(label) for label in labels],
        place["y"]: np.asarray(values, dtype=float),
        "text": list(texts),
        "textposition": "outside",
        "constraintext": "none",
        "cliponaxis": False,
        "hovertemplate": "%{text}<extra></extra>",
        "marker": {"color": colour, "line": {"color": theme.INK, "width": 0.5}},
        **options,
    }


def _linear_axis(title: str, values: Any, room: float = 0.16) -> dict[str, Any]:
    """An axis in percent, with room for the labels beyond the bars."""
    low, high = min(np.min(values), 0), max(np.max(values), 0)
    span = max(high - low, 1e-6)
    decimals = int(np.clip(np.ceil(-np.log10(span * 100 / 8)), 0, 6))
    return axis(
        title, tickformat=f".{decimals}%", range=[low - room * span if low < 0 else low, low + (1 + room) * span]
    )


def evidence(case: FirmCase, found: Evidence) -> go.Figure:
    traces = []
    for source in found.sources:
        name = f"{source.name} ({'risk-neutral' if source.is_risk_neutral else 'real-world'})"
        trace = line(source.probabilities.index, source.probabilities, name, source.model, width=2.2)
        if source.model == "geske":
            trace |= {"mode": "markers", "marker": {"symbol": "diamond", "size": 12, "color": theme.PURPLE}}
        if source.model == "rating":
            trace |= {"mode": "lines+markers", "marker": {"symbol": "square", "size": 6, "color": theme.GREY}}
        if source.model == "real_world":
            curve = case.real_world_curve(source.probabilities.index.to_numpy())
            traces += theme.band(curve.index, curve["low"], curve["high"], "Its range", theme.INK, 0.1)
        traces.append(trace)
    notes = [
        f"{source.name}: {source.note}"
        for source in found.sources
        if source.note and source.model not in ("geske", "real_world")
    ]
    return chart(
        traces,
        f"{case.label}: all the evidence on default",
        caption(case, *notes),
        xaxis=axis("Horizon (years)", hoverformat=".2f", range=[0, 10.3]),
        yaxis=probability_axis("Cumulative default probability", [np.nan], *(trace["y"] for trace in traces)),
        hovermode="x unified",
    )


def waterfall(case: FirmCase, change: Attribution) -> go.Figure:
    """Rises come first, so that the running total never goes below zero."""
    column = change.model.column
    ends, parts = (
        [change.before[column], change.after[column]],
        change.parts[change.parts != 0].sort_values(ascending=False),
    )
    dates = [formats.day(change.before["date"]), formats.day(change.after["date"])]
    levels = ends[0] + parts.cumsum()
    traces = [_bars("Probability", dates, ends, map(formats.probability, ends), theme.INK)]
    for name, colour, chosen in (("Raised it", _WORSE, parts >= 0), ("Lowered it", _BETTER, parts < 0)):
        texts, base = parts[chosen].map(formats.probability_change), (levels - parts)[chosen].to_numpy()
        if chosen.any():
            traces.append(_bars(name, parts.index[chosen], parts[chosen], texts, colour, base=base))
    return chart(
        traces,
        f"{case.label}: why the probability moved",
        model_caption(case, f"since {dates[0]}", "Shapley values; pp is percentage points"),
        xaxis={"type": "category", "categoryorder": "array", "categoryarray": [dates[0], *parts.index, dates[1]]},
        yaxis=_linear_axis(within(case), [*ends, *levels], 0.1),
        barmode="overlay",
    )


def tornado(case: FirmCase, table: pd.DataFrame) -> go.Figure:
    now = case.probability
    traces = [
        _bars(name, table.index, table[side] - now, table[side].map(formats.probability), colour, across=True)
        for name, side, colour in (("Input down", "down", _BETTER), ("Input up", "up", theme.BLUE))
    ]
    return chart(
        traces,
        f"{case.label}: what moves the probability most",
        model_caption(
            case,
            f"{within(case).lower()}, now {formats.probability(now)}",
            "labels give the new level",
        ),
        xaxis=_linear_axis("Change in probability (points)", table.to_numpy() - now),
        yaxis={"type": "category", "autorange": "reversed"},
        barmode="group",
    )


def _ranking(labels: Any, values: pd.Series, title: str, subtitle: str, unit: str) -> go.Figure:
    return chart(
        [_bars("Probability", labels, values, values.map(formats.probability), theme.BLUE, across=True)],
        title,
        subtitle,
        xaxis=_linear_axis(unit, values),
        yaxis={"type": "category", "autorange": "reversed"},
        showlegend=False,
    )


def scenarios(case: FirmCase, table: pd.DataFrame) -> go.Figure:
    described = [f"{row['name']}: {row['description']}" for row in table.to_dict("records") if row["description"]]
    title = f"{case.label}: scenarios compared"
    return _ranking(table["name"], table[case.model.column], title, model_caption(case, *described), within(case))


def book_caption(rows: pd.DataFrame, is_demo: bool, *details: str) -> str:
    parts = [f"As of {formats.day(rows['as_of'].iloc[0])}", leader().kind, *details]
    parts += [f"own level (× {level:.2f})" for level in rows["level"].head(1) if level != 1]
    return " · ".join([*parts, "simulated data"] if is_demo else parts)


def riskiest(rows: pd.DataFrame, is_demo: bool, count: int = 15) -> go.Figure:
    top = rows[rows["is_live"]].head(count)
    labels = top["name"].str[:40] + (" (" + top["firm"] + ")").where(top["name"] != top["firm"], "")
    labels += is_doubtful(top).map({True: " *", False: ""})
    subtitle = book_caption(rows, is_demo, "* marks doubtful data")
    return _ranking(labels, top[_LEADING], "The riskiest firms", subtitle, "Default within 1 year")


def by_sector(rows: pd.DataFrame, is_demo: bool) -> go.Figure:
    live = rows[rows["is_live"]]
    live = live[live["sector"] != ""] if (live["sector"] != "").any() else live
    groups = live.groupby(live["sector"].replace("", "No sector"))[_LEADING].agg(["mean", "count"]).nlargest(15, "mean")
    labels = groups.index.str[:40] + " (" + groups["count"].astype(str) + ")"
    subtitle = book_caption(rows, is_demo, "number of firms in brackets")
    return _ranking(labels, groups["mean"], "Risk by sector", subtitle, "Mean probability of default within 1 year")


def level_against_change(
    rows: pd.DataFrame, is_demo: bool, marked: pd.Series | None = None, mark: str = "", *, as_multiple: bool = False
) -> go.Figure:
    """`marked` picks the rows to name, by default the five riskiest.

    The change is in points or, so that a safe firm's rise shows beside a weak one's, `as_multiple`.
    """
    live = rows[rows["is_live"] & (rows[_LEADING] >= theme.SMALLEST_PROBABILITY) & rows["change_12m"].notna()]
    title, note = "Level against change in default probability", "firms below 0.0001% are left out"
    if live.empty:
        return theme.message_chart("No firm has both a year of results and a probability above 0.0001%.", title)
    chosen = live.index.isin(live.index[:5]) if marked is None else marked[live.index].to_numpy()
    if as_multiple:
        change = live[_LEADING] / (live[_LEADING] - live["change_12m"]).clip(lower=theme.SMALLEST_PROBABILITY)
        change_axis, note = (
            _multiple_axis("Change over 12 months"),
            f"{note}, and earlier values count as at least that",
        )
        labels, sides = _uncrowded(live["firm"], np.log10(np.column_stack([live[_LEADING], change])), chosen)
    else:
        change = live["change_12m"]
        change_axis = _linear_axis("Change over 12 months (points)", change, 0.1)
        labels = list(live["firm"][chosen].map(formats.chart_text))
        sides = ["top center"] * len(labels)

    def points(which: np.ndarray, name: str, **marker: Any) -> Trace:
        firms = live[which]
        hover = {"hovertext": _hover_texts(firms), "hovertemplate": "%{hovertext}<extra></extra>", "cliponaxis": False}
        style = {"mode": "markers", "marker": marker, "customdata": list(firms["firm"])}
        return line(firms[_LEADING], change[which], name) | hover | style

    labelled = {"mode": "markers+text", "text": labels, "textposition": sides}
    return chart(
        [
            points(~chosen, "Other firms", color=theme.SKY, size=7),
            points(chosen, mark or "Riskiest", color=_WORSE, size=10, symbol="diamond") | labelled,
        ],
        title,
        book_caption(rows, is_demo, note),
        xaxis=probability_axis("Default within 1 year", live[_LEADING]),
        yaxis=change_axis,
    )


def _multiple_axis(title: str) -> dict[str, Any]:
    powers = range(-6, 7)
    ticks = [f"× {10**power:,}" if power > 0 else f"÷ {10**-power:,}" if power else "No change" for power in powers]
    return axis(title, type="log", tickvals=[10.0**power for power in powers], ticktext=ticks)


def _hover_texts(firms: pd.DataFrame) -> list[str]:
    warnings = firms.get("warning_score", [np.nan] * len(firms))
    return [
        formats.chart_text(f"{name}: {formats.probability(level)}")
        + (f", warning {warning:.0%}" if np.isfinite(warning) else "")
        for name, level, warning in zip(firms["name"], firms[_LEADING], warnings, strict=True)
    ]


def _uncrowded(firms: pd.Series, places: np.ndarray, chosen: np.ndarray) -> tuple[list[str], list[str]]:
    """Each chosen firm's label and its side. One with no room above or below its marker goes without."""
    places = (places / np.maximum(np.ptp(places, axis=0), 2) / _LABEL_SIZE)[chosen]
    labels, sides, taken = [], [], list(places)
    for firm, place in zip(firms[chosen], places, strict=True):
        spots = {"top center": place + np.array([0, 1.01]), "bottom center": place - np.array([0, 1.01])}
        free = [side for side, spot in spots.items() if (np.abs(spot - taken) > 1).any(axis=1).all()]
        is_named = bool(free) and len(taken) - len(places) < NAMED_FIRMS
        labels.append(formats.chart_text(firm) if is_named else "")
        sides.append(free[0] if free else "top center")
        taken += [spots[free[0]]] if is_named else []
    return labels, sides

"""Charts of bond-implied default risk through time and across issuers."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from brinkwatch.analysis.bonds.history import History
from brinkwatch.analysis.bonds.measures import STALE_AFTER
from brinkwatch.components import formats
from brinkwatch.components.figures.bonds import BOND_COLOUR
from brinkwatch.components.theme import (
    SEQUENTIAL,
    axis,
    chart,
    chart_dates,
    date_axis,
    line,
    message_chart,
    probability_axis,
)
from brinkwatch.data.rating_scale import NOTCHES

_MOST_SURFACE_DAYS = 250
_A_MONTH, _A_DAY = pd.Timedelta(days=35), pd.Timedelta(days=1)


def _broken_at_gaps(history: History) -> History:
    """With a blank day at each end of a gap in the quotes. Regular monthly or quarterly quotes have no gaps."""
    dates = history.table["date"].reset_index(drop=True)
    steps = dates.diff()
    is_gap = steps > (min(max(1.5 * steps.median(), _A_MONTH), STALE_AFTER) if len(dates) > 1 else STALE_AFTER)
    if not is_gap.any():
        return history
    blanks = pd.DataFrame({"date": pd.concat([dates.shift()[is_gap] + _A_DAY, dates[is_gap] - _A_DAY]), "status": ""})
    table = pd.concat([history.table, blanks], ignore_index=True).sort_values("date")
    density = np.vstack([history.density, np.full((len(blanks), len(history.times)), np.nan)])
    return History(table.reset_index(drop=True), history.times, density[table.index])


def history_chart(history: History, firm: str, settings: str) -> go.Figure:
    """Default probabilities or, for an issuer that has none, its five-year zero rate."""
    history = _broken_at_gaps(history)
    table = history.table
    if table["zero_5y"].count() < 2:
        return message_chart("A history needs a curve on at least two days.", f"{firm}: through time")
    dates, notes = chart_dates(table["date"]), [formats.chart_text(status) for status in table["status"]]
    # A lone day between gaps draws no line, and far-apart quotes should not pass for a continuous record.
    is_sparse = table["zero_5y"].isna().any() or table["pd_5y"].isna().any() or table["date"].diff().median() > _A_MONTH
    marks = {"mode": "lines+markers", "marker": {"size": 4, "color": BOND_COLOUR}} if is_sparse else {}
    if table["pd_5y"].count() < 2:
        trace = line(dates, table["zero_5y"], "Five-year zero rate", "bonds", line={"dash": "solid"}) | marks
        yaxis = axis("Continuously compounded rate", tickformat=".2~%", hoverformat=".3%")
        return chart([trace], f"{firm}: five-year zero rate", settings, xaxis=date_axis(), yaxis=yaxis)
    traces = [
        line(dates, table["pd_5y"], "Within 5 years", "bonds", line={"dash": "solid"}, text=notes),
        line(dates, table["pd_1y"], "Within 1 year", "bonds", line={"dash": "dash"}),
    ]
    traces = [trace | marks for trace in traces]
    yaxis = probability_axis("Risk-neutral default probability", table["pd_5y"], table["pd_1y"])
    title = f"{firm}: bond-implied default probability"
    return chart(traces, title, settings, xaxis=date_axis(), yaxis=yaxis, hovermode="x")


def density_surface(history: History, firm: str, settings: str, flat: bool) -> go.Figure:
    title = f"{firm}: default density through time"
    days = np.flatnonzero(np.isfinite(history.density).any(axis=1))
    if len(days) < 2:
        return message_chart("This needs a spread over a risk-free curve on at least two days.", title)
    days = days[:: -int(np.ceil(len(days) / _MOST_SURFACE_DAYS))][::-1]
    history = _broken_at_gaps(History(history.table.iloc[days], history.times, history.density[days]))
    trace = {
        "type": "heatmap" if flat else "surface",
        "name": "Default density",
        "x": history.table["date"].dt.strftime("%Y-%m-%d").tolist(),
        "y": history.times,
        "z": history.density.T,
        "colorscale": SEQUENTIAL if flat else [[0, "#a9d0ea"], [0.5, "#2f8ac2"], [1, "#06375a"]],
        "showscale": flat,
        "colorbar": {"title": {"text": "A year"}, "tickformat": ".1~%", "thickness": 12},
        "hovertemplate": "%{x}<br>%{y:.1f} years ahead: %{z:.2%} a year<extra></extra>",
    }
    if flat:
        return chart([trace], title, settings, xaxis=date_axis(), yaxis=axis("Years ahead"))
    scene = {
        "xaxis": axis("", type="date", nticks=6, autorange="reversed"),
        "yaxis": axis("Years ahead"),
        "zaxis": axis("A year", tickformat=".1~%", rangemode="tozero"),
        "aspectratio": {"x": 1, "y": 0.85, "z": 0.6},
        "camera": {"eye": {"x": -1.2, "y": 1.7, "z": 0.6}, "center": {"x": 0, "y": 0, "z": -0.25}},
    }
    return chart([trace], title, settings, scene=scene, margin={"l": 0, "r": 0, "t": 0, "b": 0})


def ranking_chart(ranked: pd.DataFrame, against: str, firm: str, settings: str) -> go.Figure:
    """`against` is the column "notch" or "distance_to_default"."""
    name = "rating" if against == "notch" else "Merton's distance"
    title, pairs = f"Bond-implied probability against {name}", ranked.dropna(subset=["pd_5y", against])
    if pairs.empty:
        lacking = "a rating" if against == "notch" else "share prices and a balance sheet under the same id"
        return message_chart(f"No issuer with a curve has {lacking}.", title)
    # The axis holds notch numbers, so the label is where an export finds the rating.
    names = pairs["firm"] + (" (" + pairs["rating"] + ")").where(pairs["rating"] != "", "")
    traces = [
        {
            "type": "scatter",
            "mode": "markers",
            "name": formats.chart_text(label),
            "x": rows[against].to_numpy(),
            "y": rows["pd_5y"].to_numpy(),
            "text": [formats.chart_text(issuer) for issuer in names[rows.index]],
            "hovertemplate": "%{text}: %{y:.2%}<extra></extra>",
            "marker": marker,
        }
        for label, rows, marker in (
            ("Issuers", pairs[pairs["firm"] != firm], {"color": BOND_COLOUR, "size": 8, "opacity": 0.65}),
            (firm, pairs[pairs["firm"] == firm], {"color": "#1c2733", "size": 12, "symbol": "diamond"}),
        )
        if len(rows)
    ]
    if against == "notch":
        xaxis = axis(
            "Rating", tickvals=list(range(len(NOTCHES))), ticktext=list(NOTCHES), tickangle=-90, zeroline=False
        )
    else:
        xaxis = axis("Distance to default (safer to the left)", autorange="reversed")
    yaxis = probability_axis("Within 5 years, risk-neutral", pairs["pd_5y"])
    return chart(traces, title, settings, xaxis=xaxis, yaxis=yaxis, hovermode="closest")

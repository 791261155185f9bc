"""Charts and tables of a probability's record against real defaults."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from brinkwatch.analysis.validation.defaults import Record
from brinkwatch.analysis.validation.panel import SIGNALS, Panel
from brinkwatch.components import formats, theme
from brinkwatch.components.figures.validation import GUIDE, STYLES, caption
from brinkwatch.components.text.book import counted
from brinkwatch.components.theme import axis, chart, line, probability_axis

_MOST_LINES = 80


def _band(low: float, high: float) -> str:
    return (
        f"Under {high * 100:g}%"
        if not low
        else f"Over {low * 100:g}%"
        if high == 1
        else f"{low * 100:g}–{high * 100:g}%"
    )


def predicted_against_observed(data: Panel, found: Record) -> go.Figure:
    bands = found.bands
    names = [_band(low, high) for low, high in zip(bands["low"], bands["high"], strict=True)]

    def bars(name: str, column: str, colour: str) -> theme.Trace:
        texts = list(bands[column].map(formats.probability))
        return {"type": "bar", "name": name, "x": names, "y": bands[column].to_numpy(), "marker": {"color": colour}} | {
            "hovertext": texts,
            "hovertemplate": "%{hovertext}",
        }

    whiskers = {"array": (bands["upper"] - bands["observed"]).to_numpy(), "color": theme.GREY, "width": 3}
    whiskers["arrayminus"] = (bands["observed"] - bands["lower"]).to_numpy()
    return chart(
        [
            bars("Predicted", "predicted", STYLES[found.signal]["color"]),
            bars("Observed", "observed", theme.SKY) | {"error_y": whiskers},
        ],
        f"{SIGNALS[found.signal]}: predicted against observed",
        caption(data, f"{found.firm_months:,} months of {found.firms:,} firms", "95% intervals from resampling firms"),
        xaxis=axis("Band of probability", type="category"),
        yaxis=axis("Default within 1 year", tickformat=".0%"),
        barmode="group",
    )


def before_each_default(data: Panel, found: Record) -> go.Figure:
    months, shown = found.histories.columns.to_numpy(), found.histories.tail(_MOST_LINES)
    title = f"{SIGNALS[found.signal]}: the two years before each default"
    if not shown.notna().any(axis=None):
        return theme.message_chart("No default has a result from an earlier month.", title)
    traces = [
        line(months, values, name, width=0.8, line={"color": "#a9b6c2"}, showlegend=False)
        for name, values in zip(found.defaults["name"][shown.index], shown.to_numpy(), strict=True)
    ]
    traces += [
        line(months, found.histories.median(), "Median", width=3, line=STYLES[found.signal]),
        line(months[[0, -1]], [found.alarm] * 2, "Alarm", line=GUIDE | {"color": theme.VERMILION, "width": 1.5}),
    ]
    which = "a line for each firm" if len(shown) == len(found.histories) else f"lines for {len(shown)} of the firms"
    return chart(
        traces,
        title,
        caption(data, counted(len(found.defaults), "default"), which),
        xaxis=axis("Months before the default", dtick=6),
        yaxis=probability_axis("Default within 1 year", shown.to_numpy(), [found.alarm]),
        hovermode="closest",
    )


def band_table(found: Record) -> pd.DataFrame:
    bands = found.bands
    return pd.DataFrame(
        {
            "Band": [_band(low, high) for low, high in zip(bands["low"], bands["high"], strict=True)],
            "Firm-months": bands["count"].map("{:,}".format),
            "Predicted": bands["predicted"].map(formats.probability),
            "Observed": bands["observed"].map(formats.probability),
        }
    )


def default_table(found: Record) -> pd.DataFrame:
    """The latest default first."""
    rows = found.defaults.sort_values("date", ascending=False)
    return pd.DataFrame(
        {
            "Firm": rows["name"],
            "Defaulted": rows["date"].map(formats.day),
            "A year before": rows["year_before"].map(formats.probability),
            "Last before": rows["last"].map(formats.probability),
            "Months of warning": rows["warning_months"].map(
                lambda months: "None" if np.isnan(months) else f"{months:.1f}"
            ),
            "Source of the date": rows["source"],
        }
    )


def left_out_table(records: pd.DataFrame) -> pd.DataFrame:
    """The latest default first."""
    rows = records.sort_values("date", ascending=False)
    return pd.DataFrame({"Firm": rows["name"], "Defaulted": rows["date"].map(formats.day), "Why": rows["reason"]})

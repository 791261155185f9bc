"""The stable law against the normal: shocks, ladders, returns and losses."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from brinkwatch.components import formats, theme
from brinkwatch.components.theme import axis, band, chart, line, probability_axis

_COLOURS = {"stable": theme.BLUE, "normal": theme.GREEN}
_STYLES = {"stable": {"color": theme.BLUE}, "normal": theme.MODEL_LINES["merton"]}


def _names(alpha: float) -> dict[str, str]:
    return {"stable": f"Stable, α = {alpha:.2f}", "normal": "Normal"}


def _both_laws(table: pd.DataFrame) -> list[theme.Trace]:
    """The names leave α to the subtitle, so that the slider redraws only the lines."""
    return [line(table.index, table[law], law.title(), line=style) for law, style in _STYLES.items()]


def _quick_frame(xaxis: dict[str, Any], yaxis: dict[str, Any]) -> dict[str, Any]:
    """Fixed margins, for charts that follow a slider: automatic ones make Plotly measure and draw twice."""
    return {
        "xaxis": xaxis | {"automargin": False},
        "yaxis": yaxis | {"automargin": False},
        "margin": {"l": 72, "r": 10, "t": 28, "b": 52, "autoexpand": False},
        "legend": {"yref": "paper", "y": 1.0},
    }


def density(curves: pd.DataFrame, alpha: float) -> go.Figure:
    return chart(
        _both_laws(curves),
        "One period's shock",
        f"α = {alpha:.2f}. In the normal law's standard deviations.",
        **_quick_frame(
            axis("Change in distance to default", hoverformat=".1f"),
            axis("Density", range=[0, 0.47], hoverformat=".4f"),
        ),
    )


def tail(curves: pd.DataFrame, alpha: float) -> go.Figure:
    return chart(
        _both_laws(curves.where(curves > 1e-12)),
        "The chance of a large fall",
        f"α = {alpha:.2f}. In one period. Both axes are logarithmic.",
        **_quick_frame(
            axis("Fall, in normal standard deviations", type="log", tickvals=[1, 3, 10, 30, 100], tickformat=".3~g"),
            probability_axis("Chance of a larger fall", [theme.SMALLEST_PROBABILITY, 1]),
        ),
    )


def ladders(stable: pd.DataFrame, normal: pd.DataFrame, alpha: float, subtitle: str) -> go.Figure:
    """Each grade's distance to default, with a bar across its band."""
    grades, traces = [formats.chart_text(grade) for grade in stable.index], []
    for (law, name), ladder in zip(_names(alpha).items(), (stable, normal), strict=True):
        above, below = (ladder["upper"] - ladder["distance"]).fillna(0), ladder["distance"] - ladder["lower"]
        bars = {"array": above.to_numpy(), "arrayminus": below.to_numpy(), "color": _COLOURS[law], "width": 3}
        bands = [
            f"band above {low:.2f}" if np.isnan(high) else f"band {low:.2f} to {high:.2f}"
            for low, high in zip(ladder["lower"], ladder["upper"], strict=True)
        ]
        marker = {"color": _COLOURS[law], "size": 7, "symbol": "circle" if law == "stable" else "diamond"}
        trace = line(grades, ladder["distance"], name, error_y=bars, hovertext=bands, offsetgroup=law)
        # The best grade's band has no upper end, so exports give the bands in words.
        traces.append(trace | {"mode": "markers", "marker": marker, "meta": {"intervals": False}})
    return chart(
        traces,
        "Grade thresholds",
        f"{subtitle} A dot is where a grade starts, and its bar spans the grade's thresholds.",
        **_quick_frame(
            axis("Grade", type="category"), axis("Distance to default", rangemode="tozero", hoverformat=".2f")
        ),
        scattermode="group",
        scattergap=0.6,
    )


def factor_path(path: pd.DataFrame, subtitle: str) -> go.Figure:
    years = list(path.index)
    traces = [
        *band(years, path["lower"], path["upper"], "90% interval"),
        line(years, path["factor"], "Factor", line={"color": theme.BLUE}) | {"mode": "lines+markers"},
    ]
    yaxis = axis("Factor (below zero is a bad year)", hoverformat=".2f")
    return chart(traces, "The systematic factor", subtitle, xaxis=axis("Year to", type="category"), yaxis=yaxis)


def quantile_plot(quantiles: pd.DataFrame, alpha: float, subtitle: str) -> go.Figure:
    observed = quantiles["observed"]
    ends = [observed.min(), observed.max()]
    traces = [line(ends, ends, "A perfect fit", line={"color": theme.GREY, "width": 1})]
    for law, name in reversed(_names(alpha).items()):
        marker = {
            "color": _COLOURS[law],
            "size": 5,
            "opacity": 0.75,
            "symbol": "circle" if law == "stable" else "diamond",
        }
        traces.append(line(quantiles[law], observed, name) | {"mode": "markers", "marker": marker})
    percent = {"tickformat": ".1~%", "hoverformat": ".2%"}
    xaxis, yaxis = axis("Return that the law expects at that rank", **percent), axis("Implied asset return", **percent)
    return chart(traces, "Q-Q plot of asset returns", subtitle, xaxis=xaxis, yaxis=yaxis)


def loss_tail(exceedance: pd.DataFrame, alpha: float, level: float, subtitle: str) -> go.Figure:
    traces = [line(exceedance[law], exceedance.index, name, line=_STYLES[law]) for law, name in _names(alpha).items()]
    ends = [exceedance.min().min(), exceedance.max().max()]
    traces.append(line(ends, [1 - level] * 2, f"{level * 100:g}% level", line={"color": theme.GREY, "width": 1}))
    return chart(
        traces,
        "The book's loss distribution",
        subtitle,
        xaxis=axis("Loss, as a share of exposure", tickformat=".1~%", hoverformat=".2%"),
        yaxis=probability_axis("Chance of a larger loss", exceedance.index),
    )

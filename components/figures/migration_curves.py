"""Default curves and rates from a transition matrix."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from brinkwatch.analysis.migration import beyond_markov as models
from brinkwatch.components import formats, theme
from brinkwatch.components.theme import axis, band, chart, line, probability_axis
from brinkwatch.models.migration.cycle import QuasiDefault

_MODEL_STYLES = {
    models.PLAIN: theme.MODEL_LINES["rating"],
    models.MOMENTUM: {"color": theme.VERMILION, "dash": "dash"},
    models.MOVER_STAYER: {"color": theme.BLUE, "dash": "dash"},
    models.MEAN_REVERSION: {"color": theme.SKY, "dash": "dot"},
    models.INTERNAL_CORRELATION: {"color": theme.GREEN, "dash": "dashdot"},
    models.EXPONENTIAL: {"color": theme.PURPLE, "dash": "longdash"},
    models.COMPENSATORY: {"color": theme.ORANGE, "dash": "longdashdot"},
    models.ACTUAL: {"color": theme.INK, "width": 3},
}


def _percent_axis(title: str) -> dict[str, Any]:
    return axis(title, tickformat=".2~%", hoverformat=".2%", rangemode="tozero")


def _over_years(traces: list[theme.Trace], title: str, subtitle: str) -> go.Figure:
    yaxis = _percent_axis("Cumulative default, real-world")
    return chart(traces, title, subtitle, xaxis=axis("Years"), yaxis=yaxis, hovermode="x unified", showlegend=True)


def grade_curves(curves: pd.DataFrame, subtitle: str) -> go.Figure:
    shown = curves.iloc[1:]
    traces = [line(shown.index, shown[grade].where(shown[grade] > 0), grade) for grade in shown.columns]
    yaxis = probability_axis("Cumulative default, real-world", shown)
    title = "Cumulative default by grade"
    return chart(traces, title, subtitle, xaxis=axis("Years"), yaxis=yaxis, hovermode="x unified", showlegend=True)


def default_years(mass: pd.DataFrame, subtitle: str) -> go.Figure:
    return chart(
        [line(mass.index, mass[grade].where(mass[grade] > 0), grade) for grade in mass.columns],
        "When default comes",
        subtitle,
        xaxis=axis("Year of default"),
        yaxis=probability_axis("Chance of default in that year", mass.clip(lower=1e-5)),
        hovermode="x unified",
        showlegend=True,
    )


def what_if_curves(base: pd.DataFrame, changed: pd.DataFrame | None, subtitle: str) -> go.Figure:
    """Each table has a column for one grade, and one for the book."""
    traces = []
    # The book's curve can dwarf the grade's, so it waits in the legend.
    for name, dash, visible in zip(base.columns, ("solid", "dash"), (True, "legendonly"), strict=True):
        style: dict[str, Any] = {"line": {"dash": dash}, "visible": visible, "legendgroup": dash}
        traces.append(line(base.index, base[name], name, "rating", **style))
        if changed is not None:
            traces.append(line(base.index, changed[name], f"{name}, changed", "what_if", **style))
    return _over_years(traces, "Default curves, with one transition changed", subtitle)


def cycle_bands(defaults: pd.DataFrame, subtitle: str) -> go.Figure:
    years = defaults.index
    traces = [
        *band(years, defaults["p5"], defaults["p95"], "90% of paths", opacity=0.14),
        *band(years, defaults["p25"], defaults["p75"], "50% of paths", opacity=0.25),
        line(years, defaults["mean"], "Mean", line={"color": theme.BLUE}),
        line(years, defaults["no_cycle"], "No cycle", "rating", line={"dash": "dash"}),
        line(years, defaults["lasting_contraction"], "Lasting contraction", "what_if", line={"dash": "dot"}),
    ]
    return _over_years(traces, "The book's defaults through the cycle", subtitle)


def quasi_default_density(time: QuasiDefault, subtitle: str) -> go.Figure:
    title = f"Time until only {time.threshold:.0%} of a seasoned book survives"
    if time.stdev < 1e-4 * time.mean:
        return theme.message_chart(f"The regimes are alike, so it is certain: {time.mean / 4:.1f} years.", title)
    quarters = np.linspace(max(time.mean - 4 * time.stdev, time.mode / 20), time.mean + 5 * time.stdev, 200)
    trace = line(quarters / 4, 4 * time.pdf(quarters), "Density", fill="tozeroy", line={"color": theme.BLUE})
    return chart([trace], title, subtitle, xaxis=axis("Years", hoverformat=".1f"), yaxis=_percent_axis("Chance a year"))


def model_curves(curves: pd.DataFrame, title: str, subtitle: str) -> go.Figure:
    return _over_years(
        [line(curves.index, curves[name], name, line=_MODEL_STYLES[name]) for name in curves.columns], title, subtitle
    )


def default_intervals(estimate: pd.Series, lower: pd.Series, upper: pd.Series, subtitle: str) -> go.Figure:
    """A grade with no default seen has only an upper bound."""
    grades = [formats.chart_text(grade) for grade in estimate.index]
    seen = estimate > 0
    traces = [
        _with_error_bars(grades, estimate.where(seen), lower, upper, "Estimate", theme.BLUE),
        line(grades, upper.where(~seen & (upper > 0)), "Upper bound, where none defaulted")
        | {"mode": "markers", "marker": {"symbol": "triangle-down", "size": 9, "color": theme.GREY}},
    ]
    yaxis = probability_axis("Default probability, real-world", lower, upper)
    xaxis = axis("Grade", type="category", categoryarray=grades)
    return chart(traces, "Default by grade, with 95% intervals", subtitle, xaxis=xaxis, yaxis=yaxis)


def group_rates(table: pd.DataFrame, period: str, subtitle: str) -> go.Figure:
    groups, by = [formats.chart_text(name) for name in table.index], str(table.index.name)
    traces = [
        _with_error_bars(
            groups, table[move], table[f"{move}_lower"], table[f"{move}_upper"], f"{move.title()}s", colour
        )
        | {"offsetgroup": move}
        for move, colour in (("upgrade", theme.BLUE), ("downgrade", theme.ORANGE), ("default", theme.VERMILION))
    ]
    return chart(
        traces,
        f"Moves by {by}, with 95% intervals",
        subtitle,
        xaxis=axis(f"{period.capitalize()} to" if by == "period" else by.title(), type="category", nticks=14),
        yaxis=_percent_axis(f"Share of firms a {period}"),
        scattermode="group",
        scattergap=0.5,
    )


def _with_error_bars(
    x: list[str], y: pd.Series, lower: pd.Series, upper: pd.Series, name: str, colour: str
) -> theme.Trace:
    bars = {"array": (upper - y).to_numpy(), "arrayminus": (y - lower).to_numpy(), "thickness": 1.2, "width": 2}
    ranges = [
        f"{formats.probability(low)} to {formats.probability(high)}" for low, high in zip(lower, upper, strict=True)
    ]
    return line(x, y, name, error_y=bars | {"color": colour}, hovertext=list(map(formats.chart_text, ranges))) | {
        "mode": "markers",
        "marker": {"color": colour, "size": 7},
    }

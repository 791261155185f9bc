"""The league table's charts."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from brinkwatch.analysis import register
from brinkwatch.analysis.validation.league import BASELINE, League, models
from brinkwatch.components import formats, theme
from brinkwatch.components.text import league as text
from brinkwatch.components.theme import axis, chart, chart_dates, date_axis, line, probability_axis

_LEVEL_RANGE = (0.01, 100)
_LEVEL_TICKS = [0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100]


def _caption(found: League, is_demo: bool, *details: str) -> str:
    return " · ".join([f"Data up to {formats.day(found.as_of)}", *details, *(["simulated data"] if is_demo else [])])


def _dots(rows: pd.DataFrame, name: str, title: str, subtitle: str, guide: float, xaxis: dict[str, Any]) -> go.Figure:
    value, lower, upper = (rows[f"{name}{end}"].to_numpy(float) for end in ("", "_lower", "_upper"))
    colours = [models()[key].colour for key in rows["model"]]
    dots = {
        "type": "scatter",
        "mode": "markers",
        "name": xaxis["title"]["text"],
        "x": value,
        "y": rows["label"].tolist(),
        "marker": {"color": colours, "size": 10},
        "error_x": {"array": upper - value, "arrayminus": value - lower, "color": theme.GREY, "width": 0},
    }
    ends = {"x0": guide, "x1": guide, "y0": 0, "y1": 1, "yref": "paper"}
    return chart(
        [dots],
        title,
        subtitle,
        xaxis=xaxis,
        yaxis={"type": "category", "autorange": "reversed"},
        shapes=[{"type": "line", "line": {"color": theme.GREY, "dash": "dot", "width": 1}, **ends}],
        showlegend=False,
    )


def standings(found: League, test: str, is_demo: bool) -> tuple[go.Figure, go.Figure]:
    """In order, and in level."""
    rows, against = text.rows_of(found, test), text.AGAINST[test]
    subtitle = _caption(found, is_demo, text.sample_of(found, test), "95% intervals from resampling firms")
    baseline = rows.loc[rows["model"] == BASELINE, "order"].item()
    order_axis = axis(f"{text.ORDER[test]} (the line is Merton's)", hoverformat=".3f")
    levels = rows.filter(like="level")
    low, high = np.clip([min(levels.min().min(), 0.5), max(levels.max().max(), 2)], *_LEVEL_RANGE)
    level_axis = axis(
        text.LEVEL[test],
        type="log",
        range=np.log10([low / 1.2, high * 1.2]).tolist(),
        tickvals=_LEVEL_TICKS,
        ticktext=[f"{tick:g}" for tick in _LEVEL_TICKS],
        hoverformat=".3g",
    )
    is_outside = ~rows["level"].between(*_LEVEL_RANGE) & rows["level"].notna()
    outside = f" · off the scale: {', '.join(rows.loc[is_outside, 'label'])}" if is_outside.any() else ""
    return (
        _dots(rows, "order", f"Every model against {against}: order", subtitle, baseline, order_axis),
        _dots(rows, "level", f"Every model against {against}: level", subtitle + outside, 1, level_axis),
    )


def medians(found: League, is_demo: bool) -> go.Figure:
    """After figure 1 of Delianedis and Geske (2003)."""
    declared: dict[str, Any] = {**register.SIGNALS, **{model.column: model for model in register.MODELS.values()}}
    x = chart_dates(found.medians.index)
    traces = [
        line(
            x,
            found.medians[name],
            declared[name].label,
            line={"color": declared[name].colour, "dash": declared[name].dash},
        )
        for name in found.medians.columns
    ]
    hidden = [
        declared[name].label for name in found.medians.columns if found.medians[name].max() < theme.SMALLEST_PROBABILITY
    ]
    return chart(
        traces,
        "The book's median default probability over time",
        _caption(
            found,
            is_demo,
            "within a year; Geske's at the dates of each firm's debts",
            "risk-neutral unless named real-world",
            *([f"too small to draw: {'; '.join(hidden)}"] if hidden else []),
        ),
        xaxis=date_axis(),
        yaxis=probability_axis("Median across firms", found.medians.to_numpy()),
        hovermode="x unified",
    )

"""Heatmaps and surfaces of tables whose rows and columns are grades."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from brinkwatch.components import formats
from brinkwatch.components.theme import INK, VERMILION, Trace, axis, chart

# The cells hold true values, so that exports do too. The stops make the shading logarithmic.
_LOG_STOPS = {0: "#ffffff", 1e-9: "#f7fafc", 1e-5: "#edf4fa", 1e-4: "#dcebf6", 1e-3: "#c2def0", 1e-2: "#a1cdea"}
# For the data export, since the cells are labelled in percent.
_FRACTIONS = {"meta": {"unit": "fraction (0.01 is 1%)"}}
_LOG_SHADES = [[stop, shade] for stop, shade in (_LOG_STOPS | {0.1: "#78b7e1", 1: "#4a9fd6"}).items()]
# Every shade is light enough to read dark figures on.
_SHADES = [[0, "#f7fafc"], [1, "#4a9fd6"]]
_SIGNED_SHADES = [[0, "#4a9fd6"], [0.44, "#cfe4f3"], [0.5, "#ffffff"], [0.56, "#f8dfca"], [1, "#ea8a45"]]
Cell = tuple[int, int]


def percent_text(value: float) -> str:
    """A probability in percent, short enough for a cell."""
    percent = value * 100
    if percent < 0.0005:
        return "<.001" if value > 0 else ""
    return f"{percent:.{1 if percent >= 0.995 else 2 if percent >= 0.00995 else 3}f}"


def probability_heatmap(
    table: pd.DataFrame,
    title: str,
    subtitle: str,
    names: tuple[str, str] = ("From", "To"),
    details: pd.DataFrame | None = None,
) -> go.Figure:
    """`details` adds a line of plain text to each cell's hover label."""
    hover = table.map(formats.probability)
    if details is not None:
        hover = hover + "<br>" + details.map(formats.chart_text)
    trace = _cells(table, "Probability", percent_text, hover, colorscale=_LOG_SHADES, zmin=0, zmax=1)
    return _grid(trace | _FRACTIONS, title, f"{subtitle} In percent, shaded on a log scale; a blank is zero.", names)


def difference_heatmap(table: pd.DataFrame, title: str, subtitle: str) -> go.Figure:
    """Differences of probabilities."""

    def text(value: float) -> str:
        return formats.number(value * 100, 2 if abs(value) < 0.00995 else 1) if abs(value) >= 5e-5 else ""

    limit = max(float(table.abs().max().max()), 0.01)
    hover = table.map(formats.probability_change)
    trace = _cells(table, "Difference", text, hover, colorscale=_SIGNED_SHADES, zmin=-limit, zmax=limit)
    return _grid(trace | _FRACTIONS, title, f"{subtitle} In percentage points.", ("From", "To"))


def value_heatmap(
    table: pd.DataFrame,
    name: str,
    title: str,
    subtitle: str,
    decimals: int = 2,
    marked: Cell | None = None,
    names: tuple[str, str] = ("From", "To"),
) -> go.Figure:
    """Any numbers. An infinite cell shows ∞, and a missing one is blank."""

    def text(value: float) -> str:
        return "∞" if np.isinf(value) else "" if np.isnan(value) or value == 0 else formats.number(value, decimals)

    hover = table.map(lambda value: formats.number(value, decimals + 2) if np.isfinite(value) else text(value))
    finite = table.replace([np.inf, -np.inf], np.nan)
    trace = _cells(table, name, text, hover, **_shading(finite)) | {"z": finite.to_numpy(), "hoverongaps": False}
    return _grid(trace, title, subtitle, names, marked)


def surface(table: pd.DataFrame, name: str, title: str, subtitle: str) -> go.Figure:
    def edge(label: str, grades: pd.Index) -> dict[str, Any]:
        ticks = list(range(0, len(grades), -(-len(grades) // 8)))
        return axis(label, tickvals=ticks, ticktext=_labels(grades[ticks]))

    trace = {
        "type": "surface",
        "name": name,
        "z": table.to_numpy(),
        "text": [[f"{row} to {column}" for column in _labels(table.columns)] for row in _labels(table.index)],
        "hovertemplate": "%{text}: %{z:.4f}<extra></extra>",
        "showscale": False,
        "colorscale": [[0, "#bcd9ee"], [0.4, "#4a9fd6"], [1, "#06375a"]],
    }
    scene = {
        "xaxis": edge("To", table.columns),
        "yaxis": edge("From", table.index),
        "zaxis": axis(name),
        "aspectratio": {"x": 1.2, "y": 1.2, "z": 0.6},
        "camera": {"eye": {"x": 1.25, "y": 1.15, "z": 0.7}, "center": {"z": -0.2}},
    }
    return chart([trace], title, subtitle, scene=scene, uirevision="surface", margin={"l": 0, "r": 0, "t": 0, "b": 0})


def _shading(table: pd.DataFrame) -> dict[str, Any]:
    values = np.nan_to_num(table.to_numpy())
    limit = float(np.abs(values).max()) or 1.0
    if values.min() < 0:
        return {"colorscale": _SIGNED_SHADES, "zmin": -limit, "zmax": limit}
    return {"colorscale": _SHADES, "zmin": 0, "zmax": limit}


def _labels(grades: pd.Index) -> list[str]:
    return [formats.chart_text(grade) for grade in grades]


def _cells(table: pd.DataFrame, name: str, text: Callable[[float], str], hover: pd.DataFrame, **shading: Any) -> Trace:
    values = table.to_numpy(float)
    return {
        "type": "heatmap",
        "name": name,
        "x": _labels(table.columns),
        "y": _labels(table.index),
        "z": values,
        "text": [[formats.chart_text(text(value)) for value in row] for row in values.tolist()],
        "texttemplate": "%{text}",
        "textfont": {"size": 10, "color": INK},
        "hovertext": hover.to_numpy().tolist(),
        "hovertemplate": "%{y}, %{x}: %{hovertext}<extra></extra>",
        "showscale": False,
        "xgap": 1,
        "ygap": 1,
        **shading,
    }


def _grid(trace: Trace, title: str, subtitle: str, names: tuple[str, str], marked: Cell | None = None) -> go.Figure:
    edge = {
        "type": "category",
        "showgrid": False,
        "showline": False,
        "fixedrange": True,
        "dtick": 1,
        "ticks": "",
        "ticklabelstandoff": 4,
    }
    # Automatic margins make Plotly measure and draw twice, so only long labels get them.
    edge["automargin"] = long_labels = max(map(len, trace["x"])) > 5
    shapes = []
    if marked:
        corners = {"x0": marked[1] - 0.5, "x1": marked[1] + 0.5, "y0": marked[0] - 0.5, "y1": marked[0] + 0.5}
        shapes.append({"type": "rect", **corners, "line": {"color": VERMILION, "width": 2.5}})
    return chart(
        [trace],
        title,
        subtitle,
        xaxis=axis(names[1], side="top", range=[-0.5, len(trace["x"]) - 0.5], **edge),
        yaxis=axis(names[0], range=[len(trace["y"]) - 0.5, -0.5], **edge),
        shapes=shapes,
        margin={"l": 64, "r": 4, "t": 50, "b": 4, "autoexpand": long_labels},
    )

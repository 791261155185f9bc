"""The one Plotly template and palette, and the frame that every chart is built in."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from brinkwatch.analysis import register
from brinkwatch.components.formats import chart_text

BLUE, ORANGE, GREEN, VERMILION = register.BLUE, register.ORANGE, register.GREEN, register.VERMILION
PURPLE, SKY, INK, GREY, GRID = register.PURPLE, register.SKY, register.INK, register.GREY, "#e6eaee"
PALETTE = (BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, INK, GREY)
# Each model keeps its colour everywhere, and a dash pattern that tells it apart in black and white.
MODEL_LINES = {
    **{model.key: {"color": model.colour, "dash": model.dash} for model in register.MODELS.values()},
    "geske": {"color": PURPLE, "dash": "dashdot"},
    "currency": {"color": SKY, "dash": "longdash"},
    "bonds": {"color": "#7a5195", "dash": "longdashdot"},
    "cds": {"color": register.BROWN, "dash": "solid"},
    "rating": {"color": GREY, "dash": "solid"},
    "what_if": {"color": VERMILION, "dash": "dashdot"},
}
SEQUENTIAL = [[0, "#f4f8fb"], [0.35, "#a9d0ea"], [0.7, "#2f8ac2"], [1, "#06375a"]]
DIVERGING = [[0, BLUE], [0.5, "#f7f7f7"], [1, VERMILION]]
FONT = "-apple-system, 'Segoe UI', Roboto, 'Liberation Sans', Arial, sans-serif"
SMALLEST_PROBABILITY = 1e-6

_AXIS = {
    "gridcolor": GRID,
    "linecolor": "#b8c2cc",
    "zerolinecolor": "#b8c2cc",
    "automargin": True,
    "ticklabelstandoff": 3,
    "title": {"standoff": 8, "font": {"size": 12, "color": GREY}},
}
TEMPLATE = {
    "layout": {
        "font": {"family": FONT, "size": 12, "color": INK},
        "colorway": list(PALETTE),
        "colorscale": {"sequential": SEQUENTIAL, "diverging": DIVERGING},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "margin": {"l": 16, "r": 16, "t": 12, "b": 16},
        "legend": {"orientation": "h", "x": 0, "yref": "container", "y": 0, "yanchor": "bottom"},
        "hoverlabel": {"bgcolor": "white", "namelength": -1},
        "xaxis": {**_AXIS, "showline": True},
        "yaxis": _AXIS,
    }
}

Trace = dict[str, Any]


def chart(traces: Sequence[Trace], title: str, subtitle: str, **layout: Any) -> go.Figure:
    """A figure from plain dicts, which is many times quicker than validated graph objects.

    `title` and `subtitle` are plain text. The subtitle gives the as-of date and the settings.
    """
    heading = {"text": chart_text(title), "subtitle": {"text": chart_text(subtitle)}}
    return go.Figure(
        {"data": list(traces), "layout": {"template": TEMPLATE, "title": heading, **layout}}, _validate=False
    )


def message_chart(message: str, title: str = "") -> go.Figure:
    """Stands in for a chart that cannot be drawn. Its card shows the message, and no plot."""
    hidden = {"visible": False}
    return chart([], title, message, xaxis=hidden, yaxis=hidden, meta={"empty": True})


def axis(title: str, **options: Any) -> dict[str, Any]:
    return {"title": {"text": chart_text(title)}, **options}


def date_axis(**options: Any) -> dict[str, Any]:
    return {"type": "date", "hoverformat": "%e %b %Y", **options}


def chart_dates(dates: pd.Series | pd.Index) -> np.ndarray:
    """Dates for a `date_axis`. Given as numbers, Plotly would shift them into the browser's time zone."""
    return dates.to_numpy().astype("M8[D]")


def log_axis(
    title: str, values: Sequence[Any], labels: Sequence[str], ceiling: float, **options: Any
) -> dict[str, Any]:
    """A log axis over `values`, from one in a million at the lowest; `labels` name each power of ten from there."""
    flat = np.concatenate([np.ravel(np.asarray(part, dtype=float)) for part in values])
    shown = flat[np.isfinite(flat) & (flat > 0)]
    floor = np.log10(SMALLEST_PROBABILITY)
    low, high = np.log10([shown.min(), shown.max()]) if shown.size else (floor, floor)
    high = min(max(np.ceil(high), floor + 2), ceiling)
    low = min(max(np.floor(low), floor), high - 1)
    ticks = [SMALLEST_PROBABILITY * 10.0**power for power in range(len(labels))]
    return axis(title, type="log", range=[low - 0.05, high + 0.08], tickvals=ticks, ticktext=list(labels), **options)


def probability_axis(title: str, *values: Any, **options: Any) -> dict[str, Any]:
    """A log axis for probabilities, labelled in percent."""
    labels = ("0.0001%", "0.001%", "0.01%", "0.1%", "1%", "10%", "100%")
    return log_axis(title, values, labels, 0, hoverformat=".4%", **options)


def line(x: Any, y: Any, name: str, model: str | None = None, *, width: float = 1.8, **options: Any) -> Trace:
    """A line, in a model's style if one is named. `name` is plain text; `line=` overrides the style."""
    style = {"width": width, **(MODEL_LINES[model] if model else {}), **options.pop("line", {})}
    points = {"x": np.asarray(x), "y": np.asarray(y, dtype=float)}
    return {"type": "scatter", "mode": "lines", **points, "name": chart_text(name), "line": style, **options}


def band(x: Any, low: Any, high: Any, name: str, colour: str = BLUE, opacity: float = 0.18) -> list[Trace]:
    """The area between two lines."""
    red, green, blue = (int(colour[start : start + 2], 16) for start in (1, 3, 5))
    fill = {"fill": "tonexty", "fillcolor": f"rgba({red},{green},{blue},{opacity})"}
    shared = {"width": 0, "line": {"color": colour}, "legendgroup": name}
    return [
        line(x, low, f"{name}, lower end", None, showlegend=False, **shared),  # type: ignore[arg-type]
        line(x, high, name, None, **fill, **shared),  # type: ignore[arg-type]
    ]

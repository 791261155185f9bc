"""What a callback returns, in the form that is quickest to send and to show.

Dash checks every mounted component several times for each move of a slider, so a table of 300 cells would slow the
whole page. Markup that no callback can address therefore travels as one component, which assets/js/static.js draws.
Plain dicts also let Plotly's encoder skip its slow search for types that it must convert.
"""

from functools import cache
from typing import Any

import numpy as np
import plotly.graph_objects as go
from dash.development.base_component import Component

_FIRST_DAY, _LAST_DAY = np.datetime64("1970-01-01"), np.datetime64("2060-01-01")


def compact(value: Any) -> Any:
    """Components and figures, alone or in lists, as plain data. Anything else is left as it is."""
    if isinstance(value, list | tuple):
        return [compact(item) for item in value]
    if isinstance(value, go.Figure):
        return _figure(value)
    if not isinstance(value, Component):
        return value
    if (markup := _markup(value)) is not None:
        return {"namespace": "brinkwatch", "type": "Static", "props": {"markup": markup}}
    plain = value.to_plotly_json()
    return plain | {"props": {name: compact(prop) for name, prop in plain["props"].items()}}


def _markup(node: Any) -> Any:
    """A tree of HTML elements with no ids as plain data, or None if it holds anything else."""
    if node is None:
        return ""
    if isinstance(node, str | int | float):
        return node
    if isinstance(node, list | tuple):
        parts = []
        for child in node:
            if (part := _markup(child)) is None:
                return None
            parts.append(part)
        return parts
    if not isinstance(node, Component) or hasattr(node, "id") or hasattr(node, "key"):
        return None
    plain = node.to_plotly_json()
    if plain["namespace"] != "dash_html_components" or (inside := _markup(plain["props"].get("children"))) is None:
        return None
    return {"type": plain["type"], "props": plain["props"] | {"children": inside}}


@cache
def _day_names() -> np.ndarray:
    return np.datetime_as_string(np.arange(_FIRST_DAY, _LAST_DAY)).astype(object)


def _figure(figure: go.Figure) -> dict[str, Any]:
    plain = figure.to_dict()
    for trace in plain["data"]:
        days = trace.get("x")
        if isinstance(days, np.ndarray) and days.dtype.kind == "M":
            whole = days.astype("M8[D]")
            if ((whole == days) & (whole >= _FIRST_DAY) & (whole < _LAST_DAY)).all():
                trace["x"] = _day_names()[(whole - _FIRST_DAY).astype(int)].tolist()
    return plain

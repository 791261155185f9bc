"""Plotly figures as native, editable PowerPoint charts: lines, points and bars."""

import re
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd
from pptx.chart.data import CategoryChartData, XyChartData
from pptx.enum.chart import (
    XL_CHART_TYPE,
    XL_LABEL_POSITION,
    XL_TICK_LABEL_POSITION,
)
from pptx.util import Pt

from brinkwatch.components.theme import INK
from brinkwatch.reports.series import Json, Series, axis_title, decode, series_of
from brinkwatch.reports.slide_style import (
    as_numbers,
    fix_plot_area,
    label_point,
    log_limits,
    rgb_of,
    set_legend,
    style_axis,
    style_line,
    title_axis,
)

Box = tuple[int, int, int, int]


def is_native(figure: Json) -> bool:
    """Whether PowerPoint has the type: all lines and points, or all bars, in panels that share one horizontal axis."""
    traces = series_of(figure)
    simple = all(s.trace.get("xaxis", "x") == "x" and not s.y_axis.get("overlaying") for s in traces)
    if not traces or not simple or any("error_x" in s.trace or "error_y" in s.trace for s in traces):
        return False
    # PowerPoint cannot put words, such as grades, on a numeric axis.
    if any("ticktext" in axis and axis.get("type") != "log" for s in traces for axis in (s.x_axis, s.y_axis)):
        return False
    if all(s.kind == "bar" for s in traces):
        return len({s.trace.get("yaxis") for s in traces}) == 1
    return all(s.kind == "scatter" and s.y.dtype == float for s in traces)


def add_native(slide: Any, figure: Json, box: Box) -> None:
    traces = series_of(figure)
    if traces[0].kind == "bar" or any(s.x.dtype == object for s in traces):
        return _add_categories(slide, traces, figure["layout"], box)
    traces += _shaded_spans(figure["layout"], traces[0])
    traces.sort(key=lambda s: (-s.y_axis.get("domain", [0])[0], s.is_shading))
    panels = [list(group) for _, group in groupby(traces, lambda s: s.trace.get("yaxis", "y"))]
    # Room above for the legend, and below for the shared axis.
    heights = np.array([np.ptp(panel[0].y_axis.get("domain", [0, 1])) for panel in panels])
    above, below = np.zeros(len(panels)), np.zeros(len(panels))
    above[0], below[-1] = max(0.09, Pt(28) / box[3]), 0.12
    heights = np.maximum(heights, 0.2)
    heights = heights / heights.sum() * (1 - above[0] - below[-1] - 0.04 * len(panels))
    left, top, width, height = box
    span = np.concatenate([as_numbers(s.x) for s in traces])
    for panel, inner, over, under in zip(panels, heights, above + 0.02, below + 0.02, strict=True):
        outer = inner + over + under
        chart = _add_points(slide, panel, (left, top, width, int(height * outer)))
        fix_plot_area(chart, 0.1, over / outer, 0.87, inner / outer)
        style_axis(chart.category_axis, panel[0].x_axis, span, is_shown=panel is panels[-1])
        style_axis(chart.value_axis, panel[0].y_axis, np.concatenate([s.y for s in panel if not s.is_shading]))
        set_legend(chart, [panel is panels[0] and s.trace.get("showlegend", True) for s in panel])
        top += int(height * outer)


def _shaded_spans(layout: Json, first: Series) -> list[Series]:
    """Named rectangles behind the plot, such as a curve's extrapolated ends, as shading."""
    spans = [shape for shape in layout.get("shapes", []) if shape.get("type") == "rect" and shape.get("name")]
    if not spans:
        return []
    outline = {"x": [shape[end] for shape in spans for end in ("x0", "x0", "x1", "x1")], "y": [0, 1, 1, 0] * len(spans)}
    return [replace(first, trace={"name": spans[0]["name"], "fill": "toself", "line": {"color": "#b8c2cc"}, **outline})]


def _cell(text: str) -> str:
    """The chart's own workbook would take a leading equals sign for a formula; a zero-width space keeps it text."""
    return re.sub(r"^(?=[={])", "\u200b", text)


def _new_chart(slide: Any, kind: Any, data: Any, box: Box) -> Any:
    chart = slide.shapes.add_chart(kind, *box, data).chart
    chart.has_title = False
    chart.font.size, chart.font.color.rgb = Pt(11), rgb_of(INK, 0)
    chart.plots[0].vary_by_categories = False
    return chart


def _top_of(panel: list[Series]) -> float:
    axis, values = panel[0].y_axis, np.concatenate([series.y for series in panel if not series.is_shading])
    if axis.get("type") == "log":
        return 0.8 * log_limits(axis, values)[1]
    return float(axis["range"][1] - 0.02 * np.ptp(axis["range"]) if axis.get("range") else np.nanmax(values))


def _add_points(slide: Any, panel: list[Series], box: Box) -> Any:
    data = XyChartData()
    for series in panel:
        x, y, added = as_numbers(series.x), series.y, data.add_series(_cell(series.name))
        if series.is_shading:
            # There is no native shading behind lines, so a thick bar along the top marks the same span.
            y = np.where(y == y.max(), _top_of(panel), np.nan)
        elif series.y_axis.get("type") == "log":
            y = np.where(y > 0, y, np.nan)
        usable = np.isfinite(x) & ((x > 0) | (series.x_axis.get("type") != "log"))
        for across, up in zip(x[usable].tolist(), y[usable].tolist(), strict=True):
            added.add_data_point(across, up if np.isfinite(up) else None)
    chart = _new_chart(slide, XL_CHART_TYPE.XY_SCATTER_LINES, data, box)
    for position, (series, drawn) in enumerate(zip(panel, chart.plots[0].series, strict=True)):
        style_line(drawn, series, position)
    return chart


def _add_categories(slide: Any, traces: list[Series], layout: Json, box: Box) -> None:
    across, is_bars = traces[0].is_across, traces[0].kind == "bar"
    names_axis, values_axis = (traces[0].y_axis, traces[0].x_axis) if across else (traces[0].x_axis, traces[0].y_axis)

    def by_name(series: Series, values: Any) -> pd.Series:
        names = series.y if across else series.x
        names = pd.DatetimeIndex(names).strftime("%Y-%m-%d").to_numpy() if names.dtype.kind == "M" else names
        column = pd.Series(values, [name if isinstance(name, str) else f"{name:g}" for name in names])
        return column[~column.index.duplicated()]

    columns = [by_name(s, s.x if across else s.y) for s in traces]
    names = list(
        dict.fromkeys([*names_axis.get("categoryarray", []), *(name for column in columns for name in column.index)])
    )
    data = CategoryChartData()
    data.categories = [_cell(name) for name in names]

    def add(name: str, values: pd.Series) -> None:
        data.add_series(
            _cell(name), [None if np.isnan(value) else value for value in values.reindex(names).astype(float)]
        )

    floating = [
        by_name(s, decode(s.trace["base"])) + np.minimum(c, 0)
        for s, c in zip(traces, columns, strict=True)
        if "base" in s.trace
    ]
    if floating:
        # A waterfall: each bar stands on an unseen one, and one more unseen bar carries its label.
        add("Start of bar", pd.concat(floating).clip(lower=0))
    for series, column in zip(traces, columns, strict=True):
        add(series.name, column.abs() if floating else column)
    if floating:
        add("Room for label", pd.Series(np.ptp(values_axis["range"]) * 0.06, names))
    stacked = bool(floating) or layout.get("barmode") in ("stack", "relative")
    kinds = (
        XL_CHART_TYPE.COLUMN_CLUSTERED,
        XL_CHART_TYPE.COLUMN_STACKED,
        XL_CHART_TYPE.BAR_CLUSTERED,
        XL_CHART_TYPE.BAR_STACKED,
    )
    chart = _new_chart(slide, kinds[2 * across + stacked] if is_bars else XL_CHART_TYPE.LINE_MARKERS, data, box)
    plot = chart.plots[0]
    drawn_series = list(plot.series)
    for position, (series, drawn) in enumerate(zip(traces, drawn_series[bool(floating) :], strict=False)):
        if not is_bars:
            style_line(drawn, series, position)
            continue
        drawn.invert_if_negative = False
        drawn.format.fill.solid()
        drawn.format.fill.fore_color.rgb = rgb_of(series.trace.get("marker", {}).get("color"), position)
        for name, text in zip(columns[position].index, series.texts(), strict=False):
            place = XL_LABEL_POSITION.INSIDE_BASE if stacked else XL_LABEL_POSITION.OUTSIDE_END
            label_point(drawn_series[-1] if floating else drawn, names.index(name), text, place)
    if floating:
        for unseen in (drawn_series[0], drawn_series[-1]):
            unseen.format.fill.background()
    if is_bars:
        plot.gap_width, plot.overlap = 50, 100 if stacked or layout.get("barmode") == "overlay" else 0
    chart.category_axis.reverse_order = (
        names_axis.get("autorange") == "reversed" or np.diff(names_axis.get("range", [0, 1]))[0] < 0
    )
    chart.category_axis.tick_label_position = XL_TICK_LABEL_POSITION.LOW
    title_axis(chart.category_axis, axis_title(names_axis))
    style_axis(chart.value_axis, values_axis, np.concatenate(columns))
    if chart.category_axis.reverse_order:
        chart.value_axis.tick_label_position = XL_TICK_LABEL_POSITION.HIGH
    hidden = [False] if floating else []
    set_legend(
        chart, hidden + [layout.get("showlegend", True) and s.trace.get("showlegend", True) for s in traces] + hidden
    )

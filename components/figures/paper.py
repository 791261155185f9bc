"""The chart on the first page of a firm's credit paper."""

import pandas as pd
import plotly.graph_objects as go

from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.components.figures.firm import rating_marks, within
from brinkwatch.components.text.firm import model_caption
from brinkwatch.components.theme import axis, chart, chart_dates, date_axis, line
from brinkwatch.errors import InputError

_YEARS = 3


def trend(case: FirmCase) -> go.Figure:
    """The last three years that have a probability, with the agencies' moves."""
    column = case.model.column
    days = case.history.dropna(subset=column)
    if len(days) < 2:
        raise InputError("There is too little history to draw a trend.")
    days = days[days["date"] >= days["date"].iloc[-1] - pd.DateOffset(years=_YEARS)]
    x = chart_dates(days["date"])
    traces = [line(x, days[column], case.model.label, case.model_key, width=2.4)]
    for marks in rating_marks(case, case.history[column]):
        if (is_shown := (marks["x"] >= x[0]) & (marks["x"] <= x[-1])).any():
            texts = [text for text, kept in zip(marks["hovertext"], is_shown, strict=True) if kept]
            traces.append(marks | {"x": marks["x"][is_shown], "y": marks["y"][is_shown], "hovertext": texts})
    top = 1.12 * days[column].max()
    decimals = 0 if top > 0.06 else 1 if top > 0.006 else 2
    return chart(
        traces,
        f"{case.label}: the trend",
        model_caption(case),
        xaxis=date_axis(),
        yaxis=axis(within(case), range=[0, top], tickformat=f".{decimals}%", hoverformat=".3%"),
        showlegend=len(traces) > 1,
    )

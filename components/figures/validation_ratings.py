"""Charts of the implied rating, the warning and the fitted barrier uncertainty."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from brinkwatch.analysis.settings import DEFAULTS
from brinkwatch.analysis.validation.panel import Panel
from brinkwatch.analysis.validation.ratings import Agreement, UncertaintyFit
from brinkwatch.components import formats, theme
from brinkwatch.components.figures.committee import NAMED_FIRMS as NAMED_FIRMS
from brinkwatch.components.figures.committee import level_against_change
from brinkwatch.components.figures.validation import GUIDE, caption, signal_line
from brinkwatch.components.theme import axis, chart, chart_dates, date_axis, line, probability_axis
from brinkwatch.data.rating_scale import NOTCHES


def implied_against_agency(data: Panel, found: Agreement) -> go.Figure:
    firms = found.firms
    both = firms[["notch", "implied_notch"]].to_numpy()
    ends = [np.floor(both.min()) - 0.5, np.ceil(both.max()) + 0.5]
    ticks = [notch for notch in range(2, len(NOTCHES), 3) if ends[0] < notch < ends[1]]
    scale = {"tickvals": ticks, "ticktext": [NOTCHES[notch] for notch in ticks], "range": ends}
    names = [
        formats.chart_text(f"{firm}: implied {NOTCHES[round(implied)]}, agency {NOTCHES[int(notch)]}")
        for firm, implied, notch in firms[["firm", "implied_notch", "notch"]].itertuples(index=False)
    ]
    dots = {"mode": "markers", "marker": {"color": theme.BLUE, "size": 7, "opacity": 0.65}, "hovertext": names}
    return chart(
        [
            line(firms["notch"], firms["implied_notch"], "Firms", hovertemplate="%{hovertext}<extra></extra>") | dots,
            line(ends, ends, "The same rating", line=GUIDE),
        ],
        "Implied against agency ratings",
        caption(data, f"ratings of {formats.day(found.date)}", "above the line, the implied rating is the worse"),
        xaxis=axis("Agency rating", zeroline=False, **scale),
        yaxis=axis("Implied rating", zeroline=False, **scale),
    )


def agreement_history(data: Panel, found: Agreement) -> go.Figure:
    dates, mode = chart_dates(found.history.index), "lines" if len(found.history) > 1 else "markers"
    return chart(
        [signal_line(dates, values, str(name), mode=mode) for name, values in found.history.items()],
        "Rank correlation with agency ratings",
        caption(data, "across the rated firms, at each month's end"),
        xaxis=date_axis(),
        yaxis=axis("Spearman's correlation", hoverformat=".2f", rangemode="tozero"),
        hovermode="x unified",
    )


def uncertainty_by_grade(data: Panel, fit: UncertaintyFit) -> go.Figure:
    grades, marked = fit.grades, dict[str, Any](mode="lines+markers")
    usual = f"I² at the usual {DEFAULTS.uncertainty:g}"
    return chart(
        [
            line(grades.index, grades["historical"], "Historical (real-world)", "rating", **marked),
            line(grades.index, grades["fitted"], f"I² at the fitted {fit.uncertainty:g}", "i2", width=2.4, **marked),
            line(grades.index, grades["usual"], usual, "i2", width=1.2, line={"dash": "dot"}, **marked),
        ],
        "Median I² against each grade's default rate",
        caption(data, "one year", "I² is risk-neutral", fit.matrix),
        xaxis=axis("Agency grade", type="category"),
        yaxis=probability_axis("Default within 1 year", grades[["historical", "fitted", "usual"]]),
        hovermode="x unified",
    )


def warning_level_against_change(rows: pd.DataFrame, is_demo: bool) -> go.Figure:
    """For rows of `needs_attention`."""
    return level_against_change(rows, is_demo, rows["is_flagged"], "High warning score", as_multiple=True)

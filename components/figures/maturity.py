"""One firm's Geske charts."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from brinkwatch.analysis.equity import maturity
from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.analysis.inputs.balance_sheets import RUNGS
from brinkwatch.components import formats, theme
from brinkwatch.components.figures.firm import money_scale
from brinkwatch.components.text.firm import caption
from brinkwatch.components.theme import axis, chart, chart_dates, date_axis, line, probability_axis
from brinkwatch.models import ladder as ladder_model

_SHORT = {"color": theme.PURPLE, "dash": "solid"}
_FORWARD = {"color": theme.INK, "dash": "dash"}
_SHADE = "rgba(213,94,0,0.16)"


def _caption(case: FirmCase, days: pd.DataFrame, *details: str) -> str:
    return caption(case, *details, barrier=False, flags=days["flags"].iloc[-1])


def describe(plan: maturity.Refinancing) -> str:
    parts = [
        f"{formats.percent(plan.moved, 0)} of short liabilities moved to long" if plan.moved else "",
        f"short maturity × {plan.short_stretch:g}" if plan.short_stretch != 1 else "",
        f"long maturity × {plan.long_stretch:g}" if plan.long_stretch != 1 else "",
    ]
    return ", ".join(part for part in parts if part)


def history(case: FirmCase, days: pd.DataFrame, what_if: pd.DataFrame | None = None, plan: str = "") -> go.Figure:
    x, today = chart_dates(days["date"]), days.iloc[-1]
    traces = [
        line(x, days["geske_short_pd"], "Short", width=2.2, line=_SHORT),
        line(x, days["geske_forward_pd"], "Forward", line=_FORWARD),
    ]
    if what_if is not None:
        traces += [
            line(x, what_if["geske_short_pd"], "Short, what-if", "what_if", width=1.1, line={"dash": "solid"}),
            line(x, what_if["geske_forward_pd"], "Forward, what-if", "what_if", width=1.4, line={"dash": "dot"}),
        ]
    probability = probability_axis("Default probability, risk-neutral", *(trace["y"] for trace in traces))
    # One filled outline for all the inversions draws far faster than a shape for each.
    spans = chart_dates(pd.DatetimeIndex([day for span in maturity.inversions(days) for day in span])).reshape(
        -1, 2
    ) + np.array([0, 1], "m8[D]")
    if len(spans):
        heights = np.tile([1e-7, 2, 2, 1e-7], len(spans))
        shade = {"fill": "toself", "fillcolor": _SHADE, "hoverinfo": "skip"}
        traces.insert(
            0,
            line(
                np.repeat(spans.ravel(), 2),
                heights,
                "Inversion",
                None,
                width=0,
                line={"color": theme.VERMILION},
                **shade,
            ),
        )
    terms = (
        f"short: default at {formats.horizon(today['short_maturity'])}",
        f"forward: at {formats.horizon(today['long_maturity'])}, having survived",
    )
    return chart(
        traces,
        f"{case.label}: near-term against long-term default probability",
        _caption(case, days, *terms, f"what-if on each day: {plan}" if plan else ""),
        xaxis=date_axis(),
        yaxis=probability,
        legend={"traceorder": "normal"},
        hovermode="x unified",
    )


def ladder(case: FirmCase, days: pd.DataFrame) -> go.Figure:
    today = days.iloc[-1]
    amounts = today[RUNGS].to_numpy(float)
    scale, unit = money_scale(amounts.max(), today["currency"])
    labels = np.array([formats.horizon(years) for years in ladder_model.MATURITIES])
    bars = [
        {"type": "bar", "name": name, "x": list(labels[part]), "y": amounts[part] / scale, "marker": {"color": colour}}
        | {
            "text": [formats.money(amount) if amount else "" for amount in amounts[part]],
            "textposition": "outside",
            "cliponaxis": False,
        }
        for name, part, colour in (("Short", ladder_model.SHORT, theme.PURPLE), ("Long", ladder_model.LONG, theme.INK))
    ]
    return chart(
        bars,
        f"{case.label}: liabilities by maturity",
        _caption(
            case, days, f"balance sheet of {formats.day(today['statement_date'])}", "undated liabilities at 10 years"
        ),
        xaxis=axis("Falls due in", type="category"),
        yaxis=axis(f"Face value ({unit})", hoverformat=",.2f"),
        barmode="overlay",
        margin={"t": 24},
    )


def against_merton(case: FirmCase, days: pd.DataFrame) -> go.Figure:
    x, today = chart_dates(days["date"]), days.iloc[-1]
    traces = [
        line(x, days["geske_total_pd"], f"Geske, within {formats.horizon(today['long_maturity'])}", "geske", width=2),
        line(x, days["ladder_pd"], f"Merton, all due at {formats.horizon(today['ladder_duration'])}", "merton"),
    ]
    return chart(
        traces,
        f"{case.label}: Geske's total against Merton",
        _caption(case, days, "the same liabilities, in two tranches or in one at their duration"),
        xaxis=date_axis(),
        yaxis=probability_axis("Default probability, risk-neutral", *(trace["y"] for trace in traces)),
        hovermode="x unified",
    )


def inversion_map(case: FirmCase, days: pd.DataFrame, what_if: pd.DataFrame | None = None, plan: str = "") -> go.Figure:
    path = maturity.position(days.iloc[::-21].iloc[::-1]).dropna()
    today = (days if what_if is None else what_if).iloc[-1]
    top = max(1.3, 1.1 * path["leverage"].max())
    gaps = maturity.inversion_map(today, top)
    grid = {"type": "contour", "x": gaps.columns.to_numpy(), "y": gaps.index.to_numpy(), "z": gaps.to_numpy()}
    region = grid | {
        "name": "Inverted: short above forward",
        "contours": {"type": "constraint", "operation": "<", "value": 0},
        "fillcolor": _SHADE,
        "line": {"color": theme.VERMILION, "width": 1.5},
        "showlegend": True,
        "hoverinfo": "skip",
    }

    def mark(rows: pd.DataFrame, name: str, **options: object) -> theme.Trace:
        hover = {"hovertext": [formats.day(date) for date in rows["date"]], "cliponaxis": False}
        return line(rows["short_share"], rows["leverage"], name) | hover | options

    traces = [
        region,
        mark(path, "Monthly path", mode="lines+markers", line={"color": theme.GREY, "width": 1}, marker={"size": 4}),
        mark(path.tail(1), "Latest", mode="markers", marker={"size": 13, "color": theme.PURPLE}),
    ]
    if what_if is not None:
        style = {"size": 13, "color": theme.VERMILION, "symbol": "diamond"}
        traces.append(mark(maturity.position(what_if.tail(1)), "What-if", mode="markers", marker=style))
    return chart(
        traces,
        f"{case.label}: how far from an inversion",
        _caption(
            case,
            days,
            f"region at the latest maturities and asset volatility of {formats.percent(today['geske_vol'])}",
            f"what-if: {plan}" if plan else "",
        ),
        xaxis=axis("Short share of liabilities", tickformat=".0%", range=[0, 1]),
        yaxis=axis("Liabilities ÷ assets", tickformat=".0%", range=[0, top]),
    )

"""Charts of a firm's accounts."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from brinkwatch.analysis.accounts.model import INTERVAL
from brinkwatch.analysis.accounts.ratios import LINES, RATIOS, measure
from brinkwatch.analysis.accounts.what_if import Change
from brinkwatch.analysis.firm.accounts import AccountsCase, Outlook
from brinkwatch.analysis.firm.case import HORIZONS
from brinkwatch.components import formats, theme
from brinkwatch.components.figures.firm import money_scale
from brinkwatch.components.text import accounts as text
from brinkwatch.components.theme import axis, chart, line, message_chart, probability_axis

_UNITS = {"days": "Days", "times": "Times", "percent": "Percent", "months": "Months", "score": "Score"}


def _periods(case: AccountsCase) -> list[str]:
    return list(case.years["date"].map(formats.day))


def earnings_and_debt(case: AccountsCase) -> go.Figure:
    years = case.years.where(case.years["currency"] == case.years["currency"].iloc[-1], axis=0)
    choices = (("net_debt", "total_liabilities"), ("ebitda", "ebit"), ("free_cash_flow", "net_income"))
    found = (next((name for name in pair if years[name].notna().any()), None) for pair in choices)
    lines = {name: colour for name, colour in zip(found, (theme.GREY, theme.BLUE, theme.GREEN), strict=True) if name}
    if not lines:
        return message_chart("The accounts give no debt, liabilities or earnings.")
    scale, unit = money_scale(years[list(lines)].abs().max().max(), years["currency"].iloc[-1])
    bars = [
        {
            "type": "bar",
            "x": _periods(case),
            "y": years[name].to_numpy(float) / scale,
            "name": LINES[name],
            "marker": {"color": colour},
        }
        for name, colour in lines.items()
    ]
    return chart(
        bars,
        f"{case.label}: what it owes and what it earns",
        text.caption(case),
        xaxis={"type": "category"},
        yaxis=axis(unit, hoverformat=",.1f"),
        barmode="group",
        showlegend=True,
    )


def ratio_trend(case: AccountsCase, key: str) -> go.Figure:
    """Against the middle half of its peers today. A year with no number shows its words."""
    ratio, periods = RATIOS[key], _periods(case)
    if key not in case.ratios:
        return message_chart(f"{ratio.label} needs lines that these accounts lack.")
    measured, scale = case.ratios[key], 100 if ratio.unit == "percent" else 1
    traces = []
    if len(peers := measure(ratio, case.peers)["value"].dropna() * scale) >= 3:
        low, middle, high = (np.full(len(periods), level) for level in peers.quantile([0.25, 0.5, 0.75]))
        traces += theme.band(periods, low, high, "Peers now, middle half", theme.GREY, 0.13)
        traces.append(line(periods, middle, "Peers now, median", "rating", width=1, line={"dash": "dash"}))
    own = line(periods, measured["value"] * scale, ratio.label, width=2.4, line={"color": theme.BLUE})
    words = [
        {"x": at, "y": 1, "yref": "paper", "text": said.replace(" ", "<br>", 1), "showarrow": False}
        for at, said in enumerate(measured["words"])
        if said
    ]
    return chart(
        [*traces, own | {"mode": "lines+markers"}],
        f"{case.label}: {ratio.label}",
        text.caption(case, f"peers with a number, {text.peer_group(case)}" if traces else ""),
        xaxis={"type": "category", "range": [-0.4, len(periods) - 0.6]},
        yaxis=axis(_UNITS[ratio.unit], hoverformat=",.2f", rangemode="tozero"),
        annotations=words,
        hovermode="x unified",
    )


def by_horizon(case: AccountsCase, what_if: tuple[Change, Outlook] | None = None) -> go.Figure:
    """With the market's view, or with a what-if."""
    curve = case.require_outlook().curve(HORIZONS)
    traces = theme.band(HORIZONS, curve["low"], curve["high"], f"{INTERVAL:.0%} range", theme.PURPLE, 0.14)
    traces.append(line(HORIZONS, curve["probability"], "From the accounts", width=2.4, line={"color": theme.PURPLE}))
    if what_if:
        traces.append(line(HORIZONS, what_if[1].curve(HORIZONS)["probability"], "What-if", "what_if"))
    elif listed := text.market_case(case):
        traces.append(line(HORIZONS, listed.real_world_curve()["probability"], "From the market", "real_world"))
    latest = AccountsCase(case.snapshot, case.firm, case.date)
    details = ("real-world", "fitted on listed US firms", f"what-if: {what_if[0]}" if what_if else "")
    return chart(
        traces,
        f"{case.label}: default probability from accounts, by horizon",
        text.caption(latest, *details),
        xaxis=axis("Horizon (years)", hoverformat=".2f", rangemode="tozero"),
        yaxis=probability_axis("Cumulative probability", *(trace["y"] for trace in traces)),
        hovermode="x unified",
    )


def over_time(case: AccountsCase) -> go.Figure:
    """Both views at each month's end, from what had been published by then."""
    months = case.probability_history()
    dates, style = theme.chart_dates(months.index), {"color": theme.PURPLE, "shape": "hv"}
    traces = [line(dates, months, "From the accounts", width=2.4, line=style)]
    if listed := text.market_case(case):
        days = listed.history[(listed.history["date"] >= months.index[0]) & (listed.history["basis"] == "market")]
        traces.append(line(theme.chart_dates(days["date"]), days["real_world_pd"], "From the market", "real_world"))
    return chart(
        [trace | {"mode": "markers"} if len(trace["y"]) == 1 else trace for trace in traces],
        f"{case.label}: default probability from accounts, over time",
        text.caption(AccountsCase(case.snapshot, case.firm, case.date), "real-world"),
        xaxis=theme.date_axis(),
        yaxis=probability_axis("Default within 1 year", *(pd.Series(trace["y"]) for trace in traces)),
        hovermode="x unified",
    )

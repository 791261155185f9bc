"""Charts of quoted and fair spreads. Spreads are drawn in basis points."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from brinkwatch.analysis.spreads import fair
from brinkwatch.analysis.spreads.case import Loan, SpreadCase
from brinkwatch.components import formats, theme
from brinkwatch.components.text.spreads import BAND, caption
from brinkwatch.components.theme import Trace, axis, band, chart, chart_dates, date_axis, line, message_chart

_BP = 1e4
_QUOTED, _FAIR, _LOSS = theme.MODEL_LINES["cds"]["color"], theme.BLUE, theme.INK
_TICKS = [step * 10**power for power in range(-1, 6) for step in (1, 2, 5)]


def _spread_axis(title: str, **options: Any) -> dict[str, Any]:
    return axis(f"{title} (bp)", **{"rangemode": "tozero", "tickformat": ",", "hoverformat": ",.0f"} | options)


def _log_axis(title: str, **options: Any) -> dict[str, Any]:
    return _spread_axis(title, type="log", tickvals=_TICKS, ticktext=[f"{tick:,g}" for tick in _TICKS], **options)


def _fair_lines(x: Any, table: pd.DataFrame) -> list[Trace]:
    # A band cannot be filled across a gap.
    known = table["fair"].notna().to_numpy()
    if not known.any():
        return []
    return [
        *band(np.asarray(x)[known], table["low"][known] * _BP, table["high"][known] * _BP, BAND, _FAIR, 0.13),
        line(x, table["fair"] * _BP, "Fair", line={"color": _FAIR, "dash": "dash"}, width=2),
        line(x, table["expected_loss"] * _BP, "Expected loss", line={"color": _LOSS, "dash": "dot"}),
    ]


def _dots(x: Any, y: Any, name: str, colour: str, **marker: Any) -> Trace:
    return line(x, y, name) | {"mode": "markers", "marker": {"color": colour, "size": 8, **marker}}


def history(case: SpreadCase, table: pd.DataFrame) -> go.Figure:
    title = f"{case.label}: quoted and fair five-year spreads"
    if table.empty:
        return message_chart("There is no quote or fair spread up to this date.", title)
    days = chart_dates(table["date"])
    traces = _fair_lines(days, table)
    # A month's end only repeats the quote before it, but a blank there shows a gap in the quotes.
    drawn = (table["is_quote_day"] | table["quoted"].isna()).to_numpy()
    if table["quoted"].notna().any():
        quoted = line(days[drawn], table["quoted"][drawn] * _BP, "Quoted", "cds", width=2.2)
        traces.append(quoted | {"mode": "lines+markers", "marker": {"size": 4, "color": _QUOTED}})
    if (is_noted := (table["note"] != "").to_numpy()).any():
        noted = _dots(days[is_noted], table["fair"][is_noted] * _BP, "Fair, with a caveat", _FAIR, symbol="x", size=7)
        traces.append(noted | {"text": table["note"][is_noted].tolist(), "hovertemplate": "%{text}<extra></extra>"})
    yaxis = _log_axis("Five-year spread, log scale")
    return chart(traces, title, caption(case), xaxis=date_axis(), yaxis=yaxis, hovermode="x", showlegend=True)


def by_tenor(case: SpreadCase) -> go.Figure:
    tenors = case.quoted.curve.tenors
    years = np.union1d(np.arange(0.5, fair.TENORS[-1] + 0.1, 0.25), tenors if case.has_quote else [])
    table = case.by_tenor(years)
    fitted = table.loc[fair.TENORS[0] : fair.TENORS[-1]]
    traces = _fair_lines(fitted.index, fitted)
    if case.has_quote:
        within = table.loc[tenors[0] : tenors[-1], "quoted"]
        if len(within) > 1:
            traces.append(line(within.index, within * _BP, "Bootstrapped curve", "cds"))
        name = f"Quoted on {formats.day(case.quote_date)}"
        traces.append(_dots(tenors, case.quoted.spreads[0] * _BP, name, _QUOTED, size=9))
    xaxis = axis("Tenor (years)", rangemode="tozero", hoverformat=".2f")
    title = f"{case.label}: spreads by tenor"
    return chart(traces, title, caption(case), xaxis=xaxis, yaxis=_spread_axis("Par spread"), hovermode="x")


def _bars(x: Any, y: Any, name: str, colour: Any, **options: Any) -> Trace:
    return {
        "type": "bar",
        "x": list(x),
        "y": np.asarray(y, float),
        "name": name,
        "marker": {"color": colour},
        **options,
    }


def split(case: SpreadCase) -> go.Figure:
    """Of the quote or, without a fresh one, of the fair spread."""
    is_quoted = case.quoted.is_fresh[0]
    title = f"{case.label}: what the {'quote' if is_quoted else 'fair spread'} pays for"
    if not case.basis:
        return message_chart("The expected loss needs a real-world probability, and the firm has none.", title)
    table = case.by_tenor(case.quoted.curve.tenors if is_quoted else fair.TENORS)
    whole = case.quoted.spreads[0] if is_quoted else table["fair"]
    names = [f"{tenor:.3g}Y" for tenor in table.index]
    traces = [
        _bars(names, table["expected_loss"] * _BP, "Expected loss, real-world", _LOSS),
        _bars(names, (whole - table["expected_loss"]) * _BP, "Premium above it", _QUOTED if is_quoted else _FAIR),
    ]
    layout = {"xaxis": axis("Tenor", type="category"), "yaxis": _spread_axis("A year"), "barmode": "relative"}
    return chart(traces, title, caption(case), bargap=0.7 if len(names) < 3 else 0.3, hovermode="x", **layout)


def _steps(starts: np.ndarray, end: float, values: np.ndarray, name: str, model: str) -> Trace:
    return line(np.append(starts, end), np.append(values, values[-1]), name, model, line={"shape": "hv"})


def survival(case: SpreadCase) -> tuple[go.Figure, go.Figure]:
    """Survival, and the hazard."""
    titles = f"{case.label}: survival", f"{case.label}: hazard rate"
    if not case.has_quote:
        return message_chart("It needs a CDS quote.", titles[0]), message_chart("It needs a CDS quote.", titles[1])
    curve, last = case.quoted.curve, case.quoted.curve.tenors[-1]
    years, starts = np.linspace(0, last, 121), np.append(0, curve.tenors[:-1])
    alive = [line(years, curve.survival(years), "CDS, risk-neutral", "cds", width=2.2)]
    hazards = [_steps(starts, last, curve.hazards[0], "CDS, risk-neutral", "cds")]
    if case.basis:
        yearly = case.usual.hazards[0][: int(np.ceil(last))]
        alive.append(line(years, 1 - case.by_tenor(years)["real_world_pd"], "Real-world", "real_world"))
        hazards.append(_steps(np.arange(len(yearly)), last, yearly, "Real-world", "real_world"))
    subtitle = caption(case, f"quotes of {formats.day(case.quote_date)}", "one quote" if len(starts) == 1 else "")
    shared: dict[str, Any] = {"xaxis": axis("Years ahead", hoverformat=".2f"), "hovermode": "x", "showlegend": True}
    percent: dict[str, Any] = {"tickformat": ".2~%", "hoverformat": ".2%"}
    return (
        chart(alive, titles[0], subtitle, yaxis=axis("Probability of no default", **percent), **shared),
        chart(hazards, titles[1], subtitle, yaxis=axis("Default rate a year", rangemode="tozero", **percent), **shared),
    )


def rich_and_cheap(rows: pd.DataFrame, chosen: str, day: pd.Timestamp, is_demo: bool) -> go.Figure:
    fitted, quoted = rows["fair_spread_5y"] * _BP, rows["quoted_spread_5y"] * _BP
    ends = np.array([fitted.min() / 1.3, fitted.max() * 1.3])
    is_cheap, is_rich = rows["quoted_spread_5y"] > rows["high"], rows["quoted_spread_5y"] < rows["low"]
    groups: list[tuple[str, pd.Series, str, dict[str, Any]]] = [
        ("Cheap: pays more than fair", is_cheap, theme.VERMILION, {"symbol": "triangle-up", "size": 10}),
        (f"Within the {BAND}", ~is_cheap & ~is_rich, theme.GREY, {"opacity": 0.6}),
        ("Rich: pays less than fair", is_rich, theme.BLUE, {"symbol": "triangle-down", "size": 10}),
        (chosen, rows["firm"] == chosen, theme.INK, {"symbol": "circle-open", "size": 18, "line": {"width": 2}}),
    ]
    traces = [line(ends, ends, "Quoted = fair", line={"color": theme.GREY, "dash": "dot"}, hoverinfo="skip")]
    for name, used, colour, marker in groups:
        if used.any():
            labels = {
                "text": [formats.chart_text(firm) for firm in rows.loc[used, "name"]],
                "customdata": rows.loc[used, "firm"].tolist(),
                "hovertemplate": "%{text}<br>quoted %{y} bp, fair %{x} bp<extra></extra>",
            }
            traces.append(_dots(fitted[used], quoted[used], name, colour, **marker) | labels)
    subtitle = f"As of {formats.day(day)} · no firm's own quote enters its fair spread"
    return chart(
        traces,
        "Quoted against fair five-year spreads",
        f"{subtitle} · simulated data" if is_demo else subtitle,
        xaxis=_log_axis("Fair, log scale"),
        yaxis=_log_axis("Quoted, log scale"),
        hovermode="closest",
    )


def loan(case: SpreadCase, found: Loan) -> go.Figure:
    bars = [
        ("Expected loss", found.expected_loss, _LOSS),
        ("Fair spread", found.fair, _FAIR),
        ("CDS quote", found.quoted, _QUOTED),
        ("Your margin", np.nan if found.margin is None else found.margin, theme.VERMILION),
    ]
    traces = [_bars([name], [value * _BP], name, colour) for name, value, colour in bars if not np.isnan(value)]
    reach = {"array": [(found.high - found.fair) * _BP], "arrayminus": [(found.fair - found.low) * _BP]}
    traces[1]["error_y"] = {"type": "data", "symmetric": False, "color": theme.GREY, **reach}
    terms = f"{formats.horizon(found.years)}, all at an LGD of {formats.percent(found.lgd, 0)}"
    return chart(
        traces,
        f"{case.label}: a loan's margin against its risk",
        caption(case, terms, f"the whisker is the {BAND}"),
        xaxis={"type": "category"},
        yaxis=_spread_axis("A year"),
        barmode="overlay",
        bargap=0.45,
        showlegend=False,
    )

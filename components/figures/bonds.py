"""Charts of one issuer's bond curve. Wherever a curve is extrapolated, the chart is shaded."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from brinkwatch.analysis.bonds.case import BondCase
from brinkwatch.analysis.bonds.measures import yields_on
from brinkwatch.components import formats
from brinkwatch.components.theme import (
    GREY,
    INK,
    MODEL_LINES,
    PALETTE,
    VERMILION,
    Trace,
    axis,
    band,
    chart,
    line,
    message_chart,
)
from brinkwatch.models.bonds.fit import CurveFit

BOND_COLOUR = MODEL_LINES["bonds"]["color"]
_SOLID = {"dash": "solid"}
_DASHES = ("solid", "dash", "dashdot", "longdash")
_RISK_FREE = {"color": GREY, "dash": "dot"}


def subtitle(case: BondCase, measured: bool = False) -> str:
    """`measured` is for charts that depend on the risk-free curve and the recovery."""
    date, currency = case.quote
    fit = case.measures.issuer.fit
    parts = [formats.day(date), currency, "Svensson" if fit and fit.svensson else "Nelson–Siegel"]
    if measured and case.measures.risk_free.curve:
        parts += [f"recovery {case.settings.recovery * 100:.4g}%", f"over {case.measures.risk_free.description}"]
    if case.settings.left_out:
        parts.append(f"without {', '.join(sorted(bond for _, bond in case.settings.left_out))}")
    if case.bent:
        bend = case.bend
        shifts = {"a₀": bend.a0, "a₁": bend.a1, "a₂": bend.a2}
        moves = [f"{name} {formats.number(by * 1e4, 0, signed=True)} bp" for name, by in shifts.items() if by]
        if bend.kappa != 1:
            moves.append(f"κ × {bend.kappa:g}")
        parts.append("what-if: " + ", ".join(moves))
    if case.snapshot.is_demo:
        parts.append("simulated data")
    return " · ".join(filter(None, parts))


def _times(fit: CurveFit) -> np.ndarray:
    return np.linspace(0, max(fit.longest, 5.0), 161)


def _frame(fit: CurveFit, title: str = "Years to maturity") -> dict[str, Any]:
    end = _times(fit)[-1]
    spans = [(low, high) for low, high in ((0, fit.shortest), (fit.longest, end)) if high - low > 0.01 * end]
    shade = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "fillcolor": "#eef1f4", "layer": "below"}
    shapes = [
        {**shade, "x0": low, "x1": high, "line": {"width": 0}, "name": "Extrapolated", "showlegend": index == 0}
        for index, (low, high) in enumerate(spans)
    ]
    return {"xaxis": axis(title, range=[0, 1.02 * end], hoverformat=".2f"), "shapes": shapes}


def _percent_axis(title: str, *shown: np.ndarray, **options: Any) -> dict[str, Any]:
    """With `shown`, the range follows those values, so that a wide band cannot flatten the curve."""
    if shown:
        values = np.concatenate(shown)
        low, high = np.nanmin(values), np.nanmax(values)
        margin = max(0.12 * (high - low), 0.001)
        options["range"] = [low - margin, high + margin]
    return axis(title, tickformat=".2~%", hoverformat=".3%", **options)


def _bond_points(bonds: pd.DataFrame, column: str) -> list[Trace]:
    names = ("years", column, "id", "in_fit", "is_outlier", "set_aside")
    years, values, ids, in_fit, is_outlier, set_aside = (bonds[name].to_numpy() for name in names)
    groups = (
        ("Bonds", in_fit & ~is_outlier, {"color": INK, "size": 9}),
        ("Out of line", is_outlier, {"color": VERMILION, "size": 11, "symbol": "diamond"}),
        ("Left out", ~in_fit & (set_aside == ""), {"color": GREY, "size": 10, "symbol": "x"}),
    )
    return [
        {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            "x": years[chosen],
            "y": values[chosen],
            "customdata": ids[chosen].tolist(),
            "text": [formats.chart_text(bond) for bond in ids[chosen]],
            "hovertemplate": "%{text}<br>%{x} years, %{y}<extra></extra>",
            "marker": marker,
            "cliponaxis": False,
        }
        for name, chosen, marker in groups
        if chosen.any()
    ]


def yield_chart(case: BondCase, bonds: pd.DataFrame) -> go.Figure:
    fit, title = case.measures.issuer.fit, f"{case.label}: bond yields and the fitted curve"
    points = _bond_points(bonds, "yield")
    if fit is None:
        return chart(points, title, subtitle(case), xaxis=axis("Years to maturity"), yaxis=_percent_axis("Yield"))
    # A bond's yield depends on its coupon too, so each curve is drawn through its own yields for these very bonds.
    flows, years = case.measures.issuer.day.flows.take(bonds.index.to_numpy()), bonds["years"].to_numpy()
    fitted, half = bonds["model_yield"].to_numpy(), fit.zero_band(bonds["duration"].to_numpy())
    marked: Trace = {"mode": "lines+markers", "marker": {"symbol": "circle-open", "size": 13, "color": BOND_COLOUR}}
    lines = [line(years, fitted, "The same bonds on the fitted curve", "bonds", line=_SOLID, width=2.2) | marked]
    if (risk_free := case.measures.risk_free.curve) and not case.measures.is_benchmark:
        lines.append(line(years, yields_on(risk_free, flows), "The same bonds, risk-free", line=_RISK_FREE))
    if case.bent:
        lines.append(line(years, yields_on(case.bent, flows), "What-if", "what_if"))
    bands = [] if half is None else band(years, fitted - half, fitted + half, "95% band", BOND_COLOUR)
    # Only bonds answer to the pointer, so that a click always lands on one.
    curves = [{**trace, "hoverinfo": "skip"} for trace in bands + lines]
    yaxis = _percent_axis("Yield to maturity", *(trace["y"] for trace in lines + points))
    return chart(curves + points, title, subtitle(case), yaxis=yaxis, hovermode="closest", **_frame(fit))


def residual_chart(case: BondCase, bonds: pd.DataFrame) -> go.Figure:
    fit, title = case.measures.issuer.fit, f"{case.label}: each bond's yield less the curve's"
    if fit is None:
        return message_chart("There is no curve to compare the bonds with.", title)
    yaxis = axis("Basis points", hoverformat=".1f", zerolinewidth=2, rangemode="tozero")
    return chart(
        _bond_points(bonds, "residual_bp"), title, subtitle(case), yaxis=yaxis, showlegend=False, **_frame(fit)
    )


def rates_chart(case: BondCase) -> go.Figure:
    fit, title = case.measures.issuer.fit, f"{case.label}: zero and forward rates"
    if fit is None:
        return message_chart(case.measures.doubts[0].sentence, title)
    times = _times(fit)
    zero, half = fit.curve.zero(times), fit.zero_band(times)
    lines = [
        line(times, zero, "Zero", "bonds", line=_SOLID, width=2.2),
        line(times, fit.curve.forward(times), "Forward", "bonds", line={"dash": "dash"}),
    ]
    for name, curve, colour in (("Risk-free", case.measures.risk_free.curve, GREY), ("What-if", case.bent, VERMILION)):
        if curve is not None and curve != fit.curve:
            lines.append(line(times, curve.zero(times), f"{name} zero", line={"color": colour}))
            lines.append(line(times, curve.forward(times), f"{name} forward", line={"color": colour, "dash": "dash"}))
    bands = [] if half is None else band(times, zero - half, zero + half, "95% band", BOND_COLOUR)
    yaxis = _percent_axis("Continuously compounded rate", *(trace["y"] for trace in lines))
    return chart(bands + lines, title, subtitle(case, measured=True), yaxis=yaxis, hovermode="x", **_frame(fit))


def _unmeasured(case: BondCase, title: str) -> go.Figure:
    return message_chart(case.measures.doubts[0].sentence, title)


def spread_chart(case: BondCase) -> go.Figure:
    fit, risk_free, title = case.measures.issuer.fit, case.measures.risk_free.curve, f"{case.label}: credit spread"
    if fit is None or risk_free is None or case.measures.is_benchmark:
        return _unmeasured(case, title)
    times = _times(fit)
    lines = [
        line(times, 1e4 * (fit.curve.zero(times) - risk_free.zero(times)), "Zero spread", "bonds", line=_SOLID),
        line(times, 1e4 * (fit.curve.forward(times) - risk_free.forward(times)), "Forward spread", "bonds"),
    ]
    if case.bent:
        lines.append(line(times, 1e4 * (case.bent.zero(times) - risk_free.zero(times)), "What-if zero", "what_if"))
    yaxis = axis("Basis points", hoverformat=".0f", rangemode="tozero")
    return chart(lines, title, subtitle(case, measured=True), yaxis=yaxis, hovermode="x", **_frame(fit))


def survival_chart(case: BondCase) -> go.Figure:
    fit, default, title = case.measures.issuer.fit, case.measures.default, f"{case.label}: risk-neutral survival"
    if fit is None or default is None or case.measures.is_benchmark:
        return _unmeasured(case, title)
    times = _times(fit)
    lines = [line(times, 1 - default.probability(times), "Survival", "bonds", line=_SOLID, width=2.2)]
    if case.bent_default:
        lines.append(line(times, 1 - case.bent_default.probability(times), "What-if", "what_if"))
    ends = case.probability_band(times)
    bands = [] if ends is None else band(times, 1 - ends[1], 1 - ends[0], "95% band", BOND_COLOUR)
    lowest = min(trace["y"].min() for trace in lines)
    yaxis = _percent_axis("Probability of no default", range=[max(0, 1 - 1.2 * (1 - lowest) - 1e-3), 1])
    frame = _frame(fit, "Years ahead")
    return chart(bands + lines, title, subtitle(case, measured=True), yaxis=yaxis, hovermode="x", **frame)


def density_chart(case: BondCase) -> go.Figure:
    fit, default, title = case.measures.issuer.fit, case.measures.default, f"{case.label}: when default is priced"
    if fit is None or default is None or case.measures.is_benchmark:
        return _unmeasured(case, title)
    lines = [line(default.times, default.density, "Default density", "bonds", line=_SOLID, width=2.2)]
    if case.bent_default:
        lines.append(line(case.bent_default.times, case.bent_default.density, "What-if", "what_if"))
    if np.isfinite(default.likeliest_time):
        peak = np.interp([default.likeliest_time], default.times, default.density)
        marker = {"mode": "markers", "marker": {"color": INK, "size": 9}, "cliponaxis": False}
        lines.append(line([default.likeliest_time], peak, "Likeliest time") | marker)
    yaxis = _percent_axis("Risk-neutral probability a year", rangemode="tozero")
    return chart(lines, title, subtitle(case, measured=True), yaxis=yaxis, hovermode="x", **_frame(fit, "Years ahead"))


def compared_charts(cases: list[BondCase]) -> list[go.Figure]:
    """Forward rates, default densities and cumulative default, as in Byström and Kwon's figures 3.1, 6.1 and 6.2.

    The cases share a currency. Each line stops at its issuer's longest bond.
    """
    forwards, densities, defaults = [], [], []
    for index, case in enumerate(cases):
        fit, default = case.measures.issuer.fit, case.measures.default
        if fit is None:
            continue
        times = np.linspace(0, fit.longest, 121)
        style = {"color": PALETTE[index % len(PALETTE)], "dash": _DASHES[index % len(_DASHES)]}
        name = case.label if case.quote == cases[0].quote else f"{case.label}, {formats.day(case.quote[0])}"
        drawn = partial(line, times, name=name, line=style, width=1.8 if index else 2.8)
        forwards.append(drawn(fit.curve.forward(times)))
        if default is not None and not case.measures.is_benchmark:
            densities.append(drawn(np.interp(times, default.times, default.density)))
            defaults.append(drawn(default.probability(times)))
    if forwards and (risk_free := cases[0].measures.risk_free).curve:
        times = np.linspace(0, min(risk_free.longest, max(trace["x"][-1] for trace in forwards)), 121)
        forwards.append(line(times, risk_free.curve.forward(times), "Risk-free", line=_RISK_FREE))
    text = subtitle(cases[0], measured=True)
    shared: dict[str, Any] = {"xaxis": axis("Years ahead", hoverformat=".2f"), "hovermode": "x", "showlegend": True}
    return [
        chart(traces, title, text, yaxis=_percent_axis(unit, rangemode="tozero"), **shared)
        if traces
        else message_chart("None of these issuers has such a curve.", title)
        for traces, title, unit in (
            (forwards, "Forward rates by issuer", "Continuously compounded rate"),
            (densities, "When default is priced, by issuer", "Risk-neutral probability a year"),
            (defaults, "Cumulative default by issuer", "Risk-neutral probability"),
        )
    ]

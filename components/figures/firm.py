"""One firm's probabilities over time and by horizon, and I²'s barrier."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from brinkwatch.analysis import assessment
from brinkwatch.analysis.assessment import _market_model as market
from brinkwatch.analysis.firm.case import SHORT_SPREAD_TENOR, FirmCase
from brinkwatch.analysis.firm.stress import sampling_band
from brinkwatch.analysis.inputs.ratings import in_own_notation
from brinkwatch.analysis.register import usual_models
from brinkwatch.components import formats, theme
from brinkwatch.components.text.firm import assumed_words, caption
from brinkwatch.components.text.spreads import STRUCTURAL_CAPTION
from brinkwatch.components.theme import Trace, axis, chart, chart_dates, date_axis, line, probability_axis

MODELS = {model.key: model.label for model in usual_models()}
_LONG_HISTORY, _RECENT_DAYS = 1260, 252
_PEER_COLOURS = (theme.PURPLE, theme.SKY, theme.INK, theme.GREY)
_FAN_COLOURS = ("#c6dcec", "#9cc4e2", "#6aaad6", "#3a8cc4", "#1766a0", "#0a426e", "#05263f")


def within(case: FirmCase) -> str:
    return f"Default within {formats.horizon(case.settings.horizon)}"


def money_scale(amount: float, currency: str) -> tuple[float, str]:
    """The divisor that keeps an axis's numbers short, and the unit to name."""
    scale, unit = next((pair for pair in ((1e9, "bn"), (1e6, "m")) if amount >= 2 * pair[0]), (1, ""))
    return scale, f"{currency} {unit}".strip() or "currency units"


@lru_cache(maxsize=1024)
def _move_in_words(agency: str, before: str, after: str) -> str:
    text = f"{agency} {in_own_notation(before, agency)} → {in_own_notation(after, agency)}"
    return formats.chart_text(text.strip())


def rating_marks(case: FirmCase, heights: pd.Series) -> list[Trace]:
    """Rating changes, placed on the line `heights`."""
    changes = case.rating_changes
    dates, is_down = chart_dates(changes["date"]), changes["change"].to_numpy() > 0
    on_line = heights.to_numpy()[chart_dates(case.days["date"]).searchsorted(dates, side="right") - 1]
    moves = zip(changes["agency"], changes["previous_rating"], changes["rating"], strict=True)
    words = np.array([_move_in_words(*move) for move in moves])
    kinds = (("Downgrade", "triangle-down", theme.VERMILION, is_down), ("Upgrade", "triangle-up", "white", ~is_down))
    return [
        line(dates[rows], np.fmax(on_line[rows], theme.SMALLEST_PROBABILITY), name)
        | {
            "mode": "markers",
            "marker": {"symbol": symbol, "size": 9, "color": colour, "line": {"color": theme.INK, "width": 1}},
            "hovertext": words[rows].tolist(),
            "hovertemplate": "%{hovertext}",
        }
        for name, symbol, colour, rows in kinds
        if rows.any()
    ]


def _default_mark(case: FirmCase) -> dict[str, Any]:
    if case.default_date is None:
        return {}
    day = f"{case.default_date:%Y-%m-%d}"
    place = {"x0": day, "x1": day, "y0": 0, "y1": 1, "yref": "paper"}
    label = {"x": day, "y": 0.42, "yref": "paper", "xanchor": "right", "yanchor": "bottom", "showarrow": False}
    return {
        "shapes": [{"type": "line", "line": {"color": theme.VERMILION, "width": 1.5}, **place}],
        "annotations": [{"text": "Default", "font": {"color": theme.VERMILION}, "bgcolor": "white", **label}],
    }


def _unpriced_history(case: FirmCase, peers: Sequence[FirmCase], error_band: bool) -> go.Figure:
    days, steps = case.history, {"shape": "hv"}
    x, column = chart_dates(days["date"]), "real_world_pd"
    traces = [line(x, days[column], "Real-world", "real_world", width=2.2, line=steps)]
    traces[0]["mode"] = "lines" if len(days) > 1 else "markers"
    if case.shock:
        traces.append(line(x, case.what_if[column], "Real-world, what-if", "what_if", line=steps))
    if error_band:
        traces += theme.band(x, *assessment.interval(days, case.settings.horizon), "Range", theme.INK, 0.12)
    for peer, colour in zip(peers, cycle(_PEER_COLOURS)):
        style = {"color": colour, "dash": "dashdot"}
        traces.append(line(chart_dates(peer.history["date"]), peer.history[column], peer.label, width=1.3, line=style))
    return chart(
        traces + rating_marks(case, days[column]),
        f"{case.label}: default probability over time",
        caption(case, "real-world", assumed_words(case), f"what-if: {case.shock}" if case.shock else ""),
        **_default_mark(case),
        xaxis=date_axis(),
        yaxis=probability_axis(within(case), *(trace["y"] for trace in traces)),
        hovermode="x unified",
    )


def _leverage_range(traces: Sequence[Trace]) -> list[float]:
    """Up to the next quarter, so that the axis holds still while a what-if is dragged."""
    values = np.concatenate([trace["y"] for trace in traces if trace.get("yaxis") == "y2"])
    highest = values[np.isfinite(values)].max(initial=0.01)
    step = 0.25 if highest > 0.1 else 0.05
    return [0, float(np.ceil(highest / step) * step * 1.04)]


def history(case: FirmCase, peers: Sequence[FirmCase] = (), error_band: bool = False, light: bool = False) -> go.Figure:
    """`light` thins the older part of the supporting lines on a long history, where a pixel spans days anyway.

    That makes it quicker to redraw. The chosen model's line and I²'s keep every day.
    """
    if case.is_unpriced:
        return _unpriced_history(case, peers, error_band)
    days = case.history
    x, position = chart_dates(days["date"]), np.arange(len(days))
    is_thinned = light and len(days) > _LONG_HISTORY
    kept = (position % 5 == 0) | (position >= len(days) - _RECENT_DAYS) | (not is_thinned)

    def supporting(values: pd.Series, *arguments: Any, **options: Any) -> Trace:
        return line(x[kept], values.to_numpy()[kept], *arguments, **options)

    chosen = case.model
    traces = [line(x, days[chosen.column], chosen.label, chosen.key, width=2.2)]
    for model in usual_models():
        if model != chosen and model.key == "i2":
            traces.append(line(x, days[model.column], model.label, model.key, width=1.5))
        elif model != chosen:
            traces.append(supporting(days[model.column], model.label, model.key, width=1.1))
    if case.model_shock:
        traces.append(supporting(case.what_if[chosen.column], f"{chosen.label}, what-if", "what_if"))
    if error_band and chosen.key == "real_world":
        name = f"Real-world, {market.INTERVAL:.0%} range"
        traces += theme.band(x, *assessment.interval(days, case.settings.horizon), name, chosen.colour, 0.12)
    if error_band:
        traces += theme.band(x, *sampling_band(case), "I², 95% sampling error in volatility")
    for index, peer in enumerate(peers):
        style = {"color": _PEER_COLOURS[index % len(_PEER_COLOURS)], "dash": "dashdot"}
        dates, values = chart_dates(peer.history["date"]), peer.history[chosen.column]
        traces.append(line(dates, values, f"{chosen.label}, {peer.label}", width=1.3, line=style))
    probability = probability_axis(within(case), *(trace["y"] for trace in traces), domain=[0.42, 1])
    traces += rating_marks(case, days[chosen.column])
    lower: dict[str, Any] = {"showlegend": False, "line": {"color": theme.GREY, "width": 1.3}}
    traces += [
        supporting(days["leverage"], "Leverage", yaxis="y2", **lower),
        supporting(days["close"], "Share price", yaxis="y3", **lower),
    ]
    if any(case.shock.relative_changes.values()):
        traces.append(
            supporting(
                case.what_if["leverage"], "Leverage, what-if", "what_if", width=1.1, yaxis="y2", showlegend=False
            )
        )
    return chart(
        traces,
        f"{case.label}: default probability over time",
        caption(
            case,
            "lines other than the real-world one are risk-neutral",
            assumed_words(case),
            f"what-if on each day: {case.model_shock}" if case.model_shock else "",
            "minor lines weekly before the last year" if is_thinned else "",
        ),
        **_default_mark(case),
        xaxis=date_axis(anchor="y3"),
        yaxis=probability,
        yaxis2=axis(
            "Leverage", domain=[0.21, 0.37], tickformat=".0%", hoverformat=".1%", range=_leverage_range(traces)
        ),
        yaxis3=axis(
            f"Price {case.today['currency']}".strip(), domain=[0, 0.16], hoverformat=",.2f", rangemode="tozero"
        ),
        hovermode="x unified",
        hoversubplots="axis",
        legend={"traceorder": "normal"},
    )


def fan(case: FirmCase) -> go.Figure:
    x, levels = chart_dates(case.days["date"]), case.fan()
    traces = [
        line(x, values, f"{level:g} (chosen)", "what_if", width=2.6, line={"dash": "solid"})
        if level == case.settings.uncertainty
        else line(x, values, f"{level:g}" if level else "0 (Black–Cox)", width=1.3, line={"color": colour})
        for (level, values), colour in zip(levels.items(), _FAN_COLOURS, strict=False)
    ]
    return chart(
        traces,
        f"{case.label}: I² at several levels of barrier uncertainty",
        caption(case, "risk-neutral"),
        xaxis=date_axis(),
        yaxis=probability_axis(within(case), *levels.values()),
        legend={"title": {"text": "Barrier uncertainty"}},
        hovermode="x unified",
    )


def assets_and_barrier(case: FirmCase) -> go.Figure:
    days = case.require_result().days
    x = chart_dates(days["date"])
    scale, unit = money_scale(days["asset_value"].max(), case.today["currency"])
    lowest, low, high, highest = (values / scale for values in case.barrier_quantiles(0.05, 0.25, 0.75, 0.95))
    traces = [
        *theme.band(x, lowest, highest, "Barrier, 90% range", theme.ORANGE, 0.16),
        *theme.band(x, low, high, "Barrier, 50% range", theme.ORANGE, 0.3),
        line(x, days["default_point"] / scale, "Default point (the barrier's mean)", "black_cox"),
        line(x, days["asset_value"] / scale, "Assets", "i2"),
    ]
    return chart(
        traces,
        f"{case.label}: assets against the default barrier",
        caption(case),
        xaxis=date_axis(),
        yaxis=axis(f"Market value ({unit})", rangemode="tozero", hoverformat=",.2f"),
        hovermode="x unified",
    )


def barrier_today(case: FirmCase) -> go.Figure:
    profile, today = case.barrier_profile(), case.today
    scale, unit = money_scale(today["asset_value"], today["currency"])
    x, density = profile["level"] / scale, profile["density"] * scale
    trend = profile["pricing_trend"].where(profile["pricing_trend"] < 8)
    tallest = float(np.nanquantile(density, 0.99)) * 1.1 if density.notna().any() else 1.0
    traces = [
        line(x, density, "Barrier's density", "black_cox", fill="tozeroy", fillcolor="rgba(230,159,0,0.2)"),
        line(
            [today["default_point"] / scale] * 2,
            [0, tallest],
            "Default point",
            line={"color": theme.GREY, "dash": "dot"},
        ),
        line([today["asset_value"] / scale] * 2, [0, tallest], "Assets today", "i2", width=2.5),
        line(x, trend, "Pricing trend if assets fell this far", line={"color": theme.INK}, yaxis="y2"),
    ]
    return chart(
        traces,
        f"{case.label}: where the barrier may be",
        caption(case),
        xaxis=axis(f"Asset value ({unit})", anchor="y2", hoverformat=",.2f"),
        yaxis=axis("Density", domain=[0.45, 1], range=[0, tallest], hoverformat=".3g"),
        yaxis2=axis("Pricing trend", domain=[0, 0.38], rangemode="tozero", hoverformat=".3f"),
    )


def probability_terms(
    table: pd.DataFrame, name: str, subtitle: str, what_if: pd.DataFrame | None = None, moved: str = "i2"
) -> go.Figure:
    models = [model for model in usual_models() if model.column in table and table[model.column].notna().any()]
    traces = [line(table["horizon"], table[model.column], model.label, model.key) for model in models]
    if what_if is not None:
        traces.append(line(what_if["horizon"], what_if[f"{moved}_pd"], f"{MODELS[moved]}, what-if", "what_if"))
    return chart(
        traces,
        f"{name}: default probability by horizon",
        subtitle,
        xaxis=axis("Horizon (years)", hoverformat=".2f", rangemode="tozero"),
        yaxis=probability_axis("Cumulative probability", *(trace["y"] for trace in traces)),
        hovermode="x unified",
    )


def spread_terms(
    case: FirmCase, table: pd.DataFrame, recovery: float, what_if: pd.DataFrame | None = None
) -> go.Figure:
    def spread(values: pd.Series, name: str, model: str, **options: Any) -> Trace:
        return line(table["horizon"], values.where(np.isfinite(values)) * 1e4, name, model, **options)

    share = formats.percent(recovery, 0)
    traces = [
        spread(table["i2_spread"], f"I², {share} recovery", "i2", width=2.4),
        spread(table["i2_zero_recovery_spread"], "I², no recovery", "i2", width=1, line={"dash": "dashdot"}),
        spread(table["black_cox_spread"], "Black–Cox, no recovery", "black_cox"),
        spread(table["merton_spread"], "Merton, its own recovery", "merton"),
    ]
    if what_if is not None:
        traces.append(spread(what_if["i2_spread"], "I², what-if", "what_if"))
    short = table.loc[np.isclose(table["horizon"], SHORT_SPREAD_TENOR), "i2_spread"].iloc[0]
    return chart(
        traces,
        f"{case.label}: credit spread by maturity",
        caption(
            case,
            f"recovery {share} of market value",
            f"1-month I² spread {formats.basis_points(short)}",
            STRUCTURAL_CAPTION,
            f"what-if: {case.shock}" if case.shock else "",
        ),
        xaxis=axis("Maturity (years)", hoverformat=".2f", rangemode="tozero"),
        yaxis=axis("Zero-coupon spread (bp)", rangemode="tozero", tickformat=",", hoverformat=",.1f"),
        hovermode="x unified",
    )

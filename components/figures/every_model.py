"""One firm under every model, its spreads through time, and the calculator's options."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from brinkwatch.analysis import register
from brinkwatch.analysis.declarations import Model
from brinkwatch.analysis.equity.assumptions import USUAL, Assumptions
from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.analysis.firm.every_model import CapitalStructure
from brinkwatch.analysis.firm.typed_options import Smile
from brinkwatch.components import formats, theme
from brinkwatch.components.figures.firm import money_scale
from brinkwatch.components.text.every_model import assumed_by
from brinkwatch.components.text.firm import caption
from brinkwatch.components.text.spreads import STRUCTURAL_CAPTION
from brinkwatch.components.theme import Trace, axis, chart, chart_dates, date_axis, line, probability_axis

_EARLIER_LINES = (
    {"color": theme.BLUE, "width": 2.6},
    {"color": theme.SKY, "dash": "dash"},
    {"color": theme.GREY, "dash": "dashdot"},
    {"color": theme.INK, "dash": "dot"},
)


def _points(x: object, y: object, name: str, colour: str, symbol: str = "circle", size: int = 11) -> Trace:
    return line(x, y, name) | {"mode": "markers", "marker": {"color": colour, "symbol": symbol, "size": size}}


def _what_if(case: FirmCase) -> str:
    return f"what-if: {case.shock}" if case.shock else ""


def by_horizon(
    case: FirmCase, curves: pd.DataFrame, chosen: Model, assumed: Assumptions, usual: pd.Series
) -> go.Figure:
    """`usual` is the chosen model with no what-if and the usual assumptions, and is drawn where it differs."""
    # A band on a log axis needs a lower end above 0.
    lowest = curves.min(axis=1).clip(lower=theme.SMALLEST_PROBABILITY / 10)
    traces = theme.band(curves.index, lowest, np.maximum(curves.max(axis=1), lowest), "Range", theme.GREY, 0.1)
    for key in curves.columns:
        traces.append(
            line(curves.index, curves[key], register.MODELS[key].label, key, width=4 if key == chosen.key else 1.3)
        )
    if not usual.equals(curves[chosen.key]):
        traces.append(line(usual.index, usual, f"{chosen.label}, base case", chosen.key, width=4, opacity=0.3))
    # Most models start near 0, and an axis that reached down there would squeeze the years together.
    scaled = curves.assign(usual=usual).loc[min(case.settings.horizon, 1) :]
    real_world = [model.label for model in register.MODELS.values() if not model.is_risk_neutral]
    changed = [model for model in register.MODELS.values() if assumed_by(model, assumed) != assumed_by(model, USUAL)]
    stated = dict.fromkeys(part for model in (chosen, *changed) for part in assumed_by(model, assumed).split(", "))
    return chart(
        traces,
        f"{case.label}: every model's default probability by horizon",
        caption(
            case,
            f"risk-neutral except: {'; '.join(real_world)}",
            ", ".join(filter(None, stated)),
            _what_if(case),
        ),
        xaxis=axis("Horizon (years)", hoverformat=".2f", rangemode="tozero"),
        yaxis=probability_axis("Cumulative probability", scaled.to_numpy()),
        legend={"traceorder": "normal"},
        hovermode="x unified",
    )


def capital_structure(case: FirmCase, found: CapitalStructure, assumed: Assumptions) -> go.Figure:
    scale, unit = money_scale(found.assets, case.today["currency"])
    ends = found.debts[[0, -1]] / scale
    traces = [
        line(found.debts / scale, found.firm_values / scale, "Debt and equity together", "leland", width=2.2),
        line(ends, [found.assets / scale] * 2, "With no debt", width=1, line={"color": theme.GREY, "dash": "dot"}),
        _points([found.debt / scale], [found.firm_value / scale], "Today's debt", theme.INK),
        _points([found.best_debt / scale], [found.best_firm_value / scale], "Best debt", theme.VERMILION, "diamond"),
    ]
    return chart(
        traces,
        f"{case.label}: the firm's value at other levels of debt, in Leland's model",
        caption(case, assumed_by(register.MODELS["leland"], assumed), _what_if(case), barrier=False),
        xaxis=axis(f"Debt, at {formats.percent(found.coupon_rate)} interest ({unit})", hoverformat=",.2f"),
        yaxis=axis(f"Firm value ({unit})", hoverformat=",.2f"),
    )


def doubted_spreads(case: FirmCase, spreads: pd.DataFrame, assumed: Assumptions, usual: pd.Series) -> go.Figure:
    """`usual` is Duffie–Lando's with no what-if and the usual assumptions, and is drawn where it differs."""
    model, months = register.MODELS["duffie_lando"], 12 * spreads.index.to_numpy()
    in_bp = 1e4 * spreads.assign(usual=usual).replace(np.inf, np.nan)
    # I²'s shortest spreads can be a hundred times the others', and Black–Cox's are next to nothing.
    top = np.log10(np.nanmax(in_bp.to_numpy(), initial=1.0)) + 0.2
    ticks = [0.01, 0.1, 1, 10, 100, 1000, 10_000, 100_000]
    scale = {
        "type": "log",
        "range": [max(top - 4.5, -2.2), top],
        "tickvals": ticks,
        "ticktext": [f"{t:,}" for t in ticks],
    }
    traces = [
        line(months, in_bp[key], register.MODELS[key].label, key, width=3 if key == model.key else 1.6)
        for key in spreads.columns
    ]
    if not usual.equals(spreads[model.key]):
        traces.append(line(months, in_bp["usual"], f"{model.label}, base case", model.key, width=3, opacity=0.3))
    return chart(
        traces,
        f"{case.label}: short spreads when the accounts are in doubt, and when the barrier is",
        caption(case, assumed_by(model, assumed), "no recovery", STRUCTURAL_CAPTION, _what_if(case)),
        xaxis=axis("Maturity (months)", hoverformat=".2~f", rangemode="tozero", dtick=3),
        yaxis=axis("Zero-coupon spread (bp)", hoverformat=",.1f", **scale),
        hovermode="x unified",
    )


def _recovering(recovery: float) -> str:
    return f"recovery {formats.percent(recovery, 0)} of market value"


def short_spread(case: FirmCase, spreads: pd.DataFrame, recovery: float) -> go.Figure:
    x, y = chart_dates(spreads["date"]), spreads["spread"].where(np.isfinite(spreads["spread"])).to_numpy() * 1e4
    is_high = spreads["is_leverage_high"].to_numpy()
    return chart(
        [
            line(x, y, "I² short spread", "i2", width=1.4),
            _points(x[is_high], y[is_high], "Leverage at a six-month high", theme.VERMILION, size=4),
        ],
        f"{case.label}: I²'s short spread over time",
        caption(case, _recovering(recovery), STRUCTURAL_CAPTION),
        xaxis=date_axis(),
        yaxis=axis("One-month spread (bp)", rangemode="tozero", tickformat=",", hoverformat=",.1f"),
        hovermode="x unified",
    )


def terms_by_day(
    case: FirmCase, tables: dict[pd.Timestamp, pd.DataFrame], recovery: float
) -> tuple[go.Figure, go.Figure]:
    """I²'s probabilities, and its spreads."""

    def lines(column: str, scale: float) -> list[Trace]:
        return [
            line(table["horizon"], table[column].replace(np.inf, np.nan) * scale, formats.day(day), line=style)
            for (day, table), style in zip(tables.items(), _EARLIER_LINES, strict=False)
        ]

    probabilities = chart(
        lines("i2_pd", 1),
        f"{case.label}: I² by horizon on several days",
        caption(case),
        xaxis=axis("Horizon (years)", hoverformat=".2f", rangemode="tozero"),
        yaxis=probability_axis("Cumulative probability, risk-neutral", *(table["i2_pd"] for table in tables.values())),
        hovermode="x unified",
        showlegend=True,
    )
    return probabilities, chart(
        lines("i2_spread", 1e4),
        f"{case.label}: I²'s spread by maturity on several days",
        caption(case, _recovering(recovery), STRUCTURAL_CAPTION),
        xaxis=axis("Maturity (years)", hoverformat=".2f", rangemode="tozero"),
        yaxis=axis("Zero-coupon spread (bp)", rangemode="tozero", tickformat=",", hoverformat=",.1f"),
        hovermode="x unified",
        showlegend=True,
    )


def smile(found: Smile, price: str, subtitle: str) -> go.Figure:
    return chart(
        [
            line(found.by_strike.index, found.by_strike, "Geske's option on equity", "geske", line={"dash": "solid"}),
            _points(found.marked.index, found.marked, "Typed", theme.INK),
        ],
        "The skew that debt gives to options on the shares",
        subtitle,
        xaxis=axis(f"Strike ÷ {price}", tickformat=".0%", hoverformat=".0%"),
        yaxis=axis("Implied volatility", tickformat=".1%", hoverformat=".2%"),
    )


def vulnerable_prices(spreads: np.ndarray, calls: object, puts: object, subtitle: str) -> go.Figure:
    return chart(
        [
            line(spreads * 1e4, calls, "Call", line={"color": theme.BLUE}),
            line(spreads * 1e4, puts, "Put", line={"color": theme.ORANGE, "dash": "dash"}),
        ],
        "What the writer's credit takes from an option",
        subtitle,
        xaxis=axis("The writer's spread (bp)", tickformat=",", hoverformat=",.0f"),
        yaxis=axis("Price ÷ share price", tickformat=".1%", hoverformat=".2%"),
        hovermode="x unified",
    )

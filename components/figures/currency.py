"""One firm's currency-risk charts."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from brinkwatch.analysis.firm.currency import CurrencyCase
from brinkwatch.components import formats, theme
from brinkwatch.components.figures.firm import within
from brinkwatch.components.text.firm import caption
from brinkwatch.components.theme import Trace, axis, chart, chart_dates, date_axis, line, probability_axis

_NAMES = {
    "correlation": "correlation",
    "fx_vol": "exchange-rate volatility",
    "debt_share": "foreign debt",
    "asset_share": "foreign assets",
    "devaluation": "devaluation",
}
_SWEEPS = {
    "correlation": (np.linspace(-1, 1, 41), "Correlation of assets with the home currency", ".1f"),
    "fx_vol": (np.linspace(0, 0.6, 31), "Exchange-rate volatility", ".0%"),
    "debt_share": (np.linspace(0, 1, 101), "Foreign share of debt", ".0%"),
}


def describe(values: dict[str, float]) -> str:
    def shown(name: str, value: float) -> str:
        return formats.number(value) if name == "correlation" else formats.percent(value).replace(".0%", "%")

    return ", ".join(f"{_NAMES[name]} {shown(name, value)}" for name, value in values.items())


def _caption(case: CurrencyCase) -> str:
    base = describe({name: case.today[name] for name in list(_NAMES)[:4]})
    what_if = f"what-if: {describe(case.what_if.changes())}" if case.what_if else ""
    return caption(case.firm, "risk-neutral", base, what_if, *(words for words, _ in case.assumptions()), barrier=False)


def history(case: CurrencyCase, table: pd.DataFrame) -> go.Figure:
    x = chart_dates(table["date"])
    traces = [
        line(x, table["with_risk"], "With currency risk", "currency", width=2.4, line={"dash": "solid"}),
        line(x, table["without_risk"], "Without currency risk", "merton"),
    ]
    if case.what_if:
        traces.append(line(x, table["what_if"], "What-if", "what_if"))
    return chart(
        traces,
        f"{case.firm.label}: default probability with and without currency risk",
        _caption(case),
        xaxis=date_axis(),
        yaxis=probability_axis(within(case.firm), *(trace["y"] for trace in traces)),
        hovermode="x unified",
    )


def _point(x: float, y: float, name: str, colour: str, symbol: str = "circle") -> Trace:
    marker = {"color": colour, "size": 12, "symbol": symbol, "line": {"color": "white", "width": 1.5}}
    return line([x], [y], name, mode="markers", marker=marker, cliponaxis=False)


def _in_unit(probabilities: np.ndarray) -> tuple[float, str]:
    return (100, "%") if np.nanmax(probabilities) >= 0.005 else (1e4, "bp")


def surface(case: CurrencyCase) -> go.Figure:
    title = f"{case.firm.label}: default probability by correlation and exchange-rate volatility"
    correlations, vols = _SWEEPS["correlation"][0], _SWEEPS["fx_vol"][0]
    grid = case.probability(correlation=correlations, fx_vol=vols[:, None])
    if np.ptp(grid) < theme.SMALLEST_PROBABILITY:
        return theme.message_chart("Neither one moves this probability by as much as 0.0001%.", title)
    scale, unit = _in_unit(grid)
    contour = {
        "type": "contour",
        "name": f"Probability ({unit})",
        "x": correlations,
        "y": vols,
        "z": grid * scale,
        "colorscale": theme.SEQUENTIAL,
        "line": {"color": "white", "width": 0.5},
        "colorbar": {"title": {"text": f"{within(case.firm)} ({unit})", "side": "right"}, "thickness": 12},
        "hovertemplate": f"Correlation %{{x:.2f}}, volatility %{{y:.0%}}: %{{z:.3g}} {unit}<extra></extra>",
    }
    return chart(
        [contour, _point(case.value("correlation"), case.value("fx_vol"), "As set", theme.VERMILION)],
        title,
        _caption(case),
        xaxis=axis(_SWEEPS["correlation"][1], range=[-1, 1]),
        yaxis=axis(_SWEEPS["fx_vol"][1], tickformat=".0%", range=[0, vols[-1]]),
        showlegend=True,
    )


def sweep(case: CurrencyCase, name: str) -> go.Figure:
    """The probability against one field, with the others as set."""
    values, label, tick_format = _SWEEPS[name]
    title = f"{case.firm.label}: risk by {_NAMES[name]}"
    curve = case.probability(**{name: values})
    if np.nanmax(curve) < theme.SMALLEST_PROBABILITY:
        return theme.message_chart("The probability stays below 0.0001%.", title)
    scale, unit = _in_unit(curve)
    traces = [
        line(values, curve * scale, "With currency risk", "currency", width=2.4, line={"dash": "solid"}),
        _point(case.value(name), float(case.probability()) * scale, "As set", theme.VERMILION),
    ]
    if name == "debt_share":
        traces.append(_point(case.safest_debt_share(), curve.min() * scale, "Lowest risk", theme.INK, "diamond"))
    return chart(
        traces,
        title,
        _caption(case),
        xaxis=axis(label, tickformat=tick_format),
        yaxis=axis(f"{within(case.firm)} ({unit})", rangemode="tozero", hoverformat=".3g"),
    )

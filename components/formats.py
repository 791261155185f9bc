"""Numbers and dates as an analyst reads them."""

import math
from html import escape

import pandas as pd

MISSING = "–"
_SMALLEST_SHOWN = 1e-5


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:z.{digits}g}")


def _significant(value: float, digits: int) -> str:
    rounded = _rounded(value, digits)
    decimals = max(digits - 1 - math.floor(math.log10(abs(rounded))), 0) if rounded else 0
    return f"{rounded:,.{decimals}f}".replace("-", "−")


def _trimmed(value: float, digits: int) -> str:
    text = _significant(value, digits)
    return text.rstrip("0").rstrip(".") if "." in text else text


def _points(value: float) -> str:
    """A positive fraction in percent, to two digits at least: 24.6, 0.42 or 0.031."""
    if _rounded(value * 100, 2) < 0.1:
        return _trimmed(value * 100, 2)
    return f"{value * 100:.2f}" if round(value * 100, 2) < 10 else f"{value * 100:.1f}"


def probability(value: float | None) -> str:
    """24.6%, 0.42%, 0.031% or < 0.001%. No estimate is shown as certain."""
    if value is None or not math.isfinite(value):
        return MISSING
    if value == 0:
        return "0%"
    if value < _SMALLEST_SHOWN:
        return "< 0.001%"
    return "> 99.9%" if value >= 0.9995 else f"{_points(value)}%"


def probability_change(value: float | None) -> str:
    """A difference of probabilities in percentage points: +0.03 pp or −1.20 pp."""
    if value is None or not math.isfinite(value):
        return MISSING
    if abs(value) < _SMALLEST_SHOWN:
        return "0 pp"
    return f"{'+' if value > 0 else '−'}{_points(abs(value))} pp"


def basis_points(value: float | None) -> str:
    if value is None or math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "unbounded"
    if 0 < abs(value) < 1e-6:
        return "< 0.01 bp"
    return f"{number(value * 1e4, 0) if abs(value) >= 1e-3 else _trimmed(value * 1e4, 2)} bp"


def number(value: float | None, decimals: int = 2, signed: bool = False) -> str:
    if value is None or not math.isfinite(value):
        return MISSING
    return f"{value:{'+' if signed else ''}z,.{decimals}f}".replace("-", "−")


def percent(value: float | None, decimals: int = 1, signed: bool = False) -> str:
    return MISSING if value is None or not math.isfinite(value) else f"{number(value * 100, decimals, signed)}%"


def money(value: float | None, currency: str = "") -> str:
    """USD 2.70 bn."""
    if value is None or not math.isfinite(value):
        return MISSING
    # The unit follows the rounded amount, or 999.6 m would read 1,000 m.
    size = abs(_rounded(value, 3))
    scales = ((1e12, " tn"), (1e9, " bn"), (1e6, " m"))
    scale, unit = next(((scale, unit) for scale, unit in scales if size >= scale), (1, ""))
    return f"{currency} {_significant(value / scale, 3)}{unit}".strip()


def day(value: pd.Timestamp | None) -> str:
    return MISSING if value is None or pd.isna(value) else f"{value.day} {value:%b %Y}"


def horizon(years: float) -> str:
    """1 year, 18 months, 7.4 years."""
    months = years * 12
    if months < 23.5 and abs(months - 12) > 0.25:
        return f"{round(months, 1):g} month{'' if round(months, 1) == 1 else 's'}"
    return f"{round(years, 1):g} year{'' if round(years, 1) == 1 else 's'}"


def chart_text(text: str) -> str:
    """Plotly reads a few HTML tags in every label, so users' text is escaped on its way in."""
    return escape(text, quote=False)

"""The inputs of the real-world probability and the implied rating that the papers' models do not need."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from brinkwatch.analysis.inputs.exchange_rates import log_per_dollar
from brinkwatch.analysis.inputs.flows import trailing_flows
from brinkwatch.analysis.inputs.lookup import latest_known, values_at
from brinkwatch.analysis.notes import Assumed
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.models import volatility

FUNDAMENTAL_COLUMNS = {
    "typical_vol": "equity volatility from the year's mean absolute return, which one wild day hardly moves",
    "drawdown": "ln(the price ÷ its high of a year), at most 0",
    "pays_dividend": "1 or 0, by the year's dividends or else by its adjusted closes; blank with neither",
    "year_return": "the log return over the last year, or as much of it as has prices",
    "year_days": "how many days that is",
    "total_liabilities": "as reported; may be blank",
    "total_assets": "as reported; may be blank",
    "return_on_assets": "trailing net income ÷ total assets; blank without a recent income statement",
    "income_date": "the end of that income's period",
    "per_dollar": "ln(the currency per US dollar)",
    "assumed": "a sum of `Assumed` flags",
}
STALE_STATEMENT = np.timedelta64(548, "D")
_YEAR = (252, 52, 12)
# A larger step between the close and the adjusted close is a split or a spin-off.
_LARGEST_DIVIDEND = 0.1
_SMALLEST_DIVIDEND, _ROUNDING = 0.0005, 0.02


def from_prices(
    days: np.ndarray,
    log_return: np.ndarray,
    adjustment: np.ndarray,
    lowest_price: np.ndarray,
    spacing: volatility.Spacing,
) -> dict[str, np.ndarray]:
    """One firm's first five columns, by day number.

    `adjustment` is the close's log return less the adjusted one, and blank where there is none.
    """
    level = np.nancumsum(log_return)
    # Prices are rounded to the cent, which on a cheap share would look like a dividend every day.
    is_dividend = (-adjustment > np.fmax(_SMALLEST_DIVIDEND, _ROUNDING / lowest_price)) & (
        -adjustment < _LARGEST_DIVIDEND
    )
    year = spacing.counts(_YEAR)
    is_adjusted = volatility.trailing_sum(~np.isnan(adjustment), year) > 0
    start = np.maximum(days.searchsorted(days - 365, "right") - 1, 0)
    return {
        "year_return": level - level[start],
        "year_days": days - days[start],
        "typical_vol": volatility.typical_volatility(log_return, spacing),
        "drawdown": level - volatility.trailing_high(level, spacing.frequency, _YEAR),
        "pays_dividend": np.where(is_adjusted, volatility.trailing_sum(is_dividend, year) > 0, np.nan),
    }


def from_statements(
    snapshot: Snapshot, days: pd.DataFrame, firms: Sequence[str], sheets: pd.DataFrame
) -> dict[str, np.ndarray]:
    """The last four columns and pays_dividend. `sheets` has each day's total_assets and currency, as reported."""
    income = trailing_flows(snapshot, firms, ["net_income", "dividends"])
    at = latest_known(income, "published", days["firm"], days.get("known_by", days["date"]))
    ended = values_at(income["date"], at)
    assets = sheets["total_assets"].where(sheets["total_assets"] > 0).to_numpy()
    if (income["currency"] != "").any():
        earned_in = income["currency"].reindex(at, fill_value="").set_axis(sheets.index)
        are_alike = (earned_in == sheets["currency"]) | (earned_in == "") | (sheets["currency"] == "")
        assets = np.where(are_alike, assets, np.nan)
    is_recent = days["date"].to_numpy() - ended <= STALE_STATEMENT
    earned = np.where(is_recent, values_at(income["net_income"], at), np.nan) / assets
    per_dollar, assumed = log_per_dollar(snapshot, days["currency"], days["date"])
    for flag, condition in (
        (Assumed.NO_EARNINGS, np.isnan(earned)),
        (Assumed.PART_YEAR, ~np.isnan(earned) & (values_at(income["is_annualised"], at) == 1)),
        (Assumed.LIABILITIES_FROM_DEBT, ~(days["total_liabilities"].to_numpy() > 0)),
    ):
        assumed |= np.where(condition, int(flag), 0)
    paid = np.where(is_recent, values_at(income["dividends"], at), np.nan)
    pays = np.where(np.isnan(paid), days.get("pays_dividend", np.nan), paid != 0)
    return {
        "pays_dividend": pays,
        "return_on_assets": earned,
        "income_date": ended,
        "per_dollar": per_dollar,
        "assumed": assumed,
    }


def shocked_fundamentals(days: pd.DataFrame, price: ArrayLike, debt: ArrayLike, vol: ArrayLike) -> pd.DataFrame:
    """After relative changes in the price, the debt and volatility. Assets and earnings are held."""
    short, long = (days[name].to_numpy(float) for name in ("short_term_debt", "long_term_debt"))
    with np.errstate(divide="ignore", invalid="ignore"):
        drawdown = np.minimum(days["drawdown"].to_numpy(float) + np.log1p(price), 0)
    reported = days["total_liabilities"].where(days["total_liabilities"] > 0).to_numpy(float)
    return days.assign(
        drawdown=drawdown,
        typical_vol=days["typical_vol"].to_numpy(float) * np.add(1, vol),
        short_term_debt=short * np.add(1, debt),
        long_term_debt=long * np.add(1, debt),
        total_liabilities=np.maximum(reported, short + long) + (short + long) * np.asarray(debt),
    )

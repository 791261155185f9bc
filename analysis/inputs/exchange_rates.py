"""Exchange rates between any two currencies, crossed through whichever pairs are stored."""

from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np
import pandas as pd

from brinkwatch.analysis.inputs.rates import MINOR_UNITS
from brinkwatch.analysis.notes import Assumed
from brinkwatch.data.matrices import builtin_table
from brinkwatch.data.snapshot import Snapshot


@lru_cache(maxsize=4)
def _pairs(snapshot: Snapshot) -> dict[tuple[str, str], tuple[np.ndarray, np.ndarray]]:
    rows = snapshot.table("fx").query("rate > 0")
    return {
        (str(base), str(quote)): (group["date"].to_numpy(), np.log(group["rate"].to_numpy()))
        for (base, quote), group in rows.groupby(["base", "quote"])
    }


def quoted_currencies(snapshot: Snapshot) -> list[str]:
    return sorted({currency for pair in _pairs(snapshot) for currency in pair})


def log_rates(snapshot: Snapshot, home: str, foreign: Sequence[str], dates: np.ndarray, oldest_days: int) -> np.ndarray:
    """ln(foreign per unit of home), a row for each date and a column for each currency; NaN where there is no route.

    Each day takes the shortest route through quotes that are at most `oldest_days` old.
    """
    quotes = {}
    for pair, (quoted, values) in _pairs(snapshot).items():
        latest = np.searchsorted(quoted, dates, side="right") - 1
        is_fresh = (latest >= 0) & (dates - quoted[latest] <= np.timedelta64(oldest_days, "D"))
        quotes[pair] = np.where(is_fresh, values[latest], np.nan)
    levels = {name: np.full(dates.shape, np.nan) for name in (*quoted_currencies(snapshot), *foreign)}
    levels[home] = np.zeros(dates.shape)
    while True:
        reached = dict(levels)
        for (base, quote), rate in quotes.items():
            reached[quote] = np.where(np.isnan(reached[quote]), levels[base] + rate, reached[quote])
            reached[base] = np.where(np.isnan(reached[base]), levels[quote] - rate, reached[base])
        if all(np.array_equal(np.isnan(reached[name]), np.isnan(levels[name])) for name in levels):
            return np.column_stack([levels[name] for name in foreign])
        levels = reached


@cache
def _rough_rates() -> dict[str, float]:
    return np.log(builtin_table("rough_exchange_rates.csv")["per_usd"]).to_dict()


def log_per_dollar(snapshot: Snapshot, currencies: pd.Series, dates: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """ln(each currency per US dollar), good enough to size a firm and NaN where unknown; and what was `Assumed`."""
    rates, assumed = np.zeros(len(dates)), np.zeros(len(dates), np.int64)
    codes, names = pd.factorize(currencies)
    for code, currency in enumerate(names):
        at = np.flatnonzero(codes == code)
        major = MINOR_UNITS.get(currency, currency.upper())
        if not major:
            assumed[at] = Assumed.DOLLARS
        elif major != "USD":
            days, repeats = np.unique(dates.to_numpy()[at], return_inverse=True)
            stored = log_rates(snapshot, "USD", [major], days, oldest_days=366)[repeats, 0]
            rough = _rough_rates().get(major, np.nan)
            rates[at] = np.where(np.isnan(stored), rough, stored) + (np.log(100) if currency in MINOR_UNITS else 0)
            lack = Assumed.TYPICAL_SIZE if np.isnan(rough) else Assumed.ROUGH_EXCHANGE_RATE
            assumed[at] = np.where(np.isnan(stored), int(lack), 0)
    return rates, assumed

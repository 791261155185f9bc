"""Prices and splits, through yfinance."""

import logging
import time
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from brinkwatch.data.cache import cache_folder
from brinkwatch.data.sources import http
from brinkwatch.data.sources.http import SourceError

_MINOR_UNITS = {"GBp": "GBP", "GBX": "GBP", "ZAc": "ZAR", "ILA": "ILS"}


@dataclass(frozen=True)
class Listing:
    prices: pd.DataFrame
    """date, close (as it traded that day) and adjusted_close."""
    splits: pd.Series
    """New shares for each old one, by the first day of trading after the split."""
    currency: str
    name: str


def _session() -> Any:
    """None leaves yfinance its own session, which Yahoo is likelier to accept."""
    if not http.mirror():
        return None
    import requests

    class Mirrored(requests.Session):
        def request(self, method: Any, url: Any, *arguments: Any, **options: Any) -> Any:
            return super().request(method, http.address(url), *arguments, **options)

    return Mirrored()


def split_factor(splits: pd.Series, dates: Any) -> np.ndarray:
    """How many of today's shares one share on each date has become."""
    later = np.append(np.cumprod(splits.to_numpy(float)[::-1])[::-1], 1.0)
    return later[np.searchsorted(splits.index.to_numpy("M8[us]"), np.asarray(dates, "M8[us]"), side="right")]


def fetch_listing(ticker: str, start: pd.Timestamp) -> Listing:
    """Yahoo's closes are adjusted for later splits. That is undone, so that they match the shares then reported."""
    history, details = _history(ticker, start)
    dates = pd.DatetimeIndex(history.index).tz_localize(None).normalize().as_unit("us")
    ratios = pd.Series(history["Stock Splits"].to_numpy(float), dates)
    splits, currency = ratios[ratios > 0], details.get("currency") or ""
    unit = 100 if currency in _MINOR_UNITS else 1
    close = history["Close"].to_numpy(float) * split_factor(splits, dates) / unit
    adjusted = history["Adj Close"].to_numpy(float) / unit
    prices = pd.DataFrame({"date": dates, "close": close, "adjusted_close": np.where(adjusted > 0, adjusted, np.nan)})
    prices = prices[prices["close"] > 0].drop_duplicates("date", keep="last")
    if prices.empty:
        raise _no_prices(ticker)
    return Listing(prices, splits, _MINOR_UNITS.get(currency, currency), details.get("longName") or "")


def _no_prices(ticker: str) -> SourceError:
    return SourceError(f"Yahoo has no prices for {ticker}. Check the ticker; a foreign one needs a suffix, as VOD.L.")


def _history(ticker: str, start: pd.Timestamp) -> tuple[pd.DataFrame, Any]:
    import yfinance
    from yfinance.exceptions import YFTickerMissingError

    yfinance.set_tz_cache_location(str(cache_folder("yfinance")))
    yfinance.config.debug.hide_exceptions = False  # Otherwise a failure looks like a ticker with no prices.
    logging.getLogger("yfinance").setLevel(logging.CRITICAL)
    problem = ""
    for attempt in range(http.ATTEMPTS):
        time.sleep(http.FIRST_WAIT_SECONDS * 2**attempt if attempt else 0)
        try:
            listing = yfinance.Ticker(ticker, session=_session())
            history = listing.history(start=f"{start:%Y-%m-%d}", auto_adjust=False, timeout=http.TIMEOUT_SECONDS)
            if not history.empty:
                return history, listing.history_metadata
        except Exception as error:  # yfinance passes on whatever its HTTP library or its parser raises.
            status = getattr(getattr(error, "response", None), "status_code", None)
            if status != 404 and not isinstance(error, YFTickerMissingError):
                problem = str(error)[:120]
                continue
        raise _no_prices(ticker)
    raise SourceError(f"Yahoo gave no prices for {ticker} ({problem}). Try again later, or import a file.")

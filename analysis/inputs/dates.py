"""The date that a result is asked for, and whether a price still stands for it."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from brinkwatch.analysis.status import Flag, when
from brinkwatch.errors import InputError

# Days after which a daily, weekly or monthly price no longer stands for the date asked for.
STALE_PRICE_DAYS = (10, 20, 45)


def as_date(value: Any) -> pd.Timestamp:
    """A date given as YYYY-MM-DD. Other spellings are refused, since day and month cannot be told apart."""
    try:
        date = pd.to_datetime(value, format="%Y-%m-%d") if isinstance(value, str) else pd.Timestamp(value)
    except (ValueError, TypeError):
        date = pd.NaT
    if pd.isna(date):
        raise InputError(f"'{value}' is not a date. Write it as YYYY-MM-DD, such as 2016-03-31.")
    return date.normalize().as_unit("us")


def is_stale_price(age: ArrayLike, frequency: ArrayLike) -> np.ndarray:
    limit = np.take(STALE_PRICE_DAYS, np.nan_to_num(np.asarray(frequency, float)).astype(int))
    return np.asarray(age) >= (limit + 1) * np.timedelta64(1, "D")


def stale_price_flags(rows: pd.DataFrame, as_of: pd.Series | pd.Timestamp) -> np.ndarray:
    age = np.asarray(as_of.to_numpy()) - rows["date"].to_numpy()
    return when(is_stale_price(age, rows["frequency"]), Flag.STALE_PRICE)

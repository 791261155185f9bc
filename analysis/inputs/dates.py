"""The date that a result is asked for, and whether a price still stands for it."""

import numpy as np
import pandas as pd

from brinkwatch.analysis.status import Flag, when
from brinkwatch.errors import InputError

# Days after which a daily, weekly or monthly price no longer stands for the date asked for.
STALE_PRICE_DAYS = (10, 20, 45)


def as_date(value: object) -> pd.Timestamp:
    """A date given as YYYY-MM-DD. Other spellings are refused, since day and month cannot be told apart."""
    try:
        date = pd.to_datetime(value, format="%Y-%m-%d") if isinstance(value, str) else pd.Timestamp(value)
    except (ValueError, TypeError):
        date = pd.NaT
    if pd.isna(date):
        raise InputError(f"'{value}' is not a date. Write it as YYYY-MM-DD, such as 2016-03-31.")
    return date.normalize().as_unit("us")


def stale_price_flags(rows: pd.DataFrame, as_of: pd.Series | pd.Timestamp) -> np.ndarray:
    limit = np.take(STALE_PRICE_DAYS, np.nan_to_num(rows["frequency"].to_numpy(float)).astype(int))
    age = np.asarray(as_of.to_numpy()) - rows["date"].to_numpy()
    return when(age >= (limit + 1) * np.timedelta64(1, "D"), Flag.STALE_PRICE)

"""Rows that a vendor dates by their period's first day, though their values are known only on its last."""

import numpy as np
import pandas as pd

from brinkwatch.data.readers.cells.headings import is_fred_series, squeeze
from brinkwatch.data.readers.tables.values import Converter

_FEWEST_PERIODS = 3


def moved_to_period_ends(cells: Converter, dates: np.ndarray) -> np.ndarray:
    """Yahoo's and Investing.com's weekly and monthly bars, and FRED's monthly averages. Other dates stay."""
    are_bars = {"open", "high", "low"} <= set(map(squeeze, cells.block.headings))
    are_averages = bool(cells.records.across) and all(map(is_fred_series, cells.records.across))
    if not (are_bars or are_averages):
        return dates
    days = np.sort(pd.unique(dates[~np.isnat(dates)]))
    starts = days[:-1]  # Yahoo ends its bars with the latest trading day.
    if len(starts) < _FEWEST_PERIODS:
        return dates
    if (starts == starts.astype("M8[M]")).all() and np.diff(starts).max() <= np.timedelta64(31, "D"):
        period, is_start = "month", dates == dates.astype("M8[M]")
        ends = np.busday_offset((dates.astype("M8[M]") + 1).astype("M8[D]") - 1, 0, roll="backward")
    elif are_bars and np.is_busday(starts, "Sun Mon").all() and (np.diff(starts) == np.timedelta64(7, "D")).all():
        period, is_start = "week", np.is_busday(dates, "Sun Mon")
        ends = np.busday_offset(dates, 0, roll="forward", weekmask="Fri")
    else:
        return dates
    cells.reading.notes.append(
        f"Each row covers a {period} and is dated by its first day. It is stored under the {period}'s last weekday, "
        "when its value was known."
    )
    latest = max(np.datetime64("today"), days[-1]) if is_start[dates == days[-1]].all() else days[-1]
    return np.where(is_start, np.minimum(ends, latest), dates)

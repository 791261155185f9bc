"""Merton's distance to default as a signal, on month-end rows."""

import numpy as np
import pandas as pd

# A firm with no debt is infinitely far from default, which no mean can hold.
_FARTHEST = 1000.0


def closeness(rows: pd.DataFrame) -> pd.Series:
    distance = rows["distance_to_default"].mask(rows["default_point"] == 0, _FARTHEST)
    return -np.arcsinh(distance.clip(upper=_FARTHEST))


def six_month_fall(rows: pd.DataFrame) -> pd.Series:
    """Zero where there is no result from six months before."""
    months = pd.DataFrame({"firm": rows["firm"], "month": rows["date"].to_numpy().astype("M8[M]").astype(np.int64)})
    now = closeness(rows)
    before = months.merge(months.assign(month=months["month"] + 6, before=now), how="left")["before"].to_numpy()
    return (now - before).mask(np.isnan(before) & now.notna(), 0.0)

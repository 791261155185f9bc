"""The latest record that each firm had on each day."""

import numpy as np
import pandas as pd

# More days than lie between any two dates, so that one number orders rows by firm and then by day.
_DAYS_APART = 2**23


def latest_known(records: pd.DataFrame, known: str, firms: pd.Series, dates: pd.Series | np.ndarray) -> np.ndarray:
    """For each firm and date, the position of the firm's last record whose column `known` is on or before it.

    −1 where there is none. Of records known on one day, the later in the table counts.
    """
    days = np.asarray(dates).astype("M8[D]")
    if records.empty:
        return np.full(len(days), -1)
    codes, names = pd.factorize(records["firm"])
    keys = codes * _DAYS_APART + records[known].to_numpy().astype("M8[D]").astype(np.int64)
    order = np.argsort(keys, kind="stable")
    asked, distinct = pd.factorize(firms)
    wanted = names.get_indexer(distinct)[asked]
    at = (
        keys[order].searchsorted(wanted * _DAYS_APART + np.where(np.isnat(days), 0, days.astype(np.int64)), "right") - 1
    )
    return np.where((at >= 0) & (codes[order[at]] == wanted) & ~np.isnat(days), order[at], -1)


def values_at(values: pd.Series, positions: np.ndarray) -> np.ndarray:
    """The numbers or dates at `latest_known`'s positions, blank where there is none."""
    found = values.to_numpy()
    blank = np.array(["NaT"], found.dtype) if found.dtype.kind == "M" else np.array([np.nan])
    return np.concatenate([found, blank])[positions]

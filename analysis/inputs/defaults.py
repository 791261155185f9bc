"""When firms defaulted: the stored defaults, and any agency's rating of default."""

from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from brinkwatch.analysis.inputs.lookup import latest_known, values_at
from brinkwatch.data.rating_scale import DEFAULT_NOTCH, NOTCHES, notches_of
from brinkwatch.data.snapshot import Snapshot

# Agencies take a few weeks to catch up with a filing, so a rating this soon after one is not a recovery.
_SETTLING = pd.Timedelta(days=30)
# Moody's has no D, and marks a firm in default Ca or C. So CC and C are no sign of recovery.
_WORST_CURE = NOTCHES.index("CCC-")
# A firm whose shares still trade this long after a default has come through it.
_LONGEST_DEFAULT = np.timedelta64(3 * 365, "D")


@lru_cache(maxsize=4)
def default_events(snapshot: Snapshot) -> pd.DataFrame:
    """firm, date, source and `cured`, the day of the first rating of CCC- or better after it, if any.

    Later records of a default that is not yet cured are the same default, and are left out.
    """
    ratings = snapshot.table("ratings")
    notches = notches_of(ratings["rating"])
    rated = ratings[notches == DEFAULT_NOTCH]
    rated = rated.assign(source=(rated["agency"] + " rating " + rated["rating"]).str.strip())
    events = pd.concat([table[["firm", "date", "source"]] for table in (snapshot.table("defaults"), rated)])
    events = events.sort_values(["firm", "date"], kind="stable", ignore_index=True)
    alive = ratings[(notches <= _WORST_CURE) & ratings["firm"].isin(events["firm"])]
    later = dict(list(alive.sort_values("date").groupby("firm")["date"]))
    kept, cures, lasts = [], [], dict[str, pd.Timestamp]()
    for row, firm, date in zip(events.index, events["firm"], events["date"], strict=True):
        if firm in lasts and date < lasts[firm]:
            continue
        cured: Any = later[firm][later[firm] > date + _SETTLING].min() if firm in later else pd.NaT
        lasts[firm] = date + _LONGEST_DEFAULT if pd.isna(cured) else min(cured, date + _LONGEST_DEFAULT)
        kept.append(row)
        cures.append(cured)
    return events.loc[kept].assign(cured=pd.DatetimeIndex(cures).as_unit("us")).reset_index(drop=True)


def default_dates(snapshot: Snapshot, firms: pd.Series, as_of: np.ndarray, last_news: np.ndarray) -> np.ndarray:
    """The date of the default that each firm was in on `as_of`, or NaT. `last_news` is its latest price's date."""
    events = default_events(snapshot)
    at = latest_known(events, "date", firms, as_of)
    began = values_at(events["date"], at)
    is_over = (values_at(events["cured"], at) <= as_of) | (last_news - began >= _LONGEST_DEFAULT)
    return np.where(is_over, np.datetime64("NaT", "us"), began)

"""Where the grades lie in this workspace: the shipped ones, moved toward its own rated firms each quarter.

One shift serves every firm, so their order holds, and no probability moves. It comes from what was known when the
quarter began.
"""

from functools import lru_cache

import numpy as np
import pandas as pd

from brinkwatch.analysis.assessment._market_model import unsteadied_notch
from brinkwatch.analysis.inputs.daily import daily_inputs
from brinkwatch.analysis.inputs.firms import directory, neighbours
from brinkwatch.analysis.inputs.input_digests import digests_known_on
from brinkwatch.analysis.inputs.ratings import ratings_on
from brinkwatch.analysis.settings import DEFAULTS
from brinkwatch.data.cache import code_version, results_cache
from brinkwatch.data.rating_scale import DEFAULT_NOTCH, NOTCHES
from brinkwatch.data.snapshot import Snapshot

FITTED_TABLES = ("firms", "prices", "balance_sheets", "income_statements", "ratings", "defaults", "fx")
FEWEST_RATED_FIRMS, YEARS_FITTED = 15, 5
_MOST_FIRMS = 200
# The shipped place weighs as much as this many rated firms.
_PRIOR_FIRMS, _LARGEST_SHIFT = 5.0, 3.0
# The shift fades out between these, since distress has its own meaning.
_FADES = (NOTCHES.index("BB"), NOTCHES.index("CCC+"))


def _share_moved(notch: np.ndarray) -> np.ndarray:
    return np.interp(notch, _FADES, (1.0, 0.0))


def cutoffs_of(dates: pd.Series) -> np.ndarray:
    """The last day of the quarter before each date's."""
    months = dates.to_numpy().astype("M8[M]").astype(np.int64)
    return ((months - months % 3).astype("M8[M]") - np.timedelta64(1, "D")).astype("M8[us]")


def _rated_months(snapshot: Snapshot, firms: list[str], until: pd.Timestamp) -> pd.DataFrame:
    parts = []
    for group in neighbours(snapshot, firms):
        days = daily_inputs(snapshot, group, DEFAULTS, until, month_ends_only=True)
        parts.append(days[["firm", "date"]].assign(implied=unsteadied_notch(days)))
    months = pd.concat(parts, ignore_index=True)
    months["agency"] = ratings_on(snapshot, months)["notch"]
    return months[(months["agency"] < DEFAULT_NOTCH) & months["implied"].notna()]


def _shift(months: pd.DataFrame) -> np.ndarray:
    """In notches, and how many firms it rests on. Each firm weighs the same."""
    share = _share_moved(months["implied"].to_numpy())
    terms = pd.DataFrame({"pull": share * (months["agency"] - months["implied"]), "weight": share**2})
    by_firm = terms.groupby(months["firm"]).mean()
    if len(by_firm) < FEWEST_RATED_FIRMS:
        return np.zeros(2)
    shift = by_firm["pull"].sum() / (by_firm["weight"].sum() + _PRIOR_FIRMS)
    return np.array([np.clip(shift, -_LARGEST_SHIFT, _LARGEST_SHIFT), len(by_firm)])


def _fitted(snapshot: Snapshot, cutoffs: list[pd.Timestamp]) -> list[np.ndarray]:
    first_rated = snapshot.table("ratings").groupby("firm")["date"].min()
    is_company = ~directory(snapshot)["is_financial"].reindex(first_rated.index)
    first_rated = first_rated[is_company & first_rated.index.isin(snapshot.firms_in("prices"))]
    # A large book is fitted on its first firms, which lie together on disk.
    samples = [first_rated.index[first_rated <= day][:_MOST_FIRMS] for day in cutoffs]
    firms = sorted(set[str]().union(*samples))
    if len(firms) < FEWEST_RATED_FIRMS:
        return [np.zeros(2) for _ in cutoffs]
    months, shifts = _rated_months(snapshot, firms, max(cutoffs)), []
    for day, sample in zip(cutoffs, samples, strict=True):
        is_recent = months["date"].between(day - pd.DateOffset(years=YEARS_FITTED), day)
        shifts.append(_shift(months[is_recent & months["firm"].isin(sample)]))
    return shifts


@lru_cache(maxsize=64)
def shifts_known_on(snapshot: Snapshot, cutoffs: tuple[pd.Timestamp, ...]) -> np.ndarray:
    """`_shift` at each cutoff. They are kept on disk by what was known, so new data refits no past."""
    if min(len(snapshot.firms_in(name)) for name in ("ratings", "prices")) < FEWEST_RATED_FIRMS or not cutoffs:
        return np.zeros((len(cutoffs), 2))
    digests = digests_known_on(snapshot, pd.DatetimeIndex(cutoffs), FITTED_TABLES)
    keys = {day: repr(("grades", code_version(), day, digest)) for day, digest in zip(cutoffs, digests, strict=True)}
    with results_cache() as cached:
        kept = {day: cached.get(key) for day, key in keys.items()}
        if missing := [day for day, shifts in kept.items() if shifts is None]:
            for day, shifts in zip(missing, _fitted(snapshot, missing), strict=True):
                kept[day] = shifts
                cached.set(keys[day], shifts)
    return np.stack(list(kept.values()))


def placed(
    snapshot: Snapshot, notch: np.ndarray, steadying: np.ndarray, dates: pd.Series
) -> tuple[np.ndarray, np.ndarray]:
    """Shipped notches on this workspace's scale, and how many rated firms moved each.

    `steadying` is added afterwards, so that no shift can stretch it to a whole notch between two firms.
    """
    shift, is_dated = np.zeros((len(notch), 2)), dates.notna().to_numpy()
    cutoffs, quarter = np.unique(cutoffs_of(dates[is_dated]), return_inverse=True)
    shift[is_dated] = shifts_known_on(snapshot, tuple(pd.DatetimeIndex(cutoffs)))[quarter]
    return (notch + shift[:, 0] * _share_moved(notch) + steadying).clip(0, DEFAULT_NOTCH - 1), shift[:, 1]

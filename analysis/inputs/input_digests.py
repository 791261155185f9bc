"""What was known on each date, as a digest. A cached result keyed by it outlives the arrival of later data."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pandas as pd
from pandas.util import hash_array

from brinkwatch.analysis.inputs.balance_sheets import publication_dates
from brinkwatch.data.cache import is_remembered, remembered
from brinkwatch.data.schema import TABLES
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.parallel.workers import for_each, in_groups, light_group_size

_SCORED_FROM = tuple(name for name, table in TABLES.items() if table.feeds_scores)
_UNPRICED_NEWS = ("balance_sheets", "income_statements", "ratings")
_ALWAYS = pd.Timestamp("1700-01-01")


def _key(snapshot: Snapshot, name: str) -> tuple[str, ...]:
    return "digests", name, snapshot.table_hash(name)


def _bits(column: pd.Series) -> np.ndarray:
    """64 bits that stand for each value."""
    if column.dtype != "str":
        return column.to_numpy().view(np.uint64)
    codes, texts = pd.factorize(column)
    return hash_array(texts.to_numpy(object))[codes]


def _price_digests(snapshot: Snapshot, firms: list[str]) -> pd.Series:
    """Blank cells add nothing, which spares most books all columns but the close."""
    prices = snapshot.table("prices", firms)
    dates = prices["date"].to_numpy()
    hashes = _bits(prices["firm"]) + dates.view(np.uint64)
    for salt, (_, column) in enumerate(prices.drop(columns=["firm", "date"]).items()):
        filled = (column != "" if column.dtype == "str" else column.notna()).to_numpy()
        if filled.any():
            hashes = np.where(filled, hash_array(hashes + np.uint64(salt)) ^ _bits(column), hashes)
    codes, days = pd.factorize(dates)
    sums = np.zeros(len(days), np.uint64)
    np.add.at(sums, codes, hash_array(hashes))
    return pd.Series(sums, days)


@lru_cache(maxsize=32)
def _daily_digests(snapshot: Snapshot, name: str) -> pd.Series:
    """For each day on which rows of a table became known, the sum of their hashes."""

    def compute() -> pd.Series:
        if name == "prices" and (firms := snapshot.firms_in(name)):
            groups = in_groups(firms, light_group_size(len(firms)))
            return pd.concat(for_each(_price_digests, snapshot, groups)).groupby(level=0).sum()
        rows = snapshot.table(name)
        dates = publication_dates(rows) if "published" in rows else rows.get("date", pd.Series(_ALWAYS, rows.index))
        return (
            pd.util.hash_pandas_object(rows[list(TABLES[name].columns)], index=False)
            .groupby(dates.fillna(_ALWAYS))
            .sum()
        )

    return remembered(_key(snapshot, name), compute)


def has_digests(snapshot: Snapshot) -> bool:
    """Whether the one slow step here, a pass over all prices, is already done."""
    return is_remembered(_key(snapshot, "prices"))


def price_dates(snapshot: Snapshot) -> pd.DatetimeIndex:
    """Every day that has a price, sorted."""
    return pd.DatetimeIndex(_daily_digests(snapshot, "prices").index)


def last_publication(snapshot: Snapshot, firms: Sequence[str] | None = None) -> pd.Timestamp:
    """Of any statement of these firms; NaT if there is none."""
    tables = (snapshot.table(name, firms) for name in ("balance_sheets", "income_statements"))
    return pd.DatetimeIndex([publication_dates(rows).max() for rows in tables]).as_unit("us").max()


def scoring_dates(snapshot: Snapshot) -> pd.DatetimeIndex:
    """`price_dates`; or, where there are no prices, every day from the first statement or rating to the last news."""
    if snapshot.row_count("prices"):
        return price_dates(snapshot)
    days = [day for name in _UNPRICED_NEWS for day in _daily_digests(snapshot, name).index]
    if not days:
        return pd.DatetimeIndex([]).as_unit("us")
    return pd.date_range(min(days), max([*days, *_daily_digests(snapshot, "defaults").index]), unit="us")


def digests_known_on(snapshot: Snapshot, dates: pd.DatetimeIndex, tables: tuple[str, ...] = _SCORED_FROM) -> list[str]:
    """For each date, a text that changes with any row of `tables` that was known by then."""
    columns = []
    for name in tables:
        daily = _daily_digests(snapshot, name)
        totals = np.concatenate([np.zeros(1, np.uint64), np.cumsum(daily.to_numpy(np.uint64))])
        columns.append(totals[pd.DatetimeIndex(daily.index).searchsorted(dates, side="right")])
    return [row.tobytes().hex() for row in np.column_stack(columns)]

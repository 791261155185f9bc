"""What each firm is exposed to: the share market, its debt and revenue, and foreign currencies."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pandas as pd

from brinkwatch.analysis.accounts.statements import accounts_on
from brinkwatch.analysis.inputs._latest import as_stored, known_on, latest_day
from brinkwatch.analysis.inputs.daily import firm_slices, foreign_shares
from brinkwatch.analysis.inputs.firms import directory, neighbours
from brinkwatch.analysis.inputs.rates import MINOR_UNITS
from brinkwatch.analysis.scenarios._paths import YEARS, Path, by_year
from brinkwatch.data.cache import remembered
from brinkwatch.data.snapshot import Snapshot

_WEEKS, _FEWEST_WEEKS, _FEWEST_FIRMS = 104, 26, 20
# A larger weekly move is the firm's own news, or a split.
_LARGEST_MOVE = 0.25
# Blume's weight on a measured beta; the rest goes to 1.
_MEASURED, _BETAS = 2 / 3, (0.25, 2.5)


def _weekly_returns(snapshot: Snapshot, firms: list[str], weeks: np.ndarray) -> pd.DataFrame:
    prices, week = snapshot.table("prices", firms), weeks[1] - weeks[0]
    dates, closes, adjusted = (prices[name].to_numpy() for name in ("date", "close", "adjusted_close"))
    slices = firm_slices(prices["firm"])
    levels = np.full((len(weeks), len(slices)), np.nan)
    for column, own in enumerate(slices.values()):
        last = own.start + np.maximum(dates[own].searchsorted(weeks, "right") - 1, 0)
        is_fresh = (dates[last] <= weeks) & (dates[last] > weeks - week)
        level = adjusted[last] if (adjusted[last] > 0).all() else closes[last]
        levels[:, column] = np.where(is_fresh & (level > 0), level, np.nan)
    return pd.DataFrame(np.diff(np.log(levels), axis=0).clip(-_LARGEST_MOVE, _LARGEST_MOVE), columns=list(slices))


def _measured_betas(snapshot: Snapshot, until: pd.Timestamp) -> pd.Series:
    groups = neighbours(snapshot, snapshot.firms_in("prices"))
    weeks = pd.date_range(end=until, periods=_WEEKS + 1, freq="7D", unit="us").to_numpy()
    returns = pd.concat([_weekly_returns(snapshot, group, weeks) for group in groups], axis=1)
    market = returns.mean(axis=1).where(returns.count(axis=1) >= _FEWEST_FIRMS).to_numpy()
    returns = returns.loc[:, returns[~np.isnan(market)].count() >= _FEWEST_WEEKS]
    paired = (returns * 0).add(market, axis=0)
    paired -= paired.mean()
    return (_MEASURED * (paired * returns).sum() / (paired**2).sum() + 1 - _MEASURED).clip(*_BETAS)


@lru_cache(maxsize=8)
def _betas(snapshot: Snapshot, until: pd.Timestamp) -> pd.Series:
    if len(snapshot.firms_in("prices")) < _FEWEST_FIRMS:
        return pd.Series(dtype=float)
    return remembered(("betas", snapshot.table_hash("prices"), until), lambda: _measured_betas(snapshot, until))


def betas(snapshot: Snapshot | None, rows: pd.DataFrame) -> np.ndarray:
    """Each firm's sensitivity to the mean of the workspace's shares, over two years of weeks. NaN if unknown."""
    if snapshot is None or not rows["has_market"].any():
        return np.full(len(rows), np.nan)
    until = min(rows["assessed_on"].min(), latest_day(snapshot))
    return _betas(as_stored(snapshot), until).reindex(rows["firm"]).to_numpy(float)


def listed_as(snapshot: Snapshot | None, rows: pd.DataFrame, column: str) -> np.ndarray:
    if snapshot is None:
        return rows.reindex(columns=[column])[column].fillna("").to_numpy(object)
    return directory(snapshot)[column].reindex(rows["firm"], fill_value="").to_numpy(object)


def shares_of_assets(snapshot: Snapshot | None, rows: pd.DataFrame) -> pd.DataFrame:
    """debt, revenue and ebitda, each ÷ total assets, from the accounts that the rows were assessed on."""
    if snapshot is None:
        return pd.DataFrame(np.nan, range(len(rows)), ["debt", "revenue", "ebitda"])
    asked, flows = rows.reset_index(drop=True), ("revenue", "ebit", "depreciation")
    accounts = accounts_on(as_stored(snapshot), asked["firm"], asked["assessed_on"], flows)
    # Rows assessed at "Latest" may rest on a statement whose assumed publication is still to come.
    if (is_later := asked["accounts_date"].notna() & ~(accounts["date"] >= asked["accounts_date"])).any():
        later = asked[is_later].reset_index(drop=True)
        latest = accounts_on(known_on(snapshot, None), later["firm"], later["assessed_on"], flows)
        accounts = pd.concat([accounts[~is_later], latest.set_axis(asked.index[is_later])]).sort_index()
    ebitda = accounts["ebit"] + accounts["depreciation"].fillna(0)
    lines = pd.DataFrame({"debt": accounts["total_debt"], "revenue": accounts["revenue"], "ebitda": ebitda})
    return lines.div(accounts["total_assets"].where(accounts["total_assets"] > 0), axis=0)


def revaluations(snapshot: Snapshot | None, rows: pd.DataFrame, paths: Sequence[Path]) -> np.ndarray:
    """The relative change in each firm's assets and in its debt, by year: 2 × firms × years. NaN with no exposure."""
    changes = np.full((2, len(rows), YEARS), np.nan)
    if snapshot is None:
        return changes
    values = {path.of: 1 + by_year(path.quarterly) for path in paths if path.variable == "currency"}
    firms, dates, homes = (
        rows["firm"].to_numpy(object),
        rows["assessed_on"].to_numpy(),
        listed_as(snapshot, rows, "currency"),
    )
    for firm, stored in snapshot.table("exposures", list(set(firms))).groupby("firm"):
        for at in np.flatnonzero(firms == firm):
            home = values.get(MINOR_UNITS.get(homes[at], homes[at]), np.ones(YEARS))
            shares = foreign_shares(stored, homes[at], dates[at : at + 1])
            changes[:, at] = sum(np.nan_to_num(own) * (values.get(name, 1) / home - 1) for name, own in shares.items())
    return changes

"""Quoted against fair for many firms on one day: the table that `brinkwatch spreads` writes."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pandas as pd

from brinkwatch.analysis import assessment
from brinkwatch.analysis.assessment._rows import latest_days
from brinkwatch.analysis.inputs._latest import has_latest_day
from brinkwatch.analysis.inputs.firms import directory, find_firm
from brinkwatch.analysis.spreads import fair, level
from brinkwatch.analysis.spreads.quotes import FRESH_DAYS, TENOR, quoted_on, usable_quotes
from brinkwatch.analysis.status import Flag, status_of
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError
from brinkwatch.parallel.workers import FIRMS_AT_ONCE, for_each, in_groups

COLUMNS = ["firm", "date", "quoted_spread_5y", "fair_spread_5y", "implied_pd_1y", "implied_pd_5y", "status"]
# These touch the papers' models alone.
_NO_BEARING = int(Flag.NO_DEBT | Flag.NO_DEFAULT_POINT | Flag.ZERO_DEFAULT_POINT)


def all_firms(snapshot: Snapshot) -> list[str]:
    """A firm may have CDS quotes and nothing else."""
    return sorted({*directory(snapshot).index, *snapshot.firms_in("cds")})


def find_any_firm(snapshot: Snapshot, text: str) -> str:
    quoted = snapshot.firms_in("cds")
    if text in quoted or text in directory(snapshot).index:
        return text
    return {firm.casefold(): firm for firm in quoted}.get(text.strip().casefold()) or find_firm(snapshot, text)


@lru_cache(maxsize=4)
def latest_day(snapshot: Snapshot) -> pd.Timestamp:
    """Of a CDS quote, or that can be scored."""
    scored = [assessment.latest_day(snapshot)] if has_latest_day(snapshot) else []
    last = pd.DatetimeIndex([*scored, usable_quotes(snapshot)["date"].max()]).max()
    if pd.isna(last):
        raise InputError("No CDS quotes, prices, statements or ratings are stored, so there are no spreads to show.")
    return last.as_unit("us")


def days_for(snapshot: Snapshot, firms: pd.Series, date: pd.Timestamp | None) -> pd.Series:
    """`date`; or else the latest day, which a private firm's own last statement may be after."""
    return latest_days(snapshot, firms, latest_day(snapshot)) if date is None else pd.Series(date, firms.index)


def standing(snapshot: Snapshot, firms: pd.Series, date: pd.Timestamp | None) -> pd.DataFrame:
    """The firms as they are assessed. A CDS quote after the last price does not age that price."""
    days = assessment.days_of(snapshot, firms, date).fillna(date or latest_day(snapshot))
    return assessment.standing_on(assessment.known_on(snapshot, date), pd.DataFrame({"firm": firms, "date": days}))


def fair_doubts(basis: str, flags: int) -> list[str]:
    """What a status says of a firm's fair spread."""
    flags = int(flags) & ~_NO_BEARING
    if not basis:
        return [f"no fair spread: {status_of(flags)}" if flags else "no fair spread"]
    if basis == assessment.MARKET:
        return [status_of(flags)] if flags else []
    stale = int(flags & Flag.STALE_STATEMENT) if basis != assessment.RATING else 0
    return [f"fair spread from the {basis}", *([status_of(stale)] if stale else [])]


def _group(snapshot: Snapshot, firms: list[str], date: pd.Timestamp | None, market: level.Market) -> pd.DataFrame:
    asked = pd.DataFrame({"firm": pd.array(firms, dtype="str")})
    asked["date"] = days_for(snapshot, asked["firm"], date)
    rows, quoted = standing(snapshot, asked["firm"], date), quoted_on(snapshot, asked["firm"], asked["date"])
    usual = fair.usual(rows)
    factor = market.level(asked["firm"], asked["date"], usual.five_year).factor
    low, high = usual.band(TENOR, factor)
    doubts = zip(quoted.doubts(), map(fair_doubts, rows["basis"], rows["flags"]), strict=True)
    return asked.assign(
        quoted_spread_5y=quoted.spread(),
        fair_spread_5y=usual.spread(TENOR, factor),
        implied_pd_1y=quoted.curve.default_probability(1.0),
        implied_pd_5y=quoted.curve.default_probability(5.0),
        status=pd.array(["; ".join(first + second) or "ok" for first, second in doubts], dtype="str"),
        low=low,
        high=high,
        agency_rating=rows["agency_rating"],
    )


def spread_table(
    snapshot: Snapshot, firms: Sequence[str] | None = None, date: pd.Timestamp | None = None
) -> pd.DataFrame:
    """`COLUMNS` as of `date`, with the fair spread's band in low and high, and agency_rating."""
    day, ids = date or latest_day(snapshot), all_firms(snapshot) if firms is None else sorted(set(firms))
    if not ids:
        return pd.DataFrame(columns=[*COLUMNS, "low", "high", "agency_rating"])
    groups = in_groups(ids, FIRMS_AT_ONCE)
    return pd.concat(for_each(_group, snapshot, groups, date, level.market(snapshot, day, date)), ignore_index=True)


@lru_cache(maxsize=8)
def rich_and_cheap(snapshot: Snapshot, day: pd.Timestamp) -> pd.DataFrame:
    """The firms with a fresh quote and a fair spread, by their `ratio`, highest first."""
    quotes = usable_quotes(snapshot)
    firms = quotes.loc[quotes["date"].between(day - pd.Timedelta(days=FRESH_DAYS), day), "firm"].unique()
    rows = spread_table(snapshot, list(firms), day).dropna(subset=["quoted_spread_5y", "fair_spread_5y"])
    ratio = np.asarray(rows["quoted_spread_5y"] / rows["fair_spread_5y"], float)
    rows = rows.assign(ratio=ratio, name=rows["firm"].map(directory(snapshot)["name"]))
    return rows.sort_values("ratio", ascending=False, kind="stable", ignore_index=True)

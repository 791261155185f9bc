"""What we have lent to one firm, without scoring the rest of the book."""

from dataclasses import dataclass
from functools import lru_cache

import pandas as pd

from brinkwatch.analysis.assessment import latest_day
from brinkwatch.analysis.book.positions import listed_on, positions_on, reporting_currency
from brinkwatch.data.snapshot import Snapshot


@dataclass(frozen=True)
class Lent:
    exposure: float
    at_risk: float
    """What a default would cost."""
    currency: str


@lru_cache(maxsize=8)
def _by_firm(snapshot: Snapshot, date: pd.Timestamp | None) -> dict[str, Lent]:
    if (listed := listed_on(snapshot, date)).empty:
        return {}
    rows = positions_on(snapshot, listed, date or latest_day(snapshot))
    rows = rows[rows["is_matched"] & rows["is_converted"] & (rows["exposure"] >= 0)]
    sums = rows.assign(at_risk=rows["ead"] * rows["lgd"]).groupby("firm")[["exposure", "at_risk"]].sum()
    currency = reporting_currency(listed)
    return {firm: Lent(exposure, at_risk, currency) for firm, exposure, at_risk in sums.itertuples()}


def lent_to(snapshot: Snapshot, firm: str, date: pd.Timestamp | None) -> Lent | None:
    """Over all books, as their totals count it. None if we have no position."""
    return _by_firm(snapshot, date).get(firm)

"""A firm's place among the living firms of its sector, by the leading probability."""

from dataclasses import dataclass
from functools import lru_cache

import pandas as pd

from brinkwatch.analysis.assessment import latest_day
from brinkwatch.analysis.book.scores import assessed_on, unscored
from brinkwatch.analysis.book.watchlist import FEWEST_PEERS, QUICK_ROWS
from brinkwatch.analysis.inputs.firms import directory
from brinkwatch.analysis.inputs.input_digests import has_digests
from brinkwatch.analysis.register import leader
from brinkwatch.data.snapshot import Snapshot


@dataclass(frozen=True)
class Place:
    sector: str
    """Empty where the firm is ranked among all firms, for want of peers in a sector."""
    rank: int
    """1 is the riskiest."""
    peers: pd.DataFrame
    """Scored rows with their listing, riskiest first, the firm's among them."""

    @property
    def median(self) -> float:
        return float(self.peers[leader().column].median())


@lru_cache(maxsize=8)
def _living(snapshot: Snapshot, date: pd.Timestamp | None) -> pd.DataFrame:
    rows = assessed_on(snapshot, date)
    return rows[rows["is_live"]].sort_values(leader().column, ascending=False, kind="stable", ignore_index=True)


@lru_cache(maxsize=256)
def place_of(snapshot: Snapshot, firm: str, as_of: pd.Timestamp | None) -> Place | None:
    """Over one year; with no date, at "Latest". None for a firm that is not live, or has too few others beside it."""
    rows, sector = _living(snapshot, as_of), directory(snapshot)["sector"].get(firm, "")
    if not sector or (rows["sector"] == sector).sum() < FEWEST_PEERS:
        sector = ""
    peers = rows[rows["sector"] == sector] if sector else rows
    firms = list(peers["firm"])
    return Place(sector, firms.index(firm) + 1, peers) if firm in firms and len(firms) >= FEWEST_PEERS else None


_SCORED: set[tuple[str, pd.Timestamp | None]] = set()


def place_if_quick(snapshot: Snapshot, firm: str, as_of: pd.Timestamp | None) -> Place | None:
    """None as well where a large book would first have to be scored."""
    if snapshot.row_count("prices") > QUICK_ROWS and (snapshot.content_hash, as_of) not in _SCORED:
        if not has_digests(snapshot) or unscored(snapshot, pd.DatetimeIndex([as_of or latest_day(snapshot)])):
            return None
        _SCORED.add((snapshot.content_hash, as_of))
    return place_of(snapshot, firm, as_of)

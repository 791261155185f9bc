"""Issuers ranked by their bonds, against their ratings and Merton's distance to default."""

from functools import lru_cache

import numpy as np
import pandas as pd

from brinkwatch.analysis.bonds.history import COLUMNS
from brinkwatch.analysis.bonds.market import DEFAULTS, BondSettings, Market, market_on
from brinkwatch.analysis.bonds.measures import measure
from brinkwatch.analysis.book.scores import score
from brinkwatch.analysis.inputs.ratings import ratings_on
from brinkwatch.analysis.status import Flag, has
from brinkwatch.data.rating_scale import NOTCHES, notches_of
from brinkwatch.data.snapshot import Snapshot

FEWEST_PAIRS = 4
MEASURES = ("pd_5y", "pd_1y", "instantaneous_pd")


@lru_cache(maxsize=8)
def _distances(snapshot: Snapshot, firms: tuple[str, ...], date: pd.Timestamp) -> pd.Series:
    listed = sorted(set(firms) & set(snapshot.firms_in("prices")))
    if not listed:
        return pd.Series(dtype=float)
    scores = score(snapshot, listed, date=date)
    distances = scores[~has(scores["flags"], Flag.STALE_PRICE)].set_index("firm")["distance_to_default"]
    return distances[np.isfinite(distances)]


def _notches(snapshot: Snapshot, market: Market, rows: pd.DataFrame) -> pd.Series:
    """The middle rating of the issuer's bonds or, where they carry none, the issuer's latest."""
    bonds = market.priced.bonds
    of_bonds = pd.Series(notches_of(bonds["rating"])).groupby(bonds["firm"]).median()
    return rows["firm"].map(of_bonds).astype(float).fillna(ratings_on(snapshot, rows)["notch"])


def ranking(snapshot: Snapshot, date: pd.Timestamp, currency: str, settings: BondSettings = DEFAULTS) -> pd.DataFrame:
    """Every issuer quoted that day, riskiest first, with `notch`, `rating` and `distance_to_default`."""
    market = market_on(snapshot, date, currency, settings)
    rows = pd.DataFrame([measure(market, firm, settings).row() for firm in market.issuers], columns=COLUMNS)
    rows["notch"] = _notches(snapshot, market, rows)
    rows["rating"] = [NOTCHES[int(np.ceil(notch))] if np.isfinite(notch) else "" for notch in rows["notch"]]
    rows["distance_to_default"] = rows["firm"].map(_distances(snapshot, tuple(market.issuers), date)).astype(float)
    return rows.sort_values(["pd_5y", "bonds"], ascending=False, ignore_index=True)


def correlations(ranked: pd.DataFrame) -> pd.DataFrame:
    """measure, against, issuers, spearman and pearson. Agreement is positive, so the distance's sign is turned."""
    rows = []
    for against, values in (("rating", ranked["notch"]), ("distance", -ranked["distance_to_default"])):
        for name in MEASURES:
            pairs = pd.concat([ranked[name], values], axis=1).dropna()
            enough = len(pairs) >= FEWEST_PAIRS and (pairs.nunique() > 1).all()
            found = {method: pairs.corr(method).iloc[0, 1] if enough else np.nan for method in ("spearman", "pearson")}
            rows.append({"measure": name, "against": against, "issuers": len(pairs), **found})
    return pd.DataFrame(rows)

"""The one probability that leads: from the market, from a rating, or none for a firm that has defaulted."""

import numpy as np
import pandas as pd

from brinkwatch.analysis import master_scale
from brinkwatch.analysis.declarations import Horizon
from brinkwatch.analysis.inputs.defaults import default_dates
from brinkwatch.analysis.inputs.firms import directory
from brinkwatch.analysis.inputs.ratings import ratings_on, standard_ratings
from brinkwatch.analysis.outlook import market
from brinkwatch.analysis.settings import Settings
from brinkwatch.analysis.status import Flag, when
from brinkwatch.data.rating_scale import DEFAULT_NOTCH
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.models import real_world

MARKET, RATING = "market", "rating"
# What `with_standing` adds.
STANDING_COLUMNS = {
    "agency_notch": "the one agency rating, from AAA's 0",
    "agency_rating": "the same in S&P's notation; empty if there is none",
    "default_date": "of the default that the firm is in, if any",
    "basis": "where the probability comes from: market or rating; empty if there is none",
}
TERM_COLUMNS = {"real_world_pd_1y": 1.0, "real_world_pd_3y": 3.0, "real_world_pd_5y": 5.0}


def with_standing(snapshot: Snapshot, rows: pd.DataFrame, as_of: pd.Series | pd.Timestamp) -> pd.DataFrame:
    """Days or scored rows with `STANDING_COLUMNS` on `as_of`, which may be later than their last price."""
    asked = rows[["firm"]].assign(date=as_of)
    dates = asked["date"].to_numpy("M8[us]")
    rated = ratings_on(snapshot, asked)
    defaulted = default_dates(snapshot, rows["firm"], dates, rows["date"].to_numpy("M8[us]"))
    has_rating = (rated["notch"] < DEFAULT_NOTCH).to_numpy()
    # A bank's liabilities are its business, so their size says little and its rating more.
    is_financial = directory(snapshot)["is_financial"].reindex(rows["firm"], fill_value=False).to_numpy()
    has_market = ~np.isnan(market.first_year(rows)[0])
    choices = {"": ~np.isnat(defaulted), MARKET: has_market & ~(is_financial & has_rating), RATING: has_rating}
    basis = np.select(list(choices.values()), list(choices), "")
    return rows.assign(
        agency_notch=rated["notch"],
        agency_rating=standard_ratings(rated["notch"]).where(rated["notch"].notna(), rated["rating"]),
        default_date=defaulted,
        basis=pd.array(basis, dtype="str"),
        flags=rows["flags"] | when(~np.isnat(defaulted), Flag.DEFAULTED),
        assumed=np.where(basis == MARKET, rows["assumed"].fillna(0), 0).astype(np.int64),
    )


def hazards(rows: pd.DataFrame) -> np.ndarray:
    """A row of ten yearly hazards for each row that has its standing; NaN where there is no probability."""
    found = np.full((len(rows), real_world.YEARS), np.nan)
    is_market, is_rating = ((rows["basis"] == basis).to_numpy() for basis in (MARKET, RATING))
    if is_market.any():
        found[is_market] = market.hazards(rows)[is_market]
    found[is_rating] = master_scale.hazards(rows["agency_notch"].to_numpy()[is_rating])
    return found


def probability(rows: pd.DataFrame, horizon: Horizon = 1.0, settings: Settings | None = None) -> np.ndarray:
    """Default within `horizon` years. No setting moves it: its coefficients belong to their own inputs."""
    return real_world.cumulative(hazards(rows), horizon)


def interval(rows: pd.DataFrame, horizon: Horizon = 1.0) -> tuple[np.ndarray, np.ndarray]:
    """`market.interval`; for a rating, the probabilities of a notch better and a notch worse."""
    notch, ends = rows["agency_notch"].to_numpy(float), []
    for step, from_market in zip((-1, 1), market.interval(rows, horizon), strict=True):
        from_rating = master_scale.probability((notch + step).clip(0, DEFAULT_NOTCH - 1), horizon)
        ends.append(np.select([rows["basis"] == MARKET, rows["basis"] == RATING], [from_market, from_rating], np.nan))
    return ends[0], ends[1]


def with_terms(rows: pd.DataFrame) -> pd.DataFrame:
    """Adds `TERM_COLUMNS`."""
    yearly = hazards(rows)
    return rows.assign(**{column: real_world.cumulative(yearly, years) for column, years in TERM_COLUMNS.items()})

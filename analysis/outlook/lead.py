"""The one probability that leads: from the market, the accounts or a rating, or none for a firm that has defaulted."""

import numpy as np
import pandas as pd

from brinkwatch.analysis import master_scale
from brinkwatch.analysis.accounts import model as accounts
from brinkwatch.analysis.accounts.statements import Gap
from brinkwatch.analysis.declarations import Horizon
from brinkwatch.analysis.inputs.defaults import default_dates
from brinkwatch.analysis.inputs.firms import directory
from brinkwatch.analysis.inputs.ratings import ratings_on, standard_ratings
from brinkwatch.analysis.outlook import market
from brinkwatch.analysis.settings import Settings
from brinkwatch.analysis.status import Flag, has, when
from brinkwatch.data.rating_scale import DEFAULT_NOTCH
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.models import real_world

MARKET, ACCOUNTS, RATING = "market", "accounts", "rating"
# What `with_standing` adds.
STANDING_COLUMNS = {
    "agency_notch": "the one agency rating, from AAA's 0",
    "agency_rating": "the same in S&P's notation; empty if there is none",
    "default_date": "of the default that the firm is in, if any",
    "basis": "where the probability comes from: market, accounts or rating; empty if there is none",
    **accounts.INPUT_COLUMNS,
    "accounts_date": "the end of those accounts' period. They are looked up only for rows with no usable price",
}
TERM_COLUMNS = {"real_world_pd_1y": 1.0, "real_world_pd_3y": 3.0, "real_world_pd_5y": 5.0}


def _accounts(snapshot: Snapshot, asked: pd.DataFrame, is_needed: np.ndarray) -> dict[str, np.ndarray]:
    """`accounts.inputs_on` for the rows that need them, and blanks for the rest."""
    found = {name: np.full(len(asked), np.nan) for name in accounts.INPUT_COLUMNS}
    found |= {name: np.zeros(len(asked), np.int64) for name in ("assumed", "gaps")}
    found["accounts_date"] = np.full(len(asked), np.datetime64("NaT", "us"))
    if is_needed.any():
        needed = asked[is_needed].reset_index(drop=True)
        for name, values in accounts.inputs_on(snapshot, needed["firm"], needed["date"]).items():
            found[name][is_needed] = values.to_numpy()
    return found


def with_standing(snapshot: Snapshot, rows: pd.DataFrame, as_of: pd.Series | pd.Timestamp) -> pd.DataFrame:
    """Days or scored rows with `STANDING_COLUMNS` on `as_of`, which may be later than their last price."""
    asked = rows[["firm"]].assign(date=as_of)
    dates, flags = asked["date"].to_numpy("M8[us]"), rows["flags"].to_numpy()
    rated = ratings_on(snapshot, asked)
    has_rating = (rated["notch"] < DEFAULT_NOTCH).to_numpy()
    # A bank's liabilities are its business, so their size says little and its rating more.
    is_financial = directory(snapshot)["is_financial"].reindex(rows["firm"], fill_value=False).to_numpy()
    has_market = ~np.isnan(market.first_year(rows)[0])
    is_traded = has_market & ~has(flags, Flag.STALE_PRICE)
    book = _accounts(snapshot, asked, ~is_traded)
    gaps, book_assumed = book.pop("gaps"), book.pop("assumed")
    has_accounts, is_stale = ~np.isnan(book["book_liabilities"]), gaps & int(Gap.STALE) != 0
    is_unpriced = has(flags, Flag.NO_PRICES)
    priced_on = np.where(is_unpriced, np.datetime64("NaT", "us"), rows["date"].to_numpy("M8[us]"))
    defaulted = default_dates(snapshot, rows["firm"], dates, np.fmax(priced_on, book["accounts_date"]))
    # The first that applies. A rating says more than a balance sheet with no earnings, or than anything stale.
    choices = [
        ("", ~np.isnat(defaulted)),
        (RATING, has_rating & is_financial),
        (MARKET, is_traded),
        (ACCOUNTS, has_accounts & ~is_stale & ~(has_rating & np.isnan(book["book_earnings"]))),
        (RATING, has_rating),
        (MARKET, has_market),
        (ACCOUNTS, has_accounts),
    ]
    basis = np.select([applies for _, applies in choices], [name for name, _ in choices], "")
    by_accounts, is_scored_unpriced = basis == ACCOUNTS, is_unpriced & (basis != "")
    flags = (flags & ~when(is_scored_unpriced, Flag.NO_PRICES)) | (
        when(~np.isnat(defaulted), Flag.DEFAULTED)
        | when(is_unpriced & by_accounts, Flag.FROM_ACCOUNTS)
        | when(is_unpriced & (basis == RATING), Flag.FROM_RATING)
        | when(by_accounts & is_stale, Flag.STALE_STATEMENT)
        | when(by_accounts & is_financial, Flag.FINANCIAL)
        | when(by_accounts & (gaps & int(Gap.DOUBTED) != 0) & is_unpriced, Flag.DOUBTED)
    )
    assumed = np.select([basis == MARKET, by_accounts], [rows["assumed"].fillna(0), book_assumed], 0)
    return rows.assign(
        date=np.where(is_scored_unpriced, dates, rows["date"].to_numpy("M8[us]")),
        agency_notch=rated["notch"],
        agency_rating=standard_ratings(rated["notch"]).where(rated["notch"].notna(), rated["rating"]),
        default_date=defaulted,
        basis=pd.array(basis, dtype="str"),
        flags=flags,
        assumed=assumed.astype(np.int64),
        **book,
    )


def hazards(rows: pd.DataFrame) -> np.ndarray:
    """A row of ten yearly hazards for each row that has its standing; NaN where there is no probability."""
    found = np.full((len(rows), real_world.YEARS), np.nan)
    is_market, is_rating = ((rows["basis"] == basis).to_numpy() for basis in (MARKET, RATING))
    if is_market.any():
        found[is_market] = market.hazards(rows)[is_market]
    if (is_accounts := (rows["basis"] == ACCOUNTS).to_numpy()).any():
        found[is_accounts] = accounts.hazards(rows)[is_accounts]
    found[is_rating] = master_scale.hazards(rows["agency_notch"].to_numpy()[is_rating])
    return found


def probability(rows: pd.DataFrame, horizon: Horizon = 1.0, settings: Settings | None = None) -> np.ndarray:
    """Default within `horizon` years. No setting moves it: its coefficients belong to their own inputs."""
    return real_world.cumulative(hazards(rows), horizon)


def interval(rows: pd.DataFrame, horizon: Horizon = 1.0) -> tuple[np.ndarray, np.ndarray]:
    """That of the market or the accounts; for a rating, the probabilities of a notch better and a notch worse."""
    notch, ends = rows["agency_notch"].to_numpy(float), []
    bases = [rows["basis"] == basis for basis in (MARKET, ACCOUNTS, RATING)]
    by_accounts = accounts.interval(rows, horizon) if bases[1].any() else (notch * np.nan,) * 2
    for step, from_market, from_accounts in zip((-1, 1), market.interval(rows, horizon), by_accounts, strict=True):
        from_rating = master_scale.probability((notch + step).clip(0, DEFAULT_NOTCH - 1), horizon)
        ends.append(np.select(bases, [from_market, from_accounts, from_rating], np.nan))
    return ends[0], ends[1]


def with_terms(rows: pd.DataFrame) -> pd.DataFrame:
    """Adds `TERM_COLUMNS`."""
    yearly = hazards(rows)
    return rows.assign(**{column: real_world.cumulative(yearly, years) for column, years in TERM_COLUMNS.items()})

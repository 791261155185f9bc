"""The one step: for each firm and day, whether it is in default, what is current, and which basis leads."""

import numpy as np
import pandas as pd

from brinkwatch.analysis.accounts import model as accounts
from brinkwatch.analysis.assessment import _market_model as market
from brinkwatch.analysis.assessment._basis import ACCOUNTS, BANK, BASES, MARKET, RATING, by_precedence
from brinkwatch.analysis.assessment._level import stored_level
from brinkwatch.analysis.inputs.dates import stale_price_flags
from brinkwatch.analysis.inputs.defaults import default_dates
from brinkwatch.analysis.inputs.firms import directory
from brinkwatch.analysis.inputs.ratings import ratings_on, standard_ratings
from brinkwatch.analysis.notes import Flag, Gap
from brinkwatch.analysis.status import has, when
from brinkwatch.data.rating_scale import DEFAULT_NOTCH
from brinkwatch.data.snapshot import Snapshot

STANDING_COLUMNS = {
    "assessed_on": "the day of the assessment, which may be after the last price",
    "price_date": "the day of that price; blank if there is none",
    "accounts_date": "the end of the period of the balance sheet behind the probability, or else of the latest one",
    "default_date": "of the default that the firm is in, if any",
    "basis": "the key of the basis that leads; empty in default, and where nothing is current",
    "agency_notch": "the one agency rating, from AAA's 0",
    "agency_rating": "the same in S&P's notation; empty if there is none",
    "is_rated": "whether that is a rating above default",
    "is_financial": "whether the firm is a bank, an insurer or the like",
    "is_bank": "whether it is a bank",
    "level": "the lender's own multiple of every hazard",
    "has_market": "whether the last price gave a probability",
    "is_traded": "whether it did, and is still current",
    **accounts.INPUT_COLUMNS,
    "book_date": "the end of those accounts' period. They are looked up only for banks and rows that are not traded",
}
_NO_DATE = np.datetime64("NaT", "us")


def _book_inputs(snapshot: Snapshot, asked: pd.DataFrame, is_needed: np.ndarray) -> dict[str, np.ndarray]:
    """`accounts.inputs_on` for the rows that need them, and blanks for the rest."""
    columns = {name: np.full(len(asked), np.nan) for name in accounts.INPUT_COLUMNS}
    columns |= {name: np.zeros(len(asked), np.int64) for name in ("assumed", "gaps")}
    columns["accounts_date"] = np.full(len(asked), _NO_DATE)
    if is_needed.any():
        needed = asked[is_needed].reset_index(drop=True)
        for name, values in accounts.inputs_on(snapshot, needed["firm"], needed["date"]).items():
            columns[str(name)][is_needed] = values.to_numpy()
    return columns


def chosen_bases(rows: pd.DataFrame) -> np.ndarray:
    """The first basis that applies, unless one that challenges it gives a worse probability."""
    bases, is_living = by_precedence(), rows["default_date"].isna().to_numpy()
    keys = np.select([basis.applies(rows) & is_living for basis in bases], [basis.key for basis in bases], "")
    keys = keys.astype(object)
    for challenger in bases:
        contested = np.flatnonzero(challenger.challenges(rows) & is_living & (keys != challenger.key))
        if contested.size:
            own, standing = rows.iloc[contested], np.zeros(contested.size)
            for key in set(keys[contested]) - {""}:
                standing = np.where(keys[contested] == key, BASES[key].hazards(own)[:, 0], standing)
            keys[contested[challenger.hazards(own)[:, 0] > standing]] = challenger.key
    return keys


def with_standing(snapshot: Snapshot, rows: pd.DataFrame, as_of: pd.Series | pd.Timestamp) -> pd.DataFrame:
    """Adds `STANDING_COLUMNS` to a table with each firm's last price by `as_of`, or with the flag that it has none."""
    asked = rows[["firm"]].assign(date=as_of)
    dates = asked["date"].to_numpy("M8[us]")
    is_unpriced = has(rows["flags"], Flag.NO_PRICES)
    flags = rows["flags"].to_numpy() | np.where(is_unpriced, 0, stale_price_flags(rows, asked["date"]))
    priced_on = np.where(is_unpriced, _NO_DATE, rows["date"].to_numpy("M8[us]"))
    has_market = ~np.isnan(market.first_year(rows)[0])
    is_traded = has_market & ~has(flags, Flag.STALE_PRICE)
    kinds = directory(snapshot)["kind"].reindex(rows["firm"], fill_value="company").to_numpy(object)
    book, rated = _book_inputs(snapshot, asked, ~is_traded | (kinds == "bank")), ratings_on(snapshot, asked)
    gaps, book_assumed, book_date = book.pop("gaps"), book.pop("assumed"), book.pop("accounts_date")
    rows = rows.assign(
        assessed_on=dates,
        price_date=priced_on,
        default_date=default_dates(snapshot, rows["firm"], dates, np.fmax(priced_on, book_date)),
        agency_notch=rated["notch"],
        agency_rating=standard_ratings(rated["notch"]).where(rated["notch"].notna(), rated["rating"]),
        is_rated=rated["notch"] < DEFAULT_NOTCH,
        is_financial=kinds != "company",
        is_bank=kinds == "bank",
        level=stored_level(snapshot).multiple,
        has_market=has_market,
        is_traded=is_traded,
        book_date=book_date,
        **book,
    )
    for basis in BASES.values():
        rows = rows.assign(**basis.inputs(snapshot, rows))
    keys = chosen_bases(rows)

    by_market, by_accounts, in_default = keys == MARKET, keys == ACCOUNTS, rows["default_date"].notna().to_numpy()
    has_totals, is_stale = ~np.isnan(book["book_liabilities"]), gaps & int(Gap.STALE) != 0
    is_scored_unpriced, is_unknown = is_unpriced & (keys != ""), (keys == "") & ~in_default
    lacks_totals = is_unpriced & is_unknown & ~np.isnan(book["book_dollars"]) & ~has_totals
    flags = (flags & ~when(is_scored_unpriced, Flag.NO_PRICES)) | (
        when(in_default, Flag.DEFAULTED)
        | when(is_unpriced & (by_accounts | (keys == BANK)), Flag.FROM_ACCOUNTS)
        | when(is_unpriced & (keys == RATING), Flag.FROM_RATING)
        | when((by_accounts | is_unknown) & is_stale, Flag.STALE_STATEMENT)
        | when(lacks_totals, Flag.NO_TOTALS)
        | when(by_accounts & (book["book_liabilities"] == 0), Flag.NO_LIABILITIES)
        | when(by_accounts & rows["is_financial"].to_numpy(), Flag.FINANCIAL)
        | when(by_accounts & (gaps & int(Gap.DOUBTED) != 0) & is_unpriced, Flag.DOUBTED)
    )
    with_price = rows["statement_date"].to_numpy("M8[us]") if "statement_date" in rows else _NO_DATE
    return rows.assign(
        date=np.where(is_scored_unpriced, dates, rows["date"].to_numpy("M8[us]")),
        basis=pd.array(keys, dtype="str"),
        accounts_date=np.where(by_market | (is_traded & (keys != BANK)), with_price, book_date),
        flags=flags,
        assumed=np.select([by_market, by_accounts], [rows["assumed"].fillna(0), book_assumed], 0).astype(np.int64),
    )

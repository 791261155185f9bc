"""Each day's model inputs, from what had been published by that day."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from brinkwatch.analysis.inputs import fundamentals, sanity
from brinkwatch.analysis.inputs._latest import Latest, days_of
from brinkwatch.analysis.inputs.balance_sheets import RUNGS, statements
from brinkwatch.analysis.inputs.dates import is_stale_price
from brinkwatch.analysis.inputs.firms import directory
from brinkwatch.analysis.inputs.fundamentals import STALE_STATEMENT as STALE_STATEMENT
from brinkwatch.analysis.inputs.rates import MINOR_UNITS
from brinkwatch.analysis.inputs.statement_currency import STALE_QUOTE_DAYS, conversion
from brinkwatch.analysis.settings import Settings
from brinkwatch.analysis.status import Flag, when
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.models import volatility

_SMALLEST_EQUITY = 1e7
_CARRIED = [
    "short_term_debt",
    "long_term_debt",
    "default_point",
    "book_size",
    "total_liabilities",
    "total_assets",
    *RUNGS,
]
_LOOKBACK = max(volatility.SIX_MONTHS)

# The table of days that the models read. Statement figures are those of the latest one published by the day.
DAY_COLUMNS = {
    "firm": "the firm's id",
    "currency": "the currency of its amounts; may be empty",
    "date": "the day of the price",
    "known_by": 'the day by which its statements were known: the same, but for a last price at "Latest"',
    "close": "the share price",
    "return_index": "the sum of log returns since the first price",
    "log_return": "since the price before, from adjusted closes where there are any",
    "frequency": "of the prices: daily 0, weekly 1, monthly 2",
    "step_years": "the time since the price before",
    "shares": "the share count",
    "shares_from_prices": "whether that came with the prices",
    "equity": "its market value",
    "equity_vol": "its annual volatility",
    "returns_used": "how many returns that rests on",
    "statement_date": "the end of the balance sheet's period",
    "published": "the day that it became known",
    "publication_assumed": "whether that day is assumed",
    "short_term_debt": "due within a year",
    "long_term_debt": "due later",
    "default_point": "as the settings choose",
    "book_size": "the larger of total assets and total liabilities",
    **dict.fromkeys(RUNGS, "the liabilities due after that many years"),
    "foreign_assets": "the share of assets in other currencies",
    "foreign_debt": "the share of debt in other currencies",
    **fundamentals.FUNDAMENTAL_COLUMNS,
    "flags": "a sum of `status.Flag`s",
}

Columns = dict[str, np.ndarray]


def firm_slices(firms: pd.Series) -> dict[str, slice]:
    """Where each firm's rows are, in a table sorted by firm."""
    ids = firms.array
    starts = np.flatnonzero(np.append(True, ids[1:] != ids[:-1]))[: len(ids)]
    return {name: slice(*ends) for name, ends in zip(ids[starts], pairwise([*starts, len(ids)]), strict=True)}


def daily_inputs(
    snapshot: Snapshot,
    firms: Sequence[str],
    settings: Settings,
    until: pd.Timestamp | None = None,
    since: pd.Timestamp | None = None,
    *,
    month_ends_only: bool = False,
) -> pd.DataFrame:
    """One row for each stored price, sorted by firm and date, with `DAY_COLUMNS`.

    With `since`, only month-ends are kept until six months before it, which is as far back as the barrier looks.
    """
    prices = snapshot.table("prices", firms)
    if until is not None:
        prices = prices[prices["date"] <= until].reset_index(drop=True)
    sheets = statements(snapshot, firms, settings.default_point)
    # A last, empty statement serves the days before a firm's first.
    blank = pd.DataFrame({"publication_assumed": [False], "share_flags": [0], "debt_flags": [0]})
    sheet_columns = {
        str(name): values.to_numpy()
        for name, values in pd.concat([sheets, blank]).drop(columns=["firm", "currency", "doubt"]).items()
    }
    price_columns = {str(name): values.to_numpy() for name, values in prices.drop(columns=["firm", "currency"]).items()}
    own_sheets = firm_slices(sheets["firm"])

    own_prices = firm_slices(prices["firm"])
    parts, kept = [], []
    last_days = _latest_days(snapshot, list(own_prices))
    for firm, rows in (own_prices or {"": slice(0, 0)}).items():
        own = {name: values[rows] for name, values in price_columns.items()}
        found = _one_firm(
            own, sheet_columns, own_sheets.get(firm, slice(0, 0)), settings.volatility, last_days.get(firm)
        )
        kept.append(_kept_rows(own["date"], since, month_ends_only))
        parts.append({name: values[kept[-1]] for name, values in found.items()})
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    codes = np.repeat(np.arange(len(parts)), [len(part["date"]) for part in parts])
    statement = columns.pop("statement")
    columns |= {name: sheet_columns[name][statement] for name in (*_CARRIED, "published", "publication_assumed")}
    columns["statement_date"] = sheet_columns["date"][statement]
    listing = directory(snapshot)[["currency", "is_financial"]]
    listed = listing.loc[list(own_prices)].take(codes)
    days = pd.DataFrame(
        {"firm": listed.index.array, "currency": listed["currency"].array, **columns},
        copy=False,
    )
    reported = pd.concat([sheets["currency"], pd.Series([""], dtype="str")]).take(statement).set_axis(days.index)
    reported_assets = pd.DataFrame({"total_assets": sheet_columns["total_assets"][statement], "currency": reported})
    has_point = ~np.isnan(columns["default_point"])
    if prices["currency"].ne("").any() or sheets["currency"].ne("").any():
        taken = [np.arange(rows.start, rows.stop)[at] for rows, at in zip(own_prices.values(), kept, strict=False)]
        traded = (
            prices["currency"]
            .replace("", np.nan)
            .groupby(prices["firm"])
            .ffill()
            .take(np.concatenate([np.zeros(0, int), *taken]))
        )
        _convert(snapshot, days, traded.set_axis(days.index), reported)
    days["foreign_assets"], days["foreign_debt"] = _foreign_totals(snapshot, days, firms)
    days = days.assign(**fundamentals.from_statements(snapshot, days, firms, reported_assets))
    days["flags"] |= (
        when(statement < 0, Flag.NO_STATEMENT)
        | sheet_columns["debt_flags"][statement]
        | when((statement >= 0) & ~has_point, Flag.NO_DEFAULT_POINT)
        | when(columns["date"] - columns["statement_date"] > STALE_STATEMENT, Flag.STALE_STATEMENT)
        | when(listed["is_financial"].to_numpy(), Flag.FINANCIAL)
        | sanity.unit_flags(days)
    )
    # A file with no scale is believed if its equity is that of a listed firm after all.
    days["flags"] &= ~when(days["equity"] >= _SMALLEST_EQUITY, Flag.NO_SCALE)
    return days


def _latest_days(snapshot: Snapshot, firms: list[str]) -> dict[str, np.datetime64]:
    """At "Latest", the day whose statements go with each firm's last price, if that price is still current then."""
    if not isinstance(snapshot, Latest):
        return {}
    return dict(zip(firms, days_of(snapshot, pd.Series(firms, dtype="str")).to_numpy(), strict=True))


def _convert(snapshot: Snapshot, days: pd.DataFrame, traded: pd.Series, reported: pd.Series) -> None:
    """Put the statements' amounts into the share price's currency. A row with no currency is in its firm's."""
    reported = reported.where(reported != "", days["currency"])
    days["currency"] = traded.fillna(days["currency"]).astype("str")
    if reported.eq(days["currency"]).all():
        return
    terms = (snapshot, reported, days["currency"], days["date"].to_numpy())
    factor, is_stated = conversion(*terms), days["statement_date"].notna()
    days[_CARRIED] = days[_CARRIED].mul(factor, axis=0)
    is_converted = np.isfinite(factor) & (factor != 1) & is_stated
    days["flags"] |= (
        when(np.isnan(factor) & is_stated, Flag.NO_EXCHANGE_RATE)
        | when(is_converted, Flag.CONVERTED)
        | when(is_converted & np.isnan(conversion(*terms, STALE_QUOTE_DAYS)), Flag.STALE_EXCHANGE_RATE)
    )


def _kept_rows(dates: np.ndarray, since: pd.Timestamp | None, month_ends_only: bool) -> np.ndarray | slice:
    if since is None and not month_ends_only:
        return slice(None)
    is_kept = np.zeros(len(dates), bool)
    if len(dates):
        # Looking up each month's start is far quicker than finding each day's month.
        next_months = np.arange(dates[0].astype("M8[M]") + 1, dates[-1].astype("M8[M]") + 2).astype(dates.dtype)
        is_kept[dates.searchsorted(next_months) - 1] = True
    if since is not None and not month_ends_only:
        is_kept[max(dates.searchsorted(since.to_numpy(), "right") - _LOOKBACK, 0) :] = True
    return np.flatnonzero(is_kept)


def foreign_shares(exposures: pd.DataFrame, home: str, dates: np.ndarray) -> dict[str, np.ndarray]:
    """From one firm's exposure rows, each foreign currency's asset and debt shares by day; NaN before its first row."""
    rows = exposures[exposures["currency"] != MINOR_UNITS.get(home, home)]
    rows = rows.fillna({"date": pd.Timestamp("1800-01-01"), "asset_share": 0, "debt_share": 0}).sort_values("date")
    shares = {}
    for name, group in rows.groupby("currency"):
        latest = np.searchsorted(group["date"].to_numpy(), dates, side="right") - 1
        shares[str(name)] = np.where(latest >= 0, group[["asset_share", "debt_share"]].to_numpy()[latest].T, np.nan)
    return shares


def _foreign_totals(snapshot: Snapshot, days: pd.DataFrame, firms: Sequence[str]) -> np.ndarray:
    totals, exposures = np.zeros((2, len(days))), snapshot.table("exposures", firms)
    slices = firm_slices(days["firm"]) if len(exposures) else {}
    for firm, stored in exposures.groupby("firm"):
        if rows := slices.get(str(firm)):
            shares = foreign_shares(stored, days["currency"].iloc[rows.start], days["date"].to_numpy()[rows])
            totals[:, rows] = np.nansum(list(shares.values()), axis=0)
    return totals


def _one_firm(prices: Columns, sheets: Columns, own: slice, method: str, last_day: np.datetime64 | None) -> Columns:
    dates = prices["date"]
    day_numbers = dates.astype("M8[D]").astype(np.int64)
    spacing = volatility.spacing_of(day_numbers)
    known_by = dates.copy()
    if last_day is not None and not is_stale_price(last_day - dates[-1], spacing.frequency[-1]):
        known_by[-1] = last_day
    close, adjusted, market_cap, listed = (
        np.where(prices[name] > 0, prices[name], np.nan) for name in ("close", "adjusted_close", "market_cap", "shares")
    )
    published = np.searchsorted(sheets["published"][own], known_by, side="right")
    statement = np.where(published > 0, own.start + published - 1, -1)
    period_end = sheets["date"][statement]

    # A count given with the prices wins, and lasts until a statement gives a newer one.
    listed = np.where(np.isnan(market_cap), listed, market_cap / close)
    last_listed = np.maximum.accumulate(np.where(np.isnan(listed), -1, np.arange(dates.size)))
    reported = sheets["shares"][statement]
    from_prices = (last_listed >= 0) & (np.isnan(reported) | (dates[last_listed] >= period_end))
    shares = np.where(from_prices, listed[last_listed], reported)

    raw_return, adjusted_return = (np.diff(np.log(values), prepend=np.nan) for values in (close, adjusted))
    log_return = np.where(np.isnan(adjusted_return), raw_return, adjusted_return)
    equity_vol, returns_used = volatility.annual_volatility(log_return, spacing, method)
    flags = (
        when(np.isnan(close) & np.isnan(market_cap), Flag.BAD_PRICE)
        | when(np.isnan(shares) & np.isnan(market_cap) & (statement >= 0), Flag.NO_SHARES)
        | when(np.isnan(equity_vol), Flag.FEW_PRICES)
        | np.where(from_prices, 0, sheets["share_flags"][statement])
        | sanity.price_flags(log_return, spacing, method, ~np.isnan(adjusted_return))
    )
    adjustment = raw_return - log_return
    if from_prices.any():
        flags |= np.where(from_prices, sanity.listed_share_flags(shares, adjustment, spacing), 0)
    if (np.abs(adjustment) > 0).any():
        flags |= sanity.split_since_count(dates, adjustment, np.where(from_prices, dates[last_listed], period_end))
    return {
        "date": dates,
        "known_by": known_by,
        "close": close,
        "return_index": np.nancumsum(log_return),
        "shares": shares,
        "shares_from_prices": from_prices,
        "equity": np.where(np.isnan(market_cap), close * shares, market_cap),
        "log_return": log_return,
        "frequency": spacing.frequency,
        "step_years": spacing.years,
        "equity_vol": equity_vol,
        "returns_used": returns_used,
        **fundamentals.from_prices(
            day_numbers, log_return, raw_return - adjusted_return, np.fmin(close, adjusted), spacing
        ),
        "statement": statement,
        "flags": flags,
    }

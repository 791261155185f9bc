"""The days on which a firm with no share price is scored."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from brinkwatch.analysis.inputs.balance_sheets import publication_dates
from brinkwatch.analysis.inputs.firms import directory
from brinkwatch.analysis.inputs.fundamentals import STALE_STATEMENT
from brinkwatch.analysis.status import Flag
from brinkwatch.data.schema import DATE_TYPE
from brinkwatch.data.snapshot import Snapshot


def blank_rows(firms: Sequence[str] | pd.Index, dates: object = pd.NaT) -> pd.DataFrame:
    """Scored rows with nothing from the market."""
    blank = {"date": dates, "inverted": False, "frequency": 0, "flags": int(Flag.NO_PRICES)}
    return pd.DataFrame({"firm": pd.array(firms, dtype="str"), **blank}).astype({"date": DATE_TYPE})


def months_before_prices(
    snapshot: Snapshot, priced: pd.DataFrame, firms: Sequence[str], month_ends: pd.DatetimeIndex
) -> pd.DataFrame:
    """`blank_rows` for each month in which a firm had recent accounts, until its first row in `priced`."""
    sheets = snapshot.table("balance_sheets", firms)
    sheets = sheets[(sheets["total_assets"] > 0) & (sheets["total_liabilities"] > 0)]
    first = month_ends.searchsorted(publication_dates(sheets))
    listed = pd.Series(priced.groupby("firm")["date"].min().reindex(sheets["firm"]).to_numpy("M8[us]"), sheets.index)
    last = np.fmin(sheets["date"] + STALE_STATEMENT, listed - np.timedelta64(1, "D"))
    counts = (month_ends.searchsorted(last, "right") - first).clip(0)
    months = np.repeat(first - (counts.cumsum() - counts), counts) + np.arange(counts.sum())
    return blank_rows(sheets["firm"].repeat(counts).array, month_ends[months]).drop_duplicates()


def own_months(snapshot: Snapshot, firm: str, until: pd.Timestamp) -> pd.DataFrame:
    """`blank_rows` for each month's end since the firm's first balance sheet or rating, and for `until`."""
    news = [*publication_dates(snapshot.table("balance_sheets", [firm])), *snapshot.table("ratings", [firm])["date"]]
    days = pd.date_range(min([*news, until]), until, freq="ME", unit="us").union([until])
    currency = directory(snapshot)["currency"].get(firm, "")
    return blank_rows([firm] * len(days), days).assign(currency=currency, foreign_assets=0.0, foreign_debt=0.0)


def latest_days(snapshot: Snapshot, firms: pd.Series, as_of: pd.Timestamp) -> pd.Series:
    """`as_of` or, for a firm with no prices, the day of a later statement, such as one that was just typed in."""
    unpriced = list(set(firms).difference(snapshot.firms_in("prices")))
    days = pd.Series(as_of, firms.index, DATE_TYPE)
    for name in ("balance_sheets", "income_statements") if unpriced else ():
        rows = snapshot.table(name, unpriced)
        days = np.fmax(days, publication_dates(rows).groupby(rows["firm"]).max().reindex(firms).to_numpy("M8[us]"))
    return days

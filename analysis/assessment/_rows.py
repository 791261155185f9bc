"""The rows that the step is given: for chosen days, and for firms with no share price."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from brinkwatch.analysis.assessment._step import with_standing
from brinkwatch.analysis.inputs._latest import days_of
from brinkwatch.analysis.inputs.balance_sheets import publication_dates
from brinkwatch.analysis.inputs.daily import daily_inputs
from brinkwatch.analysis.inputs.firms import directory
from brinkwatch.analysis.inputs.fundamentals import STALE_STATEMENT
from brinkwatch.analysis.inputs.lookup import latest_known
from brinkwatch.analysis.settings import DEFAULTS
from brinkwatch.analysis.status import Flag
from brinkwatch.data.schema import DATE_TYPE
from brinkwatch.data.snapshot import Snapshot


def blank_rows(firms: Sequence[str] | pd.Index, dates: object = pd.NaT) -> pd.DataFrame:
    """Scored rows with nothing from the market."""
    blank = {"date": dates, "inverted": False, "frequency": 0, "flags": int(Flag.NO_PRICES)}
    return pd.DataFrame({"firm": pd.Index(list(firms), dtype="str").array, **blank}).astype({"date": DATE_TYPE})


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
    return blank_rows(pd.Index(np.repeat(sheets["firm"].to_numpy(), counts)), month_ends[months]).drop_duplicates()


def own_months(snapshot: Snapshot, firm: str, until: pd.Timestamp) -> pd.DataFrame:
    """`blank_rows` for each month's end since the firm's first balance sheet or rating, and for `until`."""
    news = [*publication_dates(snapshot.table("balance_sheets", [firm])), *snapshot.table("ratings", [firm])["date"]]
    days = pd.date_range(min([*news, until]), until, freq="ME", unit="us").union([until])
    currency = directory(snapshot)["currency"].get(firm, "")
    return blank_rows([firm] * len(days), days).assign(currency=currency, foreign_assets=0.0, foreign_debt=0.0)


def standing_on(snapshot: Snapshot, asked: pd.DataFrame) -> pd.DataFrame:
    """`with_standing` for each firm and date of `asked`. It spares the papers' models, and so is quick."""
    asked = asked.reset_index(drop=True)
    days = daily_inputs(snapshot, sorted(asked["firm"].unique()), DEFAULTS, asked["date"].max(), asked["date"].min())
    at = latest_known(days, "date", asked["firm"], asked["date"])
    rows = days.reset_index(drop=True).reindex(at).set_axis(asked.index).assign(firm=asked["firm"])
    flags = np.append(days["flags"].to_numpy(np.int64), int(Flag.NO_PRICES))[at]
    return with_standing(snapshot, rows.assign(flags=flags), asked["date"])


def latest_days(snapshot: Snapshot, firms: pd.Series, as_of: pd.Timestamp) -> pd.Series:
    """`days_of` at "Latest", and no earlier than `as_of`."""
    days = days_of(snapshot, firms)
    return days.where(days > as_of, as_of)

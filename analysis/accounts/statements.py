"""A balance sheet beside the twelve months' flows that go with it: the table that ratios and the model read."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pandas as pd

from brinkwatch.analysis.inputs.balance_sheets import publication_dates, statements
from brinkwatch.analysis.inputs.firms import directory
from brinkwatch.analysis.inputs.flows import ALL_FLOWS, trailing_of
from brinkwatch.analysis.inputs.fundamentals import STALE_STATEMENT
from brinkwatch.analysis.inputs.lookup import latest_known, values_at
from brinkwatch.analysis.inputs.statement_currency import conversion
from brinkwatch.analysis.notes import Gap as Gap
from brinkwatch.analysis.notes import in_words, unpacked
from brinkwatch.analysis.status import Flag, has
from brinkwatch.data.snapshot import MemorySnapshot, Snapshot

SHEET_LINES = (
    *("cash", "short_term_investments", "receivables", "current_assets", "total_assets", "short_term_debt"),
    *("current_liabilities", "long_term_debt", "total_debt", "lease_liabilities", "total_liabilities"),
    *("retained_earnings", "debt_due_1y", "inventory", "fixed_assets", "intangibles", "payables"),
    *("equity", "loans", "loan_loss_allowance", "deposits"),
)
# What a table of accounts holds besides `SHEET_LINES` and the flows.
ACCOUNTS_COLUMNS = {
    "firm": "the firm's id",
    "date": "the end of the balance sheet's period or, without one, of the flows'",
    "income_date": "the end of the flows' twelve months",
    "currency": "of every amount; may be empty",
    "gaps": "a sum of `Gap`s",
}
YEARS_SHOWN = 5
# Periods of 52 or 53 weeks end a few days from the month's end, and two files may date one period differently.
_SAME_PERIOD = np.timedelta64(24, "D")
_A_YEAR = np.timedelta64(365, "D") + _SAME_PERIOD
_DOUBTS = Flag.DEBT_OFF_TOTAL | Flag.DEBT_JUMP | Flag.DOUBTED


def gap_words(gaps: int) -> str:
    return in_words(unpacked(Gap(int(gaps)))) or "ok"


def gap_sentences(gaps: int) -> list[str]:
    return [str(note) for note in unpacked(Gap(int(gaps)))]


def _sheets(snapshot: Snapshot, firms: Sequence[str]) -> pd.DataFrame:
    """A ratio is no place for the debts that the share-price models assume, so those are blank again."""
    sheets = statements(snapshot, firms, "standard")
    flags, parts = sheets["debt_flags"], ["short_term_debt", "long_term_debt"]
    sheets.loc[has(flags, Flag.LIABILITIES_AS_DEBT), [*parts, "total_debt"]] = np.nan
    sheets.loc[has(flags, Flag.ASSUMED_DEBT_SPLIT), parts] = np.nan
    for part in parts:
        sheets.loc[has(flags, Flag.BLANK_DEBT) & (sheets[part] == 0), part] = np.nan
    return sheets


@lru_cache(maxsize=16)
def _published(snapshot: Snapshot, firms: tuple[str, ...], flows: tuple[str, ...]) -> tuple[pd.DataFrame, pd.DataFrame]:
    return _sheets(snapshot, firms), trailing_of(snapshot.table("income_statements", firms), flows)


def _joined(
    snapshot: Snapshot,
    firms: pd.Series,
    sheets: pd.DataFrame,
    sheet: np.ndarray,
    income: pd.DataFrame,
    year: np.ndarray,
) -> pd.DataFrame:
    """`sheet` and `year` are each row's positions in the two tables, or −1."""
    dated, ended = values_at(sheets["date"], sheet), values_at(income["date"], year)
    year = np.where(dated - ended > _A_YEAR, -1, year)
    ended = values_at(income["date"], year)
    dates = np.where(sheet >= 0, dated, ended)

    def stated(table: pd.DataFrame, at: np.ndarray) -> pd.Series:
        return pd.Series(np.append(table["currency"].to_numpy(object), "")[at], dtype="str")

    listed = pd.Series(directory(snapshot)["currency"].reindex(firms, fill_value="").to_numpy(), dtype="str")
    earned_in, currency = stated(income, year), stated(sheets, sheet)
    for otherwise in (earned_in, listed):
        currency = currency.where(currency != "", otherwise)
    rate = conversion(snapshot, earned_in, currency, dates)
    lines = {name: values_at(sheets[name], sheet) for name in SHEET_LINES}
    lines |= {name: values_at(income[name], year) * rate for name in ALL_FLOWS if name in income}
    flags = np.append(sheets["debt_flags"].to_numpy(np.int64), 0)[sheet]
    gaps = np.zeros(len(firms), np.int64)
    for gap, condition in (
        (Gap.NO_SHEET, sheet < 0),
        (Gap.NO_INCOME, year < 0),
        (Gap.OTHER_DATES, np.abs(dated - ended) > _SAME_PERIOD),
        (Gap.PART_YEAR, values_at(income["is_annualised"], year) == 1),
        (Gap.CARRIED, values_at(income["is_carried"], year) == 1),
        (Gap.NO_RATE, np.isnan(rate)),
        (Gap.NO_DEBT_LINE, (sheet >= 0) & np.isnan(lines["total_debt"])),
        (Gap.BLANK_DEBT, has(flags, Flag.BLANK_DEBT)),
        (Gap.OLD_DEBT, has(flags, Flag.OLD_DEBT)),
        (Gap.NO_CASH, np.isnan(lines["cash"]) & ~np.isnan(lines["total_debt"])),
        (Gap.DOUBTED, has(flags, _DOUBTS)),
    ):
        gaps |= np.where(condition, int(gap), 0)
    heading = {"firm": firms.array, "date": dates, "income_date": ended, "currency": currency.array, "gaps": gaps}
    return pd.DataFrame(heading | lines, firms.index)


def accounts_on(
    snapshot: Snapshot, firms: pd.Series, dates: pd.Series | pd.Timestamp, flows: Sequence[str] = ALL_FLOWS
) -> pd.DataFrame:
    """For each firm and date, the latest accounts published by then. The index is that of `firms`."""
    days = pd.Series(dates, firms.index).to_numpy("M8[us]")
    sheets, income = _published(snapshot, tuple(firms.unique()), tuple(flows))
    sheet, year = (latest_known(table, "published", firms, days) for table in (sheets, income))
    rows = _joined(snapshot, firms, sheets, sheet, income, year)
    return rows.assign(gaps=rows["gaps"] | np.where(days - rows["date"] > STALE_STATEMENT, int(Gap.STALE), 0))


def _by_period(snapshot: Snapshot, firm: str, as_of: pd.Timestamp) -> tuple[pd.DataFrame, pd.DatetimeIndex]:
    """Every period as last restated by `as_of`, and the ends of those that were reported as a whole year."""
    tables = (snapshot.table(name, [firm]) for name in ("balance_sheets", "income_statements"))
    stored, reported = (table[publication_dates(table) <= as_of] for table in tables)
    restated = stored.assign(published=publication_dates(stored)).sort_values("published", kind="stable")
    restated = restated.drop_duplicates("date", keep="last").assign(published=lambda rows: rows["date"])
    sheets = _sheets(MemorySnapshot({"balance_sheets": restated}), [firm])
    income = trailing_of(reported, ALL_FLOWS, by_period=True)

    def positions(table: pd.DataFrame, ends: pd.Series) -> np.ndarray:
        if table.empty:
            return np.full(len(ends), -1)
        return pd.DatetimeIndex(table["date"]).get_indexer(pd.Index(ends), method="nearest", tolerance=_SAME_PERIOD)

    alone = income.loc[positions(sheets, income["date"]) < 0, "date"]
    ends = pd.concat([sheets["date"], alone]).sort_values(ignore_index=True)
    firms = pd.Series(firm, ends.index, "str")
    periods = _joined(snapshot, firms, sheets, positions(sheets, ends), income, positions(income, ends))
    return periods, pd.DatetimeIndex(reported.loc[reported["months"] >= 11, "date"])


@lru_cache(maxsize=64)
def spread(snapshot: Snapshot, firm: str, as_of: pd.Timestamp, annual: bool = False) -> pd.DataFrame:
    """Up to five years of accounts, oldest first, to the latest period or, if `annual`, to the latest year's end.

    A year ends where the firm last reported a whole one; with quarters alone, in December.
    """
    periods, year_ends = _by_period(snapshot, firm, as_of)
    if periods.empty:
        return periods
    dates = periods["date"]
    last = dates.iloc[-1]
    if annual:
        decembers = dates[(dates - pd.Timedelta(days=15)).dt.month == 12]
        last = year_ends.max() if len(year_ends) else decembers.max() if len(decembers) else last
    wanted = [last - pd.DateOffset(years=back) for back in reversed(range(YEARS_SHOWN))]
    at = pd.DatetimeIndex(dates).get_indexer(pd.Index(wanted), method="nearest", tolerance=pd.Timedelta(days=180))
    rows = periods.take(at[at >= 0])
    if not annual:
        rows = pd.concat([rows.iloc[:-1], accounts_on(snapshot, pd.Series([firm], dtype="str"), as_of)])
    return rows.drop_duplicates("date", keep="last").sort_values("date", ignore_index=True)

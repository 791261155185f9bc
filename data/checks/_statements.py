"""Stored statements as arrays, each linked to the period before it and to the other statement of its own period."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from brinkwatch.data.schema import PUBLICATION_LAG

# Periods further apart say little about one another.
_MOST_MONTHS_BETWEEN = 18
_DAYS, _MONTHS = 1 << 20, 1 << 15
_FIRST_DAY = np.datetime64("1000-01-01")


class Statements:
    """One table's rows, by firm, period and publication. `self[line]` is a column, with NaN for a blank."""

    def __init__(self, rows: pd.DataFrame, firms: pd.Index) -> None:
        published = rows["published"].fillna(rows["date"] + PUBLICATION_LAG).clip(lower=rows["date"])
        published = rows.get("known_on", published)
        # A year of 52 or 53 weeks may end in the first days of the next month.
        month = ((rows["date"].to_numpy("M8[D]") - 15).astype("M8[M]") - _FIRST_DAY.astype("M8[M]")).astype(np.int64)
        period = firms.get_indexer(pd.Index(rows["firm"])) * _MONTHS + month
        day = (published.to_numpy("M8[D]") - _FIRST_DAY).astype(np.int64)
        order = np.lexsort((rows.get("months", day), day, period))
        self.rows = rows.assign(published=published).take(order).reset_index(drop=True)
        self.period: np.ndarray = period[order]
        self._day: np.ndarray = day[order]
        self._columns: dict[str, np.ndarray] = {}

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, line: str) -> np.ndarray:
        if line not in self._columns:
            self._columns[line] = self.rows[line].to_numpy()
        return self._columns[line]

    def of(self, values: str | np.ndarray, positions: np.ndarray) -> np.ndarray:
        """A line's values, or any by row, at `positions`; NaN where the position is −1."""
        return np.append(self[values] if isinstance(values, str) else values, np.nan)[positions]

    def version_for(self, asking: "Statements", periods: np.ndarray, or_later: bool = False) -> np.ndarray:
        """For each of `asking`'s rows, the position of a period here as it stood when that row was published."""
        own = np.append(self.period, -1)
        at = np.searchsorted(self.period * _DAYS + self._day, periods * _DAYS + asking._day, side="right") - 1
        if or_later:
            at = np.where(own[at] == periods, at, at + 1)
        currency, asked = np.append(self["currency"], "")[at], asking["currency"]
        return np.where((own[at] == periods) & ((currency == asked) | (currency == "") | (asked == "")), at, -1)

    @cached_property
    def before(self) -> np.ndarray:
        previous = np.append(self.period, -_MONTHS)[np.searchsorted(self.period, self.period) - 1]
        return np.where(self.period - previous <= _MOST_MONTHS_BETWEEN, self.version_for(self, previous), -1)

    @cached_property
    def two_before(self) -> np.ndarray:
        return np.append(self.before, -1)[self.before]

    @cached_property
    def year_before(self) -> np.ndarray:
        return self.version_for(self, self.period - 12)

    @cached_property
    def restated_on(self) -> np.ndarray:
        """When each row gave way to a later version of itself; NaT if it has not."""
        key = [name for name in ("firm", "date", "months") if name in self.rows]
        return self.rows.groupby(key, sort=False)["published"].shift(-1).to_numpy()

    def outdated_on(self, months: int) -> np.ndarray:
        """When each row was restated, or a period that ends `months` or more later came out; NaT if neither."""
        firms = self.period // _MONTHS
        soonest = self.rows["published"].iloc[::-1].groupby(firms[::-1]).cummin().to_numpy()[::-1]
        at = np.searchsorted(self.period, self.period + months)
        never = np.datetime64("NaT")
        return np.fmin(
            np.where(np.append(firms, -1)[at] == firms, np.append(soonest, never)[at], never), self.restated_on
        )

    def day(self, position: int) -> str:
        return str(self["date"][position].astype("M8[D]"))


@dataclass(frozen=True)
class Accounts:
    sheets: Statements
    income: Statements
    lenders: frozenset[str]
    """Banks and insurers, whose interest is paid on more than their debt."""

    @staticmethod
    def of(sheets: pd.DataFrame, income: pd.DataFrame, lenders: frozenset[str]) -> "Accounts":
        firms = pd.Index(pd.concat([sheets["firm"], income["firm"]]).unique())
        return Accounts(Statements(sheets, firms), Statements(income[income["months"] > 0], firms), lenders)

    @cached_property
    def income_of_sheet(self) -> np.ndarray:
        return self.income.version_for(self.sheets, self.sheets.period, or_later=True)

    @cached_property
    def sheet_of_income(self) -> np.ndarray:
        return self.sheets.version_for(self.income, self.income.period)

    @cached_property
    def debt(self) -> np.ndarray:
        """By balance sheet: its two parts or, where one is blank, its total."""
        short, long, total = (self.sheets[line] for line in ("short_term_debt", "long_term_debt", "total_debt"))
        return np.where(np.isnan(short + long) & ~np.isnan(total), total, sum_of(short, long))


def sum_of(*parts: np.ndarray) -> np.ndarray:
    """Blank only where every part is."""
    return np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))


def positive(values: np.ndarray) -> np.ndarray:
    """Providers write 0 for a total that they lack."""
    return np.where(values > 0, values, np.nan)

"""Where each firm's projection starts: its last accounts, its debt's maturities, and the base case from its history."""

from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from brinkwatch.analysis.accounts.ratios import with_lines
from brinkwatch.analysis.accounts.statements import Gap, accounts_on
from brinkwatch.analysis.accounts.what_if import TAX_RATE, USUAL_INTEREST
from brinkwatch.analysis.assessment import days_of, known_on
from brinkwatch.analysis.decision._downside import downside_of
from brinkwatch.analysis.inputs.balance_sheets import publication_dates
from brinkwatch.analysis.inputs.defaults import default_dates
from brinkwatch.analysis.inputs.exchange_rates import log_per_dollar
from brinkwatch.analysis.inputs.firms import directory
from brinkwatch.analysis.notes import unpacked
from brinkwatch.data import checks
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.models._projection import YEARS, Assumptions, Opening

# A firm's own growth is held within these, and half of its lead over the usual rate is gone each year.
_GROWTH, USUAL_GROWTH = (-0.1, 0.1), 0.02
_YEARS_BACK, RUN_OFF_YEARS = 3, 10
_HIGHEST_INTEREST, _TAX_RATES = 0.25, (0.1, 0.4)
_LATER_DUE = [f"debt_due_{year}y" for year in range(2, 6)]
Arrays = TypeVar("Arrays")


def part_of(arrays: Arrays, at: Any) -> Arrays:
    """Some rows of a dataclass of arrays."""
    return type(arrays)(**{field.name: getattr(arrays, field.name)[at] for field in fields(arrays)})  # type: ignore[arg-type]


@dataclass(frozen=True)
class Starts:
    """A row for each firm. One with a `refusal` cannot be projected, and its figures mean nothing."""

    accounts: pd.DataFrame
    opening: Opening
    ladder: np.ndarray
    """The debt that falls due in each year, to a year past the last that is projected."""
    base: Assumptions
    ebitda: np.ndarray
    dollars: np.ndarray
    """The last year's EBITDA, and its revenue in US dollars."""
    refusals: np.ndarray
    notes: list[list[str]]

    def downside_of(self, base: Assumptions, at: int | slice = slice(None)) -> Assumptions:
        return downside_of(part_of(self.opening, at), base, self.ebitda[at], self.dollars[at])


def _earlier(known: Snapshot, latest: pd.DataFrame, days: pd.Series) -> list[pd.DataFrame]:
    """The accounts of about one, two and three years before. A row is blank where there are none."""
    ended, years = latest["income_date"].fillna(days), []
    for back in range(1, _YEARS_BACK + 1):
        rows = accounts_on(known, latest["firm"], ended - pd.Timedelta(days=365 * back - 270))
        age = (ended - rows["income_date"]).dt.days / 365.25
        is_usable = age.between(back - 0.8, back + 0.2) & (rows["currency"] == latest["currency"])
        years.append(rows.assign(age=age).where(is_usable & (rows["revenue"] > 0)))
    return years


def _share(years: list[pd.DataFrame], top: str, bottom: str) -> pd.Series:
    """One line's total as a share of another's, over the years that have both."""
    tops = pd.concat([year[top].abs().where(year[bottom] > 0) for year in years], axis=1)
    bottoms = pd.concat([year[bottom].where(year[top].notna() & (year[bottom] > 0)) for year in years], axis=1)
    return tops.sum(axis=1, min_count=1) / bottoms.sum(axis=1, min_count=1)


def _ladder(known: Snapshot, lines: pd.DataFrame, debt: pd.Series, days: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """What falls due in each year, and whether later maturities were given. The rest runs off evenly to year ten."""
    sheets = known.table("balance_sheets", list(lines["firm"]))
    sheets = sheets.assign(published=publication_dates(sheets))[["firm", "date", "published", *_LATER_DUE]]
    sheets = lines[["firm", "date"]].assign(day=days).reset_index(names="row").merge(sheets, on=["firm", "date"])
    later = sheets[sheets["published"] <= sheets["day"]].sort_values("published").groupby("row")[_LATER_DUE].last()
    given = np.full((len(lines), RUN_OFF_YEARS), np.nan)
    given[:, 0], given[:, 1:5] = lines["due_soon"], later.reindex(lines.index)
    owed, is_blank = debt.to_numpy()[:, None], np.isnan(given)
    evenly = (owed - np.nansum(given, axis=1, keepdims=True)).clip(min=0) / is_blank.sum(axis=1, keepdims=True)
    by_then = np.minimum(np.where(is_blank, evenly, given).clip(min=0).cumsum(axis=1), owed)
    return np.diff(by_then, prepend=0)[:, : YEARS + 1], ~is_blank[:, 1:5].all(axis=1)


def _opening(lines: pd.DataFrame) -> tuple[Opening, dict[str, pd.Series]]:
    cash = lines["liquid"].fillna(lines["short_term_investments"]).fillna(0).clip(lower=0)
    long_term = lines["total_liabilities"] - lines["current_liabilities"].fillna(0)
    debt = lines["total_debt"].fillna(long_term).clip(lower=0)
    owed = lines["total_liabilities"].clip(lower=debt)
    has_current = lines[["current_assets", "current_liabilities"]].notna().all(axis=1)
    trading = (lines["current_assets"] - cash).where(has_current, lines[["receivables", "inventory"]].sum(axis=1))
    payables = (lines["current_liabilities"] - lines["short_term_debt"].fillna(0)).where(has_current, lines["payables"])
    trading, payables = trading.clip(lower=0), payables.fillna(0).clip(0, owed - debt)
    long_assets, own_rate = lines["total_assets"] - cash - trading, lines["interest_expense"] / debt
    has_rate = (own_rate > 0) & (own_rate <= _HIGHEST_INTEREST)
    own_tax = (lines["tax"] / (lines["net_income"] + lines["tax"])).where(lines["net_income"] > 0)
    figures = {
        "revenue": lines["revenue"].where(lines["revenue"] > 0),
        "cash": cash,
        "working_capital": trading - payables,
        "payables": payables,
        "long_assets": long_assets,
        "debt": debt,
        "other_liabilities": owed - debt - payables,
        "equity": lines["total_assets"] - owed,
        "depreciation_rate": (lines["depreciation"] / long_assets.where(long_assets > 0)).fillna(0).clip(0, 1),
        "debt_rate": own_rate.where(has_rate, USUAL_INTEREST),
        "tax_rate": own_tax.where(own_tax.between(*_TAX_RATES), TAX_RATE),
    }
    notes = {
        "all long-term liabilities count as debt": lines["total_debt"].isna(),
        "no current assets and liabilities, so working capital is incomplete": ~has_current,
        f"interest on debt assumed to be {USUAL_INTEREST:.0%}": ~has_rate & (debt > 0),
        "no depreciation given, so EBITDA is EBIT and nothing is invested": lines["depreciation"].isna(),
    }
    return Opening(**{name: values.to_numpy(float) for name, values in figures.items()}), notes


def _base(years: list[pd.DataFrame], opening: Opening, ebitda: np.ndarray) -> tuple[Assumptions, dict[str, pd.Series]]:
    last = years[0]
    rates = [(last["revenue"].where(last["revenue"] > 0) / year["revenue"]) ** (1 / year["age"]) for year in years[1:]]
    growth = pd.concat(rates, axis=1).ffill(axis=1).iloc[:, -1] - 1
    lead = growth.clip(*_GROWTH).fillna(USUAL_GROWTH).to_numpy(float)[:, None] - USUAL_GROWTH
    invested, payout = _share(years[:3], "capital_expenditure", "revenue"), _share(years[:3], "dividends", "net_income")
    upkeep = invested.fillna(last["depreciation"].clip(lower=0) / opening.revenue).where(last["depreciation"].notna())

    def level(values: Any) -> np.ndarray:
        return np.repeat(np.asarray(values, float)[:, None], YEARS, axis=1)

    base = Assumptions(
        growth=USUAL_GROWTH + lead * 0.5 ** np.arange(YEARS),
        margin=level(ebitda / opening.revenue),
        working_capital=level(opening.working_capital / opening.revenue),
        investment=level(upkeep.fillna(0)),
        interest=level(np.zeros(len(last))),
        payout=level(payout.fillna(0).clip(upper=1)),
        refinanced=level(np.zeros(len(last))),
    )
    return base, {
        f"no earlier year, so growth is assumed to be {USUAL_GROWTH:.0%}": growth.isna(),
        "investment assumed to equal depreciation": invested.isna() & last["depreciation"].notna(),
        "no dividends given, so none are paid": payout.isna() & (last["net_income"] > 0),
    }


def _refusals(snapshot: Snapshot, lines: pd.DataFrame, days: pd.Series) -> np.ndarray:
    failed = default_dates(snapshot, lines["firm"], days.to_numpy(), lines["date"].to_numpy())
    kind = directory(snapshot)["kind"].reindex(lines["firm"]).to_numpy(object)
    reasons = {
        "it is in default": ~np.isnat(failed),
        "a bank's or insurer's accounts do not fit this model": np.isin(kind, ["bank", "insurer"]),
        "no balance sheet with total assets and liabilities": ~(lines["total_assets"] > 0)
        | lines["total_liabilities"].isna(),
        "no income statement with revenue and EBIT": ~(lines["revenue"] > 0) | lines["ebit"].isna(),
    }
    return np.select(list(reasons.values()), list(reasons), "")


@lru_cache(maxsize=32)
def starts_of(snapshot: Snapshot, firms: tuple[str, ...], date: pd.Timestamp | None) -> Starts:
    known, asked = known_on(snapshot, date), pd.Series(firms, dtype="str")
    days = days_of(snapshot, asked, date)
    accounts = accounts_on(known, asked, days)
    lines = with_lines(accounts)
    opening, assumed = _opening(lines)
    ebitda = (lines["ebit"] + lines["depreciation"].fillna(0)).to_numpy(float)
    base, from_history = _base([lines, *_earlier(known, accounts, days)], opening, ebitda)
    ladder, has_ladder = _ladder(known, lines, pd.Series(opening.debt), days)
    dollars = opening.revenue * np.exp(-log_per_dollar(snapshot, lines["currency"], lines["date"].fillna(days))[0])
    failures = checks.failed_checks(snapshot, list(firms), date)
    conditions = {
        **assumed,
        **from_history,
        f"no maturities given, so long-term debt runs off evenly to year {RUN_OFF_YEARS}": ~has_ladder
        & (opening.debt > ladder[:, 0]),
        "no exchange rate to size its downside by": np.isnan(dollars),
        "some statements do not tie out": asked.isin(failures.loc[failures["check"] != checks.AS_READ, "firm"]),
    }
    applies = np.column_stack([np.asarray(condition, bool) for condition in conditions.values()])
    notes = [
        [note.words for note in unpacked(Gap(int(gaps)))]
        + [w for w, is_so in zip(conditions, row, strict=True) if is_so]
        for gaps, row in zip(lines["gaps"], applies, strict=True)
    ]
    return Starts(lines, opening, ladder, base, ebitda, dollars, _refusals(snapshot, lines, days), notes)

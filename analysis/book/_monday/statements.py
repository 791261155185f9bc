"""Reasons from a firm's statements: debt that falls due against its cash, and figures that do not tie out."""

from collections.abc import Collection
from typing import Any

import pandas as pd

from brinkwatch.analysis import assessment
from brinkwatch.analysis.accounts.ratios import with_lines
from brinkwatch.analysis.accounts.statements import accounts_on
from brinkwatch.analysis.book._monday.period import Period
from brinkwatch.analysis.book._monday.reason import Raised, Reason, Thresholds, amount, in_words
from brinkwatch.analysis.book._monday.risk import LEVELS
from brinkwatch.data.checks import failed_checks


def _short_of_cash(period: Period, firms: pd.Series, date: pd.Timestamp | None) -> pd.DataFrame:
    """The accounts of those whose debt due within a year is more than their cash and a year's free cash flow."""
    known, days = assessment.known_on(period.snapshot, date), assessment.days_of(period.snapshot, firms, date)
    lines = with_lines(accounts_on(known, firms, days))
    return lines[lines["due_soon"] > lines["liquid"] + lines["free_cash_flow"].clip(lower=0).fillna(0)]


def debt_due(period: Period, followed: Collection[str], thresholds: Thresholds) -> Raised:
    """A sound listed firm rolls its debt over, so it is left out; one that we do not follow, up to the first level."""
    rows = period.after[~period.after["is_financial"] & ~period.after["in_default"]]
    rows = rows[~(rows["is_traded"] & (rows["real_world_pd_1y"] <= thresholds.level))]
    has_news = rows["accounts_date"] != period.before["accounts_date"].reindex(rows.index)
    firms = rows["firm"][rows.index.isin(list(followed)) | (has_news & (rows["real_world_pd_1y"] >= LEVELS[0]))]
    if firms.empty or (short := _short_of_cash(period, firms, period.date)).empty:
        return []
    if not (others := short["firm"][~short["firm"].isin(list(followed))]).empty:
        short = short.drop(_short_of_cash(period, others, period.since).index)
    raised = []
    row: Any
    for row in short.itertuples():
        due, cash, flow = (amount(value, row.currency) for value in (row.due_soon, row.liquid, row.free_cash_flow))
        earned = f" and a year's free cash flow of {flow}" if row.free_cash_flow > 0 else ""
        words = f"Debt of {due} falls due within a year of {in_words(row.date)}, against cash of {cash}{earned}."
        raised.append((row.firm, Reason("debt_due", words, f"{row.date:%Y-%m-%d}", f"{due} {cash}", is_standing=True)))
    return raised


def untied(period: Period, followed: Collection[str]) -> Raised:
    """Of a firm that we do not follow, only a new fault, and only if the firm is risky or has no market price."""
    failures = failed_checks(period.snapshot, None, period.date)
    is_new = (failures["known"] > period.since) & (failures["since"] == failures["date"])
    is_sound = period.after["is_traded"] & (period.after["real_world_pd_1y"] < LEVELS[0])
    is_new &= ~failures["firm"].isin(period.after.index[is_sound])
    failures = failures[is_new | failures["firm"].isin(list(followed))]
    raised = []
    row: Any
    for row in failures.drop_duplicates(["firm", "check", "since"], keep="last").itertuples():
        words = f"Its statement of {in_words(row.date)} does not tie out. {row.message}"
        about = f"{row.check} {row.figure:.12g}"
        raised.append((row.firm, Reason("tie_out", words, f"{row.since:%Y-%m-%d}", about, is_standing=True)))
    return raised

"""The latest year replayed under other assumptions, for released programs. Pages use `analysis.decision`."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from brinkwatch.analysis.accounts.ratios import RATIOS, measure
from brinkwatch.errors import InputError

TAX_RATE = 0.25
# What new debt costs a firm whose own rate is unknown. An own rate above the ceiling says that the debt was repaid.
USUAL_INTEREST, _HIGHEST_INTEREST = 0.06, 0.25
# Each covenant's ratio, and whether its level is a ceiling.
COVENANTS = {"net_debt_to_ebitda": True, "ebitda_to_interest": False, "current_ratio": False}


@dataclass(frozen=True)
class Change:
    revenue: float = 0.0
    """Relative."""
    margin: float = 0.0
    interest_rate: float = 0.0
    """Added to the EBITDA margin, and to the rate on all debt."""
    new_debt: float = 0.0
    """As a share of total assets. It is long-term, and is paid out."""

    def __bool__(self) -> bool:
        return bool(self.revenue or self.margin or self.interest_rate or self.new_debt)

    def __str__(self) -> str:
        parts = (
            (self.revenue, f"revenue {self.revenue:+.0%}"),
            (self.margin, f"margin {100 * self.margin:+g} points"),
            (self.interest_rate, f"interest rate {100 * self.interest_rate:+g} points"),
            (self.new_debt, f"new debt of {self.new_debt:.0%} of assets"),
        )
        return ", ".join(words.replace("-", "−") for size, words in parts if size) or "no change"


def _needed(row: pd.Series, line: str, size: float, lever: str) -> float:
    if size and np.isnan(row[line]):
        raise InputError(f"The accounts give no {line.replace('_', ' ')}, so a change in {lever} cannot be worked out.")
    return 0.0 if np.isnan(row[line]) else float(row[line])


def changed(accounts: pd.DataFrame, change: Change) -> pd.DataFrame:
    """One row of accounts after `change`. The year's change in profit, after tax, goes to cash and to equity.

    Revenue earns the present EBITDA margin, but a loss does not shrink with it. What cash cannot pay is borrowed.
    """
    row = accounts.iloc[0]
    revenue = _needed(row, "revenue", change.revenue or change.margin, "revenue or margin")
    ebitda = _needed(row, "ebit", change.revenue, "revenue") + np.nan_to_num(row["depreciation"])
    debt = _needed(row, "total_debt", change.interest_rate, "the interest rate")
    borrowed = change.new_debt * _needed(row, "total_assets", change.new_debt, "debt")
    earned = max(ebitda, 0) * change.revenue + revenue * (1 + change.revenue) * change.margin
    own_rate = row["interest_expense"] / debt if debt else np.nan
    rate = own_rate if 0 < own_rate <= _HIGHEST_INTEREST else USUAL_INTEREST
    interest = debt * max(change.interest_rate, -rate) + borrowed * max(rate + change.interest_rate, 0)
    profit = np.nan_to_num(row["net_income"])
    before_tax = profit / (1 - TAX_RATE) if profit > 0 else profit
    gain = earned - interest - TAX_RATE * (max(before_tax + earned - interest, 0) - max(before_tax, 0))
    spare = np.nan_to_num(row["cash"]) + np.nan_to_num(row["short_term_investments"])
    overdraft = max(-gain - spare, 0)
    moves = {
        "revenue": revenue * change.revenue,
        "ebit": earned,
        "interest_expense": interest,
        **dict.fromkeys(("net_income", "operating_cash_flow"), gain),
        **dict.fromkeys(("cash", "current_assets", "total_assets"), gain + overdraft),
        **dict.fromkeys(("short_term_debt", "debt_due_1y", "current_liabilities"), overdraft),
        "long_term_debt": borrowed,
        **dict.fromkeys(("total_debt", "total_liabilities"), borrowed + overdraft),
        "retained_earnings": gain - borrowed,
    }
    return accounts.assign(**{line: accounts[line] + move for line, move in moves.items()})


@dataclass(frozen=True)
class Headroom:
    key: str
    level: float
    measured: pd.Series
    """A row of `measure`."""
    is_broken: bool | None
    """None if the accounts lack a line that the covenant needs."""
    ebitda_fall: float
    """The share of EBITDA whose loss breaks it; negative if it is broken already, and NaN without positive EBITDA."""


def headroom(lines: pd.DataFrame, key: str, level: float) -> Headroom:
    """Net debt and interest are held. For the current ratio, lost EBITDA leaves current assets, before any tax."""
    if not 0 < level < 1000:
        raise InputError(f"The covenant on {RATIOS[key].label} must be a multiple above 0, such as 3.5.")
    row, measured = lines.iloc[0], measure(RATIOS[key], lines).iloc[0]
    spare = {
        "net_debt_to_ebitda": row["ebitda"] - max(row["net_debt"], 0) / level,
        "ebitda_to_interest": row["ebitda"] - level * max(row["interest_expense"], 0),
        "current_ratio": row["current_assets"] - level * row["current_liabilities"],
    }[key]
    fall = spare / row["ebitda"] if row["ebitda"] > 0 else np.nan
    return Headroom(key, level, measured, None if np.isnan(spare) else bool(spare < 0), float(fall))

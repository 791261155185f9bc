"""The real-world probability that a bank fails, from its capital, earnings, provisions and loans.

It sees capital running out. It cannot see a run, or losses that the accounts do not yet show.
"""

from functools import cache

import numpy as np
import pandas as pd

from brinkwatch.analysis import _score_scale, master_scale
from brinkwatch.data.matrices import builtin_table
from brinkwatch.data.rating_scale import NOTCHES
from brinkwatch.models import real_world
from brinkwatch.models.real_world import Logit

# Each input, and the range beyond which there were too few banks to learn from.
RANGES = {
    "bank_capital": (0.0, 0.12),
    "bank_earnings": (-0.04, 0.02),
    "bank_allowance": (0.0, 0.05),
    "bank_loans": (0.3, 0.9),
}
# By the lines that a bank gives, fullest first: the terms after the constant.
LOGITS = {
    "whole": tuple(RANGES),
    "without_loans": ("bank_capital", "bank_earnings"),
    "capital_alone": ("bank_capital",),
}
# Accounts cannot show that a bank is safe from a run, so on them alone none is better than this.
FLOOR_RATE = float(master_scale.one_year(NOTCHES.index("A-")))


@cache
def shipped() -> dict[str, Logit]:
    return real_world.logits_in(builtin_table("bank_coefficients.csv"), LOGITS)


def inputs_of(accounts: pd.DataFrame) -> pd.DataFrame:
    """Equity, net income and loans ÷ assets, and the allowance ÷ loans, for a table of accounts."""
    assets, owed, loans = (
        accounts[name].where(accounts[name] > 0) for name in ("total_assets", "total_liabilities", "loans")
    )
    return pd.DataFrame(
        {
            "bank_capital": (assets - owed).fillna(accounts["equity"]) / assets,
            "bank_earnings": accounts["net_income"] / assets,
            "bank_allowance": accounts["loan_loss_allowance"].abs() / loans,
            "bank_loans": loans / assets,
        }
    )


def design(rows: pd.DataFrame, logit: str) -> np.ndarray:
    terms = (rows[name].to_numpy(float).clip(*RANGES[name]) for name in LOGITS[logit])
    return np.column_stack([np.ones(len(rows)), *terms])


def first_year(rows: pd.DataFrame, logits: dict[str, Logit] | None = None, errors: float = 0.0) -> np.ndarray:
    """By the fullest logit that each row allows, moved by that many standard errors."""
    odds = np.full(len(rows), np.nan)
    for name, logit in (logits or shipped()).items():
        own = design(rows, name)
        odds = np.where(np.isnan(odds), logit.log_odds(own) + errors * logit.error(own), odds)
    return real_world.first_year(odds, np.full(len(rows), FLOOR_RATE))


def hazards(rows: pd.DataFrame, errors: float = 0.0) -> np.ndarray:
    probability = first_year(rows, errors=errors)
    return _score_scale.yearly_hazards(probability, _score_scale.shipped().notch_of(probability), rows)


def fit(rows: pd.DataFrame) -> dict[str, Logit]:
    """From rows with the inputs, `firm` and `defaulted`."""
    logits, failed, firm = {}, rows["defaulted"].to_numpy(float), pd.factorize(rows["firm"])[0]
    for name in LOGITS:
        own = design(rows, name)
        used = np.isfinite(own).all(axis=1)
        logits[name] = real_world.fit(own[used], failed[used], np.full(used.sum(), FLOOR_RATE), firm[used])
    return logits

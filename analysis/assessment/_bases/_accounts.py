"""The basis of a firm with no current share price: its accounts alone."""

import numpy as np
import pandas as pd

from brinkwatch.analysis.accounts import model
from brinkwatch.analysis.assessment._basis import ACCOUNTS, LINGERING, Basis, Changes, Driver, register_basis
from brinkwatch.analysis.inputs.fundamentals import STALE_STATEMENT


def _age(rows: pd.DataFrame) -> np.ndarray:
    return rows["assessed_on"].to_numpy() - rows["book_date"].to_numpy()


def _applies(rows: pd.DataFrame) -> np.ndarray:
    """A rating says more than a balance sheet with no earnings, or one whose liabilities may be a blank."""
    says_less = (rows["is_rated"] & (rows["book_earnings"].isna() | (rows["book_liabilities"] == 0))).to_numpy()
    return (
        rows["book_liabilities"].notna().to_numpy()
        & (_age(rows) <= STALE_STATEMENT)
        & ~says_less
        & ~rows["is_bank"].to_numpy()
    )


def _challenges(rows: pd.DataFrame) -> np.ndarray:
    """Accounts that have just gone stale give way to a rating only if it is the worse. Alone they are too old."""
    has_gone_stale = (_age(rows) > STALE_STATEMENT) & (_age(rows) <= STALE_STATEMENT + LINGERING)
    had_led = rows[["book_liabilities", "book_earnings"]].notna().all(axis=1) & ~rows["is_financial"]
    return has_gone_stale & rows["is_rated"].to_numpy() & had_led.to_numpy()


def _shocked(rows: pd.DataFrame, changes: Changes) -> pd.DataFrame:
    return model.shocked(rows, changes.get("equity", 0.0), changes.get("debt", 0.0))


register_basis(
    Basis(
        ACCOUNTS,
        "its accounts",
        precedence=30,
        applies=_applies,
        challenges=_challenges,
        hazards=model.hazards,
        interval=model.interval,
        notch=lambda rows: model.first_year(rows)[1],
        drivers=lambda rows: [[Driver(*effect) for effect in effects] for effects in model.effects(rows)],
        shocked=_shocked,
        levers=lambda row: ["equity", "debt"] if row["book_liabilities"] < 1 else ["debt"],
    )
)

"""The basis of a firm with no current share price: its accounts alone."""

import numpy as np
import pandas as pd

from brinkwatch.analysis.accounts import model
from brinkwatch.analysis.assessment._basis import ACCOUNTS, LINGERING, Basis, Changes, Driver, register_basis
from brinkwatch.analysis.inputs.daily import foreign_shares
from brinkwatch.analysis.inputs.firms import directory
from brinkwatch.analysis.inputs.fundamentals import STALE_STATEMENT
from brinkwatch.data.snapshot import Snapshot

_FOREIGN = ("foreign_debt", "foreign_assets")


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
    """A devaluation revalues foreign debt and assets, and book equity takes the difference."""
    rows = model.shocked(rows, changes.get("equity", 0.0), changes.get("debt", 0.0))
    rows = rows.assign(
        **{name: rows[name] + changes.get("earnings", 0.0) for name in ("book_earnings", "book_cash_flow")}
    )
    if not np.any(devaluation := np.asarray(changes.get("devaluation", 0.0))):
        return rows
    owed, held = (devaluation / (1 - devaluation) * rows[name].fillna(0).to_numpy() for name in _FOREIGN)
    rows = model.shocked(rows, 0.0, owed)
    return rows.assign(
        **{name: rows[name] / (1 + held) for name in ("book_liabilities", "book_long_term", "book_debt")}
    )


def _foreign_shares(snapshot: Snapshot, rows: pd.DataFrame) -> dict[str, np.ndarray]:
    """A priced day has them already."""
    shares = {name: rows[name].to_numpy(float, copy=True) if name in rows else np.zeros(len(rows)) for name in _FOREIGN}
    is_wanted = rows["price_date"].isna() & rows["firm"].isin(snapshot.firms_in("exposures"))
    for firm in rows["firm"][is_wanted].unique():
        at = np.flatnonzero(is_wanted & (rows["firm"] == firm))
        home, stored = directory(snapshot)["currency"].get(firm, ""), snapshot.table("exposures", [firm])
        by_currency = foreign_shares(stored, home, rows["assessed_on"].to_numpy()[at])
        shares["foreign_assets"][at], shares["foreign_debt"][at] = np.nansum(
            [np.zeros((2, len(at))), *by_currency.values()], axis=0
        )
    return {name: np.nan_to_num(values) for name, values in shares.items()}


def _levers(row: pd.Series) -> list[str]:
    is_exposed = row["foreign_debt"] + row["foreign_assets"] > 0
    return [*(["equity"] if row["book_liabilities"] < 1 else []), "debt", *(["devaluation"] if is_exposed else [])]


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
        levers=_levers,
        inputs=_foreign_shares,
    )
)

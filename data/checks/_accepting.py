"""An analyst's word that a failed check is no mistake."""

import pandas as pd

from brinkwatch.data.checks._declaration import CHECKS
from brinkwatch.data.checks._failures import failed_checks
from brinkwatch.data.checks._sums import AS_READ, doubts_in, is_doubt_of_figures
from brinkwatch.data.workspace import Transaction
from brinkwatch.errors import InputError

LONGEST_REASON = 500


def _matching(transaction: Transaction, firm: str, date: pd.Timestamp, check: str, accepted: bool) -> pd.DataFrame:
    if check not in CHECKS:
        raise InputError(f"There is no check '{check}'. Use one of: {', '.join(CHECKS)}.")
    failures = failed_checks(transaction.snapshot, firm, all_periods=True, accepted=accepted)
    return failures[(failures["date"] == date) & (failures["check"] == check)]


def accept(transaction: Transaction, firm: str, date: pd.Timestamp, check: str, reason: str) -> None:
    """It holds for as long as the figure stays the same, and for the later periods that carry the same fault."""
    reason = " ".join(reason.split())
    if not 0 < len(reason) <= LONGEST_REASON:
        raise InputError(f"Say why the figures are right, in 1 to {LONGEST_REASON} characters.")
    failures = _matching(transaction, firm, date, check, accepted=False)
    if failures.empty:
        raise InputError(f"{firm} has no open failure of '{check}' on {date:%Y-%m-%d}. List its failures again.")
    rows = failures[["firm", "since", "check", "figure"]].rename(columns={"since": "date"})
    transaction.upsert("acceptances", rows.assign(reason=reason, accepted_by=transaction.author))
    if check == AS_READ:  # Results repeat this doubt from the balance sheet's own cell.
        sheets = transaction.snapshot.table("balance_sheets")
        own = (sheets["firm"] == firm) & (sheets["date"] == date)
        kept = [[part for part in doubts_in(text) if not is_doubt_of_figures(part)] for text in sheets["doubt"][own]]
        sheets.loc[own, "doubt"] = ["; ".join(parts) for parts in kept]
        transaction.replace("balance_sheets", sheets)


def reopen(transaction: Transaction, firm: str, date: pd.Timestamp, check: str) -> None:
    began = _matching(transaction, firm, date, check, accepted=True)["since"]
    rows = transaction.snapshot.table("acceptances")
    transaction.replace(
        "acceptances", rows[~((rows["firm"] == firm) & (rows["check"] == check) & rows["date"].isin(began))]
    )

"""Correcting the loan list: a position's figures, and which firm a borrower's name means."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from brinkwatch.data._borrower_names import BorrowerNames
from brinkwatch.data.snapshot import BORROWER_NAMES, Snapshot
from brinkwatch.data.workspace import Transaction
from brinkwatch.errors import InputError

_NOTES = "notes"


def position_keys(rows: pd.DataFrame) -> list[list[str]]:
    """What names each stored row, as JSON can hold it: its firm as given, book, facility and date."""
    days = rows["date"].dt.strftime("%Y-%m-%d").fillna("")
    return rows[["firm", "book", "facility"]].assign(date=days).to_numpy().tolist()


def stored_position(snapshot: Snapshot, key: Any) -> pd.Series:
    """Its `name` is its index in the table."""
    rows = snapshot.table("positions")
    if key not in (keys := position_keys(rows)):
        raise InputError("This position is no longer stored. Choose another from the list.")
    return rows.iloc[keys.index(key)]


def borrower_of(snapshot: Snapshot, text: str) -> str:
    """The stored firm's id, or else the text."""
    return BorrowerNames(snapshot).owners([text]).get(text, text)


def near_firms(snapshot: Snapshot, texts: list[str]) -> dict[str, dict[str, str]]:
    """For each text, the ids and labels of the firms that it may mean."""
    names = BorrowerNames(snapshot)
    return {text: {firm: names.label(firm) for firm in names.near(text)} for text in texts}


def match_name(transaction: Transaction, text: str, firm: str) -> None:
    """From now on the text means that firm, in every list. Notes written under the text go to the firm."""
    transaction.put_document(BORROWER_NAMES, text, firm)
    snapshot = transaction.snapshot
    if text not in snapshot.firm_ids() and (written := snapshot.document(_NOTES, text)):
        together = [*(snapshot.document(_NOTES, firm) or []), *written]
        transaction.put_document(_NOTES, firm, sorted(together, key=lambda note: note["saved"]))
        transaction.delete_document(_NOTES, text)


def _own_rows(transaction: Transaction) -> pd.DataFrame:
    if not transaction.snapshot.row_count("positions"):
        raise InputError("The demo's positions cannot be changed. Import your own list first.")
    return transaction.snapshot.table("positions")


def _check(values: Mapping[str, Any]) -> None:
    problems = {
        "Fill in the exposure.": values["exposure"] is None,
        "A limit cannot be negative.": (values["limit"] or 0) < 0,
        "The LGD must be between 0% and 100%.": not 0 <= (values["lgd"] or 0) <= 1,
        "Days past due cannot be negative.": (values["days_past_due"] or 0) < 0,
        "Give the currency as three letters, such as EUR.": values["currency"] != ""
        and not (len(values["currency"]) == 3 and values["currency"].isascii() and values["currency"].isalpha()),
    }
    if wrong := [words for words, is_wrong in problems.items() if is_wrong]:
        raise InputError(f"Not saved. {' '.join(wrong)}")


def _set_borrower(transaction: Transaction, text: str, borrower: str) -> None:
    """The list keeps its own spelling, so that the next import of it finds this position again."""
    snapshot = transaction.snapshot
    if borrower == borrower_of(snapshot, text):
        return
    if borrower == text:
        transaction.delete_document(BORROWER_NAMES, text)
        return
    if text in snapshot.firm_ids():
        raise InputError(f"Not saved: {text} is a stored firm's id. Correct it in your list, and import that again.")
    if (firm := borrower_of(snapshot, borrower)) not in snapshot.firm_ids():
        near = near_firms(snapshot, [borrower])[borrower].values()
        hint = f"Did you mean {' or '.join(near)}?" if near else "Give a stored firm's id or name."
        raise InputError(f"Not saved: there is no firm “{borrower}”. {hint}")
    match_name(transaction, text, firm)


def edit_position(transaction: Transaction, key: Any, borrower: str, values: Mapping[str, Any]) -> None:
    """`values` are columns of `positions`. None empties one."""
    rows, position = _own_rows(transaction), stored_position(transaction.snapshot, key)
    _check(values)
    _set_borrower(transaction, position["firm"], borrower.strip() or position["firm"])
    for column, value in values.items():
        rows.loc[rows.index == position.name, column] = value
    transaction.replace("positions", rows)


def remove_position(transaction: Transaction, key: Any) -> None:
    rows = _own_rows(transaction)
    transaction.replace("positions", rows[rows.index != stored_position(transaction.snapshot, key).name])

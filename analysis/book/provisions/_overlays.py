"""Amounts that the lender adds by judgement, each with its reason."""

import uuid
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from brinkwatch.analysis.book.expected_loss import Book, book_on
from brinkwatch.analysis.corrections._renaming import present_id
from brinkwatch.analysis.inputs.statement_currency import conversion
from brinkwatch.data.documents import known_fields
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.data.workspace import Transaction, now
from brinkwatch.errors import InputError

_KIND = "overlays"


def rate_between(snapshot: Snapshot, source: str, target: str, date: pd.Timestamp) -> float:
    """`conversion` for one amount."""
    sources, targets = pd.Series([source], dtype="str"), pd.Series([target], dtype="str")
    return float(conversion(snapshot, sources, targets, np.array([date.to_numpy()]))[0])


@dataclass(frozen=True)
class Overlay:
    amount: float
    currency: str
    reason: str
    since: str
    """The first reporting date that it applies to."""
    book: str = ""
    sector: str = ""
    firm: str = ""
    """Whichever of these three are given confine it."""
    author: str = ""
    saved: str = ""
    is_demo: bool = False

    def covers(self, book: Book) -> pd.Series:
        """Which of the positions that count."""
        rows, firm = book.counted, self.firm and present_id(book.snapshot, self.firm)
        is_covered = rows["ead"] > 0
        for column, wanted in (("book", self.book), ("sector", self.sector), ("firm", firm)):
            is_covered &= (rows[column] == wanted) | (not wanted)
        return is_covered

    def spread_over(self, book: Book) -> pd.Series:
        """Each position's part, by exposure at default. Other books' positions may bear the rest."""
        whole = (
            book if self.book or not book.name else book_on(book.snapshot, None, None if book.is_latest else book.as_of)
        )
        rate = rate_between(book.snapshot, self.currency, whole.currency, book.as_of)
        if np.isnan(rate):
            raise InputError(f"An overlay is in {self.currency}, and no exchange rate to {whole.currency} is stored.")
        covered = whole.counted.loc[self.covers(whole), "ead"].sum()
        parts = book.counted["ead"] * self.covers(book) * (self.amount * rate / covered if covered else 0.0)
        return parts.reindex(book.rows.index, fill_value=0.0)


def overlays_on(snapshot: Snapshot, book: Book) -> dict[str, Overlay]:
    """By their ids, those in force on the book's date, but for other books'."""
    stored = {
        key: Overlay(**known_fields(Overlay, snapshot.document(_KIND, key))) for key in snapshot.document_names(_KIND)
    }
    return {
        key: each
        for key, each in sorted(stored.items(), key=lambda item: item[1].saved)
        if each.is_demo == snapshot.is_demo
        and each.since <= f"{book.as_of:%Y-%m-%d}"
        and (not each.book or book.name in (None, each.book))
    }


def add_overlay(
    transaction: Transaction, book: Book, amount: float, reason: str, sector: str = "", firm: str = ""
) -> None:
    """On `book`, in its currency and from its date on."""
    if not 0 < amount <= book.counted["ead"].sum():
        raise InputError("An overlay must be above 0, and no more than the book's exposure. Check its unit.")
    if not reason.strip():
        raise InputError("Give the overlay's reason. It is printed with the provision.")
    scope = book.name or "", sector, firm
    signature = transaction.author, now(), book.snapshot.is_demo
    overlay = Overlay(amount, book.currency, reason.strip(), f"{book.as_of:%Y-%m-%d}", *scope, *signature)
    if not overlay.covers(book).any():
        raise InputError("The book has no position there for the overlay to go on. Choose another.")
    transaction.put_document(_KIND, uuid.uuid4().hex, asdict(overlay))


def remove_overlay(transaction: Transaction, key: str) -> None:
    if transaction.snapshot.document(_KIND, key) is None:
        raise InputError("That overlay has been removed already.")
    transaction.delete_document(_KIND, key)

"""A firm's currency exposure, changed on a page: tried out, or saved."""

import hashlib
from collections.abc import Sequence
from typing import Any

import pandas as pd

from brinkwatch.data.demo.snapshot import DEMO_EXPOSURES
from brinkwatch.data.schema import merge_rows
from brinkwatch.data.snapshot import Snapshot, rows_of
from brinkwatch.data.workspace import Transaction


def _with_exposure(snapshot: Snapshot, rows: pd.DataFrame, date: pd.Timestamp) -> pd.DataFrame:
    """The exposures table with `rows` as one firm's whole exposure: from `date` if it has a history, or else always."""
    stored, firm = snapshot.table("exposures"), rows["firm"].iloc[0]
    own = stored[stored["firm"] == firm]
    if own["date"].isna().all():
        return merge_rows("exposures", stored[stored["firm"] != firm], rows)
    ended = own.drop_duplicates("currency").assign(asset_share=0.0, debt_share=0.0, date=date)
    return merge_rows("exposures", stored, ended, rows.assign(date=date))


def store_exposure(transaction: Transaction, snapshot: Snapshot, rows: pd.DataFrame, date: pd.Timestamp) -> None:
    if snapshot.is_demo:
        transaction.put_document(DEMO_EXPOSURES, rows["firm"].iloc[0], rows.to_dict("records"))
    else:
        transaction.replace("exposures", _with_exposure(transaction.snapshot, rows, date))


class WithExposure(Snapshot):
    """The data as it would be after `store_exposure`."""

    def __init__(self, stored: Snapshot, rows: pd.DataFrame, date: pd.Timestamp) -> None:
        self._stored, self.is_demo = stored, stored.is_demo
        self._exposures = _with_exposure(stored, rows, date)

    def table(self, name: str, firms: Sequence[str] | None = None) -> pd.DataFrame:
        return rows_of(self._exposures, firms) if name == "exposures" else self._stored.table(name, firms)

    def row_count(self, name: str) -> int:
        return len(self._exposures) if name == "exposures" else self._stored.row_count(name)

    def table_hash(self, name: str) -> str:
        if name != "exposures":
            return self._stored.table_hash(name)
        return hashlib.sha256(self._exposures.to_csv().encode()).hexdigest()

    def document_names(self, kind: str) -> list[str]:
        return self._stored.document_names(kind)

    def document(self, kind: str, name: str) -> Any:
        return self._stored.document(kind, name)

    def firms_in(self, name: str) -> list[str]:
        return list(self._exposures["firm"].unique()) if name == "exposures" else self._stored.firms_in(name)

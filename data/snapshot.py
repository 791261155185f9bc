"""Read-only views of the data at one moment."""

import hashlib
import json
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import pandas as pd

from brinkwatch.data.schema import TABLES, VERSION_2_TABLES, conform, merge_rows

MATRICES, LEVEL, APPROVALS = "matrices", "level", "approvals"
LAYOUTS = "layouts"
BORROWER_NAMES = "borrower_names"


class Snapshot(ABC):
    """Tables and JSON documents that never change. Equal contents compare equal, so a snapshot can key a cache."""

    is_demo = False

    @abstractmethod
    def table(self, name: str, firms: Sequence[str] | None = None) -> pd.DataFrame:
        """A table sorted by its key, with every column of its schema; only the rows of `firms` if given."""

    @abstractmethod
    def row_count(self, name: str) -> int: ...

    @abstractmethod
    def table_hash(self, name: str) -> str: ...

    @abstractmethod
    def document_names(self, kind: str) -> list[str]: ...

    @abstractmethod
    def document(self, kind: str, name: str) -> Any:
        """A stored JSON document (a matrix, a scenario, a pack), or None."""

    @abstractmethod
    def firms_in(self, name: str) -> list[str]:
        """The firms that have a row in a table, sorted."""

    def document_hash(self, kind: str, name: str) -> str:
        """Changes whenever the document does."""
        return hashlib.sha256(json.dumps(self.document(kind, name)).encode()).hexdigest()

    def damage(self) -> list[str]:
        """Names each table or document whose file is missing or damaged."""
        return []

    def without_damaged_tables(self) -> "Snapshot":
        """For an import, which only looks up the stored firms. Never for results."""
        return self

    def firm_ids(self) -> list[str]:
        """Every firm that has a listing, price, statement or rating, sorted."""
        tables = ("firms", "prices", "balance_sheets", "income_statements", "ratings")
        return sorted({firm for table in tables for firm in self.firms_in(table)})

    @property
    def is_empty(self) -> bool:
        return not any(self.row_count(name) for name in TABLES)

    @cached_property
    def content_hash(self) -> str:
        """Identifies all that results depend on: tables, matrices, the lender's level, approvals and matched names."""
        # A saved pack holds this hash, so a table that a release adds must not change it while it is empty.
        parts = [self.table_hash(name) for name in TABLES if name in VERSION_2_TABLES or self.row_count(name)]
        parts += [[name, self.document(kind, name)] for kind in (MATRICES, LEVEL) for name in self.document_names(kind)]  # type: ignore[misc]
        parts += [name + self.document_hash(APPROVALS, name) for name in self.document_names(APPROVALS)]
        parts += [name + self.document_hash(BORROWER_NAMES, name) for name in self.document_names(BORROWER_NAMES)]
        return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]

    def __hash__(self) -> int:
        return hash(self.content_hash)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Snapshot) and self.content_hash == other.content_hash


def rows_of(frame: pd.DataFrame, firms: Sequence[str] | None) -> pd.DataFrame:
    """A copy that the caller may change; pandas defers the copying until then."""
    if firms is None:
        return frame.copy(deep=False)
    return frame[frame["firm"].isin(list(firms))].reset_index(drop=True)


class MemorySnapshot(Snapshot):
    """A snapshot of data frames, for scripts and tests."""

    def __init__(
        self, tables: Mapping[str, pd.DataFrame], documents: Mapping[str, Mapping[str, Any]] | None = None
    ) -> None:
        self._tables = {name: merge_rows(name, tables[name]) if name in tables else conform(name) for name in TABLES}
        self._documents = documents or {}
        self._hashes: dict[str, str] = {}

    def table(self, name: str, firms: Sequence[str] | None = None) -> pd.DataFrame:
        return rows_of(self._tables[name], firms)

    def row_count(self, name: str) -> int:
        return len(self._tables[name])

    def table_hash(self, name: str) -> str:
        if name not in self._hashes:
            rows = pd.util.hash_pandas_object(self._tables[name], index=False)
            self._hashes[name] = hashlib.sha256(rows.to_numpy().tobytes()).hexdigest()
        return self._hashes[name]

    def document_names(self, kind: str) -> list[str]:
        return sorted(self._documents.get(kind, {}))

    def document(self, kind: str, name: str) -> Any:
        return self._documents.get(kind, {}).get(name)

    def firms_in(self, name: str) -> list[str]:
        return list(self._tables[name]["firm"].unique())

"""Writing what was read into a workspace, or into a copy in memory that shows what the import would do."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Protocol

import pandas as pd

from brinkwatch.data.importing._loan_list import under_corrected_names
from brinkwatch.data.importing.merging import FIRMS_IN_MEMORY, after_splits, combined, is_among, reconciled
from brinkwatch.data.readers.formats.grid import Progress, no_progress
from brinkwatch.data.readers.reading import Reading
from brinkwatch.data.schema import TABLES, merge_rows
from brinkwatch.data.snapshot import MemorySnapshot, Snapshot


class Tables(Protocol):
    """The part of a workspace's `Transaction` that holds rows."""

    @property
    def snapshot(self) -> Snapshot: ...

    def upsert(self, name: str, rows: pd.DataFrame) -> None: ...

    def replace(self, name: str, rows: pd.DataFrame) -> None: ...


class Rehearsal:
    """`Tables` in memory."""

    def __init__(self, tables: Mapping[str, pd.DataFrame]) -> None:
        self._tables = dict(tables)
        self.snapshot = MemorySnapshot(self._tables)

    def upsert(self, name: str, rows: pd.DataFrame) -> None:
        self.replace(name, merge_rows(name, self.snapshot.table(name), rows))

    def replace(self, name: str, rows: pd.DataFrame) -> None:
        self._tables[name] = rows
        self.snapshot = MemorySnapshot(self._tables)


def store_rows(tables: Tables, readings: Sequence[Reading], progress: Progress = no_progress) -> list[str]:
    """Returns a line for each table, saying what changed."""
    _apply_splits(tables, readings)
    changes = []
    for name in TABLES:
        own = [reading for reading in readings if reading.kind == name]
        frames = [*(_firm_details(tables.snapshot, readings) if name == "firms" else ()), *(one.rows for one in own)]
        if frames := [frame for frame in frames if len(frame)]:
            progress(0.9, f"Saving {name.replace('_', ' ')}")
            if whole_lists := [one.rows for one in own if name == "positions" and one.told.stored == "replace"]:
                stored = tables.snapshot.table(name)
                tables.replace(name, stored[~is_among(stored, pd.concat(whole_lists), ["book", "date"])])
            changes.append(upsert_rows(tables, name, combined(name, frames)))
    return changes


def upsert_rows(transaction: Tables, name: str, rows: pd.DataFrame) -> str:
    before = transaction.snapshot
    if not before.row_count(name):
        transaction.upsert(name, rows)
    elif name == "prices":
        transaction.replace(name, pd.concat(_merged_prices(before, rows), ignore_index=True))
    else:
        stored = under_corrected_names(before, rows) if name == "positions" else before.table(name)
        transaction.replace(name, merge_rows(name, *reconciled(name, stored, rows)))
    after, title = transaction.snapshot, name.replace("_", " ")
    if after.table_hash(name) == before.table_hash(name):
        return f"{title}: nothing new"
    added = max(after.row_count(name) - before.row_count(name), 0)
    again = f", {len(rows) - added:,} written over" if len(rows) > added and before.row_count(name) else ""
    return f"{title}: {added:,} {'row' if added == 1 else 'rows'} added{again}"


def _merged_prices(snapshot: Snapshot, rows: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """A few firms at a time, because merging takes several times the memory of its rows."""
    firms = sorted({*snapshot.firms_in("prices"), *rows["firm"].unique()})
    for start in range(0, len(firms), FIRMS_IN_MEMORY):
        group = firms[start : start + FIRMS_IN_MEMORY]
        stored, new = snapshot.table("prices", group), rows[rows["firm"].isin(group)]
        yield merge_rows("prices", *reconciled("prices", stored, new)) if len(new) else stored


def _apply_splits(tables: Tables, readings: Sequence[Reading]) -> None:
    splits = {firm: split for reading in readings for firm, split in reading.splits.items()}
    if not splits:
        return
    prices = tables.snapshot.table("prices")
    last_days = prices.groupby("firm")["date"].max()
    dated = {
        firm: (last_days[firm] if pd.isna(day) else day, ratio)
        for firm, (day, ratio) in splits.items()
        if firm in last_days
    }
    prices, sheets = after_splits(prices, tables.snapshot.table("balance_sheets"), dated)
    tables.replace("prices", prices)
    tables.replace("balance_sheets", sheets)


def _firm_details(snapshot: Snapshot, readings: Sequence[Reading]) -> list[pd.DataFrame]:
    """A firm's currency stands for that of its rows that have none, so another table may not change it under them."""
    detailed = [reading for reading in readings if reading.firm_details is not None]
    if not detailed:
        return []
    firms, sheets = snapshot.table("firms"), snapshot.table("balance_sheets")
    settled = firms["firm"][firms["currency"] != ""]
    relied_on = settled[settled.isin(sheets["firm"][sheets["currency"] == ""])]
    frames = []
    for reading in sorted(detailed, key=lambda reading: reading.kind == "prices"):
        details, fixed = pd.DataFrame(reading.firm_details), settled
        if reading.kind in ("prices", "ratings"):
            fixed = relied_on[:0] if reading.told.currency else relied_on
        frames.append(details.assign(currency=details["currency"].mask(details["firm"].isin(fixed), "")))
    return frames

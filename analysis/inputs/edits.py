"""Changes made by hand: editing a firm's balance sheets, and deleting a firm."""

import csv
import hashlib
import io
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from brinkwatch.data.importing.batch import Upload, read_batch
from brinkwatch.data.readers.corrections import Corrections
from brinkwatch.data.schema import TABLES, conform
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.data.workspace import Transaction
from brinkwatch.errors import InputError

FIRM_TABLES = [name for name, table in TABLES.items() if table.is_by_firm]
SHEET_COLUMNS = list(
    dict.fromkeys(["date", "short_term_debt", "long_term_debt", "shares", *TABLES["balance_sheets"].columns[1:]])
)


def stored_firms(snapshot: Snapshot) -> list[str]:
    """A position or a covenant may give its firm by name, so it makes no firm of its own."""
    tables = [table for table in FIRM_TABLES if table not in ("positions", "covenants", "acceptances")]
    return sorted({firm for table in tables for firm in snapshot.firms_in(table)})


def _as_typed(value: Any) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d}"
    if isinstance(value, str):
        return value
    whole, _, fraction = np.format_float_positional(abs(value), trim="-").partition(".")
    sign = "-" if value < 0 else ""
    return f"{sign}{int(whole):,}" + (f".{fraction}" if fraction else "")


def sheets_as_text(snapshot: Snapshot, firm: str) -> list[dict[str, str]]:
    """A firm's balance sheets, newest first, as cells that read back to exactly the stored numbers."""
    rows = snapshot.table("balance_sheets", [firm])[SHEET_COLUMNS].iloc[::-1]
    return [{str(name): _as_typed(value) for name, value in row.items()} for row in rows.to_dict("records")]


def sheets_version(snapshot: Snapshot, firm: str) -> str:
    return hashlib.sha256(repr((firm, sheets_as_text(snapshot, firm))).encode()).hexdigest()


def save_sheets(transaction: Transaction, firm: str, rows: Sequence[Mapping[str, Any]], version: str) -> list[str]:
    """Replace a firm's balance sheets with typed rows, and return the reader's notes. An empty row is dropped.

    `version` is that of the sheets that were edited, so that a colleague's later change is not overwritten.
    """
    snapshot = transaction.snapshot
    if version != sheets_version(snapshot, firm):
        raise InputError(f"The balance sheets of {firm} have changed since you opened them. Reload, and edit again.")
    cells = [["" if row.get(name) is None else str(row[name]).strip() for name in SHEET_COLUMNS] for row in rows]
    typed, notes = conform("balance_sheets"), []
    if any(map(any, cells)):
        text = io.StringIO()
        csv.writer(text, quoting=csv.QUOTE_ALL).writerows(
            [["firm", *SHEET_COLUMNS], *(["x" if any(row) else "", *row] for row in cells)]
        )
        told = Corrections(kind="balance_sheets", header_row=1, scale="units", share_scale="units")
        batch = read_batch([Upload("the table", text.getvalue().encode, told)])
        faults = [str(problem.error) for problem in batch.problems]
        faults += [str(group) for reading in batch.readings for group in (*reading.set_aside, *reading.left_blank)]
        if not faults and len(batch.readings[0].rows) != sum(map(any, cells)):
            faults = ["Each row needs a period end and a debt"]
        if faults:
            # The reader counts the header as a row, and speaks of flags that a page does not have.
            message = re.sub(r"\brow (\d+)", lambda row: f"row {int(row[1]) - 1}", "; ".join(faults))
            message = re.sub(r"Say which with --.*", "Write dates as 2025-03-31 and numbers as 1,234.5", message)
            raise InputError(f"Nothing was saved: {message.replace('_', ' ').rstrip('.')}.")
        typed, notes = batch.readings[0].rows.assign(firm=firm), batch.readings[0].notes
    stored = snapshot.table("balance_sheets")
    transaction.replace("balance_sheets", pd.concat([stored[stored["firm"] != firm], typed]))
    if snapshot.table("prices", [firm])[["shares", "market_cap"]].notna().any(axis=None):
        notes.append("This firm's prices carry their own share counts, which are used before these.")
    return notes


def delete_firm(transaction: Transaction, firm: str) -> int:
    """Remove a firm from every table, and return the number of rows removed."""
    snapshot, removed = transaction.snapshot, 0
    for name in FIRM_TABLES:
        if firm in snapshot.firms_in(name):
            rows = snapshot.table(name)
            transaction.replace(name, rows[rows["firm"] != firm])
            removed += int((rows["firm"] == firm).sum())
    if not removed:
        raise InputError(f"{firm} is not in the workspace.")
    return removed

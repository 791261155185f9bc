"""Correcting a firm's name and sector."""

import pandas as pd

from brinkwatch.analysis.inputs.firms import directory
from brinkwatch.data.documents import DOCUMENT_KINDS
from brinkwatch.data.schema import TABLES
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.data.workspace import Transaction
from brinkwatch.errors import InputError

LONGEST_NAME = 80
_FORMER_IDS = "former_ids"
_FIRM_TABLES = [name for name, table in TABLES.items() if table.is_by_firm]
# A firm in any of these has an id from outside, by which the next import will find it.
_MARKET_TABLES = ("prices", "bonds", "cds")


def checked_name(name: str) -> str:
    name = " ".join(name.split())
    if len(name) > LONGEST_NAME or not name.isprintable():
        raise InputError(f"Give a name of up to {LONGEST_NAME} ordinary characters.")
    return name


def firm_named(snapshot: Snapshot, name: str) -> str | None:
    """By its name alone: "Ash" is not Ashland, whose ticker is ASH."""
    firms = directory(snapshot)
    return next(iter(firms.index[firms["name"].str.casefold() == name.casefold()]), None)


def free_id(snapshot: Snapshot, name: str, own: str = "") -> str:
    """The name itself, numbered if another firm has it for an id. A loan may be waiting for a firm of that name."""
    tables = (table for table in _FIRM_TABLES if table != "positions")
    taken = {firm.casefold() for table in tables for firm in snapshot.firms_in(table) if firm != own}
    ids = [name, *(f"{name}-{number}" for number in range(2, len(taken) + 3))]
    return next(firm for firm in ids if firm.casefold() not in taken)


def present_id(snapshot: Snapshot, firm: str) -> str:
    """The id that a firm has now, for a saved pack or an old link."""
    passed = {firm}
    while firm not in directory(snapshot).index and (later := snapshot.document(_FORMER_IDS, firm)):
        if later in passed:
            break
        passed.add(firm := later)
    return firm


def _change_id(transaction: Transaction, old: str, new: str) -> None:
    snapshot = transaction.snapshot
    for table in _FIRM_TABLES:
        if old in snapshot.firms_in(table):
            rows = snapshot.table(table)
            transaction.replace(table, rows.replace({name: {old: new} for name in ("firm", "parent") if name in rows}))
    # Undo takes back only tables, so each document stays under the old id too.
    for kind in (kind for kind, declared in DOCUMENT_KINDS.items() if declared.is_by_firm):
        if (content := snapshot.document(kind, old)) is not None:
            transaction.put_document(kind, new, content)
    transaction.put_document(_FORMER_IDS, old, new)


def describe_firm(transaction: Transaction, firm: str, name: str, **details: str) -> str:
    """Sets a firm's name and other columns of `firms`, and returns its id. An id that was its name follows the name."""
    snapshot = transaction.snapshot
    former = directory(snapshot)["name"].get(firm, firm)
    if name != former and (name := checked_name(name) or firm) != former:
        if (other := firm_named(snapshot, name)) not in (None, firm):
            raise InputError(f"Not saved: the firm {other} already has the name “{name}”. Give another.")
        is_typed = list(snapshot.table("firms", [firm])["name"]) == [firm]
        if is_typed and not any(firm in snapshot.firms_in(table) for table in _MARKET_TABLES):
            _change_id(transaction, firm, firm := free_id(snapshot, name, own=firm))
        elif former in snapshot.firms_in("positions") and former not in directory(snapshot).index:
            # A loan may give its borrower by name, and would lose it.
            transaction.replace("positions", snapshot.table("positions").replace({"firm": {former: firm}}))
    firms = transaction.snapshot.table("firms")
    is_own = firms["firm"] == firm
    if is_own.any() or name != firm or any(details.values()):
        own = firms[is_own] if is_own.any() else pd.DataFrame({"firm": [firm]})
        named = {} if name == former else {"name": name}
        transaction.replace("firms", pd.concat([firms[~is_own], own.assign(**named, **details)]))
    return firm

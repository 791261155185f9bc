"""A stored borrower's years as the form shows them, and the corrections that come back."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from brinkwatch.analysis.accounts.typed import FORM_LINES, Borrower
from brinkwatch.data.schema import TABLES, conform
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.data.workspace import Transaction

SCALES = {"units": 1.0, "thousands": 1e3, "millions": 1e6}
STATEMENTS = ("balance_sheets", "income_statements")
_TYPED_SCALES = "typed_scales"
# Year-ends are at least this far apart, even when one was moved, and quarters and halves are not.
_SHORTEST_YEAR = pd.Timedelta(days=200)
_Moves = Mapping[pd.Timestamp, pd.Timestamp | None]


@dataclass(frozen=True)
class StoredYears:
    amounts: pd.DataFrame
    """In units. A row for each year's end, oldest first, and a column for each of `FORM_LINES`."""
    scale: str
    currency: str

    def cell(self, end: pd.Timestamp, line: str) -> str:
        if np.isnan(amount := self.amounts[line][end] / SCALES[self.scale]):
            return ""
        whole, _, decimals = np.format_float_positional(float(f"{abs(amount):.15g}"), trim="-").partition(".")
        # Three decimals could be read as thousands.
        decimals += "0" if len(decimals) == 3 else ""
        return f"{'-' if amount < 0 else ''}{int(whole):,}{'.' if decimals else ''}{decimals}"


def _lines_of(table: str) -> list[str]:
    return [line for line in FORM_LINES if line in TABLES[table].columns]


def _is_of_a_year(rows: pd.DataFrame) -> pd.Series:
    return rows["months"] == 12 if "months" in rows else pd.Series(True, rows.index)


def stored_years(snapshot: Snapshot, firm: str, count: int) -> StoredYears:
    """The latest `count` years, each as last restated."""
    tables = {table: snapshot.table(table, [firm]) for table in STATEMENTS}
    sheets, incomes = (
        rows[_is_of_a_year(rows)].drop_duplicates("date", keep="last").set_index("date") for rows in tables.values()
    )
    with_income = sheets.index.intersection(incomes.index)
    # Among quarters, a year ends where there is a year's income statement.
    has_quarters = sheets.index.to_series().diff().min() < _SHORTEST_YEAR
    apart = pd.Timedelta(days=350) if has_quarters else _SHORTEST_YEAR
    ends: list[pd.Timestamp] = []
    dates = pd.DatetimeIndex(with_income if has_quarters and len(with_income) else sheets.index)
    for end in dates.sort_values(ascending=False):
        if len(ends) < count and (not ends or ends[0] - end >= apart):
            ends.insert(0, end)
    parts = [rows[_lines_of(table)].reindex(ends) for table, rows in zip(STATEMENTS, (sheets, incomes), strict=True)]
    amounts = pd.concat(parts, axis=1)
    figures = amounts.fillna(0).to_numpy()
    round_in = [name for name, size in SCALES.items() if figures.any() and not (figures % size).any()]
    scale = snapshot.document(_TYPED_SCALES, firm) or ["units", *round_in][-1]
    currencies = [*snapshot.table("firms", [firm])["currency"], *sheets["currency"]]
    return StoredYears(amounts, scale, next(filter(None, reversed(currencies)), ""))


def remember_scale(transaction: Transaction, firm: str, scale: str) -> None:
    transaction.put_document(_TYPED_SCALES, firm, scale)


def _corrected_row(stored: dict[Any, Any], typed: dict[Any, Any], lines: list[str], currency: str) -> dict[Any, Any]:
    changes = {
        line: typed[line]
        for line in lines
        if not np.isclose(typed[line], stored[line], rtol=1e-14, atol=0, equal_nan=True)
    }
    row: dict[Any, Any] = stored | changes | {"currency": currency or stored["currency"]}
    # These totals are not on the form, and would contradict it.
    if changes.keys() & {"short_term_debt", "long_term_debt"} and "total_debt" not in changes:
        row["total_debt"] = np.nan
    if changes.keys() & {"total_assets", "total_liabilities"} and "equity" not in changes:
        before, after = (each["total_assets"] - each["total_liabilities"] for each in (stored, row))
        row["equity"] += np.nan_to_num(after - before)
    return row


def _corrected_table(
    stored: pd.DataFrame, typed: pd.DataFrame, table: str, moves: _Moves | None, shown_currency: str
) -> pd.DataFrame:
    rows = []
    for row, is_of_a_year in zip(stored.to_dict("records"), _is_of_a_year(stored), strict=True):
        if moves and is_of_a_year and row["date"] in moves:
            end = moves[row["date"]]
            if end is None or (table == "income_statements" and not (typed["date"] == end).any()):
                continue
            if end != row["date"] and not row["published"] >= end:
                row["published"] = next(iter(typed["published"][typed["date"] == end]), pd.NaT)
            row["date"] = end
        rows.append(row)
    numbers = list(typed.select_dtypes("number").columns)
    for new in typed.to_dict("records"):
        same = [
            at for at, row in enumerate(rows) if (row["date"], row.get("months")) == (new["date"], new.get("months"))
        ]
        # A blank on the form empties its line, but a line that a paste lacks stays as it is.
        lines = [line for line in numbers if pd.notna(new[line])] if moves is None else _lines_of(table)
        if same:
            rows[same[-1]] = _corrected_row(
                rows[same[-1]], new, lines, "" if new["currency"] == shown_currency else new["currency"]
            )
        else:
            rows.append(new)
    return conform(table, pd.DataFrame(rows) if rows else None)


def corrected(snapshot: Snapshot, firm: str, typed: Borrower, moves: _Moves | None) -> Borrower:
    """All of a stored firm's statements, with what was typed laid over them. What the form does not show is kept.

    `moves` gives each year that the form opened on the end that its column has now, or None if that was emptied.
    For pasted cells it is None.
    """
    tables = {"firms": typed.tables["firms"].assign(firm=firm)}
    # An earlier year may be in another currency, and stays so unless the form's was changed.
    shown_currency = stored_years(snapshot, firm, 1).currency
    for table in STATEMENTS:
        rows = conform(table, typed.tables.get(table)).assign(firm=firm)
        if table == "income_statements":
            rows = rows.dropna(subset=list(TABLES[table].any_of), how="all")
        tables[table] = _corrected_table(snapshot.table(table, [firm]), rows, table, moves, shown_currency)
    return replace(typed, firm=firm, tables=tables)


def replace_statements(transaction: Transaction, borrower: Borrower) -> None:
    """`borrower` holds all of its statements, as `corrected` gives them."""
    for table in STATEMENTS:
        stored = transaction.snapshot.table(table)
        transaction.replace(table, pd.concat([stored[stored["firm"] != borrower.firm], borrower.tables[table]]))

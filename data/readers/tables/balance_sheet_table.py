"""Balance sheets: their signs, their scale, and what the file's own subtotals prove."""

import re

import numpy as np

from brinkwatch.data.readers.cells.headings import STATEMENT_LINES
from brinkwatch.data.readers.tables._debts import DEBTS, read_debts, unexplained
from brinkwatch.data.readers.tables.values import Columns, Converter, agree, sum_of
from brinkwatch.data.schema import DEBT_DUE, Doubt


def read_balance_sheets(cells: Converter) -> Columns:
    _prefer_cash_to_its_subtotal(cells)
    lines = [name for name in cells.fields if name in STATEMENT_LINES]
    if "cash" in lines and "cash_and_investments" in lines:
        lines.remove("cash_and_investments")
    columns = {name: cells.amount(name, needed=name in DEBTS or len(lines) == 1) for name in lines}
    if "cash_and_investments" in columns:
        columns["cash"] = columns.pop("cash_and_investments") - np.nan_to_num(columns.get("short_term_investments", 0))
        cells.reading.feeds[cells.fields["cash_and_investments"].heading] = "cash"
    _turn_signs(cells, columns)
    read_debts(cells, columns)
    _shares_of_debt(cells, columns)
    for name in (name for name in DEBTS if name in columns):
        cells.set_aside(columns[name] < 0, f"{name} is negative", name if name in cells.fields else None)
    for name in ("current_liabilities", "total_liabilities", "payables", "total_debt", "lease_liabilities"):
        if name in columns and (wrong := np.flatnonzero((columns[name] < 0) & cells.kept)).size:
            place = cells.place(wrong[0], name if name in cells.fields else None)
            cells.reading.notes.append(f"{name} is left blank where it is negative: {place}.")
            columns[name][wrong] = np.nan
    left_over = unexplained(cells, columns)
    if "shares" in cells.fields:
        columns["shares"] = cells.positive_or_blank("shares", cells.amount("shares"))
    _note_blank_debt(cells, columns)
    if "doubt" not in cells.fields:
        doubts = zip(_doubt_scale(cells, columns), left_over, strict=True)
        columns["doubt"] = np.array(["; ".join(filter(None, pair)) for pair in doubts])
    return columns


def _prefer_cash_to_its_subtotal(cells: Converter) -> None:
    """Some sites head the sum of cash and short-term investments "Cash and cash equivalents"."""
    if not {"cash", "short_term_investments"} <= cells.fields.keys() or cells.is_told("cash"):
        return
    investments = np.nan_to_num(cells.peek(cells.fields["short_term_investments"]))
    for rival in cells.rivals("cash"):
        if investments.any() and agree(cells.peek(rival) + investments, cells.peek(cells.fields["cash"])).mean() > 0.5:
            cells.fields["cash"] = rival


def _turn_signs(cells: Converter, columns: Columns) -> None:
    """British statements deduct liabilities from assets, and so print them all in brackets."""
    owed = [name for name in columns if re.search("debt|liabilities|lease|payable|portion|paper", name)]
    subtotals = [columns[name] for name in ("total_liabilities", "current_liabilities") if name in columns]
    if any((values < 0).any() for values in subtotals) and not any((columns[name] > 0).any() for name in owed):
        columns.update({name: 0.0 - columns[name] for name in owed})
        cells.explain("Signs", "liabilities are shown as deductions, and stored as positive")
    if "retained_earnings" in columns:
        columns["retained_earnings"] = cells.as_loss("retained_earnings", columns["retained_earnings"])


def _shares_of_debt(cells: Converter, columns: Columns) -> None:
    """What falls due in a year may be given as a share of the debt."""
    debts = [columns[name] for name in DEBTS if name in columns]
    debt = columns.get("total_debt", sum_of(*debts) if debts else np.nan)
    for name in (name for name in DEBT_DUE if name in columns):
        written = cells.peek(cells.fields[name])
        given = (written > 0) & (debt > 0)
        is_fraction = (written[given] <= 1).all()
        largest = 1e-3 if is_fraction and given.sum() > 2 else 1e-5
        if given.any() and ((written <= 100) & (columns[name] < largest * debt))[given].all():
            columns[name] = written * debt / (1 if is_fraction else 100)
            cells.explain("Units", f"{cells.fields[name].heading} as a share of the debt, by its size")


def _doubt_scale(cells: Converter, columns: Columns) -> np.ndarray:
    """No listed firm has a few hundred shares and debts of a few thousand. Such figures have lost their scale."""
    told = cells.corrections
    if told.scale or told.share_scale or "(" in cells.reading.understood.get("Units", ""):
        return np.full(len(cells.kept), "")
    largest = np.nan_to_num([values for name, values in columns.items() if name != "shares"]).max(axis=0)
    shares = columns.get("shares", np.full(len(largest), np.nan))
    is_tiny = np.where(np.isnan(shares), (largest > 0) & (largest < 1e5), (shares < 1e6) & (largest < 1e8))
    if (rows := np.flatnonzero(is_tiny & cells.kept)).size:
        cells.reading.notes.append(
            f"The figures in {cells.place(rows[0])} are too small for a firm, and the file gives no scale. If they "
            "are in "
            "millions, import it again with --scale millions; if they are right, with --scale units."
        )
    return np.where(is_tiny, Doubt.SCALE.value, "")


def _note_blank_debt(cells: Converter, columns: Columns) -> None:
    blank = np.full(len(cells.kept), np.nan)
    lacking = np.isnan(columns.get("short_term_debt", blank) + columns.get("long_term_debt", blank))
    has_figures = ~np.isnan([values for name, values in columns.items() if name != "shares"]).all(axis=0)
    if (rows := np.flatnonzero(lacking & has_figures & cells.kept)).size:
        cells.reading.notes.append(
            f"Short- or long-term debt is not given in {len(rows):,} "
            f"{'statement:' if len(rows) == 1 else 'statements, first in'} {cells.place(rows[0])}. "
            "Nothing is left out, and each result says what it assumed. Type 0 where there is no debt."
        )

"""Balance sheets: which lines are debt, and what the file's own subtotals prove."""

import re

import numpy as np
import pandas as pd

from brinkwatch.data.readers.cells.headings import STATEMENT_LINES, field_of, squeeze
from brinkwatch.data.readers.layouts.records import Source
from brinkwatch.data.readers.tables.values import Columns, Converter
from brinkwatch.data.schema import Doubt

# Headings of short-term debt that already holds commercial paper and the current portion of long-term debt.
_WHOLE_SHORT_DEBT = (
    "total|currentdebt|debtcurrent|debtincurrent|^dlc|^bs|(?:debt|and|including)current(?:portion|maturities)"
)
_LIKE_DEBT = re.compile(
    r"debts?\b|borrowing|\bloans?\b|notes payable|(?:convertible|senior) notes|overdraft|"
    r"lines? of credit|credit facilit|debentures",
    re.I,
)
_NOT_OWED = re.compile(
    r"total|^net|ratio|[/%]|securit|receivable|doubtful|\bbad\b|cost|interest|\bto\b|repay|issu|proceeds|growth", re.I
)
_DEBTS = ("short_term_debt", "long_term_debt")
# Published totals miss the sum of their parts by rounding.
_ROUNDING = 0.002


def read_balance_sheets(cells: Converter) -> Columns:
    if cells.matches("industry_format", "^INDL$").any() and "firm" in cells.fields and "date" in cells.fields:
        keys = pd.DataFrame({name: cells.fields[name].cells.to_pylist() for name in ("firm", "date")})
        second = cells.matches("industry_format", "^FS$") & keys.duplicated(keep=False).to_numpy()
        cells.set_aside(second, "Compustat's second (FS) format of the same statement")
    _prefer_cash_to_its_subtotal(cells)
    lines = [name for name in cells.fields if name in STATEMENT_LINES]
    if "cash" in lines and "cash_and_investments" in lines:
        lines.remove("cash_and_investments")
    columns = {name: cells.amount(name, needed=name in _DEBTS or len(lines) == 1) for name in lines}
    if "cash_and_investments" in columns:
        columns["cash"] = columns.pop("cash_and_investments") - np.nan_to_num(columns.get("short_term_investments", 0))
    _turn_signs(cells, columns)
    ceiling = columns.get("short_debt_and_leases")
    _take_leases_out(columns)
    if (bonds := columns.pop("bonds_payable", None)) is not None:
        _add_bonds(cells, columns, bonds)
    _add_parts(cells, columns)
    if ceiling is not None:  # That subtotal holds every part.
        columns["short_term_debt"] = np.where(columns["short_term_debt"] > ceiling, ceiling, columns["short_term_debt"])
    added = _add_instruments(cells, columns)
    _check_against_total(cells, columns)
    for name in (name for name in _DEBTS if name in columns):
        cells.set_aside(columns[name] < 0, f"{name} is negative", name if name in cells.fields else None)
    _note_uncounted_debt(cells, added)
    for name in ("current_liabilities", "total_liabilities", "payables", "total_debt", "lease_liabilities"):
        if name in columns and (wrong := np.flatnonzero((columns[name] < 0) & cells.kept)).size:
            place = cells.place(wrong[0], name if name in cells.fields else None)
            cells.reading.notes.append(f"{name} is left blank where it is negative: {place}.")
            columns[name][wrong] = np.nan
    if "shares" in cells.fields:
        columns["shares"] = cells.positive_or_blank("shares", cells.amount("shares"))
    _note_blank_debt(cells, columns)
    if "doubt" not in cells.fields:
        columns["doubt"] = _doubt_scale(cells, columns)
    return columns


def _agree(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return np.abs(one - other) <= _ROUNDING * np.abs(other)


def _sum(*parts: np.ndarray) -> np.ndarray:
    """Blank only where every part is."""
    return np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))


def _prefer_cash_to_its_subtotal(cells: Converter) -> None:
    """Some sites head the sum of cash and short-term investments "Cash and cash equivalents"."""
    if not {"cash", "short_term_investments"} <= cells.fields.keys():
        return
    investments = np.nan_to_num(cells.peek(cells.fields["short_term_investments"]))
    for rival in cells.rivals("cash"):
        if investments.any() and _agree(cells.peek(rival) + investments, cells.peek(cells.fields["cash"])).mean() > 0.5:
            cells.fields["cash"] = rival


def _take_leases_out(columns: Columns) -> None:
    """A blank debt is its subtotal less the leases in it."""
    leases = []
    for debt, side in zip(_DEBTS, ("short", "long"), strict=True):
        subtotal, leased = columns.pop(f"{side}_debt_and_leases", None), columns.pop(f"{side}_leases", None)
        if leased is not None:
            leases.append(leased)
        if subtotal is not None:
            rest = subtotal if leased is None else np.maximum(subtotal - np.nan_to_num(leased), 0)
            columns[debt] = np.where(np.isnan(columns[debt]), rest, columns[debt]) if debt in columns else rest
    if leases and "lease_liabilities" not in columns:
        columns["lease_liabilities"] = _sum(*leases)


def _add_bonds(cells: Converter, columns: Columns, bonds: np.ndarray) -> None:
    """Bonds are owed besides a line of loans, but a line of all long-term debt holds them."""
    source, heading = cells.fields.get("long_term_debt"), cells.fields["bonds_payable"].heading
    if source is None:
        columns["long_term_debt"] = columns.get("long_term_debt", bonds)
    elif re.search("(?i)借款|loans|^lt_borr$|^a002201000$", source.heading):
        columns["long_term_debt"] = _sum(columns["long_term_debt"], bonds)
        cells.reading.notes.append(f"{heading} is added to the long-term debt.")
    else:
        cells.reading.notes.append(f"Not counted as debt: {heading}. If that is owed besides {source.heading}, add it.")


def _turn_signs(cells: Converter, columns: Columns) -> None:
    """British statements deduct liabilities from assets, and so print them all in brackets."""
    owed = [name for name in columns if re.search("debt|liabilities|lease|payable|portion|paper", name)]
    subtotals = [columns[name] for name in ("total_liabilities", "current_liabilities") if name in columns]
    if any((values < 0).any() for values in subtotals) and not any((columns[name] > 0).any() for name in owed):
        columns.update({name: 0.0 - columns[name] for name in owed})
        cells.explain("Signs", "liabilities are shown as deductions, and stored as positive")


def _lists_its_parts(cells: Converter, whole: Source, part: Source) -> bool:
    total, extra = cells.peek(whole), np.nan_to_num(cells.peek(part))
    for rival in cells.rivals("short_term_debt"):
        borrowings = np.nan_to_num(cells.peek(rival))
        listed = borrowings + extra  # Leases may be a third part.
        if borrowings.any() and extra.any() and ((listed <= total * (1 + _ROUNDING)) & (listed >= total / 2)).all():
            return True
    return False


def _add_instruments(cells: Converter, columns: Columns) -> list[str]:
    """Add the loans and issues that a company lists one by one, unless a total shows them to be counted already."""
    added = []
    blank = np.full(len(cells.kept), np.nan)
    if "total_debt" in columns:
        return []
    for debt in (*_DEBTS, "total_debt"):
        sources = [source for side, source in cells.records.instruments if side == debt]
        if not sources or (debt == "total_debt" and columns.keys() & _DEBTS):
            continue
        amounts = []
        for number, source in enumerate(sources, start=1):
            cells.fields[name := f"{debt}_part_{number}"] = source
            amounts.append(np.abs(cells.amount(name, needed=False)))
        line, extra = columns.get(debt, blank), _sum(*amounts)
        liabilities, current = columns.get("total_liabilities", blank), columns.get("current_liabilities", blank)
        room = current if debt == "short_term_debt" else liabilities - np.nan_to_num(current)
        is_subtotal = debt in cells.fields and "total" in cells.fields[debt].heading.lower()
        is_repeated = (_agree(extra, line) & (line > 0)).any() or (_sum(line, extra) > room * (1 + _ROUNDING)).any()
        if is_subtotal or is_repeated:
            for number in range(1, len(sources) + 1):
                del cells.reading.columns[f"{debt}_part_{number}"]
            continue
        columns[debt] = _sum(line, extra)
        added += [source.heading for source in sources]
    if added:
        cells.reading.notes.append(f"Added to the debt: {'; '.join(added)}.")
    return added


def _add_parts(cells: Converter, columns: Columns) -> None:
    """Add the current portion and commercial paper to short-term debt, unless it holds them already.

    The file's total debt decides where it can, and the heading where it cannot.
    """
    source = cells.fields.get("short_term_debt") or cells.fields.get("short_debt_and_leases")
    heading = squeeze(source.heading) if source else ""
    is_whole = bool(re.search(_WHOLE_SHORT_DEBT, heading))
    for part in ("current_portion", "commercial_paper"):
        if part not in columns:
            continue
        extra, short = columns.pop(part), columns.get("short_term_debt")
        if short is None:
            columns["short_term_debt"] = extra
            continue
        # Under Bloomberg's "ST Debt" stand its parts: the borrowings, and this.
        is_whole = is_whole or (source is not None and _lists_its_parts(cells, source, cells.fields[part]))
        is_apart = not is_whole and (part == "current_portion" or not source)
        if "total_debt" in columns and "long_term_debt" in columns:
            counted, total = _sum(short, columns["long_term_debt"]), columns["total_debt"]
            with_it, without = _agree(_sum(counted, extra), total).sum(), _agree(counted, total).sum()
            # A total that leaves the part out may count it in long-term debt, so it cannot show that it is not due.
            is_apart = with_it > without or (is_apart and not (without > with_it and (short >= extra).any()))
        if is_apart:
            columns["short_term_debt"] = _sum(short, extra)
            cells.reading.notes.append(f"{cells.fields[part].heading} is added to the short-term debt.")
            continue
        columns["short_term_debt"] = np.where(np.isnan(short), extra, short)
        if part == "commercial_paper" and not is_whole:
            cells.reading.notes.append("Commercial paper is taken to be part of the short-term debt, and is not added.")


def _check_against_total(cells: Converter, columns: Columns) -> None:
    """A total that the other part makes up proves a blank to be zero. One that the parts miss is reported."""
    given = [name for name in _DEBTS if name in columns]
    if "total_debt" not in columns or not given:
        return
    total, parts = columns["total_debt"], _sum(*(columns[name] for name in given))
    adds_up = _agree(parts, total) | _agree(parts + columns.get("lease_liabilities", 0), total)
    for name in _DEBTS:
        amounts = columns.get(name, np.full(len(total), np.nan))
        columns[name] = np.where(np.isnan(amounts) & adds_up, 0.0, amounts)
    gap = np.abs(columns["short_term_debt"] + columns["long_term_debt"] - total)
    if (apart := np.flatnonzero(cells.kept & ~adds_up & (gap > 0.02 * total))).size:
        cells.reading.notes.append(
            f"Short- and long-term debt do not add up to {cells.fields['total_debt'].heading} in {len(apart):,} "
            f"statements, first in {cells.place(apart[0], 'total_debt')}. The two parts are used; leases may be the "
            "gap."
        )


def _note_uncounted_debt(cells: Converter, added: list[str]) -> None:
    """Among a statement's dozens of unused lines, one that is debt would go unseen."""
    unknown = [heading for heading in cells.records.unused if field_of(heading) is None and heading not in added]
    owed = [heading for heading in unknown if _LIKE_DEBT.search(heading) and not _NOT_OWED.search(heading)]
    for name in (name for name in _DEBTS if name in cells.fields):
        used = cells.fields[name]
        if not re.search(_WHOLE_SHORT_DEBT, squeeze(used.heading)):
            others = [rival for rival in cells.rivals(name) if (np.abs(cells.peek(rival) - cells.peek(used)) > 0).any()]
            owed += [rival.heading for rival in others if not _NOT_OWED.search(rival.heading)]
    if owed:
        cells.reading.notes.append(
            f"Not counted as debt: {'; '.join(owed[:5])}. If that is owed besides the lines used, add it to them."
        )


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

"""A borrower typed into a form or pasted from a spreadsheet."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from brinkwatch.analysis.corrections import checked_name, firm_named, free_id
from brinkwatch.analysis.inputs.firms import directory
from brinkwatch.data.importing.batch import Batch, Upload, read_batch
from brinkwatch.data.readers.cells.headings import INCOME_LINES, field_of, squeeze
from brinkwatch.data.readers.cells.numbers import decimal_marks, parse_numbers
from brinkwatch.data.readers.cells.period_headings import period_in
from brinkwatch.data.readers.corrections import Corrections
from brinkwatch.data.readers.reading import Reading
from brinkwatch.data.schema import PUBLICATION_LAG
from brinkwatch.data.snapshot import MemorySnapshot, Snapshot
from brinkwatch.data.workspace import Transaction
from brinkwatch.errors import InputError

# The form's lines, under labels that the reader knows.
FORM_LINES = {
    "revenue": "Revenue",
    "ebit": "EBIT",
    "depreciation": "Depreciation",
    "interest_expense": "Interest expense",
    "net_income": "Net income",
    "operating_cash_flow": "Operating cash flow",
    "capital_expenditure": "Capital expenditure",
    "cash": "Cash",
    "current_assets": "Current assets",
    "total_assets": "Total assets",
    "short_term_debt": "Short-term debt",
    "current_liabilities": "Current liabilities",
    "long_term_debt": "Long-term debt",
    "total_liabilities": "Total liabilities",
    "retained_earnings": "Retained earnings",
}
_TABLES = ("balance_sheets", "income_statements")
_LONGEST_PASTE = 200_000
# A line that a spread often leaves to be worked out: the label to give it, and the lines that it is the difference of.
_DIFFERENCES = {
    "depreciation": ("Depreciation", "ebitda", "ebit"),
    "ebit": ("EBIT", "ebitda", "depreciation"),
    "total_liabilities": ("Total liabilities", "total_assets", "equity"),
}
_EQUITY = re.compile(r"(total)?(shareholders|stockholders|book)?equity|netassets|networth|shareholdersfunds")

Cells = list[list[str]]


@dataclass(frozen=True)
class Borrower:
    firm: str
    tables: dict[str, pd.DataFrame]
    notes: list[str]

    @property
    def snapshot(self) -> Snapshot:
        return MemorySnapshot(self.tables)


def form_cells(ends: Sequence[str | None], lines: Mapping[str, Sequence[str | None]]) -> Cells:
    """The form as a spreadsheet would hold it, without its empty years."""
    rows = [[(cell or "").strip() for cell in row] for row in (ends, *(lines[name] for name in FORM_LINES))]
    used = [at for at in range(len(ends)) if any(row[at] for row in rows[1:])]
    for at in used:
        if not period_in(rows[0][at]):
            raise InputError(f"Give the year's end above column {at + 1}, as 2025-12-31.")
    if len({rows[0][at] for at in used}) < len(used):
        raise InputError("Two columns have the same year's end. Correct one of them.")
    labels = ["Item", *FORM_LINES.values()]
    return [[label, *(row[at] for at in used)] for label, row in zip(labels, rows, strict=True)] if used else []


def pasted_cells(text: str) -> Cells:
    if len(text) > _LONGEST_PASTE:
        raise InputError("That is too much to paste. Import the file on the data page.")
    if "\t" not in text:
        raise InputError("Copy the cells from a spreadsheet, with the lines' names on the left and the years on top.")
    try:
        rows = list(csv.reader(io.StringIO(text.replace("\0", ""), newline=""), delimiter="\t"))
    except csv.Error:
        raise InputError("The pasted cells could not be read. Copy them again, or use the form.") from None
    width = max(map(len, rows))
    return [[cell.strip() for cell in row] + [""] * (width - len(row)) for row in rows]


def _decimal(cells: Cells) -> str:
    """1,250 is a whole number unless another cell has a decimal comma. 1.250 could be either."""
    figures = [cell for row in cells for cell in row[1:]]
    if len(marks := decimal_marks([figures])) == 1:
        return marks.pop()
    if doubtful := next((cell for cell in figures if re.fullmatch(r"\W*[1-9]\d{0,2}\.\d{3}\W*", cell)), None):
        raise InputError(f"“{doubtful}” could be thousands or decimals. Write it as 1250 or as 1.25.")
    return "point"


def _with_differences(cells: Cells, decimal: str) -> tuple[Cells, list[str]]:
    def meaning(label: str) -> str | None:
        word = squeeze(label)
        return "ebitda" if word == "ebitda" else "equity" if _EQUITY.fullmatch(word) else field_of(label)

    # Among other tables a bare "Interest" could be a rate, so the reader leaves it alone.
    cells = [["Interest expense", *row[1:]] if squeeze(row[0]) == "interest" else row for row in cells]
    given, added, notes = {meaning(row[0]): row for row in cells if any(row[1:])}, [], []
    for line, (label, whole, part) in _DIFFERENCES.items():
        if line not in given and whole in given and part in given:
            first, second = (parse_numbers(given[name][1:], decimal).values for name in (whole, part))
            amounts = first - (np.abs(second) if part == "depreciation" else second)
            written = ["" if np.isnan(amount) else f"{amount:.6f}" for amount in amounts]
            added.append([label, *(cell.replace(".", ",") if decimal == "comma" else cell for cell in written)])
            notes.append(f"{label} is taken as {given[whole][0]} less {given[part][0]}.")
    return cells + added, notes


def _read(cells: Cells, told: Corrections) -> Batch:
    text = io.StringIO()
    csv.writer(text, delimiter="\t").writerows(cells)
    return read_batch([Upload("what you typed", text.getvalue().encode, told)])


def _readings(cells: Cells, told: Corrections) -> dict[str, Reading]:
    batch = _read(cells, told)
    readings = {reading.kind: reading for reading in batch.readings if reading.kind in _TABLES}
    if "income_statements" not in readings and told.months is None:
        return _readings(cells, replace(told, months="12"))
    meanings = {field_of(row[0]) for row in cells if any(row[1:])}
    problems = list(batch.problems)
    if "balance_sheets" in readings and "income_statements" not in readings and meanings & INCOME_LINES:
        # In a file, net income beside a balance sheet may be one of its reserves. Here it is meant.
        income = _read(cells, replace(told, kind="income_statements"))
        readings |= {reading.kind: reading for reading in income.readings}
        problems += income.problems
    faults = [str(problem.error) for problem in problems]
    faults += [str(group) for reading in readings.values() for group in (*reading.set_aside, *reading.left_blank)]
    faults += [note for reading in readings.values() for note in reading.notes if "is taken from this file" in note]
    if faults and not re.search("no known table|holds neither", faults[0]):
        # The reader speaks of flags that a page does not have.
        message = re.sub(r"[^.]* --[a-z].*", " Head each column with a date such as 2025-12-31", "; ".join(faults))
        raise InputError(f"{message[0].upper()}{message[1:].replace('_', ' ').rstrip('.')}.")
    if faults or "balance_sheets" not in readings:
        raise InputError("Give total assets and total liabilities, under the date of each year's end.")
    return readings


def _check(sheets: pd.DataFrame, today: pd.Timestamp) -> None:
    sheets = sheets.reindex(columns=["date", *FORM_LINES]).sort_values("date")
    debt = sheets[["short_term_debt", "long_term_debt"]].sum(axis=1)
    # A fiftieth allows for rounding.
    faults = {
        "lies in the future": sheets["date"] > today,
        "needs total assets and total liabilities above 0": ~(sheets[["total_assets", "total_liabilities"]] > 0).all(
            axis=1
        ),
        "has more debt than total liabilities": debt > 1.02 * sheets["total_liabilities"],
        "has more current than total liabilities": sheets["current_liabilities"] > 1.02 * sheets["total_liabilities"],
        "has more cash or current assets than total assets": sheets[["cash", "current_assets"]].max(axis=1)
        > 1.02 * sheets["total_assets"],
    }
    for fault, is_so in faults.items():
        if is_so.any():
            raise InputError(f"The year to {sheets['date'][is_so].iloc[0]:%Y-%m-%d} {fault}. Check its column.")


def read_borrower(
    stored: Snapshot, cells: Cells, *, name: str, sector: str = "", currency: str = "", scale: str = "units"
) -> Borrower:
    """A scale or currency in the cells wins over the one chosen. Nothing is written."""
    name, currency = checked_name(name) or "The borrower", currency.strip().upper()
    if currency and not re.fullmatch("[A-Z]{3}", currency):
        raise InputError("Give the currency as a code of three letters, such as EUR.")
    told = Corrections(firm="typed", decimal=_decimal(cells))
    cells, notes = _with_differences(cells, told.decimal or "point")
    found = _readings(cells, told)
    bare = _readings(cells, replace(told, scale="units"))
    if (
        found["balance_sheets"]
        .rows.get("total_assets", pd.Series())
        .equals(bare["balance_sheets"].rows.get("total_assets", pd.Series(np.nan)))
    ):
        found = _readings(cells, replace(told, scale=scale))
    else:
        notes.append("The scale is taken from the cells.")
    today = pd.Timestamp.today().normalize()
    _check(found["balance_sheets"].rows, today)
    namesake = firm_named(stored, name)
    firm, is_stored = namesake or free_id(stored, name), namesake is not None
    listed = directory(stored).loc[firm] if is_stored else {"name": name, "sector": "", "currency": ""}
    stated = found["balance_sheets"].rows.get("currency", pd.Series(dtype="str")).max()
    currency = (stated if isinstance(stated, str) else "") or currency or str(listed["currency"])
    tables = {}
    for table, reading in found.items():
        # Accounts in the analyst's hands are known today, even within 90 days of the year's end.
        is_early = reading.rows["date"] + PUBLICATION_LAG > today
        published = reading.rows.get("published", pd.Series(pd.NaT, reading.rows.index, "M8[us]"))
        published = published.mask(is_early & published.isna(), today)
        tables[table] = reading.rows.assign(firm=firm, currency=currency, published=published)
        notes += [note for note in reading.notes if "give no day" in note]
    details = {"name": listed["name"], "sector": sector.strip() or listed["sector"]}
    tables["firms"] = pd.DataFrame([{"firm": firm, **details, "currency": listed["currency"] or currency}])
    if unused := sorted(set.intersection(*(set(reading.unused) for reading in found.values()))):
        notes.append(f"Not stored: {', '.join(unused[:12])}{' and more' if len(unused) > 12 else ''}.")
    if is_stored:
        notes.append(f"{listed['name']} is already stored. Saving replaces its statements of these dates.")
    return Borrower(firm, tables, list(dict.fromkeys(notes)))


def save_borrower(transaction: Transaction, borrower: Borrower) -> None:
    transaction.upsert("firms", borrower.tables["firms"])
    for name in _TABLES:
        if name in borrower.tables:
            typed, stored = borrower.tables[name], transaction.snapshot.table(name)
            keys = [column for column in ("firm", "date", "months") if column in stored]
            is_replaced = pd.MultiIndex.from_frame(stored[keys]).isin(pd.MultiIndex.from_frame(typed[keys]))
            transaction.replace(name, pd.concat([stored[~is_replaced], typed]))

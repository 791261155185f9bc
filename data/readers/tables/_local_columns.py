"""Columns whose headings count only in their own table. They are read last, and never stop an import."""

import re
from itertools import combinations

import numpy as np
import pandas as pd

from brinkwatch.data.readers.cells.headings import local_meaning, squeeze
from brinkwatch.data.readers.cells.numbers import shift_decimal
from brinkwatch.data.readers.corrections import Corrections
from brinkwatch.data.readers.layouts.records import Records, Source, with_added
from brinkwatch.data.readers.tables.values import Columns, Converter, agree
from brinkwatch.data.schema import TABLES, Column
from brinkwatch.errors import InputError

_KINDS_OF_FIRM = {
    "company": ("company", "corporate", "corporation", "nonfinancial"),
    "bank": ("bank", "banks", "banking"),
    "insurer": ("insurer", "insurers", "insurance"),
}
_NEVER_NEGATIVE = ("cost_of_sales", "dividends", "loan_loss_allowance")
# No loan's margin or fee is 25% a year, and none is under 0.1%.
_LEAST_BP, _LEAST_PERCENT = 25, 0.1


def local_fields(records: Records, kind: str, told: Corrections) -> dict[str, Source]:
    """The best source for each of the table's local columns, among those that the analyst has not named."""
    named = set(map(squeeze, told.columns))
    ranked = [
        (meant[1], at, meant[0])
        for at, source in enumerate(records.sources)
        if squeeze(source.heading) not in named and (meant := local_meaning(source.heading, kind))
    ]
    return {name: records.sources[at] for _, at, name in sorted(ranked, reverse=True)}


def read_local_columns(cells: Converter, kind: str) -> Columns:
    table, columns = TABLES[kind], {}
    taken = {*cells.reading.columns.values(), *cells.reading.feeds}
    lines = local_fields(cells.records, kind, cells.corrections)
    unclaimed = {name: line for name, line in lines.items() if line.heading not in taken}
    if kind == "balance_sheets":
        _settle_sheet(cells, unclaimed)
    for name, source in unclaimed.items():
        told = cells.fields.get(name)
        cells.fields[name] = source if told is None else with_added(source, told) if told.is_addition else told
    for name in (name for name in table.local_columns if name in cells.fields and name in table.optional):
        try:
            columns[name] = _read(cells, table.declared[name])
        except InputError as error:
            cells.reading.columns.pop(name, None)
            cells.reading.notes.append(f"{cells.fields[name].heading} is not used. {error}")
    return columns


def _settle_sheet(cells: Converter, lines: dict[str, Source]) -> None:
    """Goodwill is an intangible, equity is what makes the two sides meet, and only a bank has loans and deposits."""
    if not {"loans", "deposits"} <= {*lines, *cells.fields}:
        for name in ("loans", "loan_loss_allowance", "deposits"):
            if name in lines and lines[name].heading != name:
                del lines[name]
    for goodwill in cells.spare(r"^goodwill(?:,? net)?$")[:1]:
        if "intangibles" not in lines:
            lines["intangibles"] = goodwill
        elif not re.search("(?i)goodwill|^intanq?$", lines["intangibles"].heading):
            lines["intangibles"] = with_added(lines["intangibles"], goodwill)
    if "equity" not in lines or not {"total_assets", "total_liabilities"} <= cells.fields.keys():
        return
    rest = cells.peek(cells.fields["total_assets"]) - np.abs(cells.peek(cells.fields["total_liabilities"]))
    outsiders = cells.spare(r"minority|non.?controlling|temporary equity|mezzanine|redeemable|^mibt?q?$")[:4]
    groups = [group for size in range(len(outsiders) + 1) for group in combinations(outsiders, size)]
    readings = [with_added(line, *group) for group in groups for line in (lines["equity"], *cells.rivals("equity"))]
    lines["equity"] = max(readings, key=lambda line: agree(cells.peek(line), rest).sum())


def _read(cells: Converter, column: Column) -> np.ndarray | pd.Series:
    name = column.name
    if name == "kind":
        return cells.text(name, _kind_of_firm)
    if column.kind == "text":
        return cells.text(name)
    if column.kind == "date":
        return cells.dates(name, needed=False)
    if column.unit == "fraction":
        return _yearly_rates(cells, name)
    if column.unit != "money":
        return cells.numbers(name, needed=False).values
    amounts = cells.amount(name, needed=False)
    if name == "tax":  # A credit is negative too, so only the other costs can show that outflows are.
        costs = [other for other in ("interest_expense", "cost_of_sales") if other in cells.fields]
        is_outflow = any(map(cells.is_mostly_negative, costs)) and cells.is_mostly_negative(name)
        is_outflow |= bool(re.match(r"(?i)(?:income tax )?benefit", cells.fields[name].heading))
    else:
        is_outflow = name in _NEVER_NEGATIVE and cells.is_mostly_negative(name)
    return 0.0 - amounts if is_outflow else cells.as_loss(name, amounts) if name == "equity" else amounts


def _kind_of_firm(text: str) -> str:
    return next((kind for kind, words in _KINDS_OF_FIRM.items() if squeeze(text) in words), "")


def _yearly_rates(cells: Converter, name: str) -> np.ndarray:
    """A margin or a fee, in the unit that its heading names or else its size shows."""
    numbers, source = cells.numbers(name, needed=False), cells.fields[name]
    bare = numbers.values[~numbers.has_unit & (numbers.values > 0)]
    heading, typical = f"{source.heading} {source.unit}".lower(), np.median(bare) if len(bare) else 0.0
    if "bp" in heading or "basis point" in heading:
        unit, why = "bp", "from the heading"
    elif "%" in heading or "percent" in heading or "pct" in heading:
        unit, why = "percent", "from the heading"
    else:
        unit = "bp" if typical >= _LEAST_BP else "percent" if typical >= _LEAST_PERCENT else "fraction"
        why = "by its size"
    power = {"bp": -4, "percent": -2, "fraction": 0}[unit]
    rates = np.where(numbers.has_unit, numbers.values, shift_decimal(numbers.values, power))
    if (np.abs(rates) > 0.5).any():
        raise InputError(
            f"It is read as a yearly rate, and {cells.place(int(np.nanargmax(np.abs(rates))), name)} is not one."
        )
    if len(bare):
        cells.explain("Units", f"{name} as {unit} ({why})")
    return rates

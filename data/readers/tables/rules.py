"""Each table's own rules: its columns, its vendors' conventions, and the values that cannot be right."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from brinkwatch.data.rating_scale import MOODYS_NOTCHES, NOTCHES, WITHDRAWN, bare_rating, notch_of
from brinkwatch.data.readers.cells.currencies import SYMBOLS, find_currency
from brinkwatch.data.readers.cells.headings import agency_of, field_of, squeeze
from brinkwatch.data.readers.layouts.currency_columns import is_upside_down
from brinkwatch.data.readers.tables.balance_sheet_table import read_balance_sheets
from brinkwatch.data.readers.tables.price_table import share_prices
from brinkwatch.data.readers.tables.values import Columns, Converter
from brinkwatch.data.schema import Column

_MAJOR_UNITS = {"GBX": "GBP", "ZAC": "ZAR", "ILA": "ILS"}
_GRADES = {grade.upper(): grade for grade in (*MOODYS_NOTCHES, *NOTCHES)}


def currency_code(text: str) -> str | None:
    code = SYMBOLS.get(text, text.upper().rstrip(".").replace("RMB", "CNY").replace("人民币", "CNY"))
    return _MAJOR_UNITS.get(code, code) if re.fullmatch("[A-Z]{3}", code) else None


def rating_name(text: str) -> str | None:
    """A rating as typed, but in its agency's letter case. None if it is on no known scale."""
    text = re.sub("[−–—]", "-", text).removesuffix(".") if text.upper() != "N.R." else text
    if text in MOODYS_NOTCHES or text.upper() in _GRADES:
        return text if text in MOODYS_NOTCHES else _GRADES[text.upper()]
    if bare_rating(text) in WITHDRAWN:
        return text.upper()
    return text if notch_of(text) is not None else None


def currencies(cells: Converter, name: str = "currency") -> pd.Series:
    return cells.text(name, currency_code, f"{name} is not a three-letter code such as USD")


def _rates(cells: Converter) -> Columns:
    tenor = cells.tenors()
    cells.set_aside((tenor < 0) | (tenor > 100), "tenor is not between 0 and 100 years", "tenor", fault=True)
    (rate,) = cells.fractions("rate")
    cells.set_aside((rate < -0.1) | (rate > 1), "rate is not between −10% and 100%", "rate", fault=True)
    if "currency" not in cells.fields:
        cells.reading.notes.append("The file names no currency. Give --currency if you hold rates in several.")
    return {"tenor": tenor, "rate": rate} | ({"currency": currencies(cells)} if "currency" in cells.fields else {})


def _ratings(cells: Converter) -> Columns:
    columns = {"rating": cells.text("rating", rating_name, "rating is not on the S&P, Moody's or Fitch scale")}
    if "agency" in cells.fields:
        columns["agency"] = cells.text("agency", lambda text: _same_letters(agency_of(text), text))
    return columns


def _same_letters(usual: str | None, typed: str) -> str:
    return usual if usual and squeeze(usual) == squeeze(typed) else typed


def read_fx(cells: Converter, dates: np.ndarray) -> Columns:
    rate = cells.numbers("rate").values
    cells.set_aside(rate <= 0, "rate is zero or negative", "rate")
    pairs = pd.DataFrame({side: currencies(cells, side) for side in ("base", "quote")})
    is_stated = cells.corrections.pair or all(field_of(cells.fields[side].heading) == side for side in pairs.columns)
    for _, rows in [] if is_stated else list(pairs.groupby(["base", "quote"])):
        base, quote = rows.iloc[0]
        if is_upside_down(base, quote, rate[rows.index], dates[rows.index]):
            pairs.loc[rows.index, ["base", "quote"]] = [quote, base]
            cells.reading.notes.append(f"The rates of {base}/{quote} are {base} for one {quote}, as their size shows.")
    return {"base": pairs["base"], "quote": pairs["quote"], "rate": rate}


def _exposures(cells: Converter) -> Columns:
    columns: Columns = dict(
        zip(("asset_share", "debt_share"), cells.fractions("asset_share", "debt_share"), strict=True)
    )
    for name, share in columns.items():
        cells.set_aside((share < 0) | (share > 1), f"{name} is not between 0 and 100%", name, fault=True)
    return {**columns, "currency": currencies(cells)}


def read_declared(cells: Converter, column: Column, needed: bool) -> Any:
    """A column that its table has no rule for, read by its type and unit."""
    if column.unit == "currency code":
        return cells.text(column.name, lambda text: currency_code(text) or find_currency(text) or "")
    if column.kind == "text":
        return cells.text(column.name)
    if column.kind == "date":
        return cells.dates(column.name, needed=needed)
    if column.unit in ("money", "shares"):
        return cells.amount(column.name, needed=needed)
    if column.unit == "fraction":
        return cells.fractions(column.name)[0]
    return share_prices(cells, column.name) if column.unit == "price" else cells.numbers(column.name).values


def _firms(cells: Converter) -> Columns:
    return {"currency": currencies(cells)} if "currency" in cells.fields else {}


RULES: dict[str, Callable[[Converter], Columns]] = {
    "firms": _firms,
    "balance_sheets": read_balance_sheets,
    "rates": _rates,
    "ratings": _ratings,
    "exposures": _exposures,
}

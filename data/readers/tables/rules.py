"""Each table's own rules: its columns, its vendors' conventions, and the values that cannot be right."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from brinkwatch.data.rating_scale import MOODYS_NOTCHES, NOTCHES, WITHDRAWN, bare_rating, notch_of
from brinkwatch.data.readers.cells.currencies import SYMBOLS
from brinkwatch.data.readers.cells.headings import STATEMENT_LINES, agency_of, field_of, squeeze, tenor_of
from brinkwatch.data.readers.cells.numbers import shift_decimal
from brinkwatch.data.readers.cells.units import in_hundredths, periods_a_year
from brinkwatch.data.readers.corrections import Question
from brinkwatch.data.readers.formats.grid import clean_text, distinct, text_array
from brinkwatch.data.readers.tables.values import Converter
from brinkwatch.data.schema import Column

Columns = dict[str, Any]

_MAJOR_UNITS = {"GBX": "GBP", "ZAC": "ZAR", "ILA": "ILS"}
# Headings of short-term debt that already holds commercial paper and the current portion of long-term debt.
_WHOLE_SHORT_DEBT = "total|currentdebt|debtcurrent|debtincurrent|^dlc|^bs|debt(?:and)?currentportion"
_LIKE_DEBT = re.compile(r"debts?\b|borrowing|\bloans?\b|notes payable|(?:convertible|senior) notes|overdraft", re.I)
_NOT_OWED = re.compile(
    r"total|^net\b|ratio|[/%]|securit|receivable|doubtful|\bbad\b|cost|interest|\bto\b|repay|issu|proceeds", re.I
)
_GRADES = {grade.upper(): grade for grade in (*MOODYS_NOTCHES, *NOTCHES)}


def currency_code(text: str) -> str | None:
    code = SYMBOLS.get(text, text.upper().rstrip("."))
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


def _positive_or_blank(cells: Converter, name: str, values: np.ndarray) -> np.ndarray:
    wrong = np.flatnonzero((values <= 0) & cells.kept)
    if len(wrong):
        cells.reading.notes.append(
            f"{name} is not positive in {len(wrong):,} rows, and is left blank there: {cells.place(wrong[0], name)}."
        )
    return np.where(values > 0, values, np.nan)


def _share_prices(cells: Converter, name: str) -> np.ndarray:
    numbers, source = cells.not_percent(name), cells.fields[name]
    told = cells.corrections.price_unit
    small = np.full(len(cells.kept), told == "hundredths")
    if not told:
        small |= in_hundredths(f"{source.heading} {source.unit} {cells.block.unit_text}")
        if "currency" in cells.fields:
            texts, codes = distinct(cells.fields["currency"].cells)
            small |= np.array([in_hundredths(text) for text in texts], dtype=bool)[codes]
        if not small.any() and cells.remembered.get("price_unit") == "hundredths":
            small[:] = True
            cells.explain("Units", "remembered for this layout")
    if not small.any():
        mixed = numbers.has_unit.any() and np.isfinite(numbers.values[~numbers.has_unit & cells.kept]).any()
        if not told and mixed and (pence := cells.matches(name, r"\d ?p$")).any():
            place = cells.place(int(pence.argmax()), name)
            cause = f"{cells.where}, {place} is in pence, and other prices do not say."
            raise Question(cause, "price_unit", ["units", "hundredths"])
        return numbers.values
    cells.explain("Units", "prices in pence or cents, divided by 100")
    return np.where(small & ~numbers.has_unit, shift_decimal(numbers.values, -2), numbers.values)


def _prices(cells: Converter) -> Columns:
    close = _share_prices(cells, "close")
    if squeeze(cells.fields["close"].heading) in ("prc", "dlyprc", "mthprc") and np.any(close < 0):
        cells.reading.notes.append(
            f"{np.sum(close < 0):,} negative prices are CRSP's quote midpoints, read as positive."
        )
        close = np.abs(close)
    cells.set_aside(close <= 0, "close is zero or negative", "close")
    columns = {"close": close}
    if "adjusted_close" in cells.fields:
        columns["adjusted_close"] = _positive_or_blank(cells, "adjusted_close", _share_prices(cells, "adjusted_close"))
        if cells.fields["adjusted_close"] is cells.fields["close"]:
            cells.reading.notes.append("The file has only adjusted closes, which understate past market values.")
    elif "split_factor" in cells.fields:
        factor = cells.numbers("split_factor").values
        columns["adjusted_close"] = close / np.where(factor > 0, factor, np.nan)
    for name in ("shares", "market_cap"):
        if name in cells.fields:
            columns[name] = _positive_or_blank(cells, name, cells.amount(name))
    return columns


def _balance_sheets(cells: Converter) -> Columns:
    if cells.matches("industry_format", "^INDL$").any() and "firm" in cells.fields and "date" in cells.fields:
        keys = pd.DataFrame({name: cells.fields[name].cells.to_pylist() for name in ("firm", "date")})
        second = cells.matches("industry_format", "^FS$") & keys.duplicated(keep=False).to_numpy()
        cells.set_aside(second, "Compustat's second (FS) format of the same statement")
    lines = [name for name in cells.fields if name in STATEMENT_LINES]
    short_heading = squeeze(cells.fields["short_term_debt"].heading)
    is_portion = field_of(cells.fields["short_term_debt"].heading) == "current_portion"
    if re.search(_WHOLE_SHORT_DEBT, short_heading) and not is_portion:
        lines = [name for name in lines if name not in ("current_portion", "commercial_paper")]
    elif "commercial_paper" in lines and not short_heading.startswith(("current", "longterm")):
        lines.remove("commercial_paper")
        cells.reading.notes.append("Commercial paper is taken to be part of the short-term debt, and is not added.")
    if "cash" in lines and "cash_and_investments" in lines:
        lines.remove("cash_and_investments")
    columns = {name: cells.amount(name) for name in lines}
    for part in ("current_portion", "commercial_paper"):
        if part in columns:
            short, extra = columns["short_term_debt"], columns.pop(part)
            columns["short_term_debt"] = np.where(np.isnan(short), extra, short + np.nan_to_num(extra))
            cells.reading.notes.append(f"{cells.fields[part].heading} is added to the short-term debt.")
    if "cash_and_investments" in columns:
        columns["cash"] = columns.pop("cash_and_investments") - np.nan_to_num(columns.get("short_term_investments", 0))
    for name in ("short_term_debt", "long_term_debt"):
        cells.set_aside(columns[name] < 0, f"{name} is negative", name)
    _note_uncounted_debt(cells)
    for name in ("current_liabilities", "total_liabilities", "payables"):
        if name in columns and (wrong := np.flatnonzero((columns[name] < 0) & cells.kept)).size:
            cells.reading.notes.append(f"{name} is left blank where it is negative: {cells.place(wrong[0], name)}.")
            columns[name][wrong] = np.nan
    if "shares" in cells.fields:
        columns["shares"] = _positive_or_blank(cells, "shares", cells.amount("shares"))
    if "published" in cells.fields:
        columns["published"] = cells.dates("published")
    return columns


def _note_uncounted_debt(cells: Converter) -> None:
    """Among a statement's dozens of unused lines, one that is debt would go unseen."""
    unknown = [heading for heading in cells.records.unused if field_of(heading) is None]
    if owed := [heading for heading in unknown if _LIKE_DEBT.search(heading) and not _NOT_OWED.search(heading)]:
        cells.reading.notes.append(
            f"Not counted as debt: {'; '.join(owed[:5])}. If that is owed besides the lines used, add it to them."
        )


def _rates(cells: Converter) -> Columns:
    source = cells.fields["tenor"]
    texts, codes = distinct(source.cells)
    named = [tenor_of(clean_text(text)) for text in texts]
    is_named = np.array([years is not None for years in named], dtype=bool)[codes]
    if cells.records.across and source.heading == "the headings":
        tenor = np.array([float(text.replace(",", ".")) for text in texts])[codes]
        cells.use("tenor")
    else:
        plain = text_array("" if years else text for text, years in zip(texts, named, strict=True)).take(codes)
        per_year = periods_a_year(f"{source.heading} {source.unit}")
        tenor = np.where(is_named, np.array(named, dtype=float)[codes], cells.numbers("tenor", plain).values / per_year)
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


def _fx(cells: Converter) -> Columns:
    rate = cells.numbers("rate").values
    cells.set_aside(rate <= 0, "rate is zero or negative", "rate")
    return {"base": currencies(cells, "base"), "quote": currencies(cells, "quote"), "rate": rate}


def _exposures(cells: Converter) -> Columns:
    columns: Columns = dict(
        zip(("asset_share", "debt_share"), cells.fractions("asset_share", "debt_share"), strict=True)
    )
    for name, share in columns.items():
        cells.set_aside((share < 0) | (share > 1), f"{name} is not between 0 and 100%", name, fault=True)
    return {**columns, "currency": currencies(cells)}


def read_declared(cells: Converter, column: Column) -> Any:
    """A column that its table has no rule for, read by its type and unit."""
    if column.kind == "text":
        return currencies(cells, column.name) if column.unit == "currency code" else cells.text(column.name)
    if column.kind == "date":
        return cells.dates(column.name)
    if column.unit in ("money", "shares"):
        return cells.amount(column.name)
    if column.unit == "fraction":
        return cells.fractions(column.name)[0]
    return _share_prices(cells, column.name) if column.unit == "price" else cells.numbers(column.name).values


RULES: dict[str, Callable[[Converter], Columns]] = {
    "prices": _prices,
    "balance_sheets": _balance_sheets,
    "rates": _rates,
    "ratings": _ratings,
    "fx": _fx,
    "exposures": _exposures,
}

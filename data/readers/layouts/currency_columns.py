"""Columns of exchange rates that are headed by one currency, which does not say which way round they are quoted."""

import re
from collections.abc import Mapping
from functools import cache
from importlib import resources

import numpy as np
import pandas as pd

from brinkwatch.data.readers.cells.currencies import CURRENCIES
from brinkwatch.data.readers.cells.dates import parse_dates
from brinkwatch.data.readers.corrections import Corrections, Question
from brinkwatch.data.readers.layouts.block import Block
from brinkwatch.data.readers.layouts.records import Source
from brinkwatch.errors import InputError

# The market quotes these in dollars for one unit. Each has stayed on one side of a dollar, except in the spans given.
_ABOVE_A_DOLLAR = {"GBP": True, "EUR": True, "AUD": False, "NZD": False}
_NEAR_PARITY = {
    "EUR": (("1900", "2003-01"), ("2022-07", "2022-12")),
    "AUD": (("1900", "1983"), ("2010-10", "2013-06")),
    "NZD": (("1900", "1981"),),
}
_FAR_FROM_PARITY = np.log(3)


def currency_in(heading: str) -> str | None:
    """EUR from "EUR", Refinitiv's "EUR=" or "EUR BGN Curncy"."""
    found = re.fullmatch(r"([A-Z]{3})(?:(?: \w{3,4})? CURNCY|=)?", heading.upper())
    return found[1] if found and found[1] in CURRENCIES else None


@cache
def _rough_per_dollar() -> dict[str, float]:
    with (resources.files("brinkwatch.data") / "builtin" / "rough_exchange_rates.csv").open() as file:
        return {"USD": 1.0, **pd.read_csv(file).set_index("currency")["per_usd"]}


def quoted_pairs(
    block: Block, codes: Mapping[int, str], dates: Source, told: Corrections
) -> dict[int, tuple[str, str]]:
    """Each column's base and quote, as its values bear out."""
    home = _home_currency(block, set(codes.values()), told)
    codes = {at: code for at, code in codes.items() if code != home}
    rough, values = _rough_per_dollar(), {at: block.numbers(at) for at in codes}
    is_per_home = {}
    for at, code in codes.items():
        expected = np.log(rough[code] / rough[home]) if code in rough and home in rough else 0
        if abs(expected) > _FAR_FROM_PARITY and (values[at] > 0).any():
            is_per_home[at] = bool(np.median(np.log(values[at][values[at] > 0])) * expected > 0)
    # Currencies near parity are quoted like the others.
    usual = 2 * sum(is_per_home.values()) >= len(is_per_home)
    majors = {at: code for at, code in codes.items() if code in _ABOVE_A_DOLLAR} if home == "USD" and usual else {}
    if majors:
        days = parse_dates(dates.cells, told.date_order, fallback="month-first", where=block.grid.label).values
        shown = {at: _is_per_dollar(code, values[at], days) for at, code in majors.items()}
        proven = set(shown.values()) - {None}
        for at, code in majors.items():
            if shown[at] is None and len(proven) != 1 and not _is_markets(block.headings[at]):
                raise InputError(
                    f"{block.grid.label}: the column {code} could be dollars for one {code}, as Bloomberg quotes it, "
                    "or "
                    f"{code} for one dollar. Head it {code}USD for the first, or USD{code} for the second."
                )
            is_per_home[at] = proven == {True} if shown[at] is None else bool(shown[at])
    return {at: (home, code) if is_per_home.get(at, usual) else (code, home) for at, code in codes.items()}


def _is_markets(heading: str) -> bool:
    return "curncy" in heading.lower() or heading.endswith("=")


def market_pair(text: str) -> tuple[str, str] | None:
    """Base and quote of one of Bloomberg's or Refinitiv's currencies, which are all against the dollar."""
    code = currency_in(text) if _is_markets(text) else None
    if code in (None, "USD"):
        return None
    return (str(code), "USD") if code in _ABOVE_A_DOLLAR else ("USD", str(code))


def is_upside_down(base: str, quote: str, values: np.ndarray, days: np.ndarray) -> bool:
    """Whether the values prove that "JPY/USD" means yen for a dollar, as it does to all but traders."""
    rough, usable = _rough_per_dollar(), values[values > 0]
    if base == "USD" and quote in _ABOVE_A_DOLLAR:
        return _is_per_dollar(quote, values, days) is False
    if base not in rough or quote not in rough or not len(usable):
        return False
    expected, found = np.log(rough[quote] / rough[base]), np.median(np.log(usable))
    return bool(min(abs(expected), abs(found)) > _FAR_FROM_PARITY and expected * found < 0)


def _is_per_dollar(code: str, values: np.ndarray, days: np.ndarray) -> bool | None:
    telling = values > 0
    for first, last in _NEAR_PARITY.get(code, ()):
        telling &= (days < np.datetime64(first)) | (days >= np.datetime64(last))
    return bool((np.median(values[telling]) > 1) != _ABOVE_A_DOLLAR[code]) if telling.any() else None


def _home_currency(block: Block, codes: set[str], told: Corrections) -> str:
    if any(map(_is_markets, block.headings)):
        return "USD"
    if told.currency:
        return told.currency.upper()
    ecb = "eurofxref" in block.grid.file.lower() or [name.upper() for name in block.headings[1:3]] == ["USD", "JPY"]
    if ecb and "EUR" not in codes:
        return "EUR"
    cause = f"{block.grid.label} gives exchange rates, but not the currency of which they buy one unit."
    raise Question(cause, "currency", example="EUR" if "USD" in codes else "USD")

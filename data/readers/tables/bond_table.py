"""Bond lists, fund holdings, and issuers' yields."""

import re

import numpy as np
import pandas as pd

from brinkwatch.data.readers.cells.headings import squeeze
from brinkwatch.data.readers.cells.numbers import shift_decimal
from brinkwatch.data.readers.tables.rules import Columns, currencies, rating_name
from brinkwatch.data.readers.tables.values import Converter
from brinkwatch.errors import InputError
from brinkwatch.models.bonds.cashflows import DAYS_A_YEAR, build_cash_flows, usual_conventions

_FREQUENCIES = {
    spelling: str(count)
    for count, spellings in {
        0: "0 00 zero none zerocoupon",
        1: "1 10 a annual annually yearly",
        2: "2 20 s sa semi semiannual semiannually halfyearly",
        3: "3 30",
        4: "4 40 q quarterly",
        6: "6 60",
        12: "12 120 m monthly",
    }.items()
    for spelling in spellings.split()
}
_DAY_COUNTS = {
    spelling: name
    for name, spellings in {
        "30/360": "30360 30360us 30u360 us30360 30360bondbasis bondbasis thirty360",
        "30E/360": "30e360 isma30360 30360e 30360isma 30360icma eurobondbasis",
        "Act/Act": "actact actacticma actactisma icmaactact",
        "Act/365": "act365 act365f act365fixed a365",
        "Act/360": "act360 a360",
    }.items()
    for spelling in spellings.split()
}
_NOT_BONDS = r"cash|money market|\bfx\b|forward|future|swap|derivative|equity|collateral"
_CASH_NAMES = r"^(?:[A-Z]{3} )?cash\b(?! am)|\bcash$|\b(?:csh|cash) (?:fnd|fund|collateral)|money market"
_FLOATING = r"\bfrn\b|\bflt\b|float|variable|libor|euribor|\bsofr\b|\bsonia\b"


def _frequency(text: str) -> str | None:
    """Squeezed, 2.0 is spelled 20; a written 20 is no frequency."""
    return None if text in ("00", "10", "20", "30", "40", "60", "120") else _FREQUENCIES.get(squeeze(text))


def _day_count(text: str) -> str | None:
    return _DAY_COUNTS.get(squeeze(text).replace("actual", "act"))


def read_bonds(cells: Converter, dates: np.ndarray) -> Columns:
    def named(pattern: str, *fields: str) -> np.ndarray:
        return np.any([cells.matches(name, pattern) for name in fields], axis=0)

    cash = named(_NOT_BONDS, "bond_type") | named(_CASH_NAMES, "firm", "name") | named("^cash", "sector")
    cells.set_aside(cash, "cash or a derivative, not a bond", "firm")
    described = ("bond_type", "firm", "name", "bond")
    cells.set_aside(named(_FLOATING, *described, "coupon"), "floating coupon", "firm")
    perpetual = named(r"\bperp\b", *described) | named("perpetual", "bond_type", "bond")
    cells.set_aside(perpetual | named(r"perp|undated|\b(?:9999|2[2-9]\d\d)\b", "maturity"), "perpetual", "firm")
    maturity = cells.dates("maturity")
    cells.set_aside(np.isnat(maturity), "no maturity (perpetual, or not a bond)", "firm")
    cells.set_aside(maturity <= dates, "matured", "maturity")
    (coupon,) = cells.fractions("coupon")
    cells.set_aside((coupon < -0.05) | (coupon > 0.6), "coupon is not between −5% and 60%", "coupon", fault=True)
    columns: Columns = {"coupon": coupon, "maturity": maturity}
    if "bond" in cells.fields:
        columns["bond"] = cells.text("bond")
    if "currency" in cells.fields:
        columns["currency"] = currencies(cells)
    if "frequency" in cells.fields:
        counts = cells.text("frequency", _frequency, "frequency is not 1, 2, 3, 4, 6 or 12 coupons a year")
        columns["frequency"] = counts.replace("", np.nan).astype(float).to_numpy()
    if "day_count" in cells.fields:
        problem = "day count is not 30/360, 30E/360, Act/Act, Act/365 or Act/360"
        columns["day_count"] = cells.text("day_count", _day_count, problem)
    if "accrued" in cells.fields:
        columns["accrued"] = _per_hundred(cells, "accrued")
        beyond = np.abs(columns["accrued"]) > 200 * np.abs(coupon) + 0.01
        cells.set_aside(beyond, "accrued is over two years' coupons (it must be per 100)", "accrued", fault=True)
    if "rating" in cells.fields:
        columns["rating"] = cells.text("rating", lambda text: rating_name(text) or text)
    columns["price"] = price = _clean_prices(cells, columns, dates)
    cells.set_aside(price <= 0, "price is zero or negative")
    quoted = price[cells.kept & np.isfinite(price)]
    if len(quoted) and not (quoted.max() > 2 and quoted.min() < 400):
        raise InputError(
            f"{cells.where}: bond prices near {np.median(quoted):g} are not per 100 of face. Rescale them."
        )
    if {"currency", "marketcurrency", "fxrate"} <= set(map(squeeze, cells.block.headings)):
        cells.reading.notes.append("Prices are taken to be in each bond's own (market) currency.")
    return columns


def _per_hundred(cells: Converter, name: str) -> np.ndarray:
    """101.5% of face is a price of 101.5."""
    numbers = cells.numbers(name)
    return np.where(numbers.has_unit, shift_decimal(numbers.values, 2), numbers.values)


def _clean_prices(cells: Converter, columns: Columns, dates: np.ndarray) -> np.ndarray:
    if "price" in cells.fields:
        return _per_hundred(cells, "price")
    quotes = _per_hundred(cells, "dirty_price") if "dirty_price" in cells.fields else cells.fractions("yield")[0]
    usable = cells.kept & np.isfinite(quotes) & np.isfinite(columns["coupon"]) & ~np.isnat(dates)
    blank = {"currency": "", "day_count": "", "frequency": np.nan, "accrued": np.nan}
    bonds = pd.DataFrame({**blank, **columns, "date": dates})[usable]
    frequency, day_count = usual_conventions(bonds["currency"], bonds["frequency"], bonds["day_count"])
    flows = build_cash_flows(bonds["date"], bonds["maturity"], bonds["coupon"], frequency, day_count, bonds["accrued"])
    dirty = quotes[usable] if "dirty_price" in cells.fields else flows.price_at_yield(quotes[usable])
    cells.reading.notes.append("Clean prices are worked out from the file's dirty prices or yields.")
    prices = np.full(len(quotes), np.nan)
    prices[usable] = dirty - flows.accrued
    return prices


def yield_basis(heading: str, told: str | None) -> str:
    """Par or zero: the analyst's word, or else the heading's."""
    return told or ("zero" if re.search("zero|spot", heading, re.IGNORECASE) else "par")


def yields_as_bonds(yields: pd.DataFrame, basis: str) -> pd.DataFrame:
    """The bonds that a table of yields stands for.

    A par yield is the coupon of a bond priced at 100. A zero yield is continuously compounded.
    """
    days = np.maximum(1, np.round(yields["tenor"] * DAYS_A_YEAR))
    maturity = yields["date"] + pd.to_timedelta(days, unit="D")
    bonds = yields.drop(columns=["tenor", "rate"]).assign(bond=yields["tenor"].map("{:g}y".format), day_count="Act/Act")
    if basis == "zero":
        price = 100 * np.exp(-yields["rate"] * days / DAYS_A_YEAR)
        return bonds.assign(coupon=0.0, maturity=maturity, price=price, frequency=0.0)
    months = yields["tenor"] * 12
    for count in months[(months == months.round()) & (months > 0)].unique():
        maturity[months == count] = yields["date"][months == count] + pd.DateOffset(months=int(count))
    return bonds.assign(coupon=yields["rate"], maturity=maturity, price=100.0)

"""CDS quotes, the analyst's own positions, and defaults."""

import re

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from brinkwatch.data.readers.cells.currencies import find_currency
from brinkwatch.data.readers.cells.names import one_spelling
from brinkwatch.data.readers.cells.units import periods_a_year
from brinkwatch.data.readers.corrections import Question
from brinkwatch.data.readers.reading import Known
from brinkwatch.data.readers.tables._upfront import converted_spreads, counted_from
from brinkwatch.data.readers.tables.values import Columns, Converter

# Quotes of names in distress pass 100% a year.
_WIDEST_SPREAD = 10.0
_LONGEST_LOAN_YEARS = 100
_AROUND_A_LEVEL = r"(?i)^\s*(?:[<>≤≥]=?|m(?:ax|in)(?:imum|\.)?)\s*|\s*(?:[x×]|times|(?::|to)\s*1(?:[.,]0+)?x?)\s*$"
_SURVIVED = (
    r"^(?:0(?:[.,]0+)?|no?|nein|non|false|f|alive|active|performing|solvent|healthy|"
    r"survived|none|#?n/?a|nan|null|[-–.]+|)$"
)


def read_cds(cells: Converter, firms: pd.Series, dates: np.ndarray, known: Known | None = None) -> Columns:
    cells.set_aside(
        cells.matches("seniority", r"sub|jr|junior|pref|secdom|lac"), "not on senior unsecured debt", "seniority"
    )
    cells.set_aside(cells.matches("firm", r"\bcds\b.*\bsub\b|\bsub\b.*\bcds\b"), "not on senior unsecured debt", "firm")
    tenor = _cds_tenors(cells, dates)
    cells.set_aside((tenor <= 0) | (tenor > 50), "tenor is not between 0 and 50 years", "tenor", fault=True)
    recovery = cells.share_of_whole("recovery") if "recovery" in cells.fields else None
    if (converted := converted_spreads(cells, known or Known(), dates, tenor, recovery)) is not None:
        spread = converted
    elif "ask" in cells.fields:
        bid, ask = cells.fractions("spread", "ask")
        spread = np.round((bid + ask) / 2, 12)
        cells.reading.notes.append("The spread is the middle of bid and ask.")
    else:
        (spread,) = cells.fractions("spread")
    cells.set_aside(spread <= 0, "spread is zero or negative", "spread")
    cells.set_aside(spread > _WIDEST_SPREAD, "spread is over 100,000 bp", "spread", fault=True)
    cells.kept_one_of(pd.DataFrame({"firm": firms, "date": dates, "tenor": tenor}), "currency", "contract")
    columns = {"tenor": tenor, "spread": spread}
    if recovery is not None:
        columns["recovery"] = recovery
        cells.set_aside(columns["recovery"] == 1, "recovery is 100%", "recovery", fault=True)
    return columns


def _cds_tenors(cells: Converter, dates: np.ndarray) -> np.ndarray:
    """Years, from years, months or each contract's maturity date."""
    if cells.matches("tenor", r"\d[-/. ]\w+[-/. ]\d|^\d{8}$").mean() > 0.5:
        ends = cells.dates("tenor")
        years = (ends - dates) / np.timedelta64(1, "D") / 365.25
        # A standard tenor runs from the last roll, and so ends up to a quarter before or after its anniversary.
        halves = (ends - counted_from(dates)) / np.timedelta64(1, "D") / 365.25 * 2
        whole = np.where((years > 0.73) & (np.abs(years - years.round()) < 0.28), years.round(), years.round(2))
        return np.where(np.abs(halves - 1) < 0.03, 0.5, whole)
    tenor = cells.tenors()
    known = tenor[np.isfinite(tenor)]
    if (known > 50).any() and (known % 3 == 0).all():
        cells.explain("Units", "tenors in months (by their size)")
        return tenor / 12
    return tenor


def _are_subtotals(cells: Converter, exposure: np.ndarray) -> np.ndarray:
    """Rows such as "Retail total" that add up the loans above them. Total SA does not."""
    named = cells.matches("firm", r"\b(?:sub-?)?totals?\b|summe\b|\bgesamt|合计|小计")
    loans = np.where(~cells.kept, 0.0, np.nan_to_num(exposure))
    for at in np.flatnonzero(named):
        named[at] = np.isclose(np.cumsum(loans[:at][::-1]), exposure[at], rtol=1e-3).any()
        if named[at]:
            loans[at] = 0.0
    return named


def read_positions(cells: Converter, dates: np.ndarray | None) -> Columns:
    columns: Columns = {"exposure": cells.amount("exposure")}
    cells.set_aside(columns["exposure"] < 0, "exposure is negative (a hedge or a short position)", "exposure")
    cells.set_aside(_are_subtotals(cells, columns["exposure"]), "a total or a note", "firm")
    source = cells.fields["exposure"]
    if named := find_currency(f"{source.heading} {source.unit}".replace("_", " ").upper()):
        # "EAD (USD m)" beside a column of currencies has been converted already.
        columns["currency"] = pd.Series(named, index=range(len(cells.kept)), dtype="str")
        cells.explain("Currency", f"{named} (from the heading {source.heading})")
    elif "currency" not in cells.fields:
        cells.reading.notes.append("The file names no currency. Give --currency if you lend in several.")
    if "book" in cells.fields:
        columns["book"] = one_spelling(cells.text("book"), ())[0]
    if "lgd" in cells.fields:
        columns["lgd"] = cells.share_of_whole("lgd")
    elif "recovery" in cells.fields:
        columns["lgd"] = np.round(1 - cells.share_of_whole("recovery"), 12)
        cells.reading.notes.append("LGD is taken as 100% less the recovery.")
    for name in ("maturity", "tenor"):
        if name in cells.fields and "maturity" not in columns:
            columns["maturity"] = _maturities(cells, name, dates)
    return columns


def read_covenants(cells: Converter) -> Columns:
    """A level as agreements write it: 3.5x, ≤ 3.50:1 or max 3.5 times. The ratio itself says which way it binds."""
    bare = pc.replace_substring_regex(cells.fields["level"].cells, _AROUND_A_LEVEL, "")
    return {"level": cells.numbers("level", bare).values}


def _maturities(cells: Converter, name: str, dates: np.ndarray | None) -> np.ndarray:
    """Dates, from dates or from the time that is left."""
    source = cells.fields[name]
    open_ended = cells.matches(name, r"^(?:perp|undated|on demand|demand|evergreen|open|ufn|until further)|\b9999\b")
    numbers = cells.peek(source)[~open_ended]
    per_year = periods_a_year(f"{source.heading} {source.unit}")
    counted = (numbers / per_year <= _LONGEST_LOAN_YEARS).sum() + cells.matches(
        name, r"^[\d.,]+ ?(?:y|m|mo)(?:rs?|ears?|nths?)?$"
    ).sum()
    if name == "maturity" and 2 * counted <= cells.matches(name, r"\d").sum():
        cells.blank_out(name, open_ended)
        return cells.dates(name, needed=False)
    years = cells.tenors(name, needed=False)
    if name == "tenor" and "originated" in cells.fields and not re.search("(?i)maturity|remain|resid", source.heading):
        dates = cells.dates("originated", needed=False)
    if dates is None:
        cause = f"{cells.where}: {source.heading} gives the time that is left, but not the day it is counted from."
        raise Question(cause, "as_of", example="YYYY-MM-DD")
    return dates + pd.to_timedelta(np.round(years * 365.25), unit="D").to_numpy().astype("m8[D]")


def read_defaults(cells: Converter, firms: pd.Series, dates: np.ndarray) -> Columns:
    """A list of all firms marks those that failed by a date or a flag. The others are no fault."""
    survived = np.isnat(dates) if "default_date" in cells.records.fields else np.zeros(len(dates), bool)
    if "defaulted" in cells.fields:
        survived = survived | cells.matches("defaulted", _SURVIVED)
        cells.use("defaulted")
    cells.pass_over(survived, "rows are of firms that had not defaulted")
    events = pd.DataFrame({"firm": firms, "date": dates})[cells.kept]
    if "defaulted" in cells.fields:
        later = events.sort_values("date").duplicated("firm").reindex(range(len(dates)), fill_value=False)
        cells.pass_over(later, "rows mark a firm again after its default")
    else:
        cells.pass_over(events.duplicated().reindex(range(len(dates)), fill_value=False), "rows repeat a default")
    return {}

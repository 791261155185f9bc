"""The Federal Reserve's table of a supervisory scenario, as it publishes it."""

import re

import numpy as np
import pandas as pd

from brinkwatch.analysis.scenarios._built_in import paths_from, published_levels
from brinkwatch.analysis.scenarios._paths import LONGEST
from brinkwatch.analysis.scenarios._scenario import Scenario
from brinkwatch.data.readers.cells.numbers import default_decimal, parse_numbers
from brinkwatch.data.readers.formats.files import read_grids
from brinkwatch.errors import InputError

_HEADINGS = {
    "scenario": r"scenario",
    "quarter": r"date$|quarter",
    "real_gdp_growth": r"real gdp growth",
    "unemployment": r"unemployment",
    "treasury_3m": r"3.month treasury|treasury 3m",
    "treasury_10y": r"10.year treasury|treasury 10y",
    "bbb_yield": r"bbb (corporate )?yield",
    "stock_index": r"dow jones|stock index",
    "vix": r"market volatility|vix",
}
_LEVELS = list(_HEADINGS)[2:]


def _quarter(text: str, where: str) -> pd.Period:
    year, number = re.search(r"\d{4}", text), re.search(r"[Qq] ?([1-4])(?!\d)", text)
    if not (year and number):
        raise InputError(f"{where}: “{text}” is not a quarter. Write it as 2026 Q1.")
    return pd.Period(f"{year[0]}Q{number[1]}")


def _table(content: bytes, file: str) -> pd.DataFrame:
    """The known columns, indexed by the file's row numbers."""
    grid = read_grids(content, file)[0]
    cells = pd.DataFrame([column.to_pylist() for column in grid.columns]).T
    cells = cells.set_axis(cells.index + 1)[(cells != "").any(axis=1).to_numpy()]
    for row, texts in cells.head(10).iterrows():
        headings = texts.str.casefold().str.replace("_", " ")
        places = {name: headings.index[headings.str.match(words)] for name, words in _HEADINGS.items()}
        if len(places["quarter"]) and len(places["unemployment"]):
            table = pd.DataFrame({name: cells[at[0]] for name, at in places.items() if len(at)}).loc[row:].iloc[1:]
            break
    else:
        raise InputError(
            f"{file} has no Date and Unemployment rate columns. Choose one of the Federal Reserve's domestic tables, "
            "such as Supervisory Severely Adverse Domestic."
        )
    given = [name for name in _LEVELS if name in table]
    decimal = default_decimal([list(table[name]) for name in given], grid.delimiter) or "point"
    numbers = {name: parse_numbers(list(table[name]), decimal).values for name in given}
    quarters = [_quarter(text, f"{file}, row {row}") for row, text in table["quarter"].items()]
    return table.assign(quarter=pd.PeriodIndex(quarters, freq="Q"), scenario=table.get("scenario", ""), **numbers)


def read_fed_file(content: bytes, file: str) -> tuple[str, Scenario, str]:
    """A name, the scenario, and a sentence on where it starts from.

    The published table lacks the quarter before it. That comes from a row named Actual, or from the built-in history.
    """
    table = _table(content, file)
    if {"bbb_yield", "treasury_10y"} <= set(table):
        table["bbb_spread"] = table["bbb_yield"] - table["treasury_10y"]
    is_actual = table["scenario"].str.casefold().str.match("actual|historic")
    rows, history = table[~is_actual].sort_values("quarter").head(LONGEST), published_levels("history")
    if rows.empty or rows["scenario"].nunique() > 1:
        raise InputError(
            f"{file} must hold one scenario's quarters. Choose the baseline or the severely adverse table."
        )
    first, columns = rows["quarter"].iloc[0], [name for name in history.columns if name in rows]
    for (row, levels), quarter in zip(rows.iterrows(), pd.period_range(first, periods=len(rows)), strict=True):
        if levels["quarter"] != quarter:
            raise InputError(f"{file}, row {row}: {quarter} should come next. Give each quarter once.")
        if not np.isfinite(levels[columns].to_numpy(float)).all():
            raise InputError(f"{file}, row {row}: a figure is missing or is not a number. Fill it in.")
    start, before = table[is_actual & (table["quarter"] == first - 1)].dropna(subset=columns), str(first - 1)
    if len(start):
        said = f"Its changes are from the file's own {before}."
    elif before in history.index:
        start, said = history.loc[[before]], f"Its changes are from the actual figures of {before}."
    else:
        raise InputError(
            f"{file} starts after {before}, whose figures are not built in. Add that quarter's row from the Federal "
            "Reserve's Historic Domestic table, with the scenario name Actual."
        )
    paths = paths_from(pd.concat([start[columns].head(1), rows[columns]]))
    name = f"Fed {first.year}: {rows['scenario'].iloc[0].removeprefix('Supervisory ').lower() or 'imported'}"
    return name, Scenario(paths=tuple(path.checked() for path in paths)), said

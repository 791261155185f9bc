"""Cases as an analyst handles them: moved by sliders, typed year by year, or pasted from management's forecast."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from brinkwatch.analysis.accounts.typed import _decimal, pasted_cells
from brinkwatch.analysis.decision._terms import recognised
from brinkwatch.data.readers.cells.numbers import parse_numbers
from brinkwatch.errors import InputError
from brinkwatch.models._projection import YEARS, Assumptions

BASE, DOWNSIDE = "Base", "Downside"


@dataclass(frozen=True)
class Lever:
    label: str
    low: float
    high: float


# The fields of `Assumptions`.
LEVERS = {
    "growth": Lever("Revenue growth", -0.99, 20),
    "margin": Lever("EBITDA margin", -np.inf, 10),
    "working_capital": Lever("Working capital ÷ revenue", -np.inf, np.inf),
    "investment": Lever("Investment ÷ revenue", 0, np.inf),
    "interest": Lever("Added interest rate", -0.25, 0.5),
    "payout": Lever("Profit paid out", 0, 10),
    "refinanced": Lever("Maturing debt refinanced", 0, 1),
}
_FORECAST_LINES = {
    "margin": r"margin",
    "other": r"%|growth|cost of|/|÷|change in|debt|leverage",
    "revenue": r"revenue|sales|turnover|umsatz",
    "ebitda": r"ebitda",
    "investment": r"capex|capital expend|^investments?\b",
    "working_capital": r"working capital|\bnwc\b",
}
_YEAR = re.compile(r"(?<!\d)((?:19|20)\d\d)(?:/(\d\d)(?![\d/]))?(?!\d)|(?i:fy) ?'?(\d\d)(?!\d)")


def shifted(case: Assumptions, shift: Mapping[str, float]) -> Assumptions:
    """With each of `LEVERS` raised in every year. `revenue` is a relative step in the first."""
    moved = {name: getattr(case, name) + shift.get(name, 0.0) for name in LEVERS}
    moved["growth"][..., 0] += (1 + moved["growth"][..., 0]) * shift.get("revenue", 0.0)
    limited = {name: moved[name].clip(LEVERS[name].low, LEVERS[name].high) for name in LEVERS if shift.get(name)}
    return Assumptions(**moved | limited)


def checked_case(values: Mapping[str, Sequence[float] | np.ndarray]) -> Assumptions:
    """From one or more years of each lever. The last year given holds for the rest."""
    filled = {}
    for name, lever in LEVERS.items():
        given = np.asarray(values[name], float)[:YEARS]
        if (wrong := np.flatnonzero(~(np.isfinite(given) & (given >= lever.low) & (given <= lever.high)))).size:
            year, value = wrong[0] + 1, given[wrong[0]]
            raise InputError(f"{lever.label} in year {year} cannot be {value:.0%}. Check that it is in percent.")
        filled[name] = np.pad(given, (0, YEARS - len(given)), mode="edge")
    return Assumptions(**filled)


def as_stored(case: Assumptions, accounts_date: pd.Timestamp) -> dict[str, Any]:
    return {"from": f"{accounts_date:%Y-%m-%d}"} | {name: getattr(case, name).tolist() for name in LEVERS}


def from_stored(content: Mapping[str, Any], accounts_date: pd.Timestamp) -> Assumptions | None:
    """Without the years that have since been reported. None if it follows later accounts than these."""
    passed = (accounts_date - pd.Timestamp(content["from"])).days / 365.25
    return (
        None if passed < 0 else checked_case({name: content[name][min(round(passed), YEARS - 1) :] for name in LEVERS})
    )


def _year_in(heading: str) -> int | None:
    if not (match := _YEAR.search(heading)):
        return None
    return 2000 + int(match[2] or match[3]) if match[2] or match[3] else int(match[1])


def _forecast_columns(heading: list[str], last_year: int) -> list[int]:
    years = {at: year for at, cell in enumerate(heading) if at and (year := _year_in(cell))}
    if not years:
        return list(range(1, len(heading)))
    later = sorted((year, at) for at, year in years.items() if year > last_year)
    if [year for year, _ in later] != list(range(last_year + 1, last_year + 1 + max(len(later), 1))):
        raise InputError(
            f"The forecast needs one column for each year from {last_year + 1}, the first after the accounts."
        )
    return [at for _, at in later]


def with_forecast(case: Assumptions, text: str, revenue: float, last_year: int) -> tuple[Assumptions, str]:
    """`case` with pasted revenue, EBITDA, investment and working capital; and a sentence on what was read."""
    cells = [row for row in pasted_cells(text) if any(row[1:])] or [[""]]
    kinds = list(recognised(pd.Series([row[0] for row in cells], dtype="str"), _FORECAST_LINES))
    if "revenue" not in kinds:
        raise InputError("The forecast needs a line named Revenue or Sales, with the years across.")
    above = cells[: kinds.index("revenue")]
    heading = next((row for row in above if sum(map(bool, map(_year_in, row[1:])))), [""] * len(cells[0]))
    columns, lines = _forecast_columns(heading, last_year)[:YEARS], {}
    decimal = _decimal([row for row in cells if row is not heading])
    for kind in ("revenue", "ebitda", "investment", "working_capital"):
        if kind in kinds:
            row = cells[kinds.index(kind)]
            lines[kind] = parse_numbers([row[at] for at in columns], decimal).values
            if np.isnan(lines[kind]).any():
                raise InputError(f"The forecast's “{row[0]}” lacks a number in some year. Fill it in, or leave it out.")
    sales = lines.pop("revenue")
    if not (sales > 0).all():
        raise InputError("The forecast's revenue must be above 0 in every year.")
    unit = 1000.0 ** round(np.log10(revenue / sales[0]) / 3)
    if not 0.2 < unit * sales[0] / revenue < 5:
        raise InputError(
            "The forecast's first revenue is far from the last reported. Check its currency and its units."
        )
    growth = case.growth.copy()
    growth[: len(sales)] = sales / np.append(revenue / unit, sales[:-1]) - 1
    shares = {"margin" if name == "ebitda" else name: amounts / sales for name, amounts in lines.items()}
    if "investment" in shares:
        shares["investment"] = np.abs(shares["investment"])
    read = ", ".join(cells[kinds.index(kind)][0] for kind in ("revenue", *lines))
    sentence = f"Read {len(sales)} years of {read}, in units of {unit:,.0f}. The other lines are as they were."
    return checked_case(vars(replace(case, growth=growth, **shares))), sentence

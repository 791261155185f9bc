"""Income and cash-flow statements, and how many months each covers."""

import re

import numpy as np
import pandas as pd

from brinkwatch.data.readers.cells.headings import INCOME_LINES, squeeze
from brinkwatch.data.readers.cells.period_headings import months_in
from brinkwatch.data.readers.corrections import Question
from brinkwatch.data.readers.formats.grid import distinct
from brinkwatch.data.readers.tables.values import Columns, Converter

_COSTS = ("depreciation", "interest_expense", "capital_expenditure")
_DAYS_A_MONTH = 365.25 / 12
_LONGEST_MONTHS = 24
_COMPUSTAT_QUARTERLY = {"saleq", "revtq", "oiadpq", "niq"}


def read_income(cells: Converter, firms: pd.Series, dates: np.ndarray) -> Columns:
    columns: Columns = {name: cells.amount(name, needed=False) for name in cells.fields if name in INCOME_LINES}
    for name in (name for name in _COSTS if name in columns):
        if (columns[name] < 0).sum() > (columns[name] > 0).sum():
            columns[name] = 0.0 - columns[name]
            cells.explain("Signs", f"{name.replace('_', ' ')} is shown as an outflow, and stored as a positive cost")
    months, why = _months(cells, firms, dates, columns.get("revenue", np.full(len(dates), np.nan)))
    wrong = (months < 1) | (months > _LONGEST_MONTHS)
    cells.set_aside(wrong, f"the period is not 1 to {_LONGEST_MONTHS} months long", fault=True)
    lengths = " or ".join(f"{length:g}" for length in np.unique(months[cells.kept & np.isfinite(months)]))
    cells.explain("Periods", f"{lengths} months ({why})")
    return columns | {"months": months}


def _months(cells: Converter, firms: pd.Series, dates: np.ndarray, revenue: np.ndarray) -> tuple[np.ndarray, str]:
    stated = _stated_months(cells, dates)
    if stated and (cells.corrections.months or cells.fields.keys() & {"months", "period_start"}):
        return stated
    headings = " ".join(source.heading for name, source in cells.fields.items() if name in INCOME_LINES)
    words = f"{headings} {cells.block.context}".replace("_", " ")
    is_chinese = re.search("营业|净利润", headings) and not re.search("单季|(?i:ttm)", words)
    calendar = pd.DatetimeIndex(dates).month.to_numpy(float)
    if cells.block.provider.year_to_date or (is_chinese and not _is_level(firms, dates, revenue)):
        return calendar, "from 1 January, as Chinese statements run"
    if re.search(r"(?i)\bytd\b|year.to.date|cumulative", words):
        running = _year_to_date(firms, dates, revenue, step=3, fewest=1)
        if running is None:
            return calendar, "for the year to date, taken to begin on 1 January"
        return running, "for the year to date, which begins where revenue shows"
    months, why = stated or _months_between(cells, firms, dates)
    for step in (3,) if stated else (3, 6):
        if np.all(months[cells.kept] == step) and (running := _year_to_date(firms, dates, revenue, step)) is not None:
            return running, "revenue builds up through each year, so the figures are for the year to date"
    return months, why


def _is_level(firms: pd.Series, dates: np.ndarray, revenue: np.ndarray) -> bool:
    """Whether revenue is nearer to the same in each period than to a running total of the calendar year."""
    rows = pd.DataFrame({"firm": firms, "date": dates, "size": np.log(np.where(revenue > 0, revenue, np.nan))})
    rows = rows.assign(monthly=rows["size"] - np.log(rows["date"].dt.month)).sort_values("date")
    steps = rows.groupby("firm")[["size", "monthly"]].diff().abs().sum()
    return bool(steps["size"] <= steps["monthly"] and rows["date"].nunique() > 1)


def _by_cell(cells: Converter, name: str) -> np.ndarray:
    texts, codes = distinct(cells.fields[name].cells)
    return np.array([months_in(text) or np.nan for text in texts], dtype=float)[codes]


def _stated_months(cells: Converter, dates: np.ndarray) -> tuple[np.ndarray, str] | None:
    """Each period's length and what says so, from the surest sign to the least sure."""
    fields, count = cells.fields, len(dates)
    if cells.corrections.months:
        return np.full(count, float(cells.corrections.months)), "your correction"
    if "months" in fields:
        worded = _by_cell(cells, "months")
        cells.use("months")
        return np.where(np.isnan(worded), cells.peek(fields["months"]), worded), f"from {fields['months'].heading}"
    if "period_start" in fields:
        days = (dates - cells.dates("period_start")) / np.timedelta64(1, "D")
        return np.round(days / _DAYS_A_MONTH), "from each period's first and last day"
    if _COMPUSTAT_QUARTERLY & {squeeze(source.heading) for source in fields.values()}:
        return np.full(count, 3.0), "as Compustat's quarterly items are"
    for source in [fields[name] for name in ("fiscal_period", "frequency", "date") if name in fields] + cells.rivals(
        "date"
    ):
        texts, codes = distinct(source.cells)
        worded = np.array([months_in(text) or np.nan for text in texts], dtype=float)[codes]
        if np.isfinite(worded).mean() > 0.5:
            return worded, f"from {source.heading}"
    grid = cells.block.grid
    for text, origin in (
        (fields["revenue"].heading if "revenue" in fields else "", "the heading"),
        (cells.block.title_text, "the title"),
        (grid.sheet or "", "the sheet's name"),
        (grid.file.rpartition("/")[2], "the file's name"),
    ):
        if months := months_in(text):
            return np.full(count, float(months)), f"from {origin}"
    return None


def _months_between(cells: Converter, firms: pd.Series, dates: np.ndarray) -> tuple[np.ndarray, str]:
    periods = pd.DataFrame({"firm": firms, "date": dates})[cells.kept].dropna().drop_duplicates().sort_values("date")
    gaps = (periods.groupby("firm")["date"].diff().dt.days / _DAYS_A_MONTH).round()
    by_firm = (
        gaps.groupby(periods["firm"]).quantile(0.5, interpolation="lower").loc[lambda usual: usual.isin([3, 6, 12])]
    )
    if len(by_firm):
        months = firms.map(by_firm).fillna(by_firm.mode().iloc[0])
        return months.to_numpy(float), "the time between statements"
    heading = cells.fields["date"].heading
    if re.search(r"(?i)year|\bfy|fyear", heading):
        return np.full(len(dates), 12.0), f"from {heading}"
    cause = f"{cells.where} does not say how many months each income statement covers."
    raise Question(cause, "months", ["12", "3", "6"])


def _year_to_date(
    firms: pd.Series, dates: np.ndarray, revenue: np.ndarray, step: int, fewest: int = 3
) -> np.ndarray | None:
    """Months since each year began, if revenue runs 1, 2, 3, 4 through periods of `step` months."""
    count = 12 // step
    rows = pd.DataFrame({"firm": firms, "date": dates, "size": np.log(np.where(revenue > 0, revenue, np.nan))})
    rows = rows.sort_values(["firm", "date"])
    quarter = ((rows["date"] - pd.Timedelta(days=15)).dt.month - 1) // step
    steps = rows.groupby("firm")["size"].diff()
    if steps.count() < fewest or steps.abs().median() < 0.2:
        return None
    # For each quarter in which a firm's year may begin: how far its steps are from those of a running total.
    elapsed = pd.DataFrame({first: (quarter - first) % count + 1 for first in range(count)})
    misses = elapsed.apply(np.log).groupby(rows["firm"]).diff().sub(steps, axis=0).abs()
    first = rows["firm"].map(misses.groupby(rows["firm"]).sum().idxmin(axis=1)).to_numpy(int)
    at = np.arange(len(rows))
    if np.nanmean(misses.to_numpy()[at, first]) > 0.25 * steps.abs().mean():
        return None
    return pd.Series(float(step) * elapsed.to_numpy()[at, first], rows.index).sort_index().to_numpy()

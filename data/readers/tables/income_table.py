"""Income and cash-flow statements, and how many months each covers."""

import re

import numpy as np
import pandas as pd

from brinkwatch.data.readers.cells.headings import INCOME_LINES, squeeze
from brinkwatch.data.readers.cells.period_headings import months_in
from brinkwatch.data.readers.corrections import Question
from brinkwatch.data.readers.formats.grid import distinct
from brinkwatch.data.readers.tables._profits import as_cost, settle_profits
from brinkwatch.data.readers.tables.values import Columns, Converter

_COSTS = ("depreciation", "interest_expense", "capital_expenditure")
_DAYS_A_MONTH = 365.25 / 12
_LONGEST_MONTHS = 24
_COMPUSTAT_QUARTERLY = {"saleq", "revtq", "oiadpq", "niq"}
_COMPUSTAT_RUNNING = {"saley", "revty", "oiadpy", "dpy", "xinty", "niy", "oancfy", "capxy"}
_TRAILING = r"(?i)\b(?:ttm|ltm|trailing|rolling)\b"
_FROM_A_NAME = ("from the title", "from the sheet's name", "from the file's name")


def read_income(cells: Converter, firms: pd.Series, dates: np.ndarray) -> Columns:
    _drop_running_totals(cells)
    if "interest_expense" not in cells.fields and (interest := cells.spare(r"^interest$")):
        cells.fields["interest_expense"] = interest[0]
    columns: Columns = {name: cells.amount(name, needed=False) for name in list(cells.fields) if name in INCOME_LINES}
    for name in (name for name in _COSTS if name in columns):
        columns[name] = as_cost(cells, name, columns[name], firms)
    for name in (name for name in ("ebit", "net_income") if name in columns):
        columns[name] = cells.as_loss(name, columns[name])
    settle_profits(cells, columns)
    told = {squeeze(heading): float(length) for heading, length in cells.corrections.period_months.items()}
    months = np.array([told.get(squeeze(heading), np.nan) for heading in cells.records.periods or [""] * len(dates)])
    why = "as you set them"
    if np.isnan(months).any():
        usual, why = _months(cells, firms, dates, columns.get("revenue", np.full(len(dates), np.nan)))
        months = np.where(np.isnan(months), usual, months)
    wrong = (months < 1) | (months > _LONGEST_MONTHS)
    cells.set_aside(wrong, f"the period is not 1 to {_LONGEST_MONTHS} months long", fault=True)
    lengths = " or ".join(f"{length:g}" for length in np.unique(months[cells.kept & np.isfinite(months)]))
    cells.explain("Periods", f"{lengths} months ({why})")
    return columns | {"months": months}


def _drop_running_totals(cells: Converter) -> None:
    """Compustat's items for the year to date cannot share a row with those for the quarter."""
    flows = {name: squeeze(source.heading) for name, source in cells.fields.items() if name in INCOME_LINES}
    running = [name for name, heading in flows.items() if heading in _COMPUSTAT_RUNNING]
    if running and len(running) < len(flows):
        headings = ", ".join(cells.fields.pop(name).heading for name in running)
        cells.reading.notes.append(f"{headings}: for the year to date, and so left out. Import them in a file apart.")


def _months(cells: Converter, firms: pd.Series, dates: np.ndarray, revenue: np.ndarray) -> tuple[np.ndarray, str]:
    stated = _stated_months(cells, dates)
    if stated and (cells.corrections.months or cells.fields.keys() & {"months", "period_start"}):
        return stated
    headings = " ".join(source.heading for name, source in cells.fields.items() if name in INCOME_LINES)
    words = f"{headings} {cells.block.context}".replace("_", " ")
    is_chinese = re.search("营业|净利润", headings) and not re.search("单季|(?i:ttm)", words)
    calendar = pd.DatetimeIndex(dates).month.to_numpy(float)
    if cells.block.provider.year_to_date or (is_chinese and not _is_level(firms, dates, revenue)):
        # Tushare's report types 2 and 3 are single quarters.
        is_quarter = cells.matches("fiscal_period", "^[23]$") & cells.block.provider.year_to_date
        why = "by the report type" if is_quarter.any() else "from 1 January, as Chinese statements run"
        return np.where(is_quarter, 3.0, calendar), why
    if _COMPUSTAT_RUNNING & set(map(squeeze, headings.split())):
        if quarters := cells.spare("^(?:datafqtr|fqtr)$"):
            numbers = pd.to_numeric(pd.Series(quarters[0].cells.to_pylist()).str[-1], errors="coerce")
            return 3.0 * numbers.to_numpy(float), f"for the year to date, by {quarters[0].heading}"
        words += " ytd"
    if re.search(r"(?i)\bytd\b|year.to.date|cumulative", words):
        running = _year_to_date(firms, dates, revenue, step=3, fewest=1)
        if running is None:
            return calendar, "for the year to date, taken to begin on 1 January"
        return running, "for the year to date, which begins where revenue shows"
    is_loose = stated is None or (stated[1] in _FROM_A_NAME and not re.search(_TRAILING, words))
    if stated and is_loose:
        # "FY24" may name a sheet of that year's months.
        gaps = _gaps(cells, firms, dates).dropna()
        if len(gaps) > 1 and gaps.nunique() == 1 and gaps.iloc[0] in (1, 3, 6) and gaps.iloc[0] < stated[0][0]:
            stated = None
    months, why = stated or _months_between(cells, firms, dates)
    if is_loose:
        months = _with_moved_year_end(cells, firms, dates, revenue, months)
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
    # A trailing year is labelled by the quarter that it ends with.
    is_labelled = "fiscal_period" in fields and not cells.matches("fiscal_period", _TRAILING).any()
    if is_labelled and re.search(_TRAILING, cells.block.context):
        return np.full(count, 12.0), "trailing, as the file is named"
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


def _gaps(cells: Converter, firms: pd.Series, dates: np.ndarray) -> pd.Series:
    """The months since each firm's period before, by record."""
    periods = pd.DataFrame({"firm": firms, "date": dates})[cells.kept].dropna().drop_duplicates().sort_values("date")
    return (periods.groupby("firm")["date"].diff().dt.days / _DAYS_A_MONTH).round()


def _with_moved_year_end(
    cells: Converter, firms: pd.Series, dates: np.ndarray, revenue: np.ndarray, months: np.ndarray
) -> np.ndarray:
    """A year that comes early or late covers the months since the last one, if its revenue bears that out."""
    gaps = _gaps(cells, firms, dates)
    sales = pd.Series(np.where(revenue > 0, revenue, np.nan))[gaps.index]
    growth = (sales / sales.groupby(firms).shift()).reindex(range(len(dates))).to_numpy()
    gap = gaps.where((gaps >= 1) & (gaps < 22) & (gaps != 12)).reindex(range(len(dates))).to_numpy()
    is_moved = (months == 12) & (np.abs(np.log(growth * 12 / gap)) < np.abs(np.log(growth)))
    for at in np.flatnonzero(is_moved)[:3]:
        cells.reading.notes.append(f"The year's end moves in {cells.place(int(at))}, which covers {gap[at]:g} months.")
    return np.where(is_moved, gap, months)


def _months_between(cells: Converter, firms: pd.Series, dates: np.ndarray) -> tuple[np.ndarray, str]:
    gaps = _gaps(cells, firms, dates)
    usual = gaps.groupby(firms).quantile(0.5, interpolation="lower")
    # Beside a year, one short gap is more likely a moved year's end than the step of the series.
    is_yearly = 2 * (gaps == 12).groupby(firms).sum() >= gaps.groupby(firms).count()
    by_firm = usual.mask(is_yearly & usual.notna(), 12).loc[lambda usual: usual.isin([1, 3, 6, 12])]
    if len(by_firm):
        months = firms.map(by_firm).fillna(by_firm.mode().iloc[0])
        return months.to_numpy(float), "the time between statements"
    heading = cells.fields["date"].heading
    if re.search(r"(?i)year|\bfy|fyear", heading):
        return np.full(len(dates), 12.0), f"from {heading}"
    if "months" in cells.remembered:
        return np.full(len(dates), float(cells.remembered["months"])), "remembered for this layout"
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

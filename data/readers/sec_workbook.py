"""The workbook that the SEC makes of a filing: a cover sheet, the statements, and then dozens of notes."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from brinkwatch.data.readers.cells.dates import parse_dates
from brinkwatch.data.readers.cells.numbers import parse_numbers
from brinkwatch.data.readers.cells.units import power_of, title_scales
from brinkwatch.data.readers.formats.grid import Grid
from brinkwatch.data.readers.layouts.block import NoTable
from brinkwatch.data.readers.reading import Reading
from brinkwatch.data.schema import PUBLICATION_LAG, conform

_STATEMENT = (
    r"(?i)balance sheets?|financial (?:position|condition)|"
    r"statements? of.*(?:operations|income|earnings|cash flows?|profit|loss)|income statements?"
)
_NOTE = r"(?i)\((?:details?|tables?|parenthetical|policies)|\bdetails?\)|parent (?:company|only)|equity"


@dataclass(frozen=True)
class Cover:
    firm: str | None
    name: str
    shares: float
    """Of all classes; NaN if not given."""
    counted_on: np.datetime64


def read_cover(sheets: list[Grid]) -> Cover | None:
    rows = sheets[0].rows(0, 200) if len(sheets) > 1 and sheets[0].height < 200 else []
    lines = [(row[0].casefold(), row[1:]) for row in rows]
    if "entity registrant name" not in dict(lines):
        return None

    def first(label: str) -> str:
        return next((cell for name, cells in lines if name == label for cell in cells if cell), "")

    counts = [
        parse_numbers(cells, "point").values
        for name, cells in lines
        if name.startswith("entity common stock, shares outstanding")
    ]
    shares, counted_on = np.nan, np.datetime64("NaT")
    if counts and np.isfinite(counts).any():
        column = 1 + int(np.nansum(counts, axis=0).argmax())
        scale = title_scales(re.sub(r"\$ in \w+", "", rows[0][0]), sheets[0].label)[1] or "units"
        shares = float(np.nansum(counts, axis=0).max()) * 10 ** power_of(scale)
        days = parse_dates([row[column] for row in rows[:2]], "month-first").values
        counted_on = next((day for day in days if not np.isnat(day)), counted_on)
    return Cover(first("trading symbol").upper() or None, first("entity registrant name"), shares, counted_on)


def check_is_statement(grid: Grid) -> None:
    """A note repeats lines such as "Long-term debt" for a segment or an instrument, and must not replace the firm's."""
    title = grid.rows(0, 1)[0][0]
    if not re.search(_STATEMENT, title) or re.search(_NOTE, title):
        raise NoTable(f"{grid.label} is not one of the filing's main statements.")


def with_cover(reading: Reading, cover: Cover) -> Reading:
    """The cover's share count goes to the latest balance sheet, which is not known before the cover's date."""
    rows = reading.rows
    if reading.kind != "balance_sheets" or rows.empty:
        return reading
    reading.firm_details = conform("firms", pd.DataFrame({"firm": rows["firm"].unique(), "name": cover.name}))
    latest = rows["date"] == rows["date"].max()
    if cover.shares > 0:
        rows.loc[latest, "shares"] = cover.shares
        reading.columns["shares"] = "the cover sheet"
        rows.loc[latest & (rows["date"] + PUBLICATION_LAG < cover.counted_on), "published"] = cover.counted_on
    return reading

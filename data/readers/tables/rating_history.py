"""Read a history of rating events, on any scale, for estimating a transition matrix."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from brinkwatch.data.readers.cells.dates import parse_dates
from brinkwatch.data.readers.cells.headings import is_of_another_day
from brinkwatch.data.readers.cells.names import one_spelling, respelling_note
from brinkwatch.data.readers.cells.numbers import is_missing
from brinkwatch.data.readers.corrections import Corrections, Question
from brinkwatch.data.readers.formats.grid import Grid, clean_text, distinct, text_array
from brinkwatch.errors import InputError

_WHO = "(firm|obligor|issuer|customer|client|borrower|counterparty|company|entity|debtor|account|loan|corporation)"
# For each column, its headings from the surest to the least sure, in lower case and without punctuation.
_HEADINGS = {
    "firm": (
        f"{_WHO}(id|no|number|code|key)",
        f"{_WHO}|ticker|symbol|gvkey|id|lei|cik",
        f"{_WHO}?name|isin|cusip|kunde",
    ),
    "date": (
        "date|(rating|action|ratingaction|effective|event)date|datum",
        "(?!.*(matur|expir|next|prev|prior)).*date|(rating)?asof|time|year|period|quarter|month",
    ),
    "rating": (
        "rating|grade|(new|to|current)rating",
        "(credit|risk|internal|issuer|longterm|lt|sp|moodys|fitch)+(rating|grade)|rating(grade|class|symbol|code)",
        "state|splticrm|riskclass|ratingnum(ber)?",
    ),
    "agency": ("(rating)?agency(name)?", "source|rater|provider"),
    "sector": ("sector", "gicssector|industry|segment"),
    "rank": ("(rating|grade)?(num|number|rank|order|notch)",),
}
_REQUIRED = ("firm", "date", "rating")


@dataclass(frozen=True, eq=False)
class RatingRecords:
    name: str
    records: pd.DataFrame
    """firm, date, rating, agency and sector, in the file's order; and rank, if the file numbers its grades."""
    notes: tuple[str, ...] = ()


def is_rating_history(grid: Grid, corrections: Corrections | None = None) -> bool:
    """Whether the header names at least two of a firm, a date and a rating."""
    return _find_header(grid, corrections or Corrections()) is not None


def read_rating_history(grid: Grid, corrections: Corrections | None = None) -> RatingRecords:
    corrections = corrections or Corrections()
    top, header, found = _find_header(grid, corrections) or (0, [], {})
    for column in _REQUIRED:
        if column not in found:
            cause = f"{grid.label}, row {top + 1}: a rating history needs a {column} column, and none is recognised."
            raise Question(cause, "columns", example=f"HEADING={column}")
    cells = {column: grid.columns[at][top + 1 :] for column, at in found.items()}
    text = pd.DataFrame({column: _text(values) for column, values in cells.items()})
    rows = np.arange(top + 2, grid.height + 1)
    filled = sum((text[column] != "").to_numpy(int) for column in _REQUIRED)
    repeated_header = (text["date"] == header[found["date"]]) & (text["rating"] == header[found["rating"]])
    # A line with one cell is a footnote or a subtitle.
    is_record, stray = (filled > 1) & ~repeated_header.to_numpy(), rows[filled == 1]
    notes = list(grid.notes)
    if stray.size:
        notes.append(f"{stray.size:,} lines that are not records are left out, the first at row {stray[0]}.")
    rows, text = rows[is_record], text[is_record].reset_index(drop=True)

    if _counts_periods(text["date"]):
        days = (np.datetime64("2000", "Y") + text["date"].astype(int).to_numpy() + 1).astype("datetime64[D]") - 1
        notes.append("The times are whole numbers, and are read as years, with 0 at the end of 2000.")
    else:
        dates = parse_dates(cells["date"].filter(is_record), corrections.date_order, where=grid.label, rows=rows)
        if dates.unreadable.any():
            at = int(dates.unreadable.argmax())
            raise InputError(
                f"{grid.label}, row {rows[at]}: {text['date'][at]!r} is not a date. Write it as 2024-01-31."
            )
        days = dates.values
        notes += [f"Dates are read {dates.order}."] if dates.order else []
        notes += ["A year, quarter or month stands for its last day."] if dates.period_ends else []

    records = text.reindex(columns=["firm", "rating", "agency", "sector"], fill_value="")
    records["firm"], respelled = one_spelling(records["firm"], ())
    notes += [respelling_note(respelled)] if respelled else []
    records["date"] = days.astype("datetime64[s]")
    unrated = records["rating"].isin([label for label in records["rating"].unique() if is_missing(label)])
    incomplete = (unrated | records["date"].isna() | (records["firm"] == "")).to_numpy()
    if incomplete.any():
        notes.append(
            f"{incomplete.sum():,} records lack a firm, date or rating and are left out, the first at row "
            f"{rows[incomplete][0]}."
        )
    if "rank" in text:
        rank = pd.to_numeric(text["rank"], errors="coerce")
        if rank[~incomplete].notna().all() and rank.groupby(records["rating"]).nunique().max() == 1:
            records["rank"] = rank
    if incomplete.all():
        raise InputError(f"{grid.label} has no record with a firm, a date and a rating. Add them under the header.")
    used = ", ".join(f"{header[found[column]]} as the {column}" for column in _REQUIRED)
    notes.insert(0, f"Read as a history of {(~incomplete).sum():,} ratings, with {used}.")
    return RatingRecords(grid.label, records[~incomplete].reset_index(drop=True), tuple(notes))


def _find_header(grid: Grid, corrections: Corrections) -> tuple[int, list[str], dict[str, int]] | None:
    given = {_plain(heading): column for heading, column in corrections.columns.items()}
    candidates = []
    first = corrections.header_row - 1 if corrections.header_row else 0
    for top, header in enumerate(grid.rows(first, first + (1 if corrections.header_row else 30)), start=first):
        names = [_plain(cell) for cell in header]
        found = {given[name]: at for at, name in enumerate(names) if given.get(name) in _HEADINGS}
        for column, patterns in _HEADINGS.items():
            for pattern in patterns:
                for at, name in enumerate(names):
                    is_free = name not in given and at not in found.values()
                    if is_free and re.fullmatch(pattern, name) and not is_of_another_day(header[at]):
                        found.setdefault(column, at)
        if (required := len(found.keys() & _REQUIRED)) >= 2:
            candidates.append((required, (top, header, found)))
    return max(candidates, key=lambda candidate: candidate[0])[1] if candidates else None


def _plain(heading: str) -> str:
    return re.sub(r"[\W_]", "", re.sub(r"\(.*\)", "", heading)).casefold()


def _text(cells: pa.Array) -> pd.Series:
    values, codes = distinct(cells)
    return pd.Series(text_array(map(clean_text, values)).take(codes), dtype="str")


def _counts_periods(times: pd.Series) -> bool:
    return times.size > 0 and all(re.fullmatch("[0-9]{1,2}", time) for time in times.unique())

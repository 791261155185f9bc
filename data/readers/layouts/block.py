"""Finding the table in a grid: its header, the titles above it and the notes below."""

import hashlib
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from brinkwatch.data.readers.cells.dates import is_date
from brinkwatch.data.readers.cells.headings import (
    DEBT_LINES,
    INCOME_LINES,
    STATEMENT_LINES,
    cds_tenor_of,
    field_of,
    squeeze,
    tenor_of,
)
from brinkwatch.data.readers.cells.numbers import is_missing, is_number, parse_numbers
from brinkwatch.data.readers.cells.period_headings import period_in, with_whole_dates
from brinkwatch.data.readers.cells.units import is_unit_label
from brinkwatch.data.readers.formats.grid import Grid, clean_text
from brinkwatch.data.readers.layouts._statement_shapes import find_shape
from brinkwatch.data.readers.layouts.providers import GENERAL, Provider, provider_of
from brinkwatch.errors import InputError

_SEARCHED_ROWS = 60
_LONGEST_STATEMENT = 1000
_LINES = STATEMENT_LINES | INCOME_LINES
_PRICE_FIELDS = ("close", "adjusted_close", "price", "market_cap", "shares")
_UNIT_NOTE = re.compile(
    r"\W*(?:notes?: )?(?:all )?(?:(?:\w+ )?(?:prices|rates|yields|figures|values|quotes) )?"
    r"(?:are )?(?:\w+ed |shown )?in (?:pence|cents|gbx|bps?|basis points|per ?cent|%|decimals?|fractions?)",
    re.IGNORECASE,
)


class NoTable(InputError):
    """The sheet holds nothing like a table that is known. Beside other sheets, it is passed over."""


@dataclass
class Block:
    grid: Grid
    header_row: int
    """Counted from 1."""
    headings: list[str]
    units: list[str]
    """For each column, what a row of units below the header says."""
    firms: list[str] | None
    """For each column, the ticker that another header row gives it."""
    columns: list[pa.Array]
    rows: np.ndarray
    """The spreadsheet's number for each row of `columns`."""
    title: list[list[str]]
    footer: list[str]
    label_column: int | None = None
    """Set for a statement, which has its items down this column and its periods across."""
    misshapen: dict[str, np.ndarray] = field(default_factory=dict)

    @cached_property
    def provider(self) -> Provider:
        labels = [] if self.label_column is None else self.columns[self.label_column][:_LONGEST_STATEMENT].to_pylist()
        return provider_of([*self.headings, *labels])

    @property
    def layout(self) -> str:
        return layout_of(self.headings)

    @property
    def title_text(self) -> str:
        return "\n".join(" ".join(filter(None, row)) for row in self.title)

    @property
    def context(self) -> str:
        """What the file's name, the sheet's name and the title say."""
        return f"{self.grid.file.rpartition('/')[2]} {self.grid.sheet or ''} {self.title_text}".replace("_", " ")

    @property
    def speaks_of_cds(self) -> bool:
        """A heading of its own, "CDS" may be a ticker."""
        headings = [heading for heading in self.headings if heading != "CDS" or "firm" in map(field_of, self.headings)]
        return bool(re.search(r"(?i)(?<![a-z])cds(?![a-z])|default swap", " ".join([self.context, *headings])))

    @property
    def unit_text(self) -> str:
        """The title, and each note below that gives the whole table's unit, as "Prices are in pence" does."""
        return "\n".join([self.title_text, *(note[0] for line in self.footer if (note := _UNIT_NOTE.match(line)))])

    def sample(self, position: int, size: int = 50) -> list[str]:
        """Cells that hold something, from the whole length of a column. They are the first, if it has no more."""
        column = self.columns[position]
        for _ in range(2):
            cells = map(clean_text, column.take(np.arange(0, len(column), len(column) // (2 * size) + 1)).to_pylist())
            found = [cell for cell in cells if not is_missing(cell) or cell == "NA"]
            if len(found) >= size or len(column) < 2 * size:
                break
            # A firm that listed late has thousands of blanks, and among the distinct cells they count once.
            column = pc.unique(column)
        return found if len(found) <= size else [found[at * len(found) // size] for at in range(size)]

    def mostly(self, position: int, test: Callable[[str], object]) -> bool:
        cells = self.sample(position, 20)
        return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)

    def holds_dates(self, position: int) -> bool:
        """Whatever its heading. Of bare numbers only 20240131 counts, since a volume can pass for Excel's serial."""
        return self.mostly(position, _is_plainly_a_date)

    def numbers(self, position: int) -> np.ndarray:
        """A column's numbers, as evidence of what it holds."""
        return parse_numbers(self.columns[position], "point").values

    def without_blank_rows(self, first_column: int = 0) -> "Block":
        filled = np.any(
            [pc.not_equal(cells, "").to_numpy(zero_copy_only=False) for cells in self.columns[first_column:]], axis=0
        )
        return replace(self, columns=[column.filter(filled) for column in self.columns], rows=self.rows[filled])


def _is_plainly_a_date(cell: str) -> bool:
    return is_date(cell) and (len(cell) == 8 if is_number(cell) else True)


def layout_of(headings: list[str]) -> str:
    """Names a layout by its headings. Dates among them change from file to file, so they count as one."""
    words = dict.fromkeys("<date>" if is_date(heading) else squeeze(heading) for heading in headings if heading)
    return hashlib.sha256("|".join(words).encode()).hexdigest()[:16]


def find_block(
    grid: Grid,
    header_row: int | None,
    is_remembered: Callable[[str], bool],
    told: Mapping[str, str] | None = None,
    is_statement: bool = False,
) -> Block:
    """`told` holds what the analyst says that headings or lines mean. `is_statement` needs no line to be known."""
    head = grid.rows(0, max(_SEARCHED_ROWS, (header_row or 0) + 5))
    if header_row is not None and header_row > len(head):
        raise InputError(f"{grid.label} has only {len(head)} rows, so --header-row cannot be {header_row}.")
    meant = {squeeze(label): name.removeprefix("+") for label, name in (told or {}).items()}
    statement = _find_statement(grid, head, header_row, meant)
    statement = statement or _named_statement(grid, header_row, meant, is_statement)
    if statement:
        (top, label_column), head = statement, with_whole_dates(head)
    elif not header_row and (described := _under_tenors(head) or _described_series(head)):
        head, top, label_column = described, len(described) - 1, None
    else:
        top, label_column = (header_row - 1 if header_row else _find_header(grid, head, is_remembered)), None
    headings, units, first = list(head[top]), [""] * len(grid.columns), top + 1
    firms = None if statement else _firm_row(head, top)
    while not statement and first < min(top + 4, len(head)):
        row = head[first]
        filled = [cell for cell in row if cell]
        if row is firms:
            pass
        elif len(filled) == 1 and field_of(filled[0]) == "date":  # yfinance's third header row
            headings[row.index(filled[0])] = filled[0]
        elif _is_units_row(filled):
            units = row
        else:
            break
        first += 1
    if not statement and _is_described_below(provider_of(headings), head[first:]):
        first = next((at for at in range(first, len(head)) if any(map(_is_plainly_a_date, head[at][:3]))), first)
    if firms is not None:
        headings[0] = (
            firms[0] if field_of(firms[0]) == "date" else "" if squeeze(headings[0]) == "price" else headings[0]
        )

    filled_cells = np.zeros(grid.height, dtype=np.int32)
    for column in grid.columns:
        filled_cells += pc.not_equal(column, "").to_numpy(zero_copy_only=False)
    end, footer = _find_footer(grid, first, filled_cells, lone_column=sum(map(bool, headings)) == 1)
    kept = first + np.flatnonzero(filled_cells[first:end])
    whole = len(kept) == end - first
    columns = [column[first:end] if whole else column.take(kept) for column in grid.columns]
    block = Block(grid, top + 1, headings, units, firms, columns, kept + 1, head[:top], footer, label_column)
    block.misshapen = _misshapen(block)
    return block


def _is_described_below(provider: Provider, below: list[list[str]]) -> bool:
    """Central banks, and vendors who head columns by codes, describe each in some rows under its code."""
    is_worded = bool(below) and not any(is_number(cell) or is_date(cell) for cell in below[0])
    return bool(provider.tenors or (provider.columns and is_worded))


def _under_tenors(head: list[list[str]]) -> list[list[str]] | None:
    """A row of bare numbers that starts with "years:" heads a curve. Returns the rows down to it, with its tenors."""
    first = next((at for at, row in enumerate(head) if _is_plainly_a_date(row[0])), 0)
    for at in reversed(range(first)):
        label, *cells = head[at]
        is_curve = sum(map(bool, cells)) > 2 and all(map(is_number, filter(None, cells)))
        if is_curve and re.fullmatch(r"(?i)(?:(?:maturity|tenor|term)\W*(?:in )?)?years\W*", label):
            return [*head[:at], ["Date", *(f"{cell}Y" if cell else "" for cell in cells)]]
    return None


def _described_series(head: list[list[str]]) -> list[list[str]] | None:
    """Above a column of dates, rows such as Title, Units and Series ID may describe each series.

    Returns the rows down to the last of them, which now holds the lowest that tells the series apart.
    """
    first = next((at for at, row in enumerate(head) if _is_plainly_a_date(row[0])), 0)
    labels = {field_of(row[0]) for row in head[max(first - 12, 0) : first] if sum(map(bool, row)) > 1}
    names_a_column = any(
        field_of(cell) in (*_PRICE_FIELDS, "date", "rate", "rating") for row in head[:first] for cell in row
    )
    if not labels & {"unit", "currency", "frequency"} or names_a_column or not any(head[first - 1][1:]):
        return None
    for row in reversed(head[:first]):
        names = [cell for cell in row[1:] if cell]
        if names and len(set(names)) == len(names) and field_of(row[0]) in (None, "firm", "name"):
            return [*(other for other in head[:first] if other is not row), ["Date", *row[1:]]]
    return None


def _find_header(grid: Grid, head: list[list[str]], is_remembered: Callable[[str], bool]) -> int:
    def score(position: int) -> float:
        row = head[position]
        if not any(row):
            return 0
        provider = provider_of(row)
        if provider.tenors and not any(map(_is_plainly_a_date, row)):
            # A list of the series, one a row, may come before the table.
            return 400 if provider.tenor_of(row[0]) else 500
        fields = [field_of(cell) for cell in row]
        tenors = sum(bool(tenor_of(cell) or cds_tenor_of(cell)) for cell in row)
        known = len(set(filter(None, fields))) + tenors / 2 + (0 if provider is GENERAL else 2)
        known += len(provider.columns.keys() & row)
        below = [other for other in head[position + 1 : position + 6] if any(other)]
        if below and sum(map(bool, row)) < 2 <= min(sum(map(bool, other)) for other in below):
            return 0
        if is_remembered(layout_of(row)):
            return 1000
        values = sum(is_number(cell) or is_date(cell) for cell in row if cell and tenor_of(cell) is None)
        dated = any(
            (name == "date" or (column == 0 and not row[0] and not values))
            and any(is_date(other[column]) for other in below)
            for column, name in enumerate(fields)
        )
        if values and not dated:
            periods = sum(is_date(cell) and not is_number(cell) for cell in row[1:])
            return 1.5 if periods >= 2 and periods == values and not is_date(row[0]) else 0
        # The row just above the first date is the header, in any language.
        if not dated and below and sum(map(bool, row)) > 1 and any(map(_is_plainly_a_date, below[0][:3])):
            known += 0.4
        prices = sum(name in _PRICE_FIELDS for name in fields)
        return known + 0.9 * dated + 1.5 * bool(prices) + (0.01 if sum(map(bool, row)) > 1 else 0)

    scores = [score(position) for position in range(len(head))]
    best = int(np.argmax(scores))
    # Bloomberg repeats its headings in words and then in codes; the lower row is next to the data.
    while best + 1 < len(scores) and scores[best + 1] == scores[best] >= 0.5:
        best += 1
    if not scores[best]:
        raise NoTable(
            f"{grid.label}: no row of column names was found in the first {_SEARCHED_ROWS} rows. "
            "Add one, such as firm,date,close, or give --header-row. If it is a statement, name its "
            'lines, as with --column "LINE=long_term_debt".'
        )
    return best


def _find_statement(
    grid: Grid, head: list[list[str]], header_row: int | None, told: Mapping[str, str]
) -> tuple[int, int] | None:
    """The row of periods and the column of items, if a statement runs down the page."""
    for position, column in enumerate(grid.columns[:4]):
        labels = [clean_text(cell) for cell in column[:_LONGEST_STATEMENT].to_pylist()]
        lines = [told.get(squeeze(label)) or field_of(label) for label in labels]
        if not _is_statement(lines, column):
            continue
        first_line = next(row for row, line in enumerate(lines) if line in _LINES or line == "shares")
        above = with_whole_dates(head)[:first_line]
        # Under a header of many fields, "Debt" and "Cash" are the classes of a list's rows.
        if not _names_a_debts_term(lines) and any(len(set(map(field_of, row)) - {None}) > 3 for row in above):
            continue
        if any("maturity" in map(field_of, row[position + 1 :]) for row in above):
            return None  # A list of the debts.
        if any("value" in map(field_of, row) and "date" in map(field_of, row) for row in above):
            return None
        if header_row:
            return header_row - 1, position

        def periods(row: list[str], position: int = position) -> tuple[float, int]:
            dates = [date for cell in row[position + 1 :] if (date := period_in(cell))]
            full = sum(len(re.findall(r"\d+|[a-z]{3,}", cell.lower())) >= 3 for cell in dates)
            labelled = field_of(row[position])
            if labelled == "period_start":
                return 0, 0
            if labelled == "published" or (row[position] and not labelled and all(map(is_number, dates))):
                return (0.4 if dates and labelled != "published" else 0), 0
            return len(dates) + full / 100, sum(map(bool, row[position + 1 :]))

        if above and max(map(periods, above)) > (0, 0):
            return max(range(len(above)), key=lambda row: periods(above[row])), position
        named = [row for row, cells in enumerate(above) if any(cells[position + 1 :])]
        if named and not any(map(is_number, above[named[-1]])):
            return named[-1], position
    return None


def _named_statement(
    grid: Grid, header_row: int | None, told: Mapping[str, str], is_statement: bool
) -> tuple[int, int] | None:
    """A statement whose debts and totals are unknown, if the analyst has named a line or some lesser ones are known."""
    if not 2 < grid.height <= _LONGEST_STATEMENT:
        return None
    is_known = len({field_of(cell) for cell in grid.columns[0].to_pylist() if len(cell) > 4} & STATEMENT_LINES) > 1
    if not (told or is_statement or is_known):
        return None
    rows = grid.rows()
    if (shape := find_shape(with_whole_dates(rows))) is None or shape[0] >= _SEARCHED_ROWS:
        return None
    top, column = (header_row - 1 if header_row else shape[0]), shape[1]
    is_named = any(told.get(squeeze(row[column]), "ignore") != "ignore" for row in rows[top + 1 :])
    is_dated = any(map(period_in, with_whole_dates(rows)[top][column + 1 :]))
    return (top, column) if is_statement or is_named or (is_known and is_dated) else None


def _names_a_debts_term(lines: list[str | None]) -> bool:
    return len(STATEMENT_LINES.intersection(lines)) >= 2 and bool({"long_term_debt", "short_term_debt"} & set(lines))


def _is_statement(lines: list[str | None], column: pa.Array) -> bool:
    """Whether a column lists a statement's lines. Among tickers, RE and NI are firms."""
    cells = column[: len(lines)].to_pylist()
    worded = {
        line for line, cell in zip(lines, cells, strict=True) if len(cell) > 4 or not cell.isupper() or cell == "EBIT"
    }
    if _names_a_debts_term(lines):
        return True
    if lines.count("revenue") > 20:
        return False
    if lines.count("total_debt") in (1, 2) and any(re.search(r"(?i)liabilities$", cell) for cell in cells):
        return True
    figures = (_LINES | {"shares"}) & worded
    return bool(worded & (DEBT_LINES | INCOME_LINES | {"total_liabilities"})) and (
        len(figures) > 1 or ("revenue" in figures and not {"firm", "name", "sector"} & set(lines[:5]))
    )


def _firm_row(head: list[list[str]], top: int) -> list[str] | None:
    """The header row that gives price columns their tickers, as yfinance and Bloomberg write it."""
    fields = [field_of(cell) for cell in head[top]]
    priced = [column for column, name in enumerate(fields) if name in _PRICE_FIELDS and (column or name != "price")]
    if not priced or (fields.count("firm") and fields[0] != "firm") or {"coupon", "long_term_debt"} & set(fields):
        return None
    repeated = len({squeeze(head[top][column]) for column in priced}) < len(priced)
    for position in (top + 1, top - 1, top - 2):
        if not 0 <= position < len(head):
            continue
        row = head[position]
        names = [cell for cell in (row if position < top else row[1:]) if cell and field_of(cell) is None]
        covered = all(row[column] for column in priced) and not is_date(row[0])
        if covered and field_of(row[0]) == "firm" and squeeze(head[top][0]) in ("price", "", "attributes"):
            return row
        if not names or any(map(is_date, row)) or all(map(is_unit_label, names)):
            continue
        below = position > top and covered and all(name.isupper() and not is_missing(name) for name in names)
        if (below and "firm" not in fields) or (repeated and len(set(names)) > 1 and "firm" not in fields):
            return row
    return None


def _is_units_row(cells: list[str]) -> bool:
    if not cells or any(is_date(cell) or (is_number(cell) and cell.strip("'0")) for cell in cells):
        return False
    return all(map(is_unit_label, cells))


def _find_footer(grid: Grid, first: int, filled_cells: np.ndarray, lone_column: bool) -> tuple[int, list[str]]:
    """Notes are the last rows that hold one piece of text, or a sentence that its commas have split."""
    end = first + int(np.flatnonzero(filled_cells[first:]).max(initial=-1)) + 1
    footer: list[str] = []
    start = max(first, end - 40)
    for row in reversed(grid.rows(start, end)):
        cells = [cell for cell in row if cell]
        valued = any(is_date(cell) or is_number(cell) for cell in cells)
        prose = bool(cells) and (cells[0].count(" ") >= 3 or ":" in cells[0]) and not filled_cells[end - 2]
        if cells and (valued or lone_column or (len(cells) > 1 and not prose)):
            break
        if len(cells) == 1 and " " not in cells[0] and cells[0] != "```" and filled_cells[end - 2]:
            break
        footer[:0] = [" ".join(cells)] if cells else []
        end -= 1
    return end, footer


def _misshapen(block: Block) -> dict[str, np.ndarray]:
    """Rows of a text file whose values may have slid into the wrong columns."""
    if block.grid.widths is None or not len(block.rows):
        return {}
    expected, widths = int(block.grid.widths[block.header_row - 1]), block.grid.widths[block.rows - 1]
    spilled = widths > max(expected, int(np.median(widths)))
    if not block.headings[expected - 1] or np.median(widths) > expected:
        suspects = spilled
    else:
        suspects = np.zeros(len(widths), dtype=bool)
    for column in block.columns[expected:]:
        suspects = suspects | pc.not_equal(column, "").to_numpy(zero_copy_only=False)
    found = {"more cells than the header has (put numbers and names that hold commas in quotation marks)": suspects}
    short = widths < expected
    if block.label_column is None and short.mean() < 0.2 and block.mostly(expected - 1, is_number):
        last_filled = pc.not_equal(block.columns[expected - 1], "").to_numpy(zero_copy_only=False)
        if last_filled[~short].all():
            found["fewer cells than the header has"] = short
    return found

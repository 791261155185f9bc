"""Statements whose shape alone shows what they are, and those that must be tidied before they can be read."""

import re
from dataclasses import replace

from brinkwatch.data.readers.cells.dates import date_in_title
from brinkwatch.data.readers.cells.headings import INCOME_LINES, STATEMENT_LINES, field_of
from brinkwatch.data.readers.cells.numbers import is_missing, is_number
from brinkwatch.data.readers.cells.period_headings import period_among_words, period_in
from brinkwatch.data.readers.formats.grid import Grid, columns_from_rows

Rows = list[list[str]]
LONGEST_STATEMENT = 1000
_WIDEST = 200
_LINES = STATEMENT_LINES | INCOME_LINES


def _is_words(cell: str) -> bool:
    return bool(re.search(r"[^\W\d_]", cell)) and not (is_number(cell) or is_missing(cell) or period_in(cell))


def _heads_periods(cells: list[str]) -> bool:
    """Among amounts, 2023 is one more amount."""
    days = [cell for cell in cells if period_in(cell) or period_among_words(cell)]
    is_calendar = all(not is_number(day) or re.fullmatch(r"(?:19|20)\d\d(?:\d{4})?", day) for day in days)
    return bool(days) and is_calendar and not any(is_number(cell) for cell in cells if cell not in days)


def _is_line(row: list[str], label: int) -> bool:
    cells = row[label + 1 :]
    return _is_words(row[label]) and any(map(is_number, cells)) and not _heads_periods(cells)


def find_shape(rows: Rows) -> tuple[int, int] | None:
    """The row of periods and the column of lines, in any language: words down one column, with amounts beside them."""
    for label in range(min(4, len(rows[0]) - 1)):
        lines = [at for at, row in enumerate(rows) if _is_line(row, label)]
        if len(lines) < 2:
            continue
        above = [at for at in range(lines[0]) if any(rows[at][label + 1 :])]
        dated = [at for at in above if _heads_periods(rows[at][label + 1 :])]
        cells = [cell for at in lines for cell in rows[at][label + 1 :] if cell and not is_missing(cell)]
        are_amounts = sum(map(is_number, cells)) >= 0.9 * len(cells)
        if are_amounts and (dated or (above and not any(map(field_of, rows[above[-1]][label + 1 :])))):
            return (dated or above)[-1], label
    return None


def statements_in(grid: Grid) -> list[Grid]:
    """The grid as it is, unless it is a ledger's report or holds statements of different periods under one another."""
    if not 2 < grid.height <= LONGEST_STATEMENT or not 1 < len(grid.columns) <= _WIDEST:
        return [grid]
    has_lines = sum(field_of(cell) in _LINES for cell in grid.columns[0].to_pylist()) > 1
    if not has_lines and any(sum(map(bool, row)) > 3 for row in grid.rows(0, 12)):
        return [grid]
    rows = grid.rows()
    parts = _with_title_date(rows) or (_stacked(rows) if has_lines else [])
    tidied = [_with_named_total(part) for part in parts or [rows]]
    if tidied == [rows]:
        return [grid]
    return [replace(grid, columns=tuple(columns_from_rows(part)), widths=None) for part in tidied]


def _with_title_date(rows: Rows) -> list[Rows]:
    """A ledger prints one period, with no headings, and sets subtotals in a column of their own."""
    first = next((at for at, row in enumerate(rows) if any(map(is_number, row[1:]))), 0)
    title = [" ".join(filter(None, row)) for row in rows[:first]]
    dated = next((at for at, line in enumerate(title) if date_in_title(line)), None)
    if dated is None or any(sum(map(bool, row)) > 1 or period_in(row[-1]) for row in rows[:first]):
        return []
    if any(sum(map(is_number, row)) > 1 or sum(map(_is_words, row)) > 1 for row in rows[first:]):
        return []
    pairs = [[next(filter(_is_words, row), ""), next(filter(is_number, row), "")] for row in rows[dated + 1 :]]
    units = [[line, ""] for line in title[dated + 1 :] if re.search(r"(?i)\bin\b|000", line)]
    heading = [*([line, ""] for line in title[: dated + 1]), *units, ["", date_in_title(title[dated]) or ""]]
    return [[*heading, *(row for row in pairs if row not in units)]]


def _stacked(rows: Rows) -> list[Rows]:
    """Each keeps the sheet's title, and the heading just above its own periods."""
    heads = [
        at
        for at, row in enumerate(rows)
        if field_of(row[0]) in (None, "date") and any(row[1:]) and all(period_in(cell) for cell in row[1:] if cell)
        if _heads_periods(row[1:]) and (field_of(row[0]) or not row[0] or not any(map(is_number, row[1:])))
    ]
    ends = [*heads[1:], len(rows)]
    heads = [at for at, end in zip(heads, ends, strict=False) if any(_is_line(row, 0) for row in rows[at:end])]
    if len({tuple(rows[at][1:]) for at in heads}) < 2:
        return []
    starts = [at - 1 if at and rows[at - 1][0] and not any(rows[at - 1][1:]) else at for at in heads]
    title = rows[: starts[0] or heads[0]]
    starts[0] = len(title)
    return [[*title, *rows[start:end]] for start, end in zip(starts, [*starts[1:], len(rows)], strict=True)]


def _with_named_total(rows: Rows) -> Rows:
    """Two lines called Total that are equal are the two sides of a balance sheet."""
    totals = [at for at, row in enumerate(rows) if row[0].casefold() == "total" and any(row[1:])]
    meanings = {field_of(row[0]) for row in rows} if len(totals) == 2 else set()
    if meanings & STATEMENT_LINES and "total_assets" not in meanings and rows[totals[0]] == rows[totals[1]]:
        return [["Total assets", *row[1:]] if at == totals[1] else row for at, row in enumerate(rows)]
    return rows

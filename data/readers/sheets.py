"""What one sheet holds: tables, or a transition matrix."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from brinkwatch.data.rating_scale import notch_of
from brinkwatch.data.readers.cells.dates import is_date
from brinkwatch.data.readers.cells.numbers import is_number, parse_numbers
from brinkwatch.data.readers.corrections import MATRIX, Corrections, Question
from brinkwatch.data.readers.formats.grid import Grid
from brinkwatch.data.readers.reading import Known, Reading
from brinkwatch.data.readers.recognise import recognise
from brinkwatch.data.readers.tables.matrix import read_matrix
from brinkwatch.errors import InputError


def read_sheet(grid: Grid, sheets: list[Grid], told: Corrections, known: Known) -> list[Reading]:
    if told.kind == MATRIX:
        return [_matrix_in(grid, told, len(sheets))]
    try:
        return recognise(grid, told, known)
    except InputError as error:
        if isinstance(error, Question) and error.option == "firm" and not re.search(r"(?i)\d|sheet", grid.sheet or "0"):
            # Sheets with the same headings and different names hold one firm each.
            if sum(other.rows(0, 1) == grid.rows(0, 1) for other in sheets) < 2:
                raise
            readings = recognise(grid, replace(told, firm=grid.sheet), known)
            readings[0].columns["firm"] = "the sheet's name"
            return readings
        if told.kind or not _looks_like_matrix(grid):
            raise
        return [_matrix_in(grid, told, len(sheets))]


def _looks_like_matrix(grid: Grid) -> bool:
    """Grades among its labels, or a square of rows that sum to 1 or 100. Any other square needs --kind matrix."""
    if grid.height > 1000 or len(grid.columns) > 100:
        return False
    rows = grid.rows()
    if any(is_date(cell) and not is_number(cell) for row in rows[-3:] for cell in row):
        return False
    if len({notch_of(cell) for row in rows for cell in row if len(cell) < 8} - {None}) >= 3:
        return True
    sums = np.array([np.nansum(parse_numbers(row, "point").values) for row in rows])
    return max(np.sum(np.abs(sums / total - 1) < 0.02) for total in (1, 100)) >= max(2, len(grid.columns) - 2)


def _matrix_in(grid: Grid, told: Corrections, sheets: int) -> Reading:
    name = told.name or Path(grid.file).stem
    matrix = read_matrix(grid, replace(told, name=f"{name} {grid.sheet}" if sheets > 1 else name), told.period)
    understood = {"Name": matrix.name, "Grades": ", ".join(matrix.states), "Period": f"one {matrix.period}"}
    return Reading(grid.file, grid.sheet, MATRIX, matrix=matrix, understood=understood, notes=list(matrix.notes))

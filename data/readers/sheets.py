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
from brinkwatch.data.readers.sec_workbook import check_is_statement, read_cover, with_cover
from brinkwatch.data.readers.tables.matrix import read_matrix
from brinkwatch.errors import InputError


def read_sheet(grid: Grid, sheets: list[Grid], told: Corrections, known: Known) -> list[Reading]:
    if told.kind == MATRIX:
        return [_matrix_in(grid, told, len(sheets))]
    if (cover := read_cover(sheets)) is not None:
        check_is_statement(grid)
        known = replace(known, firm_of_file=cover.firm)
    try:
        readings = recognise(grid, told, known)
        return readings if cover is None else [with_cover(reading, cover) for reading in readings]
    except InputError as error:
        if isinstance(error, Question) and error.option == "firm" and not re.search(r"(?i)\d|sheet", grid.sheet or "0"):
            # Sheets with the same headings and different names hold one firm each.
            if sum(other.rows(0, 1) == grid.rows(0, 1) for other in sheets) < 2:
                raise
            readings = recognise(grid, replace(told, firm=grid.sheet), known)
            for reading in readings:
                reading.columns["firm"] = "the sheet's name"
            return readings
        is_asked = isinstance(error, Question) and "cds" in error.choices
        if told.kind or is_asked or not _looks_like_matrix(grid):
            raise
        return [_matrix_in(grid, told, len(sheets))]


def _looks_like_matrix(grid: Grid) -> bool:
    """The same grades on both sides, counts under grades, or rows that sum to 1 or 100. Others need --kind matrix."""
    if grid.height > 1000 or len(grid.columns) > 100:
        return False
    rows = grid.rows()
    if any(is_date(cell) and not is_number(cell) for row in rows[-3:] for cell in row):
        return False
    grades = [[notch_of(cell) if len(cell) < 8 else None for cell in row] for row in rows]
    across = max((set(row) - {None} for row in grades), key=len)
    down = max((set(column) - {None} for column in zip(*grades, strict=True)), key=len)
    is_listed = {"from", "to"} <= {
        word for row in rows[:10] for cell in row for word in re.findall("from|to", cell.lower())
    }
    counts = [parse_numbers(row, "point").values for row in rows]
    are_counts = all((values[np.isfinite(values)] % 1 == 0).all() for values in counts)
    if _are_correlations(counts):
        return False
    if len(across & down) >= 3 or (len(across | down) >= 3 and (is_listed or are_counts)):
        return True
    sums = np.array([np.nansum(values) for values in counts])
    return max(np.sum(np.abs(sums / total - 1) < 0.02) for total in (1, 100)) >= max(2, len(grid.columns) - 2)


def _are_correlations(rows: list[np.ndarray]) -> bool:
    numbers = [values[np.isfinite(values)] for values in rows if np.isfinite(values).any()]
    if {len(values) for values in numbers} != {len(numbers)}:
        return False
    square = np.array(numbers)
    return bool((np.diag(square) == 1).all() and np.allclose(square, square.T) and square.sum() > 1.1 * len(square))


def _matrix_in(grid: Grid, told: Corrections, sheets: int) -> Reading:
    name = told.name or Path(grid.file).stem
    matrix = read_matrix(grid, replace(told, name=f"{name} {grid.sheet}" if sheets > 1 else name), told.period)
    understood = {"Name": matrix.name, "Grades": ", ".join(matrix.states), "Period": f"one {matrix.period}"}
    return Reading(grid.file, grid.sheet, MATRIX, matrix=matrix, understood=understood, notes=list(matrix.notes))

"""Transition matrices. Rows are the grade held, best first; the last row and column are default, which absorbs.

The chain is Markov and the same in every period, so the probability of default within t periods is the last column
of Pᵗ (Parnes, section 2).
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Booleans = NDArray[np.bool_]
Progress = Callable[[float], None]
"""Told the finished share of a long computation, from 0 to 1."""


def no_progress(share: float) -> None:
    """The `Progress` of a caller who is not watching."""


def with_default_row(rows: Floats) -> Floats:
    """Square n x (n + 1) rows with the absorbing default row."""
    return np.vstack([rows, np.eye(rows.shape[1])[-1]])


def stand_ins(observed: Booleans) -> Integers:
    """For each grade, itself if observed, else the nearest observed grade, the worse one on a tie."""
    known = np.flatnonzero(observed)[::-1]
    return known[np.abs(np.arange(observed.size)[:, None] - known).argmin(axis=1)]


def from_counts(counts: ArrayLike, fallback: Floats | None = None) -> Floats:
    """The maximum likelihood matrix from n x (n + 1) counts (Parnes 5.8).

    An empty row takes that row of `fallback`, or else the row of its stand-in. Leaving it in place would trap every
    firm that enters the grade, and make each better grade's time to default infinite.
    """
    table = np.asarray(counts, dtype=float)
    totals = table.sum(axis=1, keepdims=True)
    observed = totals[:, 0] > 0
    rows = table / np.where(totals > 0, totals, 1)
    if fallback is None:
        return with_default_row(rows[stand_ins(observed)])
    return with_default_row(np.where(observed[:, None], rows, fallback[:-1]))


def merge_grades(rows: Floats, groups: Integers) -> Floats:
    """Add up n x (n + 1) counts or weighted rows by group, where `groups` numbers each grade's group from 0."""
    membership = np.eye(groups.max() + 2)[np.append(groups, groups.max() + 1)]
    return membership[:-1, :-1].T @ rows @ membership


def cumulative_default(matrix: Floats, periods: int) -> Floats:
    """The probability of default within 0, 1, ... `periods` periods: one row a period, one column a grade."""
    curves = np.zeros((periods + 1, len(matrix)))
    curves[0, -1] = 1
    for period in range(periods):
        curves[period + 1] = matrix @ curves[period]
    return np.minimum(curves[:, :-1], 1)


def with_cell(matrix: Floats, row: int, column: int, probability: float) -> Floats:
    """Set one cell. The chance of staying gives way first, then the rest of the row in proportion."""
    changed = matrix.copy()
    cells = changed[row]
    if column != row:
        cells[row] = max(cells[row] + cells[column] - probability, 0)
    cells[column] = 0
    if cells.sum() == 0:
        cells[row if column != row else row + 1] = 1
    cells *= (1 - probability) / cells.sum()
    cells[column] = probability
    return changed

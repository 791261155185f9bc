"""The signals as an analyst reads them: with their reasons in words, and a real-world default probability."""

import math
from typing import Any

import pandas as pd

from brinkwatch.analysis import master_scale
from brinkwatch.analysis.migration.rating_default import default_curves
from brinkwatch.analysis.warning._inputs import Basis
from brinkwatch.data.matrices import TransitionMatrix
from brinkwatch.data.rating_scale import NOTCHES, notches_of
from brinkwatch.errors import InputError

# A term is a reason once it raises the odds by a sixth.
_SMALLEST_PUSH = 0.15


def real_world_probabilities(ratings: pd.Series, matrix: TransitionMatrix | None, years: float = 1.0) -> pd.Series:
    """Each rating's cumulative default rate in the matrix or, with None, on the master scale; NaN for no rating."""
    if matrix is None:
        return pd.Series(master_scale.probability(notches_of(ratings), years), ratings.index)
    rows = {rating: matrix.row_of(rating) for rating in NOTCHES[:-1]}
    if None in rows.values():
        raise InputError(f"{matrix.name} is not on an agency's scale, so it cannot price a rating. Choose another.")
    rates = default_curves(matrix, [years])[0]
    return ratings.map({rating: rates[row] for rating, row in rows.items()}).astype(float)


def _change(log_return: float) -> str:
    return f"{math.expm1(log_return):+z.0%}".replace("+0%", "0%").replace("-", "−")


def reasons(row: Any) -> list[str]:
    """What raises the warning score of one row of `signals`, weightiest first."""
    found = []
    if row.gap_push >= _SMALLEST_PUSH and row.rating_gap > 0.5:
        notches = round(row.rating_gap)
        gap = f"{notches} {'notches' if notches > 1 else 'notch'} below its {NOTCHES[int(row.notch)]}"
        found.append((row.gap_push, f"implied rating {row.implied_rating} is {gap}"))
    if row.shortfall_push >= _SMALLEST_PUSH and row.shortfall > 0:
        own, peers = (_change(value) for value in (row.own_return, row.peer_return))
        span = "a year" if row.return_days > 350 else f"{row.return_days / 30.4:.0f} months"
        against = f"an assumed {peers}" if getattr(row, "signal_basis", row.basis) & Basis.FEW_PEERS else peers
        found.append((row.shortfall_push, f"shares returned {own} in {span}, against {against} for peers"))
    if row.downgraded_push >= _SMALLEST_PUSH:
        found.append((row.downgraded_push, "downgraded in the last year"))
    return [words for _, words in sorted(found, reverse=True)]


def fit_note(rated_firms: float, downgraded_firms: float) -> str:
    """Where the coefficients came from."""
    grades = "lie where they were shipped"
    if rated_firms:
        grades = f"are placed by {rated_firms:.0f} rated firms of this workspace"
    warning = "uses the shipped coefficients, from US firms of 2013–2017"
    if downgraded_firms:
        warning = f"is fitted on the past downgrades of {downgraded_firms:.0f} other firms"
    return f"The grades {grades}. The warning {warning}."

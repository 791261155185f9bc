"""The master scale: every rating's real-world probability of default, at every horizon.

It smooths S&P's average cumulative default rates of 1981–2024, which are noisy and in places out of order. For each
year, the log cumulative hazard from AAA to B- is a quadratic in the notch.
"""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from brinkwatch.data.matrices import builtin_table
from brinkwatch.data.rating_scale import DEFAULT_NOTCH, NOTCHES
from brinkwatch.models import real_world

KEY, NAME = "master", "Master scale (S&P, 1981–2024)"
B_MINUS, _CCC = NOTCHES.index("B-"), NOTCHES.index("CCC")
# S&P pools CCC+ to C. The pool stands for CCC, and each notch below it is assumed to raise the hazard by half.
_STEP_BELOW_CCC = np.log(1.5)


@cache
def _log_cumulative_hazards() -> np.ndarray:
    """A row for each notch from AAA to C, and a column for each year."""
    observed = -np.log1p(-builtin_table("sp_cumulative_default_percent_1981_2024.csv").to_numpy() / 100)
    notches, smooth = np.arange(B_MINUS + 1), []
    for year in observed[:-1].T:
        curve = np.polynomial.Polynomial.fit(notches[year > 0], np.log(year[year > 0]), 2)
        smooth.append(curve(notches))
    upper, pool = np.column_stack(smooth), np.log(observed[-1])
    lowest = [pool + step * _STEP_BELOW_CCC for step in range(DEFAULT_NOTCH - _CCC)]
    return np.vstack([upper, (upper[-1] + pool) / 2, *lowest])


def _between_notches(log_table: np.ndarray, notch: ArrayLike) -> np.ndarray:
    known = np.arange(len(log_table))
    return np.exp(np.stack([np.interp(np.asarray(notch, float), known, year) for year in log_table.T], axis=-1))


def hazards(notch: ArrayLike) -> np.ndarray:
    """A row of yearly hazards for each notch, which may be fractional. NaN stays NaN."""
    return np.diff(_between_notches(_log_cumulative_hazards(), notch), prepend=0)


def settled_hazards(notch: ArrayLike) -> np.ndarray:
    """What a firm's hazard fades into. Unlike the survivors' of a weak grade, it never falls as the grade worsens."""
    table = np.maximum.accumulate(hazards(np.arange(DEFAULT_NOTCH)), axis=0)
    return _between_notches(np.log(table), notch)


def one_year(notch: ArrayLike) -> np.ndarray:
    return -np.expm1(-_between_notches(_log_cumulative_hazards()[:, :1], notch)[..., 0])


def probability(notch: ArrayLike, years: ArrayLike = 1.0) -> np.ndarray:
    """Cumulative, and 1 for a rating of default. `notch` and `years` broadcast."""
    return np.where(np.asarray(notch) == DEFAULT_NOTCH, 1.0, real_world.cumulative(hazards(notch), years))


def notch_at(one_year_probability: ArrayLike) -> np.ndarray:
    """The fractional notch that has this probability, from AAA's 0 to C's 20."""
    first = _log_cumulative_hazards()[:, 0]
    with np.errstate(divide="ignore"):
        return np.interp(np.log(-np.log1p(-np.asarray(one_year_probability, float))), first, np.arange(len(first)))

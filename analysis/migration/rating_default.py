"""What a rating says about default: the real-world probability on the master scale, or under a named matrix."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from brinkwatch.analysis import master_scale
from brinkwatch.data.grade_scale import is_default
from brinkwatch.data.matrices import DEFAULT_LABEL, TransitionMatrix, matrix_titles, named_matrix
from brinkwatch.data.rating_scale import NOTCHES, notch_of
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError
from brinkwatch.models.migration.chain import Floats
from brinkwatch.models.migration.generator import default_probability

LONGEST_HORIZON = 1000.0


@dataclass(frozen=True)
class RatingDefault:
    probability: Floats
    """Cumulative and real-world, in the shape of the horizons."""
    grade: str
    """The matrix's grade that stood for the rating."""
    matrix: str
    note: str | None
    """Set when that grade had no observations of its own."""


def rate_sources(snapshot: Snapshot) -> dict[str, str]:
    """Titles by name, of everything that can give a rating its probability."""
    return {master_scale.KEY: master_scale.NAME} | matrix_titles(snapshot)


def chosen_matrix(name: str, snapshot: Snapshot | None) -> TransitionMatrix | None:
    """None stands for the master scale."""
    return None if name == master_scale.KEY else named_matrix(name, snapshot)


def rating_default_probability(
    rating: str, years: ArrayLike, matrix: str | TransitionMatrix = master_scale.KEY, snapshot: Snapshot | None = None
) -> RatingDefault:
    """For any S&P, Moody's or Fitch rating, or one of the matrix's own grades. `snapshot` holds stored matrices."""
    chosen = chosen_matrix(matrix, snapshot) if isinstance(matrix, str) else matrix
    horizons = _checked(years)
    if chosen is None:
        notch = notch_of(rating)
        if notch is None:
            raise InputError(f"The master scale has no grade for the rating {rating!r}. It takes the agencies' own.")
        return RatingDefault(master_scale.probability(notch, horizons)[()], NOTCHES[notch], master_scale.NAME, None)
    curves = default_curves(chosen, horizons.ravel())
    row = chosen.row_of(rating)
    if row is None:
        if is_default(rating):
            return RatingDefault(np.ones(horizons.shape)[()], DEFAULT_LABEL, chosen.name, None)
        raise InputError(f"{chosen.name} has no grade for the rating {rating!r}. It has: {', '.join(chosen.grades)}.")
    grade = chosen.grades[row]
    probability = curves[:, row].reshape(horizons.shape)[()]
    return RatingDefault(probability, grade, chosen.name, chosen.unobserved_notes().get(grade))


def default_curves(matrix: TransitionMatrix, years: ArrayLike) -> Floats:
    """Cumulative default: one row a horizon, one column a grade."""
    return default_probability(matrix.probabilities, periods_in(matrix, years))


def periods_in(matrix: TransitionMatrix, years: ArrayLike) -> Floats:
    return _checked(years) / matrix.period_years


def _checked(years: ArrayLike) -> Floats:
    horizons = np.asarray(years, dtype=float)
    if not ((horizons >= 0) & (horizons <= LONGEST_HORIZON)).all():
        raise InputError(f"A horizon must be from 0 to {LONGEST_HORIZON:,.0f} years.")
    return horizons

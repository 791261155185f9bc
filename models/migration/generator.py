"""A continuous-time generator for a transition matrix (Israel, Rosenthal and Wei, 2001), and any horizon from it.

A generator Q has rows that sum to zero and no negative rate off its diagonal, and gives P(t) = exp(tQ). ln P often
has small negative rates, so each repair is tried and the Q with the least max|exp(Q) − P| is kept.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from brinkwatch.models.migration.chain import Floats, cumulative_default

METHODS = ("diagonal adjustment", "weighted adjustment", "one move a period")


@dataclass(frozen=True)
class Generator:
    """Rates per period: non-negative off the diagonal, with rows that sum to zero."""

    rates: Floats
    method: str
    negative_rates: int
    """How many rates of the matrix logarithm were negative, and had to be repaired."""
    distance: float
    """The largest gap between a cell of exp(rates) and of the matrix."""


def find_generator(matrix: Floats, method: str | None = None) -> Generator:
    """The valid generator by `method`, or by whichever of `METHODS` comes closest to the matrix."""
    off_diagonal = ~np.eye(len(matrix), dtype=bool)
    logarithm = _real_logarithm(matrix)
    # Jarrow, Lando and Turnbull's rates need no logarithm, so every matrix has at least this generator.
    staying = np.clip(np.diag(matrix), 1e-9, 1 - 1e-12)
    candidates = {"one move a period": matrix * (np.log(staying) / (staying - 1))[:, None]}
    negative_rates = 0
    if logarithm is not None:
        negative_rates = int((logarithm[off_diagonal] < -1e-14).sum())
        positive = np.maximum(logarithm, 0) * off_diagonal
        excess = (np.maximum(-logarithm, 0) * off_diagonal).sum(axis=1)
        gross = np.maximum(positive.sum(axis=1) + np.abs(np.diag(logarithm)), 1e-300)
        candidates["diagonal adjustment"] = positive
        candidates["weighted adjustment"] = positive * np.maximum(1 - excess / gross, 0)[:, None]
    found = []
    for name in [method] if method in candidates else [name for name in METHODS if name in candidates]:
        rates = with_balancing_diagonal(candidates[name])
        rates[-1] = 0
        found.append(Generator(rates, name, negative_rates, float(np.abs(exponential(rates) - matrix).max())))
    return min(found, key=lambda generator: round(generator.distance, 12))


def with_balancing_diagonal(rates: Floats) -> Floats:
    """The same off-diagonal rates, with the diagonal that makes each row sum to zero."""
    moves = rates * ~np.eye(len(rates), dtype=bool)
    return moves - np.diag(moves.sum(axis=1))


def exponential(rates: Floats) -> Floats:
    """exp(rates), cleared of the rounding that would leave a cell below zero."""
    from scipy.linalg import expm

    matrix = np.maximum(expm(rates), 0)
    return matrix / matrix.sum(axis=-1, keepdims=True)


def matrix_at(matrix: Floats, periods: float) -> Floats:
    """The matrix over any horizon: exact powers for whole periods, and the generator for the rest."""
    whole, rest = divmod(round(periods, 9), 1)
    power = np.linalg.matrix_power(matrix, int(whole))
    return power @ exponential(rest * find_generator(matrix).rates) if rest else power


def default_probability(matrix: Floats, periods: ArrayLike) -> Floats:
    """Cumulative default at any horizons: one row a horizon, one column a grade. It never falls with the horizon."""
    whole, rest = np.divmod(np.round(np.atleast_1d(np.asarray(periods, dtype=float)), 9), 1)
    steps = whole.astype(int)
    curves = cumulative_default(matrix, steps.max(initial=0) + 1)
    result = curves[steps]
    if rest.any():
        rates = find_generator(matrix).rates
        for index in np.flatnonzero(rest):
            power = np.linalg.matrix_power(matrix, steps[index])
            result[index] = (power @ exponential(rest[index] * rates)[:, -1])[:-1]
    # The generator is only near the matrix, so it could overshoot the next whole period.
    return np.clip(result, curves[steps], curves[steps + 1])


def _real_logarithm(matrix: Floats) -> Floats | None:
    from scipy.linalg import logm

    eigenvalues = np.linalg.eigvals(matrix)
    if ((eigenvalues.real < 1e-7) & (np.abs(eigenvalues.imag) < 1e-7)).any():
        return None
    return np.real(logm(matrix))

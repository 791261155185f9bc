"""The bivariate normal law for 0 ≤ ρ < 1, accurate in relative terms far into its tails. For flat arrays."""

from functools import reduce

import numpy as np
from scipy.special import ndtr

_NODES, _WEIGHTS = (column[:, None] for column in np.polynomial.legendre.leggauss(40))


def _shortfall(h: np.ndarray, k: np.ndarray, rho: np.ndarray) -> np.ndarray:
    """Φ(min(h, k)) − Φ₂(h, k; ρ), by Plackett's identity: the density integrated over correlations from ρ to 1.

    With the correlation written (1 − t²)/(1 + t²), that is exp(−(h² + k²)/4)/π times the integral of
    exp(−p/t² − q·t²)/(1 + t²). Every term is positive, so nothing cancels, and no node needs Φ.
    """
    p, q = (h - k) ** 2 / 8 + 1e-40, (h + k) ** 2 / 8 + 1e-40
    end = (1 - rho) / (1 + rho)  # The upper limit, and below the others, are values of t².
    peak = np.minimum(np.sqrt(p / q), end)
    cutoff = p / peak + q * peak + 30
    root = cutoff + np.sqrt(np.maximum(cutoff**2 - 4 * p * q, 0))
    high = 0.5 * np.log(np.minimum(root / (2 * q), end))
    half = np.minimum(high - 0.5 * np.log(2 * p / root), 26) / 2
    # These few lines are most of Geske's cost, so they work in place.
    t = np.exp(high - half + half * _NODES)
    square = t * t
    values = -p / square
    square += 1
    values -= q * square
    values -= p
    np.exp(values, out=values)
    t /= square
    t *= _WEIGHTS
    values *= t
    # A running sum adds in one order whatever the number of elements, which `sum` does not.
    return half * reduce(np.add, values) / np.pi


def both_below(h: np.ndarray, k: np.ndarray, rho: np.ndarray) -> np.ndarray:
    """P(X < h, Y < k)."""
    low, high = np.minimum(h, k), np.maximum(h, k)
    result = ndtr(low)
    # Given that one is below `low`, the other passes `high` with a chance under Φ(−8.3), which is lost in rounding.
    near = np.flatnonzero(~(high - rho * low > 8.3 * np.sqrt(1 - rho * rho)))
    result[near] -= _shortfall(h[near], k[near], rho[near])
    return result


def below_then_above(h: np.ndarray, k: np.ndarray, rho: np.ndarray) -> np.ndarray:
    """P(X < h, Y > k)."""
    between = np.where(k > 0, ndtr(-k) - ndtr(-h), ndtr(h) - ndtr(k))
    return np.maximum(between, 0) + _shortfall(h, k, rho)

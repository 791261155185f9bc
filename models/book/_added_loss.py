"""A book's expected shortfall as one borrower's loan grows, with no simulation error to drown a small loan.

Given the common factor, defaults are independent, so the loss's generating function is a product, and a Fourier
transform inverts it. The borrower defaults once or not at all, and so a loan never adds more than it can lose.
"""

from collections.abc import Sequence

import numpy as np

from brinkwatch.models.book.basel import conditional

_UNITS = 2**13
_FACTORS = np.linspace(-6.0, 4.5, 64)
# These many of the others default at most once. The small ones are Poisson, which is quicker and hardly differs.
_LARGEST = 60


def _losses_by_factor(amounts: np.ndarray, pd: np.ndarray, rho: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The losses on a grid, and their transform for each of `_FACTORS`."""
    order = np.argsort(-amounts)
    large, small = order[:_LARGEST], order[_LARGEST:]
    unit = (1.02 * amounts[large].sum() + 1.5 * amounts[small].sum()) / _UNITS or 1.0
    units, rates = np.maximum(np.round(amounts / unit), 1).astype(int), conditional(pd, _FACTORS[:, None], rho)
    # Each rate is scaled so that rounding leaves the expected loss as it was.
    rates = rates * amounts / (units * unit)
    counts = np.array([np.bincount(units[small], row[small], _UNITS) for row in rates])
    transform = np.exp(np.fft.rfft(counts) - counts.sum(axis=1, keepdims=True))
    turns = -2j * np.pi * np.arange(_UNITS // 2 + 1) / _UNITS
    for firm in large:
        transform *= 1 + np.minimum(rates[:, firm, None], 1) * np.expm1(turns * units[firm])
    return unit * np.arange(_UNITS), transform


def shortfalls(
    *,
    amounts: np.ndarray,
    pd: np.ndarray,
    rho: np.ndarray,
    own_amounts: Sequence[float],
    own_pd: float,
    own_rho: float,
    level: float,
) -> list[float]:
    """For each of `own_amounts` that the borrower's default might cost, beside the other firms' `amounts`."""
    losses, transform = _losses_by_factor(amounts, pd, rho)
    weights = np.exp(-(_FACTORS**2) / 2)
    fails = conditional(own_pd, _FACTORS, own_rho)
    chances = np.fft.irfft((np.array([1 - fails, fails]) * weights / weights.sum()) @ transform, _UNITS)
    chances = chances.clip(min=0).ravel()

    def shortfall(own: float) -> float:
        total = np.concatenate([losses, losses + own])
        worst_first = np.argsort(-total, kind="stable")
        in_tail = np.diff(np.minimum(np.cumsum(chances[worst_first]), 1 - level), prepend=0)
        return float(in_tail @ total[worst_first] / (1 - level))

    return [shortfall(own) for own in own_amounts]

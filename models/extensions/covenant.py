"""Black and Cox (1976) in full: the firm pays out, and a safety covenant's barrier grows until the debt matures.

The barrier at time t is B(t) = C·exp(−γ(T − t)). With ν = r − δ − σ²/2, default by the maturity T has probability

    Φ((ln(D/V) − νT) / σ√T) + (V/B(0))^(1 − 2(r − δ − γ)/σ²) · Φ((2 ln B(0) − ln V − ln D + νT) / σ√T)

which is one less equation 2.1 of Parnes's survey, where one exponent has r in place of γ.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtr

from brinkwatch.models.elementwise import Values, broadcast, positive, where_valid

__all__ = ["default_probability"]


def default_probability(
    *,
    asset_value: ArrayLike,
    asset_vol: ArrayLike,
    barrier: ArrayLike,
    rate: ArrayLike,
    payout: ArrayLike = 0.0,
    growth: ArrayLike = 0.0,
    horizon: ArrayLike = 1.0,
    debt: ArrayLike = 0.0,
) -> Values:
    """The risk-neutral probability of touching the barrier by the horizon, or of ending it below `debt`.

    `barrier` is today's, B(0). NaN where an input is unusable.
    """
    inputs = broadcast(asset_value, asset_vol, barrier, horizon, rate, payout, growth, debt)
    valid = positive(*inputs[:4]) & np.isfinite(inputs[4:]).all(axis=0) & (inputs[7] >= 0)
    return where_valid(valid, _solve, inputs)[0][()]


def _solve(*inputs: np.ndarray) -> np.ndarray:
    assets, vol, barrier, years, rate, payout, growth, debt = inputs
    total_vol = vol * np.sqrt(years)
    # Measured against the growing barrier, the barrier stands still and the assets drift less.
    depth = np.log(assets / barrier) / total_vol
    drift = (rate - payout - growth - vol**2 / 2) * years / total_vol
    debt_above_barrier = np.maximum(np.log(debt / barrier) - growth * years, 0) / total_vol
    ends_below = ndtr(debt_above_barrier - depth - drift)
    touches_and_recovers = np.exp(-2 * drift * depth + log_ndtr(drift - depth - debt_above_barrier))
    return np.where(depth > 0, np.minimum(ends_below + touches_and_recovers, 1.0), 1.0)

"""Black and Cox (1976): the firm defaults when its assets first touch a known barrier.

With assets V, a constant barrier B, x = ln(V/B)/(σ√T) and m = (r − σ²/2)T/(σ√T), the reflection principle gives

    P(touch by T) = Φ(−m − x) + exp(−2mx)·Φ(m − x)

The code calls x `depth` and m `drift`.

Source: "Valuing corporate securities: some effects of bond indenture provisions", Journal of Finance 31.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erfcx, ndtr

from brinkwatch.models.elementwise import Floats, broadcast, normal_pdf, positive, where_valid

__all__ = ["default_probability", "low_density", "standardise", "touch_probability"]


def default_probability(
    *, asset_value: ArrayLike, asset_vol: ArrayLike, barrier: ArrayLike, rate: ArrayLike, horizon: ArrayLike = 1.0
) -> Floats:
    """The risk-neutral probability of touching the barrier by the horizon; NaN where an input is unusable."""

    def solve(assets: np.ndarray, vol: np.ndarray, level: np.ndarray, r: np.ndarray, years: np.ndarray) -> np.ndarray:
        total_vol, drift = standardise(vol, r, years)
        depth = np.log(assets / level) / total_vol
        return np.where(depth > 0, np.minimum(touch_probability(depth, drift), 1.0), 1.0)

    inputs = broadcast(asset_value, asset_vol, barrier, rate, horizon)
    return where_valid(positive(*inputs[:3], inputs[4]) & np.isfinite(inputs[3]), solve, inputs)[0][()]


def standardise(vol: np.ndarray, rate: np.ndarray, horizon: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """σ√T, and the log drift (r − σ²/2)T in units of it."""
    total_vol = vol * np.sqrt(horizon)
    return total_vol, (rate - vol * vol / 2) * horizon / total_vol


def touch_probability(depth: np.ndarray, drift: np.ndarray) -> np.ndarray:
    """The chance that a unit Brownian motion with this drift falls by `depth` ≥ 0 within unit time."""
    return ndtr(-drift - depth) + _reflected(depth, drift)


def low_density(depth: np.ndarray, drift: np.ndarray) -> np.ndarray:
    """The density of that motion's deepest fall: minus the slope of that chance, 2φ(x + m) + 2m·exp(−2mx)·Φ(m − x)."""
    return np.maximum(2 * (normal_pdf(depth + drift) + drift * _reflected(depth, drift)), 0.0)


def _reflected(depth: np.ndarray, drift: np.ndarray) -> np.ndarray:
    exponent = -2 * drift * depth
    term = np.exp(exponent) * ndtr(drift - depth)
    # A steep negative drift overflows the first factor and underflows the second.
    steep = (exponent > 300) & (drift < 0)
    if steep.any():
        deep, mean = depth[steep], np.broadcast_to(drift, depth.shape)[steep]
        term[steep] = 0.5 * np.exp(-0.5 * (deep + mean) ** 2) * erfcx((deep - mean) / np.sqrt(2))
    return term

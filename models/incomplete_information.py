"""I² (Giesecke and Goldberg, 2004): Black–Cox with a barrier that investors cannot see.

The barrier is beta on (0, κ) with mean m and variance k·m(κ − m)/10, where κ is `barrier_height`, m is
`barrier_mean` and k is `uncertainty`, 0 ≤ k < 10. At k = 0, or where m ≥ κ, it is a point at m.
Probabilities are risk-neutral. An element with an unusable input comes back as NaN.

With G the barrier's distribution function, M the lowest assets up to T, and R the recovery:

    P(default by T) = 1 − E[G(M)] = ∫ BlackCox(barrier) dG(barrier)
    spread = −ln E[G(M)^(1 − R)] / T

Source: "Forecasting default in the face of uncertainty", Journal of Derivatives 12. Numbers in brackets are its
equations.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv, betaln

from brinkwatch.models import black_cox
from brinkwatch.models.barrier_integrals import log_barrier_cdf, over_asset_low, over_barrier
from brinkwatch.models.elementwise import Floats, broadcast, positive, where_valid

__all__ = [
    "DEFAULT_UNCERTAINTY",
    "barrier_density",
    "barrier_quantile",
    "default_probability",
    "pricing_trend",
    "spread",
]

DEFAULT_UNCERTAINTY = 2.0
# Below this the barrier's spread changes no probability in its first eight digits.
_POINT_UNCERTAINTY = 1e-12
# Below this the beta density's logarithm loses digits, so the slower integral takes over.
_NARROW_UNCERTAINTY = 1e-5


def _shape(mean: np.ndarray, height: np.ndarray, uncertainty: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    concentration = (10 - uncertainty) / uncertainty
    return concentration * mean / height, concentration * (height - mean) / height


def _is_point(mean: np.ndarray, height: np.ndarray, uncertainty: np.ndarray) -> np.ndarray:
    return (uncertainty < _POINT_UNCERTAINTY) | (mean >= height)


def _usable(mean: np.ndarray, height: np.ndarray, uncertainty: np.ndarray) -> np.ndarray:
    return positive(mean, height) & (uncertainty >= 0) & (uncertainty < 10)


def default_probability(
    *,
    asset_value: ArrayLike,
    asset_vol: ArrayLike,
    barrier_mean: ArrayLike,
    barrier_height: ArrayLike,
    rate: ArrayLike,
    horizon: ArrayLike = 1.0,
    uncertainty: ArrayLike = DEFAULT_UNCERTAINTY,
) -> Floats:
    """The probability that assets touch the barrier by the horizon. An array of horizons gives a term structure."""
    return _expected_loss(asset_value, asset_vol, barrier_mean, barrier_height, rate, horizon, uncertainty, 0.0)


def spread(
    *,
    asset_value: ArrayLike,
    asset_vol: ArrayLike,
    barrier_mean: ArrayLike,
    barrier_height: ArrayLike,
    rate: ArrayLike,
    horizon: ArrayLike = 1.0,
    uncertainty: ArrayLike = DEFAULT_UNCERTAINTY,
    recovery: ArrayLike = 0.0,
) -> Floats:
    """A zero-coupon bond's continuous spread, when default pays `recovery` of its value just before (11, 13).

    At κ = V the spread behaves as T^(b/2 − 1) for small T, so a short spread is this at a stated short horizon.
    With a point barrier default is foreseen, the bond is by then worth nothing, and recovery changes nothing.
    """
    loss = _expected_loss(asset_value, asset_vol, barrier_mean, barrier_height, rate, horizon, uncertainty, recovery)
    with np.errstate(all="ignore"):
        return -np.log1p(-loss) / broadcast(horizon)[0]


def _expected_loss(*arguments: ArrayLike) -> Floats:
    inputs = broadcast(*arguments)
    assets, vol, mean, height, rate, horizon, uncertainty, recovery = inputs
    valid = positive(assets, vol, horizon) & np.isfinite(rate) & _usable(mean, height, uncertainty)
    return where_valid(valid & (recovery >= 0) & (recovery <= 1), _solve, inputs, block=8192)[0][()]


def _solve(*inputs: np.ndarray) -> np.ndarray:
    assets, vol, mean, height, rate, horizon, uncertainty, recovery = inputs
    point = _is_point(mean, height, uncertainty)
    result = np.full(assets.shape, np.nan)
    result[point] = black_cox.default_probability(
        asset_value=assets[point],
        asset_vol=vol[point],
        barrier=mean[point],
        rate=rate[point],
        horizon=horizon[point],
    )
    gap = np.log(assets / height)
    gap[np.abs(gap) < 1e-15] = 0.0  # κ = debt / (debt / V) can miss V by a rounding error.
    terms = np.stack([gap, *black_cox.standardise(vol, rate, horizon), *_shape(mean, height, uncertainty)])
    quick = ~point & (recovery == 0) & (gap >= 0) & (uncertainty >= _NARROW_UNCERTAINTY)
    result[quick] = over_barrier(*terms[:, quick])
    result[recovery == 1] = 0.0
    rest = np.isnan(result)
    if rest.any():
        result[rest] = where_valid(rest, over_asset_low, [*terms, 1 - recovery], block=256)[0][rest]
    return np.clip(result, 0.0, 1.0)


def pricing_trend(
    *, asset_low: ArrayLike, barrier_mean: ArrayLike, barrier_height: ArrayLike, uncertainty: ArrayLike
) -> Floats:
    """A = −ln G(lowest assets so far), the cumulative hazard that prices the firm's bonds (9)."""

    def solve(low: np.ndarray, mean: np.ndarray, height: np.ndarray, k: np.ndarray) -> np.ndarray:
        at_point = np.where(low > mean, 0.0, np.inf)
        return np.where(
            _is_point(mean, height, k), at_point, -log_barrier_cdf(np.log(height / low), *_shape(mean, height, k))
        )

    inputs = broadcast(asset_low, barrier_mean, barrier_height, uncertainty)
    return where_valid(positive(inputs[0]) & _usable(*inputs[1:]), solve, inputs)[0][()]


def barrier_quantile(
    *, probability: ArrayLike, barrier_mean: ArrayLike, barrier_height: ArrayLike, uncertainty: ArrayLike
) -> Floats:
    def solve(level: np.ndarray, mean: np.ndarray, height: np.ndarray, k: np.ndarray) -> np.ndarray:
        quantile = height * betaincinv(*_shape(mean, height, k), level)
        return np.where(_is_point(mean, height, k), mean, quantile)

    inputs = broadcast(probability, barrier_mean, barrier_height, uncertainty)
    return where_valid(_usable(*inputs[1:]), solve, inputs)[0][()]


def barrier_density(
    *, barrier: ArrayLike, barrier_mean: ArrayLike, barrier_height: ArrayLike, uncertainty: ArrayLike
) -> Floats:
    """NaN where the barrier is a point."""

    def solve(level: np.ndarray, mean: np.ndarray, height: np.ndarray, k: np.ndarray) -> np.ndarray:
        (a, b), u = _shape(mean, height, k), level / height
        density = np.exp((a - 1) * np.log(u) + (b - 1) * np.log1p(-u) - betaln(a, b)) / height
        return np.where((u > 0) & (u < 1), density, 0.0)

    inputs = broadcast(barrier, barrier_mean, barrier_height, uncertainty)
    return where_valid(_usable(*inputs[1:]) & ~_is_point(*inputs[1:]), solve, inputs)[0][()]

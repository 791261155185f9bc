"""Duffie and Lando (2001): the barrier is known, but the assets are seen only through noisy accounts.

Log assets are a Brownian motion with drift m and volatility σ, last known exactly t years ago at z₀. Today's report
adds normal noise with the deviation a and the mean −a²/2. Given the report, today's log assets are normal:

    mean = z₀ + mt + w·(report + a²/2 − z₀ − mt),   variance = w·a²,   w = σ²t / (σ²t + a²)

Given also that the firm has survived, that density is multiplied by 1 − exp(−2·d₀·d/σ²t), where d₀ and d are the log
distances to the barrier then and now. The probability of default is Black–Cox's, averaged over d.

Source: "Term structures of credit spreads with incomplete accounting information", Econometrica 69.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, logsumexp

from brinkwatch.models.elementwise import Floats, broadcast, positive, where_valid

__all__ = ["default_probability", "spread"]

_NODES, _WEIGHTS = (column[:, None] for column in np.polynomial.legendre.leggauss(48))
_SEARCH = np.linspace(0, 1, 13)[:, None]
_SEARCHES = 6
# An integrand is left out where its log is this far below its peak.
_NEGLIGIBLE = 30.0
_DEVIATIONS = 9.0


def default_probability(
    *,
    reported_value: ArrayLike,
    earlier_value: ArrayLike,
    barrier: ArrayLike,
    asset_vol: ArrayLike,
    log_drift: ArrayLike,
    noise: ArrayLike,
    elapsed: ArrayLike,
    horizon: ArrayLike,
) -> Floats:
    """The probability of touching the barrier by the horizon, given the report and survival so far.

    `earlier_value` is what the assets were worth `elapsed` years ago, and `log_drift` is m. With no `noise` this is
    Black–Cox from the reported value. Assets known to be at or under the barrier give 1, and an unusable input NaN.
    """
    inputs = broadcast(reported_value, earlier_value, barrier, asset_vol, horizon, log_drift, noise, elapsed)
    valid = positive(*inputs[:5]) & np.isfinite(inputs[5:]).all(axis=0) & (inputs[6] >= 0) & (inputs[7] >= 0)
    return where_valid(valid, _solve, inputs, block=1024)[0][()]


def spread(*, horizon: ArrayLike, recovery: ArrayLike = 0.0, **firm: ArrayLike) -> Floats:
    """A zero-coupon bond's continuous spread, when default pays `recovery` of its value just before.

    `firm` is as for `default_probability`. With noise, the spread stays above 0 however short the bond.
    """
    years, recovered = broadcast(horizon, recovery)
    with np.errstate(divide="ignore"):
        return -(1 - recovered) * np.log1p(-default_probability(horizon=horizon, **firm)) / years


def _solve(*inputs: np.ndarray) -> np.ndarray:
    reported, earlier, barrier, vol, years, drift, noise, elapsed = inputs
    then, variance = np.log(earlier / barrier), vol**2 * elapsed
    trust = np.where(noise > 0, variance / (variance + noise**2), 1.0)
    expected = then + drift * elapsed
    mean = expected + trust * (np.log(reported / barrier) + noise**2 / 2 - expected)
    deviation, total_vol, travel = noise * np.sqrt(trust), vol * np.sqrt(years), drift * years

    def log_touch(distance: np.ndarray) -> np.ndarray:
        reflected = log_ndtr((travel - distance) / total_vol) - 2 * drift * distance / vol**2
        return np.logaddexp(log_ndtr(-(travel + distance) / total_vol), reflected)

    def log_density(distance: np.ndarray) -> np.ndarray:
        return np.log(-np.expm1(-2 * then * distance / variance)) - ((distance - mean) / deviation) ** 2 / 2

    furthest = np.maximum(mean, 0) + _DEVIATIONS * deviation
    failing = _log_integral(lambda distance: log_density(distance) + log_touch(distance), furthest)
    averaged = failing - _log_integral(log_density, furthest)
    log_probability = np.where(deviation > 1e-7, averaged, log_touch(np.maximum(mean, 0)))
    return np.where(then > 0, np.exp(np.minimum(log_probability, 0)), 1.0)


def _log_integral(log_integrand: Callable[[np.ndarray], np.ndarray], high: np.ndarray) -> np.ndarray:
    """Of a log-concave function from 0 to `high`. A coarse grid closes in on its one peak, which may be narrow."""
    low, columns = np.zeros_like(high), np.arange(len(high))
    for _ in range(_SEARCHES):
        grid = low + (high - low) * _SEARCH
        values = log_integrand(grid)
        matters = values >= values.max(axis=0) - _NEGLIGIBLE
        first, last = matters.argmax(axis=0), len(grid) - 1 - matters[::-1].argmax(axis=0)
        low, high = grid[np.maximum(first - 1, 0), columns], grid[np.minimum(last + 1, len(grid) - 1), columns]
    # Squaring crowds the nodes toward the barrier, where survival can make the density rise steeply.
    share = (_NODES + 1) / 2
    return logsumexp(log_integrand(low + (high - low) * share**2), b=_WEIGHTS * share * (high - low), axis=0)

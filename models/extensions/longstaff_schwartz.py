"""Longstaff and Schwartz (1995): default at the first touch of a barrier, when the short rate moves.

The rate follows dr = k(θ − r)dt + σr dW, and assets grow at it. X = ln(assets/barrier) is then Gaussian, but not
Markov. The density g of its first zero satisfies Durbin's integral equation,

    g(t) = q(t) − ∫ q(t | X(s) = 0) g(s) ds

where q(t) is the density of X(t) at 0 times the expected speed at which X arrives there. Conditioning on X(s) = 0,
not on a first touch at s, is the one approximation. With a constant rate the integral vanishes and q is Black–Cox's
density, so a coarse grid serves, where the usual recursion on probabilities needs hundreds of steps.
"""

import numpy as np
from numpy.typing import ArrayLike

from brinkwatch.models.black_cox import touch_probability
from brinkwatch.models.elementwise import Values, broadcast, normal_pdf, positive, where_valid
from brinkwatch.models.extensions.short_rate import duration, duration_integrals

__all__ = ["default_probability"]

_NODES, _WEIGHTS = (column[:, None] for column in np.polynomial.legendre.leggauss(24))
# The grid starts where the barrier's squared distance, in standard deviations, is this much more than at its nearest.
_NEGLIGIBLE = 30.0


def default_probability(
    *,
    asset_value: ArrayLike,
    asset_vol: ArrayLike,
    barrier: ArrayLike,
    rate: ArrayLike,
    rate_vol: ArrayLike,
    reversion: ArrayLike,
    correlation: ArrayLike,
    mean_rate: ArrayLike | None = None,
    horizon: ArrayLike = 1.0,
) -> Values:
    """The probability of touching the barrier by the horizon; NaN where an input is unusable.

    It is risk-neutral, with the riskless bond that matures at the horizon as the unit of account, so a bond that
    loses the share w at default is worth 1 − w × this of the riskless one. `mean_rate` is θ, by default today's `rate`.
    """
    mean_rate = rate if mean_rate is None else mean_rate
    inputs = broadcast(asset_value, asset_vol, barrier, horizon, rate, mean_rate, rate_vol, reversion, correlation)
    valid = positive(*inputs[:4]) & np.isfinite(inputs[4:]).all(axis=0)
    valid &= (inputs[6] >= 0) & (inputs[7] >= 0) & (np.abs(inputs[8]) <= 1)
    return where_valid(valid, _solve, inputs, block=1024)[0][()]


def _moments(t: np.ndarray, start: np.ndarray, *terms: np.ndarray) -> tuple[np.ndarray, ...]:
    """X(t)'s mean, the mean's slope, its variance, and its covariance with the short rate at t."""
    vol, years, rate, mean_rate, rate_vol, speed, rho = terms
    b, b_left, (first, second) = duration(speed, t), duration(speed, years - t), duration_integrals(speed, t)
    cross = rho * vol * rate_vol
    with_rate = cross * b + (rate_vol * b) ** 2 / 2
    # Taking the bond as the unit of account lowers X's mean by its covariance with the interest up to the horizon.
    shift = cross * first + rate_vol**2 * second + with_rate * b_left
    shift_slope = cross * b_left + rate_vol**2 * (b**2 / 2 + duration(2 * speed, t) * b_left)
    mean = start + (mean_rate - vol**2 / 2) * t + (rate - mean_rate) * b - shift
    slope = mean_rate - vol**2 / 2 + (rate - mean_rate) * np.exp(-speed * t) - shift_slope
    return mean, slope, vol**2 * t + 2 * cross * first + rate_vol**2 * second, with_rate


def _arrival_rate(mean: np.ndarray, slope: np.ndarray, variance: np.ndarray, pull: np.ndarray) -> np.ndarray:
    """q(t). `pull` is the slope of Cov(X(u), X(t)) as u rises to t."""
    deviation = np.sqrt(variance)
    return normal_pdf(mean / deviation) / deviation * (pull * mean / variance - slope)


def _solve(assets: np.ndarray, vol: np.ndarray, barrier: np.ndarray, *rest: np.ndarray) -> np.ndarray:
    start, years, speed = np.log(assets / barrier), rest[0], rest[4]
    end_mean, _, end_variance, _ = _moments(years, start, vol, *rest)
    depth, drift = start / np.sqrt(end_variance), (end_mean - start) / np.sqrt(end_variance)

    # Gauss's rule in ln t, because a near barrier is touched early and a far one late.
    reach = np.maximum(depth, np.abs(drift))
    half = np.log((reach**2 + _NEGLIGIBLE) / depth**2) / 2
    share = np.exp(half * (_NODES - 1))
    t, weights = years * share, years * share * half * _WEIGHTS
    mean, slope, variance, with_rate = _moments(t, start, vol, *rest)
    pull = vol**2 + with_rate
    density = _arrival_rate(mean, slope, variance, pull)
    for s in range(len(t) - 1):
        later = slice(s + 1, None)
        b = duration(speed, t[later] - t[s])
        covariance, covariance_slope = variance[s] + with_rate[s] * b, with_rate[s] * (1 - speed * b)
        beta, beta_slope = covariance / variance[s], covariance_slope / variance[s]
        given_touch = _arrival_rate(
            mean[later] - beta * mean[s],
            slope[later] - beta_slope * mean[s],
            variance[later] - beta * covariance,
            pull[later] - beta_slope * covariance,
        )
        density[later] -= given_touch * density[s] * weights[s]

    # The grid's error is nearly the same for Black–Cox with the same mean and variance at the horizon, so it cancels.
    plain = _arrival_rate(depth + drift * share, drift, share, np.ones(1)) / years
    on_grid, plain_on_grid = (np.cumsum(values * weights, axis=0)[-1] for values in (density, plain))
    correction = np.where(plain_on_grid > 1e-290, on_grid / plain_on_grid, 1.0)
    return np.where(start > 0, np.clip(touch_probability(depth, drift) * correction, 0, 1), 1.0)

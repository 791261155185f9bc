"""Kim, Ramaswamy and Sundaresan (1993): the firm defaults when its cash flow no longer covers its interest.

The assets yield and pay out the cash flow γ·V, and may not be sold, so the coupon C is missed when V falls to C/γ. They
grow at the short rate less γ, and that rate follows dr = k(μ − r)dt + σr·√r·dZ (equation 2.12 of Parnes's survey).

The rate moves the probability only a little. So √r is held at the root of the rate's mean over the horizon, which
leaves the Gaussian problem that `longstaff_schwartz` solves. With σr = 0 and r = μ this is Black–Cox with a payout.
"""

import numpy as np
from numpy.typing import ArrayLike

from brinkwatch.models.elementwise import Values, broadcast, positive, where_valid
from brinkwatch.models.extensions import longstaff_schwartz
from brinkwatch.models.extensions.equity_fit import EquityFit, as_fit, barrier_power, fit_equity
from brinkwatch.models.extensions.short_rate import duration

__all__ = ["calibrate", "default_probability"]


def default_probability(
    *,
    asset_value: ArrayLike,
    asset_vol: ArrayLike,
    coupon: ArrayLike,
    cash_flow: ArrayLike,
    rate: ArrayLike,
    rate_vol: ArrayLike,
    reversion: ArrayLike,
    correlation: ArrayLike,
    mean_rate: ArrayLike | None = None,
    horizon: ArrayLike = 1.0,
) -> Values:
    """The probability of a missed coupon by the horizon, before the debt matures; NaN where an input is unusable.

    `coupon` is an amount a year, `cash_flow` is γ and `rate_vol` is σr. `mean_rate` is μ, by default today's `rate`.
    A rate at or below 0 has no volatility. The unit of account is the riskless bond that matures at the horizon.
    """
    paid, share, start, mean, sigma, speed, years = broadcast(
        coupon, cash_flow, rate, rate if mean_rate is None else mean_rate, rate_vol, reversion, horizon
    )
    with np.errstate(all="ignore"):
        average = mean + (start - mean) * duration(speed, years) / years
        barrier = np.where(share > 0, paid / share, np.nan)
        held_vol = np.where(sigma >= 0, sigma * np.sqrt(np.maximum(average, 0)), np.nan)
        return longstaff_schwartz.default_probability(
            asset_value=asset_value,
            asset_vol=asset_vol,
            barrier=barrier,
            rate=start - share,
            mean_rate=mean - share,
            rate_vol=held_vol,
            reversion=speed,
            correlation=correlation,
            horizon=years,
        )


def _equity_and_slope(x: np.ndarray, vol: np.ndarray, *terms: np.ndarray) -> tuple[np.ndarray, ...]:
    """The value of γ·V − C until default, and its slope in x = ln(V/B)."""
    rate, coupon, cash_flow = terms
    barrier, power = coupon / cash_flow, barrier_power(vol, rate, cash_flow)
    rise, fall, forgiven = np.expm1(x), np.expm1(-power * x), coupon / rate - barrier
    return barrier * rise + forgiven * fall, barrier * (1 + rise) - forgiven * power * (1 + fall)


def calibrate(
    *, equity: ArrayLike, equity_vol: ArrayLike, rate: ArrayLike, coupon: ArrayLike, cash_flow: ArrayLike
) -> EquityFit:
    """Assets and their volatility, from equity and its volatility.

    Shareholders get what the cash flow leaves after the coupon. For this the debt never matures, and the rate is still.
    """

    def solve(shares: np.ndarray, shares_vol: np.ndarray, *terms: np.ndarray) -> tuple[np.ndarray, ...]:
        barrier = terms[1] / terms[2]
        x, vol = fit_equity(_equity_and_slope, shares, shares_vol, barrier, terms)
        return barrier * np.exp(x), vol, barrier

    inputs = broadcast(equity, equity_vol, rate, coupon, cash_flow)
    return as_fit(*where_valid(positive(*inputs), solve, inputs, outputs=3))

"""Leland and Toft (1996): Leland's firm, with debt that matures and is rolled over.

The principal P is spread evenly over maturities up to T, and pays the coupon C. Shareholders bear the loss on each new
bond, so short debt makes them give up sooner. Assets pay out the share δ. With b = ln(V/B),

    a = (r − δ − σ²/2)/σ²,   z = √(a² + 2r/σ²),   p = exp(−(a + z)·b)
    firm = V + τ·C/r·(1 − p) − α·B·p
    debt = C/r + (P − C/r)·((1 − exp(−rT))/(rT) − I) + ((1 − α)·B − C/r)·J

where I and J are the averages over maturities t of exp(−rt)·F(t) and G(t): F is the probability of default by t, and G
the value of 1 paid at a default by t. Equity is the firm less the debt. The barrier B is where equity's slope is 0.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel, log_ndtr, ndtr

from brinkwatch.models.elementwise import broadcast, normal_pdf, positive, where_valid
from brinkwatch.models.extensions.equity_fit import EquityFit, as_fit, fit_equity
from brinkwatch.models.extensions.leland import LelandResult

__all__ = ["calibrate", "value"]


def _claims(b: np.ndarray, vol: np.ndarray, *terms: np.ndarray) -> tuple[np.ndarray, ...]:
    """Debt's value and its slope in b, each as two parts: one fixed, and one for each unit of the barrier."""
    rate, coupon, principal, years, _, cost, payout = terms
    a, z = _exponents(vol, rate, payout)
    total_vol, discount = vol * np.sqrt(years), np.exp(-rate * years)
    depth = b / total_vol
    q1, q2 = -depth - z * total_vol, -depth + z * total_vol
    # The powers of V/B overflow where the probabilities beside them underflow, so the two are multiplied in logs.
    first, second = np.exp((z - a) * b + log_ndtr(q1)), np.exp(-(a + z) * b + log_ndtr(q2))
    reflected = np.exp(-2 * a * b + log_ndtr(a * total_vol - depth))
    f, g = ndtr(-depth - a * total_vol) + reflected, first + second
    i = (g - discount * f) / (rate * years)
    j = (second * q2 - first * q1) / (z * total_vol)

    # The terms in the normal density cancel in I's slope.
    i_slope = ((z - a) * first - (a + z) * second + 2 * a * discount * reflected) / (rate * years)
    j_slope = ((first - second) / total_vol - (a + z) * second * q2 - (z - a) * first * q1) / (z * total_vol)
    j_slope -= 2 * discount * normal_pdf(depth + a * total_vol) / total_vol
    perpetuity = coupon / rate
    fixed = perpetuity * (1 - j) + (principal - perpetuity) * (exprel(-rate * years) - i)
    return fixed, (1 - cost) * j, -perpetuity * j_slope - (principal - perpetuity) * i_slope, (1 - cost) * j_slope


def _exponents(vol: np.ndarray, rate: np.ndarray, payout: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    a = (rate - payout) / vol**2 - 0.5
    return a, np.sqrt(a**2 + 2 * rate / vol**2)


def _barrier(vol: np.ndarray, *terms: np.ndarray) -> np.ndarray:
    """Equity's slope at b = 0 is linear in the barrier, and this is its root."""
    rate, coupon, _, _, tax, cost, payout = terms
    power = np.add(*_exponents(vol, rate, payout))
    _, _, fixed_slope, slope_per_barrier = _claims(np.zeros(vol.shape), vol, *terms)
    return (fixed_slope - tax * coupon / rate * power) / (1 + cost * power - slope_per_barrier)


def _equity_and_slope(b: np.ndarray, vol: np.ndarray, *terms: np.ndarray) -> tuple[np.ndarray, ...]:
    return _equity_slope_and_debt(b, vol, *terms)[:2]


def _equity_slope_and_debt(b: np.ndarray, vol: np.ndarray, *terms: np.ndarray) -> tuple[np.ndarray, ...]:
    rate, coupon, _, _, tax, cost, payout = terms
    barrier, power = _barrier(vol, *terms), np.add(*_exponents(vol, rate, payout))
    fixed, per_barrier, fixed_slope, slope_per_barrier = _claims(b, vol, *terms)
    assets, tax_saved = barrier * np.exp(b), tax * coupon / rate
    lost_at_default = (tax_saved + cost * barrier) * np.exp(-power * b)
    debt = fixed + per_barrier * barrier
    slope = assets + power * lost_at_default - fixed_slope - slope_per_barrier * barrier
    return assets + tax_saved - lost_at_default - debt, slope, debt


def _is_usable(inputs: tuple[np.ndarray, ...]) -> np.ndarray:
    tax, cost, payout = inputs[6:]
    return positive(*inputs[:6]) & (tax >= 0) & (tax < 1) & (cost >= 0) & (cost <= 1) & np.isfinite(payout)


def value(
    *,
    asset_value: ArrayLike,
    asset_vol: ArrayLike,
    rate: ArrayLike,
    coupon: ArrayLike,
    principal: ArrayLike,
    maturity: ArrayLike,
    tax: ArrayLike,
    bankruptcy_cost: ArrayLike,
    payout: ArrayLike = 0.0,
) -> LelandResult:
    """The claims on the firm. NaN where an input is unusable, or where tax saves so much that no barrier exists."""

    def solve(assets: np.ndarray, vol: np.ndarray, *terms: np.ndarray) -> tuple[np.ndarray, ...]:
        r, paid, _, _, _, cost, _ = terms
        barrier = _barrier(vol, *terms)
        barrier = np.where(barrier > 0, barrier, np.nan)
        equity, _, debt = _equity_slope_and_debt(np.maximum(np.log(assets / barrier), 0), vol, *terms)
        has_defaulted = assets <= barrier
        debt = np.where(has_defaulted, (1 - cost) * assets, debt)
        return barrier, debt, np.where(has_defaulted, 0.0, equity), paid / debt - r

    inputs = broadcast(asset_value, asset_vol, rate, coupon, principal, maturity, tax, bankruptcy_cost, payout)
    return LelandResult(*(row[()] for row in where_valid(_is_usable(inputs), solve, inputs, outputs=4)))


def calibrate(
    *,
    equity: ArrayLike,
    equity_vol: ArrayLike,
    rate: ArrayLike,
    coupon: ArrayLike,
    principal: ArrayLike,
    maturity: ArrayLike,
    tax: ArrayLike,
    bankruptcy_cost: ArrayLike,
    payout: ArrayLike = 0.0,
) -> EquityFit:
    """Assets, their volatility and the barrier, from equity and its volatility."""

    def solve(shares: np.ndarray, shares_vol: np.ndarray, *terms: np.ndarray) -> tuple[np.ndarray, ...]:
        b, vol = fit_equity(_equity_and_slope, shares, shares_vol, terms[2], terms)
        barrier = _barrier(vol, *terms)
        return barrier * np.exp(b), vol, barrier

    inputs = broadcast(equity, equity_vol, rate, coupon, principal, maturity, tax, bankruptcy_cost, payout)
    return as_fit(*where_valid(_is_usable(inputs), solve, inputs, outputs=3))

"""Leland (1994): the firm pays a coupon C for ever, and its shareholders stop paying when that serves them best.

Interest saves tax at the rate τ, and default destroys the share α of the assets. With X = 2r/σ², shareholders stop
at the barrier B = (1 − τ)·C/r·X/(1 + X), and 1 paid on that day is worth p = (B/V)^X today. Then

    debt = C/r·(1 − p) + (1 − α)·B·p        equity = V − (1 − τ)·C/r·(1 − p) − B·p

This is equation 2.11 of Parnes's survey. An element with an unusable input, such as a rate of 0 or less, is NaN.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from brinkwatch.models.elementwise import Values, broadcast, positive, where_valid
from brinkwatch.models.extensions.equity_fit import EquityFit, as_fit, fit_equity

__all__ = ["LelandResult", "best_coupon", "calibrate", "value"]


@dataclass(frozen=True)
class LelandResult:
    barrier: Values
    debt: Values
    """Its market value."""
    equity: Values
    spread: Values
    """The coupon over the debt's market value, less the risk-free rate."""

    @property
    def firm_value(self) -> Values:
        """The assets, plus the tax that interest saves, less the expected cost of bankruptcy."""
        return self.debt + self.equity


def _are_shares(tax: np.ndarray, cost: np.ndarray) -> np.ndarray:
    return (tax >= 0) & (tax < 1) & (cost >= 0) & (cost <= 1)


def _barrier(vol: np.ndarray, rate: np.ndarray, after_tax_coupon: np.ndarray) -> np.ndarray:
    return after_tax_coupon / (rate + vol**2 / 2)


def _equity_and_slope(x: np.ndarray, vol: np.ndarray, rate: np.ndarray, paid: np.ndarray) -> tuple[np.ndarray, ...]:
    """Equity and its slope in x = ln(V/B), written so that the digits last near the barrier."""
    barrier, power = _barrier(vol, rate, paid), 2 * rate / vol**2
    rise, fall = np.expm1(x), np.expm1(-power * x)
    return barrier * (rise + fall / power), barrier * (rise - fall)


def value(
    *,
    asset_value: ArrayLike,
    asset_vol: ArrayLike,
    rate: ArrayLike,
    coupon: ArrayLike,
    tax: ArrayLike,
    bankruptcy_cost: ArrayLike,
) -> LelandResult:
    """The claims on the firm. `coupon` is an amount a year. At or below the barrier, creditors hold what is left."""

    def solve(*inputs: np.ndarray) -> tuple[np.ndarray, ...]:
        assets, vol, r, paid, tax_rate, cost = inputs
        barrier = _barrier(vol, r, (1 - tax_rate) * paid)
        x = np.maximum(np.log(assets / barrier), 0)
        log_p = -2 * r / vol**2 * x
        recovered = (1 - cost) * np.minimum(barrier, assets)
        debt = -paid / r * np.expm1(log_p) + recovered * np.exp(log_p)
        equity = _equity_and_slope(x, vol, r, (1 - tax_rate) * paid)[0]
        spread = (paid - r * recovered) * np.exp(log_p) / debt
        return barrier, debt, np.where(paid > 0, equity, assets), np.where(paid > 0, spread, 0.0)

    inputs = broadcast(asset_value, asset_vol, rate, coupon, tax, bankruptcy_cost)
    valid = positive(*inputs[:3]) & (inputs[3] >= 0) & np.isfinite(inputs[3]) & _are_shares(*inputs[4:])
    return LelandResult(*(row[()] for row in where_valid(valid, solve, inputs, outputs=4)))


def best_coupon(
    *, asset_value: ArrayLike, asset_vol: ArrayLike, rate: ArrayLike, tax: ArrayLike, bankruptcy_cost: ArrayLike
) -> Values:
    """The coupon that maximises the firm's value. There, p = 1/(1 + X + α(1 − τ)X/τ). With no tax it is 0."""

    def solve(assets: np.ndarray, vol: np.ndarray, r: np.ndarray, tax_rate: np.ndarray, cost: np.ndarray) -> np.ndarray:
        power = 2 * r / vol**2
        barrier = assets * np.exp(-np.log1p(power + cost * (1 - tax_rate) * power / tax_rate) / power)
        return np.where(tax_rate > 0, barrier * (r + vol**2 / 2) / (1 - tax_rate), 0.0)

    inputs = broadcast(asset_value, asset_vol, rate, tax, bankruptcy_cost)
    return where_valid(positive(*inputs[:3]) & _are_shares(*inputs[3:]), solve, inputs)[0][()]


def calibrate(
    *, equity: ArrayLike, equity_vol: ArrayLike, rate: ArrayLike, coupon: ArrayLike, tax: ArrayLike
) -> EquityFit:
    """Assets, their volatility and the barrier, from equity and its volatility. The bankruptcy cost moves neither."""

    def solve(*inputs: np.ndarray) -> tuple[np.ndarray, ...]:
        shares, shares_vol, r, paid, tax_rate = inputs
        after_tax = (1 - tax_rate) * paid
        rough_debt = _barrier(shares_vol / 2, r, after_tax)
        x, vol = fit_equity(_equity_and_slope, shares, shares_vol, rough_debt, (r, after_tax))
        barrier = _barrier(vol, r, after_tax)
        return barrier * np.exp(x), vol, barrier

    inputs = broadcast(equity, equity_vol, rate, coupon, tax)
    valid = positive(*inputs[:4]) & (inputs[4] >= 0) & (inputs[4] < 1)
    return as_fit(*where_valid(valid, solve, inputs, outputs=3))

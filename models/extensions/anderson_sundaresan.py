"""Anderson and Sundaresan (1996): owners pay less than they owe, whenever creditors would rather accept than liquidate.

Liquidation would cost the share α of the assets, so creditors accept any service that leaves the debt worth (1 − α)·V.
This is that game in continuous time, on debt that never matures. The coupon C is paid in full until the assets, which
pay out the share δ, fall to the point B that suits the owners best. With X the positive root of
σ²X(X + 1)/2 − (r − δ)X = r, and p = (B/V)^X,

    B = C/r · X/(1 + X) / (1 − α)        debt = C/r·(1 − p) + (1 − α)·B·p        equity = V − debt

No one ever liquidates, so nothing is lost. With α = 0 the threat is empty, and this is Leland's firm with no tax.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from brinkwatch.models.elementwise import Values, broadcast, positive, where_valid
from brinkwatch.models.extensions.equity_fit import EquityFit, as_fit, barrier_power, fit_equity

__all__ = ["StrategicDebt", "calibrate", "value"]


@dataclass(frozen=True)
class StrategicDebt:
    barrier: Values
    """The assets below which the owners pay less than the coupon."""
    debt: Values
    """Its market value."""
    equity: Values
    spread: Values
    """The coupon over the debt's market value, less the risk-free rate."""


def _power_and_barrier(vol: np.ndarray, *terms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    rate, coupon, cost, payout = terms
    power = barrier_power(vol, rate, payout)
    return power, coupon / rate * power / (1 + power) / (1 - cost)


def _equity_and_slope(x: np.ndarray, vol: np.ndarray, *terms: np.ndarray) -> tuple[np.ndarray, ...]:
    """Equity and its slope in x = ln(V/B), for x ≥ 0."""
    (power, barrier), cost = _power_and_barrier(vol, *terms), terms[2]
    rise, fall = np.expm1(x), (1 - cost) * np.expm1(-power * x)
    return barrier * (cost + rise + fall / power), barrier * (cost + rise - fall)


def _are_usable(cost: np.ndarray, payout: np.ndarray) -> np.ndarray:
    return (cost >= 0) & (cost < 1) & (payout >= 0) & np.isfinite(payout)


def value(
    *,
    asset_value: ArrayLike,
    asset_vol: ArrayLike,
    rate: ArrayLike,
    coupon: ArrayLike,
    liquidation_cost: ArrayLike,
    payout: ArrayLike = 0.0,
) -> StrategicDebt:
    """The claims on the firm. `coupon` is an amount a year. NaN where an input is unusable."""

    def solve(assets: np.ndarray, vol: np.ndarray, *terms: np.ndarray) -> tuple[np.ndarray, ...]:
        (power, barrier), (r, paid, cost, _) = _power_and_barrier(vol, *terms), terms
        log_p = -power * np.maximum(np.log(assets / barrier), 0)
        offered = (1 - cost) * np.minimum(barrier, assets)
        debt = -paid / r * np.expm1(log_p) + offered * np.exp(log_p)
        return barrier, debt, assets - debt, (paid - r * offered) * np.exp(log_p) / debt

    inputs = broadcast(asset_value, asset_vol, rate, coupon, liquidation_cost, payout)
    valid = positive(*inputs[:4]) & _are_usable(*inputs[4:])
    return StrategicDebt(*(row[()] for row in where_valid(valid, solve, inputs, outputs=4)))


def calibrate(
    *,
    equity: ArrayLike,
    equity_vol: ArrayLike,
    rate: ArrayLike,
    coupon: ArrayLike,
    liquidation_cost: ArrayLike,
    payout: ArrayLike = 0.0,
) -> EquityFit:
    """Assets, their volatility and the barrier, from equity and its volatility.

    Below the barrier equity is α·V, and as volatile as the assets. Shares that are worth too little put the firm there.
    """

    def solve(shares: np.ndarray, shares_vol: np.ndarray, *terms: np.ndarray) -> tuple[np.ndarray, ...]:
        cost, vol = terms[2], shares_vol.copy()
        x = np.log(shares / cost / _power_and_barrier(vol, *terms)[1])
        pays = x > 0
        own = [values[pays] for values in terms]
        rough_debt = _power_and_barrier(vol[pays] / 2, *own)[1]
        x[pays], vol[pays] = fit_equity(_equity_and_slope, shares[pays], vol[pays], rough_debt, own)
        barrier = _power_and_barrier(vol, *terms)[1]
        return barrier * np.exp(x), vol, barrier

    inputs = broadcast(equity, equity_vol, rate, coupon, liquidation_cost, payout)
    return as_fit(*where_valid(positive(*inputs[:4]) & _are_usable(*inputs[4:]), solve, inputs, outputs=3))

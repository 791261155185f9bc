"""Merton (1974): equity is a call on the firm's assets, struck at its debt.

With assets V of volatility σV, and debt D due at T and worth K = D·exp(−rT) today:

    E = V·Φ(d₁) − K·Φ(d₂)        σE·E = Φ(d₁)·σV·V
    d₂ = ln(V/K)/(σV√T) − σV√T/2        d₁ = d₂ + σV√T

d₂ is the distance to default, and Φ(−d₂) the risk-neutral probability of default. Everything is solved in units of
K, so the currency unit cannot matter. An element with a missing, zero or negative amount, volatility or maturity
comes back as NaN.

Source: "On the pricing of corporate debt: the risk structure of interest rates", Journal of Finance 29.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erfcx, ndtr, ndtri

from brinkwatch.models.elementwise import Booleans, Floats, broadcast, newton, normal_pdf, positive, where_valid

__all__ = [
    "SMALLEST_EQUITY_RATIO",
    "MertonResult",
    "calibrate",
    "equity_of",
    "from_asset_vol",
    "from_assets",
    "iterate",
    "log_moneyness",
]

# Below this ratio of equity to debt, rounding in the call's two terms costs more than six digits.
SMALLEST_EQUITY_RATIO = 1e-9


@dataclass(frozen=True)
class MertonResult:
    asset_value: Floats
    asset_vol: Floats
    distance_to_default: Floats
    pd: Floats
    converged: Booleans
    maturity: Floats

    @property
    def expected_recovery(self) -> Floats:
        """E[assets / debt | default] (Parnes 2.8), as a ratio of Mills ratios so that safe firms keep their digits."""
        d2, total_vol = self.distance_to_default, self.asset_vol * np.sqrt(self.maturity)
        with np.errstate(all="ignore"):
            direct = np.exp(total_vol * (d2 + total_vol / 2)) * ndtr(-d2 - total_vol) / ndtr(-d2)
            return np.where(d2 > 0, erfcx((d2 + total_vol) / np.sqrt(2)) / erfcx(d2 / np.sqrt(2)), direct)[()]

    @property
    def spread(self) -> Floats:
        """The debt's continuous yield over the risk-free rate."""
        recovery = self.expected_recovery
        loss = self.pd * (1 - recovery)
        with np.errstate(divide="ignore"):
            log_price = np.where(
                loss < 0.5, np.log1p(-loss), np.log(ndtr(self.distance_to_default) + self.pd * recovery)
            )
        return (-log_price / self.maturity)[()]


def _result(assets: np.ndarray, vol: np.ndarray, distance: np.ndarray, maturity: np.ndarray) -> MertonResult:
    converged = np.isfinite(distance) & np.isfinite(assets)
    if not converged.all():
        assets, vol, distance, maturity = (np.where(converged, x, np.nan) for x in (assets, vol, distance, maturity))
    return MertonResult(assets[()], vol[()], distance[()], ndtr(-distance)[()], converged[()], maturity[()])


def calibrate(
    *, equity: ArrayLike, equity_vol: ArrayLike, debt: ArrayLike, rate: ArrayLike, maturity: ArrayLike = 1.0
) -> MertonResult:
    """Asset value and volatility from equity and its volatility.

    With e = equity / discounted debt, the two equations give σV = σE·e / (e + Φ(d₂)), which leaves one equation
    in d₂. Its root is bracketed in closed form, so the solver needs no starting values.
    """
    inputs = broadcast(equity, equity_vol, debt, rate, maturity)
    valid = positive(*inputs[:3], inputs[4]) & np.isfinite(inputs[3])
    assets, vol, distance = where_valid(valid, _solve_two_equations, inputs, outputs=3)
    return _result(assets, vol, distance, inputs[4])


def _solve_two_equations(
    equity: np.ndarray, equity_vol: np.ndarray, debt: np.ndarray, rate: np.ndarray, maturity: np.ndarray
) -> tuple[np.ndarray, ...]:
    strike, root_time = debt * np.exp(-rate * maturity), np.sqrt(maturity)
    ratio, total_equity_vol = equity / strike, equity_vol * root_time
    risk = ratio * total_equity_vol
    total_vol = risk / (1 + ratio)
    # Riskless debt gives the largest possible distance, and past 8.5 it is the root to the last digit.
    distance = np.log1p(ratio) / total_vol - total_vol / 2
    risky = np.flatnonzero(distance < 8.5)
    ratio_r, risk_r, high = ratio[risky], risk[risky], distance[risky]
    # Equity's delta is at least e / (1 + e), and Φ⁻¹(p) > -√(-2 ln p).
    low = -np.sqrt(2 * np.log1p(1 / ratio_r)) - total_equity_vol[risky]
    distance[risky] = newton(_distance_residual, high, low, high + 1e-9, (ratio_r, risk_r), 1e-6)
    total_vol[risky] = risk_r / (ratio_r + ndtr(distance[risky]))
    distance[ratio < SMALLEST_EQUITY_RATIO] = np.nan
    return strike * np.exp(total_vol * (distance + total_vol / 2)), total_vol / root_time, distance


def _distance_residual(d2: np.ndarray, ratio: np.ndarray, risk: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """ln(VΦ(d₁)) − ln(e + Φ(d₂)), and its slope in d₂.

    With s = σV√T = risk/(e + Φ(d₂)) and ln V = s·(d₂ + s/2), write c = φ(d₂)/(e + Φ(d₂)) and m = φ(d₁)/Φ(d₁).
    Then s′ = −s·c, and the slope is s + m − c·(1 + s·(d₁ + m)).
    """
    claim = ratio + ndtr(d2)
    total_vol = risk / claim
    d1 = d2 + total_vol
    delta = ndtr(d1)
    claim_slope, delta_slope = normal_pdf(d2) / claim, normal_pdf(d1) / delta
    value = total_vol * (d2 + 0.5 * total_vol) + np.log(delta / claim)
    return value, total_vol + delta_slope - claim_slope * (1 + total_vol * (d1 + delta_slope))


def log_moneyness(ratio: np.ndarray, total_vol: np.ndarray) -> np.ndarray:
    """ln(assets / discounted strike) at which a call is worth `ratio` discounted strikes. For flat arrays."""

    def residual(x: np.ndarray, target: np.ndarray, vol: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        d1 = x / vol + vol / 2
        holding = np.exp(x) * ndtr(d1)
        call = holding - ndtr(d1 - vol)
        return np.log(call / target), holding / call

    high = np.log1p(ratio)
    low = np.maximum(np.log(ratio), total_vol * (ndtri(np.minimum(ratio / (1 + ratio), 0.5)) - total_vol / 2))
    return newton(residual, high, low - 1e-9, high + 1e-9, (ratio, total_vol), 1e-7 * np.minimum(total_vol, 1))


def from_asset_vol(
    *, equity: ArrayLike, asset_vol: ArrayLike, debt: ArrayLike, rate: ArrayLike, maturity: ArrayLike = 1.0
) -> MertonResult:
    """The asset value that prices the equity, when the asset volatility is known."""

    def solve(value: np.ndarray, vol: np.ndarray, face: np.ndarray, r: np.ndarray, years: np.ndarray) -> tuple:
        strike, total_vol = face * np.exp(-r * years), vol * np.sqrt(years)
        moneyness = log_moneyness(value / strike, total_vol)
        return strike * np.exp(moneyness), moneyness / total_vol - total_vol / 2

    inputs = broadcast(equity, asset_vol, debt, rate, maturity)
    assets, distance = where_valid(positive(*inputs[:3], inputs[4]) & np.isfinite(inputs[3]), solve, inputs, outputs=2)
    return _result(assets, inputs[1], distance, inputs[4])


def from_assets(
    *, asset_value: ArrayLike, asset_vol: ArrayLike, debt: ArrayLike, rate: ArrayLike, maturity: ArrayLike = 1.0
) -> MertonResult:
    """The model at known assets. An array of maturities gives a term structure."""
    assets, vol, face, r, years = broadcast(asset_value, asset_vol, debt, rate, maturity)
    with np.errstate(all="ignore"):
        distance = (np.log(assets / face) + (r - vol**2 / 2) * years) / (vol * np.sqrt(years))
    return _result(assets, vol, np.where(positive(assets, vol, face, years), distance, np.nan), years)


def equity_of(
    *, asset_value: ArrayLike, asset_vol: ArrayLike, debt: ArrayLike, rate: ArrayLike, maturity: ArrayLike = 1.0
) -> Floats:
    """The value of equity at known assets."""
    assets, vol, face, r, years = broadcast(asset_value, asset_vol, debt, rate, maturity)
    d2 = from_assets(asset_value=assets, asset_vol=vol, debt=face, rate=r, maturity=years).distance_to_default
    return assets * ndtr(d2 + vol * np.sqrt(years)) - face * np.exp(-r * years) * ndtr(d2)


def iterate(
    *,
    equity: ArrayLike,
    debt: ArrayLike,
    rate: ArrayLike,
    maturity: ArrayLike = 1.0,
    periods_per_year: ArrayLike = 252.0,
) -> MertonResult:
    """KMV's iteration: the asset volatility that equals the volatility of the asset series that it implies.

    Time runs along the last axis, and leading axes hold separate series. Missing days are left out.
    """
    arrays = broadcast(equity, debt, rate, maturity, periods_per_year)
    shape = arrays[0].shape
    values, face, r, years, frequency = (array.reshape(-1, shape[-1]) for array in arrays)
    with np.errstate(all="ignore"):
        vol = _series_vol(np.where(positive(values, face), values + face, np.nan), frequency)
    active = np.flatnonzero(vol > 0)
    for _ in range(500):
        if not active.size:
            break
        implied = from_asset_vol(
            equity=values[active],
            asset_vol=vol[active, None],
            debt=face[active],
            rate=r[active],
            maturity=years[active],
        )
        updated = _series_vol(implied.asset_value, frequency[active])
        moving = np.abs(updated / vol[active] - 1) > 1e-9
        vol[active] = updated
        active = active[moving]
    vol[active] = np.nan
    return from_asset_vol(
        equity=arrays[0], asset_vol=vol.reshape(*shape[:-1], 1), debt=arrays[1], rate=arrays[2], maturity=arrays[3]
    )


def _series_vol(assets: np.ndarray, frequency: np.ndarray) -> np.ndarray:
    returns = np.diff(np.log(assets)) * np.sqrt(frequency[:, 1:])
    count = np.isfinite(returns).sum(axis=1)
    with np.errstate(all="ignore"):
        centred = returns - (np.nansum(returns, axis=1) / count)[:, None]
        return np.where(count > 1, np.sqrt(np.nansum(centred**2, axis=1) / (count - 1)), np.nan)

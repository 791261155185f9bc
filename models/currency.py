"""Merton's model with a currency mismatch (Parnes, first essay).

S is foreign currency per unit of home currency, and ρ is its correlation with the firm's assets. The net exposure
w is the foreign share of debt less that of assets. Assets over debt then has the volatility
δ = √(σV² + w²σS² + 2ρwσVσS), which takes σV's place. `rate` is the debt-weighted rate.
Amounts are in home currency.

    E = V·Φ(d₂ + δ√T) − K·Φ(d₂)        d₂ = ln(V/K)/(δ√T) − δ√T/2        P(default) = Φ(−d₂)

K is the discounted debt.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from brinkwatch.models import merton
from brinkwatch.models.elementwise import Booleans, Floats, broadcast, newton, positive, where_valid

__all__ = [
    "FEWEST_RETURNS",
    "CurrencyEstimate",
    "CurrencyResult",
    "basket_vol",
    "combined_vol",
    "estimate",
    "implied_asset_vol",
    "solve",
]

FEWEST_RETURNS = 30


@dataclass(frozen=True)
class CurrencyResult:
    asset_value: Floats
    asset_vol: Floats
    combined_vol: Floats
    distance_to_default: Floats
    pd: Floats
    converged: Booleans


@dataclass(frozen=True)
class CurrencyEstimate:
    """One value for each series. The intervals are at 95%."""

    asset_vol: Floats
    fx_vol: Floats
    correlation: Floats
    returns: Floats
    converged: Booleans

    @property
    def correlation_interval(self) -> tuple[Floats, Floats]:
        """By Fisher's transform."""
        with np.errstate(all="ignore"):
            centre, margin = np.arctanh(self.correlation), 1.959964 / np.sqrt(self.returns - 3)
        return np.tanh(centre - margin), np.tanh(centre + margin)

    @property
    def fx_vol_interval(self) -> tuple[Floats, Floats]:
        with np.errstate(all="ignore"):
            factor = np.exp(1.959964 / np.sqrt(2 * (self.returns - 1)))
        return self.fx_vol / factor, self.fx_vol * factor


def combined_vol(asset_vol: ArrayLike, fx_vol: ArrayLike, correlation: ArrayLike, exposure: ArrayLike) -> Floats:
    """δ; NaN where an input is unusable."""
    own, fx, rho, net = broadcast(asset_vol, fx_vol, correlation, exposure)
    with np.errstate(invalid="ignore"):
        # As a sum of squares it cannot go negative. The floor keeps a perfect hedge solvable.
        delta = np.maximum(np.hypot(own + rho * net * fx, net * fx * np.sqrt(1 - rho**2)), 1e-8)
    return np.where(positive(own) & (fx >= 0) & np.isfinite(delta), delta, np.nan)[()]


def solve(
    *,
    equity: ArrayLike,
    debt: ArrayLike,
    rate: ArrayLike,
    maturity: ArrayLike,
    asset_vol: ArrayLike,
    fx_vol: ArrayLike,
    correlation: ArrayLike,
    exposure: ArrayLike = 1.0,
) -> CurrencyResult:
    """Asset value and the risk-neutral default probability, holding equity and σV fixed."""
    delta = combined_vol(asset_vol, fx_vol, correlation, exposure)
    fit = merton.from_asset_vol(equity=equity, asset_vol=delta, debt=debt, rate=rate, maturity=maturity)
    own = np.where(fit.converged, broadcast(asset_vol)[0], np.nan)[()]
    return CurrencyResult(fit.asset_value, own, fit.asset_vol, fit.distance_to_default, fit.pd, fit.converged)


def equity_vol(
    *,
    equity: ArrayLike,
    debt: ArrayLike,
    rate: ArrayLike,
    maturity: ArrayLike,
    asset_vol: ArrayLike,
    fx_vol: ArrayLike,
    correlation: ArrayLike,
    debt_share: ArrayLike,
    asset_share: ArrayLike = 0.0,
) -> Floats:
    """Equity's volatility in the home currency: the reverse of `implied_asset_vol`, which gives the formula."""
    value, face, r, years, own, fx, rho, owed_abroad, held_abroad = broadcast(
        equity, debt, rate, maturity, asset_vol, fx_vol, correlation, debt_share, asset_share
    )
    market = {"asset_vol": own, "fx_vol": fx, "correlation": rho, "exposure": owed_abroad - held_abroad}
    fit = solve(equity=value, debt=face, rate=r, maturity=years, **market)
    owed = face * np.exp(-r * years) * ndtr(fit.distance_to_default)
    held = value + owed
    cross = (owed_abroad * owed - held_abroad * held) * fx
    return (np.hypot(held * own + rho * cross, cross * np.sqrt(1 - rho**2)) / value)[()]


def implied_asset_vol(
    *,
    equity: ArrayLike,
    equity_vol: ArrayLike,
    debt: ArrayLike,
    rate: ArrayLike,
    maturity: ArrayLike,
    fx_vol: ArrayLike,
    correlation: ArrayLike,
    debt_share: ArrayLike,
    asset_share: ArrayLike = 0.0,
) -> Floats:
    """The σV that gives the observed equity volatility; NaN where the exchange rate alone would give more.

    Equity holds VΦ₁ of assets and owes KΦ₂ of debt, so σE²E² = x² + c² + 2ρxc with x = VΦ₁σV and
    c = (debt share·KΦ₂ − asset share·VΦ₁)σS. Where two values fit, this is the larger.
    """

    def excess(log_vol: np.ndarray, *terms: np.ndarray) -> np.ndarray:
        ratio, target, root_time, fx, rho, owed_abroad, held_abroad = terms
        vol = np.exp(log_vol)
        total = combined_vol(vol, fx, rho, owed_abroad - held_abroad) * root_time
        moneyness = merton.log_moneyness(ratio, total)
        owed = ndtr(moneyness / total - total / 2)
        held = ratio + owed
        cross = (owed_abroad * owed - held_abroad * held) * fx
        room = (target * ratio) ** 2 - cross**2 * (1 - rho**2)
        return (held * vol + rho * cross - np.sqrt(np.maximum(room, 0)) + 1e3 * np.maximum(-room, 0)) / held

    def residual(log_vol: np.ndarray, *terms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        value = excess(log_vol, *terms)
        return value, (excess(log_vol + 1e-5, *terms) - value) / 1e-5

    def solve_block(value: np.ndarray, vol: np.ndarray, face: np.ndarray, r: np.ndarray, *rest: np.ndarray) -> Floats:
        years, fx = rest[:2]
        ratio = value / face * np.exp(r * years)
        high = np.log(2 * (vol + fx))
        terms = (ratio, vol, np.sqrt(years), *rest[1:])
        low = np.log(vol * ratio / (1 + ratio)) - 3
        return np.exp(newton(residual, np.log(vol), low, high, terms, 1e-8))

    inputs = broadcast(equity, equity_vol, debt, rate, maturity, fx_vol, correlation, debt_share, asset_share)
    return where_valid(positive(*inputs[:3], inputs[4]) & np.isfinite(inputs).all(axis=0), solve_block, inputs)[0][()]


def basket_vol(weights: ArrayLike, covariance: ArrayLike) -> float:
    """The volatility of a weighted basket of exchange rates (3.37)."""
    weight = np.asarray(weights, dtype=float)
    return float(np.sqrt(weight @ np.asarray(covariance, dtype=float) @ weight))


def estimate(
    *,
    equity: ArrayLike,
    debt: ArrayLike,
    rate: ArrayLike,
    maturity: ArrayLike,
    fx_return: ArrayLike,
    exposure: ArrayLike = 1.0,
    translation: ArrayLike = 0.0,
    periods_per_year: ArrayLike = 252.0,
) -> CurrencyEstimate:
    """σV, σS and ρ from histories, by iterating two stages: imply the assets, then measure their returns.

    Time runs along the last axis. `debt` is revalued at each day's rates. `fx_return` is the log change in S since
    the day before; NaN leaves that day's return out. `translation` is the part of the assets' home-currency log
    return that only converts foreign assets, −asset share × `fx_return` for one currency.
    """
    arrays = broadcast(equity, debt, rate, maturity, fx_return, exposure, translation, periods_per_year)
    shape = arrays[0].shape
    value, face, r, years, moves, net, converted, frequency = (array.reshape(-1, shape[-1]) for array in arrays)
    scale = np.sqrt(frequency[:, 1:])

    def moments(assets: np.ndarray, rows: np.ndarray) -> np.ndarray:
        pair = np.stack([np.diff(np.log(assets)) - converted[rows, 1:], moves[rows, 1:]]) * scale[rows]
        known = np.isfinite(pair).all(axis=0)
        count = known.sum(axis=1)
        pair = np.where(known, pair, 0.0)
        pair = np.where(known, pair - (pair.sum(axis=2) / count)[:, :, None], 0.0)
        own, fx = np.sqrt((pair**2).sum(axis=2) / (count - 1))
        # A pegged rate has no correlation to measure, and none is needed.
        rho = np.where(fx > 0, (pair[0] * pair[1]).sum(axis=1) / (count - 1) / (own * fx), 0.0)
        return np.where(count >= FEWEST_RETURNS, [own, fx, np.clip(rho, -1, 1), count], np.nan)

    with np.errstate(all="ignore"):
        fitted = moments(value + face, np.arange(len(value)))
        active = np.flatnonzero(np.isfinite(fitted[0]))
        for _ in range(200):
            if not active.size:
                break
            own, fx, rho, _count = fitted[:, active, None]
            delta = combined_vol(own, fx, rho, net[active])
            implied = merton.from_asset_vol(
                equity=value[active], asset_vol=delta, debt=face[active], rate=r[active], maturity=years[active]
            )
            updated = moments(implied.asset_value, active)
            moving = np.abs(updated - fitted[:, active]).max(axis=0) > 1e-7
            fitted[:, active] = updated
            active = active[moving]
    fitted[:, active] = np.nan
    own, fx, rho, count = (row.reshape(shape[:-1])[()] for row in fitted)
    return CurrencyEstimate(own, fx, rho, count, np.isfinite(own))

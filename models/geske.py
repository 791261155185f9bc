"""Geske (1977), as used by Delianedis and Geske (2003): equity is a call on a call, over two tranches of debt.

The firm defaults at T₁ if its assets are below the critical value, at which the rest of the equity is worth just
the short debt; and at T₂ if they are below the long debt. Probabilities are risk-neutral. With one tranche empty
the model is Merton's. An element with an unusable input comes back as NaN and not converged.

With short debt M₁ due at T₁, long debt M₂ due at T₂, the critical value V̄ and ρ = √(T₁/T₂):

    k₁ = (ln(V/V̄) + (r₁ − σ²/2)T₁)/(σ√T₁)        h₁ = k₁ + σ√T₁
    k₂ = (ln(V/M₂) + (r₂ − σ²/2)T₂)/(σ√T₂)        h₂ = k₂ + σ√T₂
    E = V·Φ₂(h₁, h₂; ρ) − M₂·exp(−r₂T₂)·Φ₂(k₁, k₂; ρ) − M₁·exp(−r₁T₁)·Φ(k₁)
    σE·E = Φ₂(h₁, h₂; ρ)·σ·V
    short = 1 − Φ(k₁)        total = 1 − Φ₂(k₁, k₂; ρ)        forward = 1 − Φ₂(k₁, k₂; ρ)/Φ(k₁)

Source: "The valuation of corporate liabilities as compound options", Journal of Financial and Quantitative
Analysis 12.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from brinkwatch.models import merton
from brinkwatch.models.bivariate_normal import below_then_above, both_below
from brinkwatch.models.elementwise import Booleans, Floats, broadcast, newton, normal_pdf, positive, where_valid

__all__ = ["GeskeResult", "calibrate", "from_assets"]


@dataclass(frozen=True)
class GeskeResult:
    asset_value: Floats
    asset_vol: Floats
    critical_value: Floats
    short_pd: Floats
    forward_pd: Floats
    """Default at T₂, given survival at T₁."""
    total_pd: Floats
    converged: Booleans


def calibrate(
    *,
    equity: ArrayLike,
    equity_vol: ArrayLike,
    short_debt: ArrayLike,
    long_debt: ArrayLike,
    short_maturity: ArrayLike,
    long_maturity: ArrayLike,
    short_rate: ArrayLike,
    long_rate: ArrayLike,
) -> GeskeResult:
    """Asset value, volatility and the critical value from equity and its volatility. Rates are continuous zeros."""
    inputs = broadcast(equity, equity_vol, short_debt, long_debt, short_maturity, long_maturity, short_rate, long_rate)
    return _by_tranches(inputs, from_equity=True)


def from_assets(
    *,
    asset_value: ArrayLike,
    asset_vol: ArrayLike,
    short_debt: ArrayLike,
    long_debt: ArrayLike,
    short_maturity: ArrayLike,
    long_maturity: ArrayLike,
    short_rate: ArrayLike,
    long_rate: ArrayLike,
) -> GeskeResult:
    """The model at known assets."""
    inputs = broadcast(
        asset_value, asset_vol, short_debt, long_debt, short_maturity, long_maturity, short_rate, long_rate
    )
    return _by_tranches(inputs, from_equity=False)


def _by_tranches(inputs: tuple[np.ndarray, ...], from_equity: bool) -> GeskeResult:
    def two_tranches(value: np.ndarray, vol: np.ndarray, *debt: np.ndarray) -> tuple[np.ndarray, ...]:
        short, long, t1, t2, r1, r2 = debt
        unit = long * np.exp(-r2 * t2)
        terms = (short * np.exp(-r1 * t1) / unit, np.sqrt(t1), np.sqrt(t2))
        log_assets, vol = _solve(value / unit, vol, *terms) if from_equity else (np.log(value / unit), vol)
        log_critical = _log_critical(vol, *terms)
        k1, k2 = _distances(log_assets, log_critical, vol, *terms[1:])
        late = below_then_above(k1, k2, terms[1] / terms[2])
        short_pd, forward_pd = ndtr(-k1), np.minimum(late / np.maximum(ndtr(k1), 1e-300), 1)
        critical = unit * np.exp(log_critical + r1 * t1)
        return unit * np.exp(log_assets), vol, critical, short_pd, forward_pd, np.minimum(short_pd + late, 1)

    def one_tranche(value: np.ndarray, vol: np.ndarray, *debt: np.ndarray) -> tuple[np.ndarray, ...]:
        short, long, t1, t2, r1, r2 = debt
        is_short = short > 0
        terms = {"debt": short + long, "rate": np.where(is_short, r1, r2), "maturity": np.where(is_short, t1, t2)}
        if from_equity:
            fit = merton.calibrate(equity=value, equity_vol=vol, **terms)
        else:
            fit = merton.from_assets(asset_value=value, asset_vol=vol, **terms)
        short_pd, forward_pd = np.where(is_short, fit.pd, 0.0), np.where(is_short, 0.0, fit.pd)
        return fit.asset_value, fit.asset_vol, short, short_pd, forward_pd, fit.pd

    value, vol, short, long, t1, t2, r1, r2 = inputs
    both = positive(value, vol, short, long, t1, t2) & (t2 > t1) & np.isfinite(r1) & np.isfinite(r2)
    single = ((short == 0) & (long > 0)) | ((long == 0) & (short > 0))
    results = where_valid(both, two_tranches, inputs, outputs=6, block=2048)
    results = np.where(single, where_valid(single, one_tranche, inputs, outputs=6), results)
    converged = np.isfinite(results).all(axis=0)
    assets, vol, critical, short_pd, forward_pd, total_pd = (np.where(converged, row, np.nan)[()] for row in results)
    return GeskeResult(assets, vol, critical, short_pd, forward_pd, total_pd, converged[()])


# From here on amounts are present values in units of the long debt's, and `root1`, `root2` are √T₁, √T₂.


def _log_critical(vol: np.ndarray, short: np.ndarray, root1: np.ndarray, root2: np.ndarray) -> np.ndarray:
    return merton.log_moneyness(short, vol * np.sqrt(root2**2 - root1**2))


def _distances(
    log_assets: np.ndarray, log_critical: np.ndarray, vol: np.ndarray, root1: np.ndarray, root2: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    return (log_assets - log_critical) / (vol * root1) - vol * root1 / 2, log_assets / (vol * root2) - vol * root2 / 2


def _solve(
    equity: np.ndarray, equity_vol: np.ndarray, short: np.ndarray, root1: np.ndarray, root2: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """ln V and σ. Newton's method on ln σ, around one on ln V; both are bracketed, so neither can run away."""
    riskless = np.log(equity + short + 1)
    # Each element's latest ln V, where it was found, and how it moves with ln σ: the next solve starts from these.
    log_assets, solved_at, tangent = riskless.copy(), np.zeros(equity.shape), np.zeros(equity.shape)
    # Equity's delta at the last ln V tried, which is within the tolerance of the root.
    tried, tried_delta = np.zeros(equity.shape), np.zeros(equity.shape)

    def equity_residual(x: np.ndarray, rows: np.ndarray, *terms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        value, delta = _equity_and_delta(x, *terms)
        tried[rows], tried_delta[rows] = x, delta
        return np.log(value / equity[rows]), np.exp(x) * delta / value

    def vol_residual(log_vol: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """ln(σ·V·Δ/(σE·E)) at the V that prices the equity, and its slope in ln σ.

        Here Δ = Φ₂(h₁, h₂; ρ), τ = T₂ − T₁, and a prime is a derivative in ln σ with the equity held fixed:

            b₁ = ∂ln Δ/∂h₁ = φ(h₁)·Φ((h₂ − ρh₁)/√(1 − ρ²))/Δ, and b₂ likewise
            (ln V̄)′ = −σ√τ·φ(d₁)/Φ(d₁)        the call over τ must stay worth the short debt
            (ln V)′ = −σ·(b₁√T₁ + b₂√T₂)        minus vega over delta
            h₁′ = ((ln V)′ − (ln V̄)′)/(σ√T₁) − k₁        h₂′ = (ln V)′/(σ√T₂) − k₂
            slope = 1 + (ln V)′ + b₁h₁′ + b₂h₂′
        """
        vol, target, owed, r1, r2 = np.exp(log_vol), equity[rows], short[rows], root1[rows], root2[rows]
        log_critical = _log_critical(vol, owed, r1, r2)
        low, high = np.log(target) - 1e-9, riskless[rows] + 1e-9
        start = np.fmax(np.fmin(log_assets[rows] + tangent[rows] * (log_vol - solved_at[rows]), high), low)
        terms = (rows, log_critical, vol, owed, r1, r2)
        x = newton(equity_residual, start, low, high, terms, 1e-6 * np.minimum(vol * r1, 1))

        k1, k2 = _distances(x, log_critical, vol, r1, r2)
        h1, h2, rho, between = k1 + vol * r1, k2 + vol * r2, r1 / r2, np.sqrt(r2**2 - r1**2)
        by_h1 = normal_pdf(h1) * ndtr((h2 - rho * h1) * r2 / between)
        by_h2 = normal_pdf(h2) * ndtr((h1 - rho * h2) * r2 / between)
        # A first-order step from the last ln V tried to the root saves a bivariate integral.
        delta = tried_delta[rows] + (by_h1 / r1 + by_h2 / r2) * (x - tried[rows]) / vol
        by_h1, by_h2 = by_h1 / delta, by_h2 / delta
        d1 = log_critical / (vol * between) + vol * between / 2
        critical_slope = -vol * between * normal_pdf(d1) / ndtr(d1)
        assets_slope = -vol * (by_h1 * r1 + by_h2 * r2)
        h1_slope, h2_slope = (assets_slope - critical_slope) / (vol * r1) - k1, assets_slope / (vol * r2) - k2
        log_assets[rows], solved_at[rows], tangent[rows] = x, log_vol, assets_slope
        value = log_vol + x + np.log(delta / (target * equity_vol[rows]))
        return value, 1 + assets_slope + by_h1 * h1_slope + by_h2 * h2_slope

    low, high = np.log(equity_vol * equity) - riskless, np.log(equity_vol)
    log_vol = newton(vol_residual, low, low - 1e-9, high + 1e-9, (np.arange(equity.size),), 1e-6)
    log_vol[equity < merton.SMALLEST_EQUITY_RATIO * (short + 1)] = np.nan
    return log_assets + tangent * (log_vol - solved_at), np.exp(log_vol)


def _equity_and_delta(log_assets: np.ndarray, *terms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    log_critical, vol, short, root1, root2 = terms
    k1, k2 = _distances(log_assets, log_critical, vol, root1, root2)
    delta = both_below(k1 + vol * root1, k2 + vol * root2, root1 / root2)
    return np.exp(log_assets) * delta - both_below(k1, k2, root1 / root2) - short * ndtr(k1), delta

"""Shimko, Tejima and van Deventer (1993): Merton's debt, when the short rate follows Vasicek's process.

In units of the riskless bond P that matures with the debt, the assets are lognormal with the total variance

    Σ = ∫ (σ² + 2ρ·σ·σr·B(s) + σr²·B(s)²) ds,   B(s) = (1 − exp(−ks))/k

so Merton's formulas hold with Σ for σ²T. With h₁ = (ln(V/(P·D)) + Σ/2)/√Σ and h₂ = h₁ − √Σ, the debt is worth
V·Φ(−h₁) + P·D·Φ(h₂). This is equation 2.9 of Parnes's survey.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from brinkwatch.models import merton
from brinkwatch.models.elementwise import Values, broadcast, positive
from brinkwatch.models.extensions.short_rate import duration_integrals

__all__ = ["ShimkoResult", "value"]


@dataclass(frozen=True)
class ShimkoResult:
    debt: Values
    """Its market value."""
    spread: Values
    pd: Values
    """Φ(−h₂): risk-neutral, with the riskless bond of the same maturity as the unit of account."""


def value(
    *,
    asset_value: ArrayLike,
    asset_vol: ArrayLike,
    debt: ArrayLike,
    maturity: ArrayLike,
    discount: ArrayLike,
    rate_vol: ArrayLike,
    reversion: ArrayLike,
    correlation: ArrayLike,
) -> ShimkoResult:
    """Zero-coupon debt with the face value `debt`. NaN where an input is unusable.

    `discount` is P, today's price of a riskless 1 at the maturity. `correlation` is between assets and the short rate.
    """
    assets, vol, face, years, price, rate_sd, speed, rho = broadcast(
        asset_value, asset_vol, debt, maturity, discount, rate_vol, reversion, correlation
    )
    valid = positive(assets, vol, face, years, price) & (rate_sd >= 0) & (speed >= 0) & (np.abs(rho) <= 1)
    with np.errstate(all="ignore"):
        first, second = duration_integrals(speed, years)
        variance = vol**2 * years + 2 * rho * vol * rate_sd * first + rate_sd**2 * second
        fit = merton.from_assets(
            asset_value=assets,
            asset_vol=np.where(valid, np.sqrt(variance / years), np.nan),
            debt=face * price,
            rate=0.0,
            maturity=years,
        )
        spread = fit.spread
        return ShimkoResult((face * price * np.exp(-spread * years))[()], spread, fit.pd)

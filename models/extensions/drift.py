"""Default at the horizon, for assets that grow at a real-world rate and pay out on the way.

Both models return NaN where an input is unusable.
"""

import numpy as np
from numpy.typing import ArrayLike

from brinkwatch.models import merton
from brinkwatch.models.elementwise import Values, broadcast

__all__ = ["merton_probability", "vasicek_probability"]


def merton_probability(
    *,
    asset_value: ArrayLike,
    asset_vol: ArrayLike,
    debt: ArrayLike,
    drift: ArrayLike,
    payout: ArrayLike = 0.0,
    horizon: ArrayLike = 1.0,
) -> Values:
    """Merton (1974), with an expected return μ and a share δ of assets paid out each year:

    Φ(−(ln(V/D) + (μ − δ − σ²/2)T) / σ√T)
    """
    expected, paid = broadcast(drift, payout)
    return merton.from_assets(
        asset_value=asset_value, asset_vol=asset_vol, debt=debt, rate=expected - paid, maturity=horizon
    ).pd


def vasicek_probability(
    *,
    asset_value: ArrayLike,
    asset_vol: ArrayLike,
    debt: ArrayLike,
    drift: ArrayLike,
    prepaid: ArrayLike = 0.0,
    horizon: ArrayLike = 1.0,
) -> Values:
    """Vasicek (1984), equation 2.8 of Parnes's survey: Φ((ln D − ln(V − F) − μT + σ²T/2) / σ√T).

    `debt` is D, the current liabilities and short-term debt that are due at the horizon. `prepaid` is F, all the
    dividends and interest until then, which leave the firm at the start. A firm that cannot pay F defaults.
    """
    assets, vol, due, expected, paid, years = broadcast(asset_value, asset_vol, debt, drift, prepaid, horizon)
    is_emptied = paid >= assets
    left = np.where(is_emptied, assets, assets - paid)
    chance = merton.from_assets(asset_value=left, asset_vol=vol, debt=due, rate=expected, maturity=years).pd
    return np.where(is_emptied & np.isfinite(chance), 1.0, chance)[()]

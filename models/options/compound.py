"""Geske (1979): equity is a call on the assets, so an option on equity is an option on an option.

The option expires at τ, before the debt D matures at T. At assets of V*, equity is then worth the strike K:

    call = V·Φ₂(h + σ√τ, k + σ√T; ρ) − D·exp(−rT)·Φ₂(h, k; ρ) − K·exp(−rτ)·Φ(h)
    h = (ln(V/V*) + (r − σ²/2)τ)/σ√τ,   k = (ln(V/D) + (r − σ²/2)T)/σ√T,   ρ = √(τ/T)

This is equation 2.7 of Parnes's survey. Leverage rises as shares fall, so low strikes have higher implied volatility.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from brinkwatch.models import merton
from brinkwatch.models.bivariate_normal import below_then_above, both_below
from brinkwatch.models.elementwise import Values, broadcast, positive, where_valid
from brinkwatch.models.options import black

__all__ = ["EquityOption", "value"]


@dataclass(frozen=True)
class EquityOption:
    """European options on the whole of the firm's equity."""

    call: Values
    put: Values
    equity: Values
    implied_vol: Values
    """The volatility at which Black and Scholes give the same prices."""


def value(
    *,
    asset_value: ArrayLike,
    asset_vol: ArrayLike,
    debt: ArrayLike,
    maturity: ArrayLike,
    strike: ArrayLike,
    expiry: ArrayLike,
    rate: ArrayLike,
) -> EquityOption:
    """NaN where an input is unusable, or the option does not expire before the debt matures."""
    inputs = broadcast(asset_value, asset_vol, debt, maturity, strike, expiry, rate)
    valid = positive(*inputs[:6]) & (inputs[5] < inputs[3]) & np.isfinite(inputs[6])
    return EquityOption(*(row[()] for row in where_valid(valid, _solve, inputs, outputs=4, block=2048)))


def _solve(*inputs: np.ndarray) -> tuple[np.ndarray, ...]:
    assets, vol, face, maturity, strike, expiry, rate = inputs
    debt, strike = face * np.exp(-rate * maturity), strike * np.exp(-rate * expiry)
    early, late, rho = vol * np.sqrt(expiry), vol * np.sqrt(maturity), np.sqrt(expiry / maturity)
    log_critical = merton.log_moneyness(strike / debt, vol * np.sqrt(maturity - expiry))
    h = (np.log(assets / debt) - log_critical) / early - early / 2
    k = np.log(assets / debt) / late - late / 2
    call = assets * both_below(h + early, k + late, rho) - debt * both_below(h, k, rho) - strike * ndtr(h)
    put = strike * ndtr(-h) - assets * below_then_above(k + late, h + early, rho) + debt * below_then_above(k, h, rho)
    call, put = np.maximum(call, 0), np.maximum(put, 0)
    equity = black.call_and_put(assets, debt, late)[0]
    guess = early * assets * ndtr(k + late) / equity
    return call, put, equity, black.implied_total_vol(np.minimum(call, put), equity, strike, guess) / np.sqrt(expiry)

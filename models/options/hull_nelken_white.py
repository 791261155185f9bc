"""Hull, Nelken and White (2004): Merton's model from two options' implied volatilities, with no balance sheet.

Under Geske's formula, an option's implied volatility depends only on the leverage L = D·exp(−rT)/V, the asset
volatility, the two maturities and the moneyness: the strike over the shares' forward price. The level of two
volatilities then gives the asset volatility, and their skew gives L. See equations 4.1 and 4.2 of Parnes's survey.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize.elementwise import find_root

from brinkwatch.models import merton
from brinkwatch.models.elementwise import Booleans, Values, broadcast, positive, where_valid
from brinkwatch.models.options import compound

__all__ = ["ImpliedFirm", "calibrate"]

# The search covers discounted debt from 1/10,000 of equity to 1,000 times it.
_LOG_GEARINGS = (np.log(1e-4), np.log(1e3))


@dataclass(frozen=True)
class ImpliedFirm:
    leverage: Values
    """The debt, discounted at the risk-free rate, over the assets."""
    asset_vol: Values
    pd: Values
    """Risk-neutral, at the debt's maturity."""
    spread: Values
    converged: Booleans


def calibrate(
    *,
    first_vol: ArrayLike,
    first_moneyness: ArrayLike,
    second_vol: ArrayLike,
    second_moneyness: ArrayLike,
    expiry: ArrayLike,
    maturity: ArrayLike,
) -> ImpliedFirm:
    """NaN and not converged where no leverage gives the skew: the lower strike needs the higher volatility."""
    inputs = broadcast(first_vol, first_moneyness, second_vol, second_moneyness, expiry, maturity)
    valid = positive(*inputs) & (inputs[4] < inputs[5]) & (inputs[1] != inputs[3])
    leverage, vol = where_valid(valid, _solve, inputs, outputs=2)
    fit = merton.from_assets(asset_value=1.0, asset_vol=vol, debt=leverage, rate=0.0, maturity=inputs[5])
    return ImpliedFirm(leverage[()], vol[()], fit.pd, fit.spread, fit.converged)


def _firm(debt: np.ndarray, equity_vol: np.ndarray, maturity: np.ndarray) -> merton.MertonResult:
    return merton.calibrate(equity=1.0, equity_vol=equity_vol, debt=debt, rate=0.0, maturity=maturity)


def _implied_vol(equity_vol: np.ndarray, debt: np.ndarray, *option: np.ndarray) -> np.ndarray:
    """For equity worth 1, with this volatility today."""
    strike, expiry, maturity = option
    firm = _firm(debt, equity_vol, maturity)
    terms = {"debt": debt, "maturity": maturity, "strike": strike, "expiry": expiry}
    found = compound.value(asset_value=firm.asset_value, asset_vol=firm.asset_vol, rate=0.0, **terms)
    return np.asarray(found.implied_vol)


def _matching_equity_vol(debt: np.ndarray, quoted: np.ndarray, *option: np.ndarray) -> np.ndarray:
    """Today's equity volatility that gives one option its quoted volatility. The two move almost in proportion."""
    log_vol, slope = np.log(quoted), np.ones(quoted.shape)
    miss = np.log(_implied_vol(quoted, debt, *option) / quoted)
    for _ in range(20):
        is_open = np.abs(miss) > 1e-10
        if not is_open.any():
            break
        step = np.where(is_open, -miss / slope, 0.0)
        log_vol, before = log_vol + step, miss
        miss = np.log(_implied_vol(np.exp(log_vol), debt, *option) / quoted)
        slope = np.clip((miss - before) / step, 0.2, 5)
    return np.where(np.abs(miss) < 1e-7, np.exp(log_vol), np.nan)


def _solve(*inputs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    def second_miss(log_debt: np.ndarray, *quotes: np.ndarray) -> np.ndarray:
        vol1, strike1, vol2, strike2, *times = quotes
        debt = np.exp(log_debt)
        return _implied_vol(_matching_equity_vol(debt, vol1, strike1, *times), debt, strike2, *times) - vol2

    root = find_root(second_miss, _LOG_GEARINGS, args=inputs, tolerances={"xatol": 1e-8, "fatol": 1e-11})
    debt = np.where(root.success, np.exp(root.x), np.nan)
    firm = _firm(debt, _matching_equity_vol(debt, inputs[0], inputs[1], *inputs[4:]), inputs[5])
    return debt / firm.asset_value, firm.asset_vol

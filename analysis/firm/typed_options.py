"""The calculator's options, from typed numbers. Strikes are shares of the price, so no unit is needed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from brinkwatch.errors import InputError
from brinkwatch.models import merton
from brinkwatch.models.options import compound, hull_nelken_white
from brinkwatch.models.options.compound import EquityOption
from brinkwatch.models.options.hull_nelken_white import ImpliedFirm


@dataclass(frozen=True)
class Smile:
    """Implied volatility by strike, as a share of the price."""

    by_strike: pd.Series
    marked: pd.Series
    """At the typed strikes."""


def _check_dates(expiry: float, maturity: float) -> None:
    if expiry >= maturity:
        raise InputError("The option must expire before the debt matures.")


def _smile(firm: dict[str, float], price: float, marked: list[float]) -> Smile:
    strikes = np.union1d(np.linspace(min(0.7, *marked), max(1.3, *marked), 41), marked)
    vols = pd.Series(compound.value(strike=strikes * price, **firm).implied_vol, index=strikes)
    return Smile(vols, vols.loc[marked])


def option_on_equity(
    *, equity: float, equity_vol: float, debt: float, rate: float, maturity: float, strike: float, expiry: float
) -> tuple[EquityOption, Smile]:
    """Geske's prices for a firm fitted to its equity at the debt's maturity."""
    _check_dates(expiry, maturity)
    if debt <= 0:
        raise InputError("With no debt, Geske's formula is Black and Scholes's. Type the firm's debt.")
    fit = merton.calibrate(equity=equity, equity_vol=equity_vol, debt=debt, rate=rate, maturity=maturity)
    if not fit.converged:
        raise InputError("No asset value and volatility fit these numbers. Check that the amounts share one unit.")
    assets = {"asset_value": float(fit.asset_value), "asset_vol": float(fit.asset_vol)}
    firm = {**assets, "debt": debt, "maturity": maturity, "expiry": expiry, "rate": rate}
    return compound.value(strike=strike * equity, **firm), _smile(firm, equity, [strike])


def firm_behind_options(
    *, vols: tuple[float, float], strikes: tuple[float, float], expiry: float, maturity: float
) -> tuple[ImpliedFirm, Smile]:
    """Hull, Nelken and White's firm. `strikes` are shares of the forward price."""
    _check_dates(expiry, maturity)
    if strikes[0] == strikes[1]:
        raise InputError("The two options need different strikes.")
    if (vols[0] - vols[1]) * (strikes[0] - strikes[1]) >= 0:
        raise InputError("Debt gives the lower strike the higher volatility, so these two quotes imply no debt.")
    found = hull_nelken_white.calibrate(
        first_vol=vols[0],
        first_moneyness=strikes[0],
        second_vol=vols[1],
        second_moneyness=strikes[1],
        expiry=expiry,
        maturity=maturity,
    )
    if not found.converged:
        raise InputError(
            "No leverage explains this skew. Quoted skews are often steeper than debt alone can make them, because "
            "they also price jumps. A shorter maturity of the debt allows a steeper one."
        )
    assets = {"asset_value": 1.0, "asset_vol": float(found.asset_vol), "debt": float(found.leverage)}
    terms = {**assets, "maturity": maturity, "rate": 0.0}
    return found, _smile({**terms, "expiry": expiry}, float(merton.equity_of(**terms)), list(strikes))
